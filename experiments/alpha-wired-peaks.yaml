name: alpha-wired-peaks
description: >-
  Figures 11-12: queue peaks as flows join, with α-control and without.
  Three flows start at 0, 245 and 710 ms on a bottleneck of 367 packets/ms, with an RTT of 2 ms and a buffer of 800 packets.
  BW_EST is the link's rate and routers mark control packets, which is our reading; alpha-wired-readings measures others.
duration: 1s
noise: 0 # the paper's hosts keep exact time

# The packet size, q_low and the phases are our choice; the rest is the paper's.
links:
  - {between: [router1, router2], rate: 4404Mbit, delay: 700us, buffer: 800p} # 367 packets/ms of 1,500 bytes
  - {between: [s1, router1], delay: 100us}
  - {between: [s2, router1], delay: 150us}
  - {between: [s3, router1], delay: 200us}
  - {between: [router2, r1], delay: 200us}
  - {between: [router2, r2], delay: 150us}
  - {between: [router2, r3], delay: 100us}

flows:
  - name: C1
    from: s1
    to: r1
    protocol: &alpha
      {name: alpha, alpha: 8.7p/ms2, fixed_alpha: $control.fixed, alpha_step: 2.9p/ms2, alpha_factor: 0.6,
       interval: 400us, initial_rate: 30000pps, q_high: 50, q_low: 25, q_goal: 300,
       bw_est: link, alpha_floor: false, rate_limit: false, follow_share: false, mark_drops: false}
  - {name: C2, from: s2, to: r2, start: 245ms, protocol: {<<: *alpha, alpha: 14.7p/ms2}}
  - {name: C3, from: s3, to: r3, start: 710ms, protocol: {<<: *alpha, alpha: 17.7p/ms2}}

# The paper gives a join two cycles to settle; 100 ms is two or three.
phases:
  - {name: one flow, from: 0s, to: 245ms}
  - {name: C2 joins, from: 245ms, to: 345ms}
  - {name: two flows, from: 345ms, to: 710ms}
  - {name: C3 joins, from: 710ms, to: 810ms}
  - {name: three flows, from: 810ms, to: 1s}

sweep:
  control:
    - {label: α-control, fixed: false, model: none}
    - {label: fixed α, fixed: true, model: {name: alpha-fluid, prediction: peak_queue}}
live: {}

report: {series: [queue, rate]}
figures:
  - {name: peak with one flow, metric: queue_max, phase: one flow, model: $control.model, by: [control], paper: {fixed α: 190}}
  - {name: peak as C2 joins, metric: queue_max, phase: C2 joins, by: [control], paper: {α-control: 590, fixed α: 590}}
  - {name: peak with two flows, metric: queue_max, phase: two flows, by: [control], paper: {fixed α: 520}}
  - {name: peak as C3 joins, metric: queue_max, phase: C3 joins, by: [control], paper: {α-control: 585, fixed α: 700}}
  - {name: peak with three flows, metric: queue_max, phase: three flows, by: [control], paper: {fixed α: 700}}

expect:
  # The paper's neighbourhood of the goal ends at 400 packets.
  - &near {name: α-control holds the peak near its goal of 300 packets, figure: peak with one flow, case: {control: α-control}, at_least: 300, at_most: 400}
  - {<<: *near, figure: peak with two flows}
  - <<: *near
    figure: peak with three flows
    caveat: This hangs on our reading. With a flow's share as BW_EST it holds, and so it does with the paper's code as printed; see alpha-wired-readings.
  - &join
    name: With α-control the joins peak at 590 and 585 packets
    figure: peak as C2 joins
    case: {control: α-control}
    against: paper
    within: 10%
    caveat: No reading in alpha-wired-readings gives both. With a flow's share as BW_EST both are far below the paper's.
  - {<<: *join, figure: peak as C3 joins}
  - &fixed {name: "With a fixed α the peaks are 190, 590, 520 and 700 packets", figure: peak as C2 joins, case: {control: fixed α}, against: paper, within: 10%,
            fitted: "BW_EST and what routers mark, as the reading that matches the paper's peaks and losses best"}
  - {<<: *fixed, figure: peak with two flows}
  - {<<: *fixed, figure: peak with one flow, caveat: "For a lone flow the paper's own Eq. 8 gives more than its figure, and so does the model here."}
  - {<<: *fixed, figure: peak with three flows, caveat: With the link's rate as BW_EST the buffer fills after the last join. With a flow's share the peaks after each join are below the paper's; see alpha-wired-readings.}
  - &lower {name: α-control has lower peaks than a fixed α once a join has settled, figure: peak with two flows, case: {control: α-control}, versus: {control: fixed α}, at_most: 0.99}
  - {<<: *lower, figure: peak with three flows}
  - &equal
    name: With α-control the flows have equal rates two cycles after a join
    metric: goodput
    flow: C2
    versus_flow: C1
    phase: two flows
    case: {control: α-control}
    within: 10%
    caveat: This hangs on our reading of BW_EST. With a flow's share it holds; see alpha-wired-readings.
  - {<<: *equal, flow: C3, phase: three flows}
