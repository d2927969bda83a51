name: vegas-delta-versus
description: >-
  Vegas-δ against Vegas and Reno, which the paper does not compare.
  Flows with default options join 10 Mbit/s and 40 ms one by one, behind a buffer of 100 packets.
duration: 120s
warmup: 60s
noise: 0 # the paper's hosts keep exact time

links:
  - {between: [sources, sink], rate: 10Mbit, delay: 20ms, buffer: 100p}

flows:
  - {from: sources, to: sink, protocol: $protocol, count: $flows, stagger: 2100ms}

sweep:
  protocol: [vegas-delta, vegas, reno]
  flows: [1, 2, 5, 10]

figures:
  - {name: utilization, metric: utilization}
  - {name: mean queue, metric: queue_mean}
  - {name: Jain's index of ten flows, metric: jain, case: {flows: 10}}

expect:
  - {ours: true, name: "Vegas-δ fills the link as Vegas and Reno do", figure: utilization, at_least: 95}
  - {ours: true, name: "Vegas-δ queues less than half as much as Reno", figure: mean queue, case: {protocol: vegas-delta}, versus: {protocol: reno}, at_most: 0.5}
  - {ours: true, name: &fair "Probing for τ shares the link fairly, where Vegas does not", figure: Jain's index of ten flows, case: {protocol: vegas-delta}, at_least: 0.99}
  - {ours: true, name: *fair, figure: Jain's index of ten flows, case: {protocol: vegas}, at_most: 0.95}
