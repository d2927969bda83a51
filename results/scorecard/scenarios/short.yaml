name: short
description: Downloads of 100 kB arrive once a second on average, on an idle link
  of 8 or 50 Mbit/s with an RTT of 30 ms.
duration: 30s
warmup: 0s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: $rate
  delay: 15ms
flows:
- {name: tested, from: server, to: client, protocol: $protocol, size: 100kB, arrivals: 1/s,
  stop: 20s}
sweep:
  rate: [8Mbit, 50Mbit]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [queue]
expect:
- {name: Finishes short flows, metric: completion, at_most: 300ms}
