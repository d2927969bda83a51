name: vegas-delta-flows
description: >-
  Flows leave and return, with fixed and adaptive δ (Figures 16-17).
  Nine of ten flows are away from 300 to 700 ms, on 20 packets per ms with τ = 5 ms.
  A queue has settled within 5% of the fixed point in the model, and within 10% in runs, where whole packets ripple.
  The paper does not say how flows return. The claims are tested with the lone flow's window, as Eq. 17 assumes, of which TCP's
  first flight carries only 64 KiB. The overshoot hangs on that: flows that slow-start peak far lower.
duration: 1200ms # longer than the paper's 1 s, so that the queue settles again
noise: 0 # the paper's hosts keep exact time

links:
  - {between: [sources, sink], rate: 160Mbit, delay: 2475us, buffer: unlimited, reverse: {rate: unlimited}}

flows:
  - &flow
    name: staying
    from: sources
    to: sink
    packet_size: 1000B
    protocol: &vegas {name: vegas-delta, delta: $delta, gamma: 3000pps, base_rtt: known, rtt: first, delayed_ack: false, slow_start: false, initial_window: 20}
  - {<<: *flow, name: leaving, count: 9, stop: 300ms}
  # The paper's flows all have the same window, so these join with the lone flow's, τ(B + γ).
  # TCP's first flight is at most 64 KiB, or 69 packets, so the peak stays below the model's.
  - {<<: *flow, name: joining, count: 9, start: 700ms, protocol: {<<: *vegas, initial_window: $joining.window, slow_start: $joining.slow}}

sweep:
  delta: [1.9ms, auto]
  joining: [{label: full window, window: 115, slow: false}, {label: slow start, window: 2, slow: true}]
phases:
  - {name: alone, from: 300ms, to: 700ms, settles_at: 15p}
  - {name: rejoined, from: 700ms, to: 1200ms, settles_at: 150p}

report: {series: [queue]}
figures:
  - name: peak queue
    <<: &ours {case: {joining: full window}}
    metric: queue_max
    model: {<<: &model {name: vegas-delta-dynamics, rtt: 5ms, delta: $delta, flows: 10;300ms:1;700ms:10}, prediction: peak_queue, course: [queue]}
  - {<<: *ours, name: least queue alone, metric: queue_min, phase: alone, model: {<<: *model, from: 300ms, to: 700ms, prediction: min_queue}}
  - {<<: *ours, name: settling alone, metric: settling, phase: alone, model: {<<: *model, from: 300ms, to: 700ms, prediction: settling_time}}
  - {<<: *ours, name: settling rejoined, metric: settling, phase: rejoined, model: {<<: *model, from: 700ms, to: 1200ms, prediction: settling_time}}
  - {<<: *ours, name: peak beside Eq. 17, metric: queue_max, model: {name: vegas-delta, rtt: 5ms, flows: 1, new_flows: 10, prediction: queue_after_change}}
  - {name: peak after slow starts, metric: queue_max, case: {joining: slow start}}

expect:
  - {name: &jumps "The queue empties when flows leave, and overshoots when they return", figure: least queue alone, at_most: 0}
  - {name: *jumps, figure: peak queue, at_least: 300} # twice the fixed point
  - {name: Eq. 17 bounds the peak, figure: peak beside Eq. 17, against: model, at_most: 1}
  - &same {name: Fixed and adaptive δ behave almost identically, figure: peak queue, case: {delta: auto}, versus: {delta: 1.9ms}, within: 10%}
  - <<: *same
    figure: settling alone
    caveat: &slower Adaptive δ gains nothing, as the paper says, but it settles later, in the model too.
  - {<<: *same, figure: settling rejoined, caveat: *slower}
