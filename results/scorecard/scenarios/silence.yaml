name: silence
description: One flow has 8 Mbit/s and an RTT of 50 ms. After 5 s nothing comes back
  to its sender. The figure counts its data packets from 6 to 26 s.
duration: 26s
warmup: 0s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 8Mbit
  delay: 25ms
  reverse: {loss: {name: outage, at: 5s, length: 1h}}
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
phases:
- {name: before, from: 2s, to: 5s}
- {name: silent, from: 6s, to: 26s}
sweep:
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Backs off when all feedback is lost, metric: packets_sent, phase: silent,
  at_most: 20p}
- {name: Backs off when all feedback is lost, metric: link_share, phase: before, at_least: 50%}
