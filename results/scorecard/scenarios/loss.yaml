name: loss
description: One flow on 20 Mbit/s with an RTT of 30 ms loses 1% of its packets, one
  by one or in bursts of four.
duration: 25s
warmup: 5s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 20Mbit
  delay: 15ms
  loss: $loss.model
  reverse: {loss: 0%}
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
sweep:
  loss:
  - {label: random, model: 1%}
  - {label: bursts, model: {name: gilbert-elliott, p: 0.25%, r: 25%}}
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- name: Stands 1% random loss
  metric: link_share
  case: {loss: random}
  at_least: 50%
- name: Stands 1% loss in bursts
  metric: link_share
  case: {loss: bursts}
  at_least: 50%
