name: vegas-delta-limit
description: >-
  δ just inside and just outside the stable region (Figures 4-7).
  Ten flows share 20 packets per ms. The limit of δ is 2.5 ms at τ = 1 ms, and 12.5 ms at τ = 5 ms.
  The paper's numbers come from iterating its model, not from packets.
  It does not say which RTT of a round counts. We take the first packet's, and vegas-delta-readings also the least.
duration: 1s
noise: 0 # the paper's hosts keep exact time

links:
  # τ is twice the delay, plus 0.05 ms to send a packet.
  - {between: [sources, sink], rate: 160Mbit, delay: $setting.delay, buffer: unlimited, reverse: {rate: unlimited}}

flows:
  - from: sources
    to: sink
    count: 10
    packet_size: 1000B
    # As in the paper, τ is known and windows start at 80% of the fixed point.
    protocol: {name: vegas-delta, delta: $setting.delta, gamma: 3000pps, base_rtt: known, rtt: first, delayed_ack: false, slow_start: false, initial_window: $setting.window}

sweep:
  setting:
    - &short {label: τ=1 δ=2.4, delta: 2.4ms, rtt: 1ms, delay: 475us, window: 4}
    - {<<: *short, label: τ=1 δ=2.6, delta: 2.6ms}
    - &long {label: τ=5 δ=12, delta: 12ms, rtt: 5ms, delay: 2475us, window: 20}
    - {<<: *long, label: τ=5 δ=13, delta: 13ms}
phases:
  - {name: late, from: 500ms, to: 1s}

report: {series: [queue]}
figures:
  - name: peak queue
    metric: queue_max
    model: {<<: &model {name: vegas-delta-dynamics, rtt: $setting.rtt, delta: $setting.delta}, prediction: peak_queue, course: [queue]}
    by: [setting]
    paper: {τ=1 δ=2.4: 50, τ=1 δ=2.6: 130, τ=5 δ=12: 250, τ=5 δ=13: 670}
  - {name: late deviation, metric: queue_stddev, phase: late, model: {<<: *model, from: 500ms, prediction: queue_stddev}}
  - {name: late least queue, metric: queue_min, phase: late, model: {<<: *model, from: 500ms, prediction: min_queue}}
  - {name: least window, case: {setting: τ=5 δ=13}, unit: packets, model: {<<: *model, prediction: min_window}, paper: 0}
  - {name: settling in Fig. 4, case: {setting: τ=1 δ=2.4}, unit: ms, model: &settling {<<: *model, to: 2s, prediction: settling_time}}
  - {name: settling in Fig. 6, case: {setting: τ=5 δ=12}, unit: ms, model: *settling}

# We call a queue steady if its standard deviation is below 5 packets, and oscillating above 15.
expect:
  - {name: &converges Just inside the limit the queue converges within 500 ms (Fig. 4), figure: settling in Fig. 4, of: model, at_most: 500}
  - name: *converges
    figure: late deviation
    case: {setting: τ=1 δ=2.4}
    at_most: 5
    caveat: With packets the limit of δ is lower than in the model; vegas-delta-readings brackets it.
  - {name: A longer delay slows convergence to over 1 s (Fig. 6), figure: settling in Fig. 6, of: model, at_least: 1000}
  - &swings {name: &outside "Outside the limit the queue oscillates and empties (Figs. 5, 7)", figure: late deviation, case: {setting: τ=1 δ=2.6}, at_least: 15}
  - {<<: *swings, case: {setting: τ=5 δ=13}}
  - &empties {name: *outside, figure: late least queue, case: {setting: τ=5 δ=13}, at_most: 0}
  - {<<: *empties, case: {setting: τ=1 δ=2.6}, caveat: "At the shorter delay the queue just fails to empty. If a round's least RTT counts, it does; see vegas-delta-readings."}
  - {<<: *empties, of: model}
  - {<<: *empties, of: model, case: {setting: τ=1 δ=2.6}}
  - {name: &peaks "The queue peaks at 50, 130, 250 and 670 packets", figure: peak queue, of: model, against: paper, within: 10%}
  - name: *peaks
    figure: peak queue
    against: paper
    within: 10%
    caveat: With packets every setting oscillates, so the peaks are above the model's inside its limit, and below them outside.
  - {name: The model's window falls to zero (Fig. 7), figure: least window, of: model, at_most: 0}
