name: alpha-wired-efficiency
description: >-
  Figures 7-8: losses and efficiency against a fixed α.
  One flow meets a bottleneck of 367 packets/ms with a buffer of 400 packets, beside the fluid model.
  The model has no control interval. The claims are tested with Table I's 400 µs, and the figures also have 20 µs.
duration: 400ms

links:
  - {between: [sender, receiver], rate: 4404Mbit, delay: $rtt.delay, buffer: 400p} # 367 packets/ms of 1,500 bytes

# q_low is our choice. The flow starts at the link's rate, as the model's cycle does.
flows:
  - name: flow
    from: sender
    to: receiver
    protocol:
      {name: alpha, alpha: $alpha, fixed_alpha: true, interval: $interval, initial_rate: 367000pps, follow_share: false, mark_drops: false,
       q_high: 50, q_low: 25, q_goal: 300, bw_est: link, rate_limit: false}

# For every α here, this ends between the first overflow and the second.
phases:
  - {name: first cycle, from: 0s, to: $rtt.first_cycle}

sweep:
  interval: [400us, 20us]
  rtt:
    - {label: 2ms, delay: 1ms, first_cycle: 15ms}
    - {label: 3.2ms, delay: 1.6ms, first_cycle: 20ms}
  alpha: [5p/ms2, 22p/ms2, 35p/ms2, 50p/ms2, 75p/ms2, 100p/ms2]

figures:
  - &losses
    name: losses in a cycle
    case: {interval: 400us}
    metric: dropped_queue
    phase: first cycle
    model: &fluid {name: alpha-fluid, alpha: $alpha, rtt: $rtt.label, q_low: 25p, prediction: losses}
  - &efficiency
    name: efficiency
    case: {interval: 400us}
    metric: efficiency
    model: {<<: *fluid, prediction: efficiency}
    by: [rtt, alpha]
    paper: {2ms: {50p/ms2: 98}, 3.2ms: {22p/ms2: 98}}
  - {<<: *losses, name: losses at a short interval, case: {interval: 20us}}
  - {<<: *efficiency, name: efficiency at a short interval, case: {interval: 20us}}

expect:
  - {name: A small α loses nothing, metric: dropped_queue, case: {interval: 400us, alpha: 5p/ms2}, at_most: 0}
  - &grows {name: Losses grow with α and with the RTT, figure: losses in a cycle, case: {alpha: 50p/ms2}, versus: {alpha: 35p/ms2}, at_least: 1.01}
  - {<<: *grows, case: {alpha: 75p/ms2}, versus: {alpha: 50p/ms2}}
  - {<<: *grows, case: {alpha: 100p/ms2}, versus: {alpha: 75p/ms2}}
  # Nothing can be divided by no losses, so these take the cases in which the model loses something.
  - {<<: *grows, case: {rtt: 2ms}, where: &losing {figure: losses in a cycle, at_least: 1}, versus: {rtt: 3.2ms}, at_least: 0, at_most: 0.99}
  - &falls {name: Efficiency falls with α and with the RTT, figure: efficiency, case: {alpha: 35p/ms2}, versus: {alpha: 22p/ms2}, at_most: 0.9999}
  - {<<: *falls, case: {alpha: 50p/ms2}, versus: {alpha: 35p/ms2}}
  - {<<: *falls, case: {alpha: 75p/ms2}, versus: {alpha: 50p/ms2}}
  - {<<: *falls, case: {alpha: 100p/ms2}, versus: {alpha: 75p/ms2}}
  - {<<: *falls, case: {rtt: 3.2ms}, where: *losing, versus: {rtt: 2ms}}
  - &limit {name: "Efficiency is 98% at α = 50 for 2 ms, and at α = 22 for 3.2 ms", figure: efficiency, against: paper, within: 0.5%}
  - {<<: *limit, of: model}
  # The paper counts 2% of retransmissions as the most that is acceptable.
  - &near {name: Simulated efficiency agrees with the model, figure: efficiency, case: {rtt: 3.2ms}, against: model, within: 2%}
  - {<<: *near, case: {rtt: 2ms}, caveat: "The model has no control interval. With a short one the two agree."}
  - {ours: true, name: With a short control interval the efficiency agrees with the model, figure: efficiency at a short interval, against: model, within: 2%}
  - name: Simulated losses agree with the model
    figure: losses in a cycle
    where: *losing
    against: model
    within: 10%
    caveat: The model has no control interval. The figures also have a short one, with which the runs lose less than the model.
  - {ours: true, name: With a short control interval the runs lose less than the model, figure: losses at a short interval, where: *losing, against: model, at_most: 1}
