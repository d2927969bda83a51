name: ecn
description: One flow has 12 Mbit/s and an RTT of 50 ms, behind a queue that marks
  from 10 packets on, and drops in place of that what does not use ECN. After 10 s,
  datagrams at the rate of the link keep the queue there. Every TCP uses ECN here.
duration: 18s
warmup: 0s
seed: 1
repeats: 5
tcp:
  stack: modern
  ecn: true
links:
- between: [server, client]
  rate: 12Mbit
  delay: 25ms
  buffer: 1000p
  queue: {name: step, threshold: 10}
  ecn: true
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
- name: flood
  from: server
  to: client
  protocol: {name: udp, rate: 12Mbit, spacing: poisson}
  start: 10s
phases:
- {name: before, from: 5s, to: 10s}
- {name: marked, from: 13s, to: 18s}
sweep:
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Backs off for ECN marks, metric: packets_sent, flow: tested, phase: marked,
  versus_phase: before, at_most: 0.25}
