name: vegas-delta-gain-load
description: >-
  δ against convergence, by the number of flows N and the link's rate B in packets per ms (Figures 9-10). τ is 1 ms.
  |s| is the part of an error that the model leaves after a round. The paper has no packets here. Ours start at 80% of the fixed point,
  and have settled once the queue stays within 10% of it. A queue that ripples by more than that never settles, and has a time near the run's end.
duration: 1s
noise: 0 # the paper's hosts keep exact time

links: # τ is twice the delay, plus the time to send a packet.
  - {between: [sources, sink], rate: $setting.bits, delay: $setting.delay, buffer: unlimited, reverse: {rate: unlimited}}

flows:
  - from: sources
    to: sink
    count: $setting.flows
    packet_size: 1000B
    protocol: {name: vegas-delta, delta: $delta, gamma: 3000pps, base_rtt: known, rtt: first, delayed_ack: false, slow_start: false, initial_window: $setting.window}

phases:
  - {name: all, from: 0s, to: 1s, settles_at: $setting.queue}

sweep:
  delta: [0.1ms, 0.2ms, 0.3ms, 0.4ms, 0.55ms, 0.8ms, 1.1ms, 1.5ms]
  setting:
    - {label: N=1 B=20, rtt: 1ms, flows: 1, rate: 20kpps, bits: 160Mbit, delay: 475us, window: 18, queue: 3p}
    - {label: N=5 B=20, rtt: 1ms, flows: 5, rate: 20kpps, bits: 160Mbit, delay: 475us, window: 6, queue: 15p}
    - {label: N=10 B=20, rtt: 1ms, flows: 10, rate: 20kpps, bits: 160Mbit, delay: 475us, window: 4, queue: 30p}
    - {label: N=20 B=20, rtt: 1ms, flows: 20, rate: 20kpps, bits: 160Mbit, delay: 475us, window: 3, queue: 60p}
    - {label: N=50 B=20, rtt: 1ms, flows: 50, rate: 20kpps, bits: 160Mbit, delay: 475us, window: 3, queue: 150p}
    - {label: N=10 B=10, rtt: 1ms, flows: 10, rate: 10kpps, bits: 80Mbit, delay: 450us, window: 3, queue: 30p}
    - {label: N=10 B=30, rtt: 1ms, flows: 10, rate: 30kpps, bits: 240Mbit, delay: 483.33us, window: 5, queue: 30p}
    - {label: N=10 B=50, rtt: 1ms, flows: 10, rate: 50kpps, bits: 400Mbit, delay: 490us, window: 6, queue: 30p}

report: {series: []}
figures:
  - {name: convergence |s|, model: &model {name: vegas-delta, rate: $setting.rate, flows: $setting.flows, rtt: $setting.rtt, delta: $delta, prediction: convergence}}
  - {name: settling, metric: settling, phase: all}
  - {name: optimal δ, unit: ms, case: {delta: 0.1ms}, model: {<<: *model, prediction: optimal_delta}}

expect:
  # We take "not significantly" as within a factor of two, as in vegas-delta-gain-delay.
  - {name: "The optimal δ hardly depends on the flows or the rate (Figs. 9, 10)", figure: optimal δ, of: model, versus: {setting: N=10 B=20}, at_least: 0.5, at_most: 2}
