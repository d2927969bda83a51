name: beside-short
description: CUBIC downloads of 100 kB arrive every two seconds on average, beside
  one long flow. They have 4 or 16 Mbit/s, an RTT of 40 ms and a buffer of 2 BDP.
duration: 35s
warmup: 0s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: $rate
  delay: 20ms
  buffer: 2bdp
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
- {name: short, from: server, to: client, protocol: cubic, size: 100kB, arrivals: 0.5/s,
  start: 5s, stop: 25s}
sweep:
  rate: [4Mbit, 16Mbit]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [queue]
expect:
- {name: Lets short flows through, metric: completion, flow: short, at_most: 1s}
