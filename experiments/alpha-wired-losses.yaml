name: alpha-wired-losses
description: >-
  Table I: losses of three flows, with α-control and without.
  They start at 0, 245 and 710 ms on a bottleneck of 367 packets/ms, with an RTT of 2 ms and a buffer of 400 packets.
  BW_EST is the link's rate and routers mark control packets, which is our reading; alpha-wired-readings measures others.
duration: 1s
noise: 0 # the paper's hosts keep exact time

# The packet size, q_low and the phases are our choice; the rest is the paper's.
links:
  - {between: [router1, router2], rate: 4404Mbit, delay: 700us, buffer: 400p} # 367 packets/ms of 1,500 bytes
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

# Each starts 100 ms, or two to three cycles, after a join.
phases:
  - {name: two flows, from: 345ms, to: 710ms}
  - {name: three flows, from: 810ms, to: 1s}

sweep:
  control: [{label: α-control, fixed: false}, {label: fixed α, fixed: true}]
live: {}

report: {series: [queue]}
figures: # Totals are the sums of the table's rows.
  - {name: C1 lost, metric: dropped_queue, flow: C1, by: [control], paper: {α-control: 226, fixed α: 2294}}
  - {name: C2 lost, metric: dropped_queue, flow: C2, by: [control], paper: {α-control: 153, fixed α: 3769}}
  - {name: C3 lost, metric: dropped_queue, flow: C3, by: [control], paper: {α-control: 49, fixed α: 1737}}
  - {name: all lost, metric: dropped_queue, by: [control], paper: {α-control: 428, fixed α: 7800}}
  - {name: C1 received, metric: packets_delivered, flow: C1, by: [control], paper: {α-control: 175333, fixed α: 160877}}
  - {name: C2 received, metric: packets_delivered, flow: C2, by: [control], paper: {α-control: 102489, fixed α: 92373}}
  - {name: C3 received, metric: packets_delivered, flow: C3, by: [control], paper: {α-control: 27048, fixed α: 23748}}
  - {name: all received, metric: packets_delivered, by: [control], paper: {α-control: 304870, fixed α: 276998}}
  - {name: C1 efficiency, metric: efficiency, flow: C1, by: [control], paper: {α-control: 99.871, fixed α: 98.595}}
  - {name: C2 efficiency, metric: efficiency, flow: C2, by: [control], paper: {α-control: 99.851, fixed α: 96.080}}
  - {name: C3 efficiency, metric: efficiency, flow: C3, by: [control], paper: {α-control: 99.819, fixed α: 93.184}}

expect:
  - &tenth {name: A fixed α loses at least ten times as many packets as α-control, figure: C2 lost, case: {control: fixed α}, versus: {control: α-control}, at_least: 10,
            caveat: "This hangs on our reading. With a flow's share as BW_EST, or with the paper's code as printed, it holds, but both controls lose far less than in the paper; see alpha-wired-readings."}
  - {<<: *tenth, figure: C1 lost}
  - {<<: *tenth, figure: C3 lost}
  - &free {name: α-control loses nothing once a join has settled, metric: dropped_queue, phase: two flows, case: {control: α-control}, at_most: 0}
  - {<<: *free, phase: three flows, caveat: "With a flow's share as BW_EST, or with the paper's code as printed, nothing is lost here either; see alpha-wired-readings."}
  - &lossy {name: A fixed α keeps losing packets, metric: dropped_queue, phase: two flows, case: {control: fixed α}, at_least: 1}
  - {<<: *lossy, phase: three flows}
  - &high {name: α-control's efficiency is 99.8% for every flow, figure: C1 efficiency, case: {control: α-control}, at_least: 99.75}
  - {<<: *high, figure: C2 efficiency, caveat: &joins "With a flow's share as BW_EST, or with the paper's code as printed, it holds for these flows too; see alpha-wired-readings."}
  - {<<: *high, figure: C3 efficiency, caveat: *joins}
  - &table {name: The losses with a fixed α match Table I, figure: C3 lost, case: {control: fixed α}, against: paper, within: 10%,
            fitted: "BW_EST and what routers mark, as the reading that matches the paper's peaks and losses best"}
  - {<<: *table, figure: C1 lost, caveat: &split "C1 and C2 lose about equally here, unlike in the paper. For the total under other readings, see alpha-wired-readings."}
  - {<<: *table, figure: C2 lost, caveat: *split}
  - {<<: *table, figure: all lost}
  - name: α-control delivers 10% more than a fixed α
    figure: all received
    case: {control: α-control}
    versus: {control: fixed α}
    at_least: 1.1
    caveat: A fixed α keeps the link much busier here than in the paper, which leaves little to gain. No reading in alpha-wired-readings gains so much.
