name: alpha-wired-readings
description: >-
  Figures 11-12 and Table I under five readings of the paper.
  The paper does not say what BW_EST is, which scales a decrease: the whole link's rate, or a flow's share of it.
  Routers may mark control packets, which skip the queue; or data, while control packets queue too, as in its Figure 4.
  As printed, its code also marks returning feedback, keeps one peak for all flows, and saves the last BCN at every echo.
  The claims are tested under link/control. No reading matches all of the paper's figures.
  Peaks and rates are with a buffer of 800 packets, and losses with 400. Where the paper says "near the goal", its figure is given as 300.
duration: 1s
noise: 0 # the paper's hosts keep exact time

links: # As in alpha-wired-peaks and alpha-wired-losses.
  - {between: [router1, router2], rate: 4404Mbit, delay: 700us, buffer: $buffer}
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
       bw_est: $reading.bw_est, marking: $reading.marking, peak: $reading.peak, last_bcn: $reading.last_bcn,
       alpha_floor: false, rate_limit: false, follow_share: false, mark_drops: false}
  - {name: C2, from: s2, to: r2, start: 245ms, protocol: {<<: *alpha, alpha: 14.7p/ms2}}
  - {name: C3, from: s3, to: r3, start: 710ms, protocol: {<<: *alpha, alpha: 17.7p/ms2}}

phases:
  - {name: one flow, from: 0s, to: 245ms}
  - {name: C2 joins, from: 245ms, to: 345ms}
  - {name: two flows, from: 345ms, to: 710ms}
  - {name: C3 joins, from: 710ms, to: 810ms}
  - {name: three flows, from: 810ms, to: 1s}

sweep:
  buffer: [800p, 400p]
  control: [{label: α-control, fixed: false}, {label: fixed α, fixed: true}]
  reading:
    - &ours {label: link/control, bw_est: link, marking: control, peak: flow, last_bcn: cycle}
    - {<<: *ours, label: link/data, marking: data}
    - {<<: *ours, label: share/control, bw_est: share}
    - {<<: *ours, label: share/data, bw_est: share, marking: data}
    - {label: as printed, bw_est: link, marking: feedback, peak: shared, last_bcn: echo}

report: {series: []}
figures:
  - &peak {name: peak with one flow, metric: queue_max, phase: one flow, case: {buffer: 800p}, by: [control], paper: {α-control: 300, fixed α: 190}}
  - {<<: *peak, name: peak as C2 joins, phase: C2 joins, paper: {α-control: 590, fixed α: 590}}
  - {<<: *peak, name: peak with two flows, phase: two flows, paper: {α-control: 300, fixed α: 520}}
  - {<<: *peak, name: peak as C3 joins, phase: C3 joins, paper: {α-control: 585, fixed α: 700}}
  - {<<: *peak, name: peak with three flows, phase: three flows, paper: {α-control: 300, fixed α: 700}}
  - &rate {name: C1 of two, metric: goodput, flow: C1, phase: two flows, case: {buffer: 800p, control: α-control}}
  - {<<: *rate, name: C2 of two, flow: C2}
  - {<<: *rate, name: C1 of three, phase: three flows}
  - {<<: *rate, name: C2 of three, flow: C2, phase: three flows}
  - {<<: *rate, name: C3 of three, flow: C3, phase: three flows}
  - &table {name: all lost, metric: dropped_queue, case: {buffer: 400p}, by: [control], paper: {α-control: 428, fixed α: 7800}}
  - {<<: *table, name: C1 lost, flow: C1, paper: {α-control: 226, fixed α: 2294}}
  - {<<: *table, name: C2 lost, flow: C2, paper: {α-control: 153, fixed α: 3769}}
  - {<<: *table, name: C3 lost, flow: C3, paper: {α-control: 49, fixed α: 1737}}
  - {name: lost with three flows, metric: dropped_queue, phase: three flows, case: {buffer: 400p, control: α-control}, paper: 0}
  - {<<: *table, name: all received, metric: packets_delivered, paper: {α-control: 304870, fixed α: 276998}}
  - {<<: *table, name: C2 efficiency, metric: efficiency, flow: C2, paper: {α-control: 99.851, fixed α: 96.080}}
  - {<<: *table, name: C3 efficiency, metric: efficiency, flow: C3, paper: {α-control: 99.819, fixed α: 93.184}}

# What the caveats of other experiments say of these readings.
expect:
  - &share {ours: true, name: &works "With a flow's share as BW_EST the peak stays near its goal, rates are equal, and little is lost", figure: peak with three flows,
            case: {control: α-control, reading: share/control}, at_most: 400}
  - {<<: *share, case: {control: α-control, reading: share/data}}
  - {<<: *share, figure: lost with three flows, at_most: 0}
  - {ours: true, name: *works, figure: C2 efficiency, case: &ideal {control: α-control, reading: share/control}, at_least: 99.75}
  - {ours: true, name: *works, figure: C3 efficiency, case: *ideal, at_least: 99.75}
  - &level {ours: true, name: *works, figure: C2 of two, versus_figure: C1 of two, case: *ideal, within: 10%}
  - {<<: *level, figure: C2 of three, versus_figure: C1 of three}
  - {<<: *level, figure: C3 of three, versus_figure: C1 of three}
  - {ours: true, name: *works, figure: all lost, case: *ideal, versus: {control: fixed α}, at_most: 0.1}
  - &printed {ours: true, name: "With the paper's code as printed the peak stays near its goal, and little is lost", figure: peak with three flows,
              case: {control: α-control, reading: as printed}, at_most: 400}
  - {<<: *printed, figure: lost with three flows, at_most: 0}
  - {<<: *printed, figure: C2 efficiency, at_least: 99.75, at_most: 100}
  - {<<: *printed, figure: C3 efficiency, at_least: 99.75, at_most: 100}
  - {<<: *printed, figure: C1 lost, versus: {control: fixed α}, at_most: 0.1}
  - {<<: *printed, figure: C2 lost, versus: {control: fixed α}, at_most: 0.1}
  - {<<: *printed, figure: C3 lost, versus: {control: fixed α}, at_most: 0.1}
  - {ours: true, name: Under no reading does α-control deliver 10% more, figure: all received, case: {control: α-control}, versus: {control: fixed α}, at_most: 1.1}
