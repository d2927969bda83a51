name: vegas-delta-region-rate
description: >-
  The region of stable δ for ten flows, by the link's rate (Figure 3).
  The line is the model's limit (Eqs. 10-12), and each point a run with packets. We call a queue steady if its standard deviation
  is at most a sixth of its mean. As in the paper, τ = 1 ms is known, γ is 3 packets per ms, and windows start at 80% of the fixed point.
duration: 600ms
warmup: 400ms
noise: 0 # the paper's hosts keep exact time

links: # τ is twice the delay, plus the time to send a packet.
  - {between: [sources, sink], rate: $rate.bits, delay: $rate.delay, buffer: unlimited, reverse: {rate: unlimited}}

flows:
  - from: sources
    to: sink
    count: 10
    packet_size: 1000B
    protocol: {name: vegas-delta, delta: $delta, gamma: 3000pps, base_rtt: known, rtt: first, delayed_ack: false, slow_start: false, initial_window: $rate.window}

sweep:
  rate:
    - {label: 2kpps, bits: 16Mbit, delay: 250us, window: 3}
    - {label: 5kpps, bits: 40Mbit, delay: 400us, window: 3}
    - {label: 10kpps, bits: 80Mbit, delay: 450us, window: 3}
    - {label: 15kpps, bits: 120Mbit, delay: 466.67us, window: 4}
    - {label: 20kpps, bits: 160Mbit, delay: 475us, window: 4}
    - {label: 30kpps, bits: 240Mbit, delay: 483.33us, window: 5}
    - {label: 50kpps, bits: 400Mbit, delay: 490us, window: 6}
    - {label: 70kpps, bits: 560Mbit, delay: 492.86us, window: 8}
    - {label: 100kpps, bits: 800Mbit, delay: 495us, window: 10}
  delta: [0.5ms, 0.9ms, 1.4ms, 1.9ms, 2.4ms, 2.9ms, 3.4ms, 3.9ms, 4.4ms]

report: {series: []}
figures:
  - {name: ripple, metric: queue_variation, plot: false}
  - {name: convergence, plot: false, model: &model {name: vegas-delta, rate: $rate.label, delta: $delta, prediction: convergence}}
  - name: largest stable δ
    unit: ms
    case: {delta: 0.5ms}
    model: {<<: *model, prediction: delta_limit}
    region: {of: delta, figure: ripple, up_to: 16.7}

expect:
  - {name: "Inside the model's region the queue is steady (Figs. 2, 3)", figure: ripple, where: {figure: convergence, at_most: 1}, at_most: 16.7,
     caveat: &flat "With packets the limit of δ hardly depends on the flows or the rate, so the region lacks the model's peak. We have not found why."}
  - {name: "Outside the model's region the queue oscillates (Figs. 2, 3)", figure: ripple, where: {figure: convergence, at_least: 1}, at_least: 16.7, caveat: *flat}
