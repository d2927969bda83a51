name: vegas-delta-gain-delay
description: >-
  δ against convergence, for four delays (Figure 8). Ten flows share 20 packets per ms; τ is in ms.
  |s| is the part of an error that the model leaves after a round. The paper has no packets here. Ours start at 80% of the fixed point,
  and have settled once the queue stays within 10% of it.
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
  delta: [0.1ms, 0.2ms, 0.4ms, 0.7ms, 1.1ms, 1.9ms, 2.8ms, 3.8ms, 6ms, 10ms]
  setting:
    - {label: τ=1, rtt: 1ms, flows: 10, rate: 20kpps, bits: 160Mbit, delay: 475us, window: 4, queue: 30p}
    - {label: τ=3, rtt: 3ms, flows: 10, rate: 20kpps, bits: 160Mbit, delay: 1475us, window: 12, queue: 90p}
    - {label: τ=5, rtt: 5ms, flows: 10, rate: 20kpps, bits: 160Mbit, delay: 2475us, window: 20, queue: 150p}
    - {label: τ=10, rtt: 10ms, flows: 10, rate: 20kpps, bits: 160Mbit, delay: 4975us, window: 40, queue: 300p}

report: {series: []}
figures:
  - {name: convergence |s|, model: &model {name: vegas-delta, rate: $setting.rate, flows: $setting.flows, rtt: $setting.rtt, delta: $delta, prediction: convergence}}
  - {name: settling, metric: settling, phase: all}
  - {name: predicted settling, unit: ms, model: {<<: *model, name: vegas-delta-dynamics, band: 10%, prediction: settling_time}}
  - {name: optimal δ, unit: ms, case: {delta: 0.1ms}, model: {<<: *model, prediction: optimal_delta}, by: [setting], paper: {τ=1: 0.397, τ=5: 1.877}}

expect:
  - name: The optimal δ is 0.397 ms for τ = 1 ms and 1.877 ms for 5 ms
    figure: optimal δ
    of: model
    against: paper
    within: 1%
    caveat: The optimum is the double root of the paper's own equation, and is proportional to τ. The paper's values are not, so the first is off.
  # We take "considerably" as by a factor of two.
  - {name: The optimal δ changes considerably with the delay (Fig. 8), figure: optimal δ, of: model, case: {setting: τ=10}, versus: {setting: τ=1}, at_least: 2}
  # Each divides by the δ of the sweep that lies nearest to the optimum.
  - &below {name: The queue settles later with about half the optimal δ (Fig. 8), figure: settling, case: {setting: τ=1, delta: 0.2ms}, versus: {delta: 0.4ms}, at_least: 1.01}
  - {<<: *below, case: {setting: τ=3, delta: 0.7ms}, versus: {delta: 1.1ms}}
  - {<<: *below, case: {setting: τ=5, delta: 1.1ms}, versus: {delta: 1.9ms}}
  - {<<: *below, case: {setting: τ=10, delta: 1.9ms}, versus: {delta: 3.8ms}}
  - &above
    <<: *below
    name: The queue settles later with about twice the optimal δ (Fig. 8)
    case: {setting: τ=1, delta: 0.7ms}
    caveat: The optimum is that of errors which are already small. From this start a larger δ reaches the band sooner, in the model too.
  - {<<: *above, case: {setting: τ=3, delta: 1.9ms}, versus: {delta: 1.1ms}}
  - {<<: *above, case: {setting: τ=5, delta: 3.8ms}, versus: {delta: 1.9ms}}
  - {<<: *above, case: {setting: τ=10, delta: 6ms}, versus: {delta: 3.8ms}}
  - &model_too {ours: true, name: In the model too a δ above the optimum reaches the band sooner, figure: predicted settling, of: model,
                case: {setting: τ=1, delta: 0.7ms}, versus: {delta: 0.4ms}, at_most: 0.99}
  - {<<: *model_too, case: {setting: τ=5, delta: 3.8ms}, versus: {delta: 1.9ms}}
