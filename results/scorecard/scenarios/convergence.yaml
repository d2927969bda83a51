name: convergence
description: A second flow joins after 10 s, on 4 or 24 Mbit/s with an RTT of 40 ms.
  The figure is from 25 to 75 round trips later.
duration: 15s
warmup: 0s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: $rate
  delay: 20ms
flows:
- {name: tested, from: server, to: client, protocol: $protocol, count: 2, stagger: 10s}
phases:
- {name: joined, from: 11s, to: 13s}
sweep:
  rate: [4Mbit, 24Mbit]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Fair soon after a join, metric: jain, phase: joined, at_least: 0.9}
