name: long
description: One flow on 10 Mbit/s with an RTT of 600 ms.
duration: 60s
warmup: 0s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 10Mbit
  delay: 300ms
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
sweep:
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Uses a long path, metric: link_share, at_least: 50%}
