name: reordering
description: On 20 Mbit/s with an RTT of 60 ms, one packet in ten comes half an RTT
  late, or one in a hundred an RTT and a half.
duration: 20s
warmup: 5s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 20Mbit
  delay: 30ms
  reorder: {share: $late.share, delay: $late.by}
  reverse: {reorder: false}
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
sweep:
  late:
  - {label: many, share: 10%, by: 30ms}
  - {label: far, share: 1%, by: 90ms}
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- name: Stands reordering
  metric: link_share
  case: {late: many}
  at_least: 50%
- name: Stands very late packets
  metric: link_share
  case: {late: far}
  at_least: 50%
