name: bufferbloat
description: One flow has 2 or 16 Mbit/s and an RTT of 60 ms, behind a buffer of 10
  BDP.
duration: 25s
warmup: 10s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: $rate
  delay: 30ms
  buffer: 10bdp
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
sweep:
  rate: [2Mbit, 16Mbit]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [queue]
expect:
- {name: Keeps a deep buffer short, metric: queue_delay_p50, at_most: 60ms}
