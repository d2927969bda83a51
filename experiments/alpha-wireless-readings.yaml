name: alpha-wireless-readings
description: >-
  Figure 4 under other choices of what the paper leaves open.
  Ours is that of alpha-wireless-shared, in a longer run: routers set CN above 10 packets, and Reno's timeouts are 200 ms or more.
  50 packets is the threshold of the paper's analysis. It leaves α-control no room for a goal in this buffer of 60, so α is fixed there,
  and in one other case for comparison.
duration: 10s
warmup: 2s
repeats: 3
noise: 0 # the paper's hosts keep exact time

links: # As in alpha-wireless-shared.
  - {between: [senders, receivers], rate: 100Mbit, delay: 2ms, buffer: 60p, loss: $loss, reverse: {loss: 0%}}

flows:
  - {name: alpha, from: senders, to: receivers, protocol: $reading.alpha}
  - {name: reno, from: senders, to: receivers, protocol: $reading.reno}

sweep:
  loss: [0%, 0.01%, 5%]
  reading:
    - &ours
      label: ours
      alpha: &alpha {name: alpha, bw_est: link, alpha_floor: false, rate_floor: false, rate_limit: false, heed_silence: false, follow_share: false, mark_drops: false}
      reno: &reno {name: reno, delayed_ack: false}
    - {<<: *ours, label: fixed α, alpha: &fixed {<<: *alpha, alpha: 0.1p/ms2, fixed_alpha: true}}
    - {<<: *ours, label: fixed α and CN at 50, alpha: {<<: *fixed, q_high: 50, q_low: 50, q_goal: 101}} # a fixed α ignores q_goal
    - {<<: *ours, label: RTO from 10 ms, reno: {<<: *reno, min_rto: 10ms}}

report: {series: []}
figures:
  - {name: goodput of α-control, metric: goodput, flow: alpha}
  - {name: goodput of Reno, metric: goodput, flow: reno}

# What the caveats of other experiments say of these readings.
expect:
  - {ours: true, name: &turns "With CN at 50 packets and a fixed α, α-control starves Reno whatever the loss", figure: goodput of α-control, versus_figure: goodput of Reno,
     case: &high {reading: fixed α and CN at 50}, at_least: 10}
  - {ours: true, name: *turns, figure: goodput of α-control, case: *high, versus: {loss: 5%}, within: 10%}
