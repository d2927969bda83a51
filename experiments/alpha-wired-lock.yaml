name: alpha-wired-lock
description: >-
  Example 2's settled peak with packets, under each reading.
  The example has no packets, and so no control interval; alpha-wired-readings explains marking and BW_EST.
  alpha-wired-convergence tests the claim with control, link and 400 µs.
duration: 1s
noise: 0 # the paper's hosts keep exact time

links: # As in alpha-wired-convergence.
  - {between: [sender, receiver], rate: 2208Mbit, delay: 1ms, buffer: 800p, changes: [{at: 200ms, delay: 1.67ms}]}

flows:
  - name: C1
    from: sender
    to: receiver
    protocol: &alpha
      {name: alpha, alpha: 3.035p/ms2, alpha_step: 2p/ms2, alpha_factor: 0.8, interval: $interval, q_high: 18, q_low: 9, q_goal: 200,
       bw_est: $bw_est, marking: $marking, alpha_floor: false, rate_limit: false, follow_share: false, mark_drops: false}
  - {name: C2, from: sender, to: receiver, protocol: {<<: *alpha, alpha: 12.76p/ms2}}

phases:
  - {name: settled, from: 500ms, to: 1s}

sweep:
  marking: [control, data]
  bw_est: [link, share]
  interval: [20us, 100us, 200us, 400us]

report: {series: []}
figures:
  - {name: settled peak, metric: queue_max, phase: settled, paper: 207}

# What the caveats of other experiments say of these readings.
expect:
  - &locks {ours: true, name: With a flow's share as BW_EST and a short interval the peak locks near its goal, figure: settled peak, against: paper, within: 10%,
            case: {marking: control, bw_est: share, interval: 20us}}
  - {<<: *locks, case: {marking: control, bw_est: share, interval: 100us}}
  - {<<: *locks, case: {marking: control, bw_est: share, interval: 200us}}
