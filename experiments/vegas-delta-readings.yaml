name: vegas-delta-readings
description: >-
  Ripple and the limit of δ, by the RTT that counts (Figures 4-5, 15).
  The paper does not say which RTT of a round a flow uses. The claims are tested with that of its first packet; the other reading is the least.
  Ten flows share 20 packets per ms at τ = 1 ms, where the model's limit of δ is 2.5 ms.
duration: 1s
warmup: 500ms
noise: 0 # the paper's hosts keep exact time

links:
  - {between: [sources, sink], rate: 160Mbit, delay: 475us, buffer: unlimited, reverse: {rate: unlimited, jitter: $setting.jitter}}

flows:
  - from: sources
    to: sink
    count: 10
    packet_size: 1000B
    protocol: {name: vegas-delta, delta: $setting.delta, gamma: 3000pps, base_rtt: known, rtt: $rtt, delayed_ack: false, slow_start: false, initial_window: 4}

sweep:
  setting: # With jitter as in vegas-delta-stability, and without as in vegas-delta-limit.
    - {label: δ=0.4 with jitter, delta: 0.4ms, jitter: 50us}
    - {label: δ=2 with jitter, delta: 2ms, jitter: 50us}
    - {label: δ=2.2, delta: 2.2ms, jitter: 0us}
    - {label: δ=2.3, delta: 2.3ms, jitter: 0us}
    - {label: δ=2.4, delta: 2.4ms, jitter: 0us}
    - {label: δ=2.6, delta: 2.6ms, jitter: 0us}
  rtt: [first, least]

report: {series: []}
figures:
  - {name: late deviation, metric: queue_stddev}
  - {name: late least queue, metric: queue_min}

# What the caveats of other experiments say of these readings.
expect:
  - {ours: true, name: &limit With packets the limit of δ lies between 2.3 and 2.4 ms, figure: late deviation, case: {setting: δ=2.3}, at_most: 5}
  - {ours: true, name: *limit, figure: late deviation, case: {setting: δ=2.4}, at_least: 15}
  - {ours: true, name: &least "If a round's least RTT counts, the queue empties outside the limit, and δ = 0.4 ripples less than δ = 2", figure: late least queue, case: {setting: δ=2.6, rtt: least}, at_most: 0}
  - {ours: true, name: *least, figure: late deviation, case: {setting: δ=0.4 with jitter, rtt: least}, versus: {setting: δ=2 with jitter}, at_most: 0.9}
