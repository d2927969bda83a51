name: vegas-delta-buffer
description: >-
  The buffer and the γ that changing flows need (Figures 21-22).
  There are 10, 15, 5 and 10 flows from 0, 300, 500 and 700 ms, on 20 packets per ms with τ = 5 ms. γ is in packets per ms.
  Flows join with the others' window, as Eq. 17 assumes; one figure has them slow-start instead.
duration: 1s
noise: 0 # the paper's hosts keep exact time

links:
  - {between: [sources, sink], rate: 160Mbit, delay: 2475us, buffer: unlimited, reverse: {rate: unlimited}}

flows:
  - &flow
    name: staying
    from: sources
    to: sink
    count: 5
    packet_size: 1000B
    protocol: &vegas {name: vegas-delta, delta: 1.9ms, gamma: $target.rate, base_rtt: known, rtt: first, delayed_ack: false, slow_start: false, initial_window: $target.first}
  - {<<: *flow, name: leaving, stop: 500ms}
  # The paper's flows all have the same window, so these join with that of the N before them, τ(B/N + γ).
  - {<<: *flow, name: visiting, start: 300ms, stop: 500ms, protocol: {<<: *vegas, initial_window: $joining.of_ten, slow_start: $joining.slow}}
  - {<<: *flow, name: joining, start: 700ms, protocol: {<<: *vegas, initial_window: $joining.of_five, slow_start: $joining.slow}}

sweep:
  target:
    - {label: γ=3, rate: 3000pps, first: 20, of_ten: 25, of_five: 35}
    - {label: γ=2, rate: 2000pps, first: 16, of_ten: 20, of_five: 30}
  joining:
    - {label: full window, of_ten: $target.of_ten, of_five: $target.of_five, slow: false}
    - {label: slow start, of_ten: 2, of_five: 2, slow: true}
phases:
  - {name: five, from: 500ms, to: 700ms}

report: {series: [queue]}
figures:
  - name: peak queue
    <<: &ours {case: {joining: full window}}
    metric: queue_max
    model: {<<: &model {name: vegas-delta-dynamics, rtt: 5ms, delta: 1.9ms, gamma: $target.rate, flows: 10;300ms:15;500ms:5;700ms:10}, prediction: peak_queue, course: [queue]}
    by: [target]
    paper: {γ=3: 275}
  - {<<: *ours, name: least queue, metric: queue_min, phase: five, model: {<<: *model, from: 500ms, to: 700ms, prediction: min_queue}}
  - {<<: *ours, name: mean queue, metric: queue_mean, model: {<<: *model, prediction: mean_queue}}
  - {<<: *ours, name: utilization with five flows, metric: utilization, phase: five}
  - {name: least γ (Eq. 16), case: {target: γ=3, joining: full window}, unit: pps, model: {name: vegas-delta, rtt: 5ms, flows: 15, new_flows: 5, prediction: least_gamma}, paper: 2670}
  - {name: peak after slow starts, metric: queue_max, case: {joining: slow start}, by: [target], paper: {γ=3: 275}}

expect:
  - {name: The queue peaks at the 275 packets of Eq. 17 (Fig. 21), figure: peak queue, against: paper, within: 10%}
  - {name: &least "Eq. 16 asks for a γ above 2.67: with 3 the queue never empties, and with 2 it does", figure: least γ (Eq. 16), of: model, against: paper, within: 0.2%}
  - {name: *least, figure: least queue, case: {target: γ=3}, at_least: 1}
  - {name: *least, figure: least queue, case: {target: γ=2}, at_most: 0}
  - name: The empty queue results in low throughput (Fig. 22)
    figure: utilization with five flows
    case: {target: γ=2}
    versus: {target: γ=3}
    at_most: 0.9
    caveat: The flows that stay have windows that just fill the path, so the link is hardly idle while the queue is empty.
  - {name: A larger γ costs a longer queue, figure: mean queue, case: {target: γ=3}, versus: {target: γ=2}, at_least: 1.1}
