name: congestion
description: One flow has 15 Mbit/s, an RTT of 100 ms and a buffer of 0.2 BDP. After
  15 s the link keeps a 20th of its rate, or loses 20% of the data and no ACKs.
duration: 30s
warmup: 0s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 15Mbit
  delay: 50ms
  buffer: 0.2bdp
  changes: [$trouble.change]
  reverse: {loss: 0%}
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
phases:
- {name: before, from: 5s, to: 15s}
- {name: congested, from: 20s, to: 30s}
sweep:
  trouble:
  - {label: slower, change: {at: 15s, rate: 750kbit}}
  - {label: lossy, change: {at: 15s, loss: 20%}}
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [queue]
expect:
- name: Backs off at a 20th of the rate
  metric: efficiency
  phase: congested
  case: {trouble: slower}
  at_least: 80%
- name: Backs off at a 20th of the rate
  metric: link_share
  phase: before
  case: {trouble: slower}
  at_least: 50%
- name: Backs off at 20% loss
  metric: packets_sent
  phase: congested
  versus_phase: before
  case: {trouble: lossy}
  at_most: 0.25
