name: vegas-delta-stability
description: >-
  The queue with optimal, stable and unstable δ (Figures 11-15).
  Ten flows share 20 packets per ms, with γ = 3 packets per ms; τ and δ are in ms.
  A queue has settled within 5% of the fixed point in the model, and within 10% in runs, where whole packets ripple.
  The model starts with a full path, so "peak queue" leaves out the first 2τ (10 ms for Fig. 12), in which first windows arrive at once.
  "peak with the start" includes them. The paper does not say which RTT of a round counts; vegas-delta-readings measures another.
duration: 1s
noise: 0 # the paper's hosts keep exact time

links:
  # τ is twice the delay, plus 0.05 ms to send a packet. The paper puts its ripple down to noise
  # in the measured RTT, of a size that it does not give; ours is up to one packet time.
  - {between: [sources, sink], rate: 160Mbit, delay: $setting.delay, buffer: unlimited, reverse: {rate: unlimited, jitter: 50us}}

flows:
  - from: sources
    to: sink
    count: 10
    packet_size: 1000B
    # As in the paper, τ is known and windows start at 80% of the fixed point.
    protocol: {name: vegas-delta, delta: $setting.delta, gamma: 3000pps, base_rtt: known, rtt: first, delayed_ack: false, slow_start: false, initial_window: $setting.window}

sweep:
  setting:
    - &short {label: τ=1 δ=0.4, delta: 0.4ms, rtt: 1ms, delay: 475us, window: 4, queue: 30p, filled: 2ms}
    - {<<: *short, label: τ=1 δ=2, delta: 2ms}
    - {<<: *short, label: τ=1 δ=3, delta: 3ms}
    - {label: τ=5 δ=1.9, delta: 1.9ms, rtt: 5ms, delay: 2475us, window: 20, queue: 150p, filled: 10ms}
phases:
  - {name: early, from: 0s, to: 200ms, settles_at: $setting.queue}
  # The model starts with a full path. Ours is full after the handshake and one round, before which whole windows queue.
  - {name: filled, from: $setting.filled, to: 1s}
  - {name: late, from: 500ms, to: 1s}
live: {}

report: {series: [queue]}
figures:
  - name: peak queue
    metric: queue_max
    phase: filled
    model: {<<: &model {name: vegas-delta-dynamics, rtt: $setting.rtt, delta: $setting.delta}, prediction: peak_queue, course: [queue]}
    by: [setting]
    paper: {τ=5 δ=1.9: 150}
  - {name: peak with the start, metric: queue_max, by: [setting], paper: {τ=5 δ=1.9: 150}}
  - {name: late mean, metric: queue_mean, phase: late, model: {<<: *model, from: 500ms, prediction: mean_queue}}
  - {name: late deviation, metric: queue_stddev, phase: late, model: {<<: *model, from: 500ms, prediction: queue_stddev}}
  - &settling
    name: settling in Fig. 11
    metric: settling
    phase: early
    case: {setting: τ=1 δ=0.4}
    model: {<<: *model, prediction: settling_time}
  - {<<: *settling, name: settling in Fig. 12, case: {setting: τ=5 δ=1.9}, paper: 50}

# We call a queue steady if its standard deviation is below 5 packets, and oscillating above 15.
expect:
  - {name: &fast "The optimal δ settles the queue in about 50 ms (Figs. 11, 12)", figure: settling in Fig. 11, at_most: 50}
  - {name: *fast, figure: settling in Fig. 12, against: paper, at_most: 1.1}
  - {name: The optimal δ cuts the peak to 150 packets after the first 10 ms (Fig. 12), figure: peak queue, against: paper, within: 10%,
     fitted: "the time that is left out; the figures also have the peak with the start"}
  - &steady {name: &holds "A stable δ holds the queue at γNτ (Figs. 13, 15)", figure: late deviation, case: {setting: τ=1 δ=0.4}, at_most: 5,
             fitted: &sample "which RTT of a round counts, as the reading that sets Figs. 13 and 14 apart best"}
  - {<<: *steady, case: {setting: τ=1 δ=2}}
  - &level {name: *holds, figure: late mean, against: model, case: {setting: τ=1 δ=0.4}, within: 10%}
  - {<<: *level, case: {setting: τ=1 δ=2}}
  - {name: δ = 3 makes the queue oscillate drastically (Fig. 14), figure: late deviation, case: {setting: τ=1 δ=3}, at_least: 15, fitted: *sample}
  - name: δ = 0.4 ripples less than δ = 2 (Fig. 15)
    figure: late deviation
    case: {setting: τ=1 δ=0.4}
    versus: {setting: τ=1 δ=2}
    at_most: 0.9
    caveat: Both hardly ripple at all. If a round's least RTT counts, the smaller δ does ripple less; see vegas-delta-readings.
