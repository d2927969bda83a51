name: rivals
description: One flow beside one of our Reno, CUBIC or BBR, on 2 or 12 Mbit/s, with
  an RTT of 60 ms and a buffer of 1 or 4 BDP.
duration: 50s
warmup: 15s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: $rate
  delay: 30ms
  buffer: $buffer
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
- {name: rival, from: server, to: client, protocol: $rival, start: 1s}
sweep:
  rival: [reno, cubic, bbr]
  rate: [2Mbit, 12Mbit]
  buffer: [1bdp, 4bdp]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- name: Leaves Reno half of its share
  metric: link_share
  flow: rival
  case: {rival: reno}
  at_least: 25%
- name: Keeps half of its share beside Reno
  metric: link_share
  flow: tested
  case: {rival: reno}
  at_least: 25%
- name: Leaves CUBIC half of its share
  metric: link_share
  flow: rival
  case: {rival: cubic}
  at_least: 25%
- name: Keeps half of its share beside CUBIC
  metric: link_share
  flow: tested
  case: {rival: cubic}
  at_least: 25%
- name: Leaves BBR half of its share
  metric: link_share
  flow: rival
  case: {rival: bbr}
  at_least: 25%
- name: Keeps half of its share beside BBR
  metric: link_share
  flow: tested
  case: {rival: bbr}
  at_least: 25%
