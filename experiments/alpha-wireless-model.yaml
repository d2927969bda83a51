name: alpha-wireless-model
description: >-
  Figure 3: losses and efficiency against α and random loss.
  One flow with a fixed α crosses a bottleneck of 100 Mbit/s and then a lossy last hop, with an RTT of 4 ms, beside the fluid model.
duration: 6s

links:
  - {between: [server, base], rate: 100Mbit, delay: 1.5ms, buffer: 100p}
  - {between: [base, mobile], delay: 500us, loss: $loss, reverse: {loss: 0%}}

# The packet size and the swept values are our choice. A fixed α ignores q_goal.
flows:
  - name: flow
    from: server
    to: mobile
    packet_size: 1000
    protocol:
      {name: alpha, alpha: $alpha, fixed_alpha: true, initial_rate: 12500pps, follow_share: false, mark_drops: false,
       q_high: 50, q_low: 50, q_goal: 101, bw_est: link, rate_limit: false}

sweep:
  loss: [0.1%, 1%, 5%]
  alpha: [0.002p/ms2, 0.01p/ms2, 0.1p/ms2, 0.3p/ms2, 1p/ms2]

figures:
  - name: losses in a cycle
    unit: packets
    model: &fluid {name: alpha-fluid, rate: 12500pps, rtt: 4ms, buffer: 100p, alpha: $alpha, loss: $loss, prediction: losses}
  - {name: random losses in a cycle, unit: packets, model: {<<: *fluid, prediction: random_losses}}
  # The runs also count lost control packets, of which there is one for ten of data.
  - {name: efficiency, metric: efficiency, model: {<<: *fluid, prediction: efficiency}}

expect:
  # Where the least lies depends on the random loss.
  - &dip {name: Losses in a cycle are least at a middling α, figure: losses in a cycle, of: model, case: {loss: 1%, alpha: 0.1p/ms2}, versus: {alpha: 0.002p/ms2}, at_most: 0.99}
  - {<<: *dip, versus: {alpha: 1p/ms2}}
  - {<<: *dip, case: &light {loss: 0.1%, alpha: 0.01p/ms2}}
  - {<<: *dip, case: *light, versus: {alpha: 1p/ms2}}
  - {<<: *dip, case: &heavy {loss: 5%, alpha: 0.3p/ms2}}
  - {<<: *dip, case: *heavy, versus: {alpha: 1p/ms2}}
  - &more {name: Losses in a cycle grow with random loss, figure: losses in a cycle, of: model, case: {loss: 1%}, versus: {loss: 0.1%}, at_least: 1.01}
  - {<<: *more, case: {loss: 5%}, versus: {loss: 1%}}
  - &fewer {name: Random losses in a cycle fall as α grows, figure: random losses in a cycle, of: model, case: {alpha: 0.01p/ms2}, versus: {alpha: 0.002p/ms2}, at_most: 0.99}
  - {<<: *fewer, case: {alpha: 0.1p/ms2}, versus: {alpha: 0.01p/ms2}}
  - {<<: *fewer, case: {alpha: 0.3p/ms2}, versus: {alpha: 0.1p/ms2}}
  - {<<: *fewer, case: {alpha: 1p/ms2}, versus: {alpha: 0.3p/ms2}}
  # Below 0.1 p/ms² the buffer never overflows, so efficiency is flat there, in the model too.
  - &falls {name: Efficiency falls as α or random loss grows, figure: efficiency, case: {alpha: 0.1p/ms2}, versus: {alpha: 0.01p/ms2}, at_most: 0.9999}
  - {<<: *falls, case: {alpha: 0.3p/ms2}, versus: {alpha: 0.1p/ms2}}
  - {<<: *falls, case: {alpha: 1p/ms2}, versus: {alpha: 0.3p/ms2}}
  - {<<: *falls, case: {loss: 1%}, versus: {loss: 0.1%}}
  - {<<: *falls, case: {loss: 5%}, versus: {loss: 1%}}
  - {name: Simulation confirms the model's efficiency, figure: efficiency, against: model, within: 2%}
