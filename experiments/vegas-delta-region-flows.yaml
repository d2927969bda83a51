name: vegas-delta-region-flows
description: >-
  The region of stable δ, by the number of flows on 20 packets per ms (Figure 2).
  The line is the model's limit (Eqs. 10-12), and each point a run with packets. We call a queue steady if its standard deviation
  is at most a sixth of its mean. As in the paper, τ = 1 ms is known, γ is 3 packets per ms, and windows start at 80% of the fixed point.
duration: 600ms
warmup: 400ms
noise: 0 # the paper's hosts keep exact time

links: # τ is twice the delay, plus the time to send a packet.
  - {between: [sources, sink], rate: 160Mbit, delay: 475us, buffer: unlimited, reverse: {rate: unlimited}}

flows:
  - from: sources
    to: sink
    count: $flows.label
    packet_size: 1000B
    protocol: {name: vegas-delta, delta: $delta, gamma: 3000pps, base_rtt: known, rtt: first, delayed_ack: false, slow_start: false, initial_window: $flows.window}

sweep:
  flows:
    - {label: 1, window: 18}
    - {label: 5, window: 6}
    - {label: 10, window: 4}
    - {label: 15, window: 3}
    - {label: 20, window: 3}
    - {label: 30, window: 3}
    - {label: 40, window: 3}
    - {label: 60, window: 3}
    - {label: 80, window: 3}
    - {label: 100, window: 3}
  delta: [0.5ms, 0.9ms, 1.4ms, 1.9ms, 2.4ms, 2.9ms, 3.4ms, 3.9ms, 4.4ms]

report: {series: []}
figures:
  - {name: ripple, metric: queue_variation, plot: false}
  - {name: convergence, plot: false, model: &model {name: vegas-delta, flows: $flows.label, delta: $delta, prediction: convergence}}
  - name: largest stable δ
    unit: ms
    case: {delta: 0.5ms}
    model: {<<: *model, prediction: delta_limit}
    region: {of: delta, figure: ripple, up_to: 16.7}

expect:
  - {name: "Inside the model's region the queue is steady (Figs. 2, 3)", figure: ripple, where: {figure: convergence, at_most: 1}, at_most: 16.7,
     caveat: &flat "With packets the limit of δ hardly depends on the flows or the rate, so the region lacks the model's peak. We have not found why."}
  - {name: "Outside the model's region the queue oscillates (Figs. 2, 3)", figure: ripple, where: {figure: convergence, at_least: 1}, at_least: 16.7, caveat: *flat}
  - &small {name: A δ below τ is stable for any number of flows (Fig. 2), figure: ripple, case: {delta: 0.5ms}, at_most: 16.7}
  - {<<: *small, case: {delta: 0.9ms}}
