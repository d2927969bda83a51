name: cellular
description: A made-up cellular link, whose rate changes each second, from 2 to 24
  Mbit/s around a mean of 10. It has an RTT of 40 ms, jitter, retries and a deep buffer.
duration: 40s
warmup: 10s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 10Mbit
  delay: 20ms
  jitter: 5ms
  buffer: 500p
  loss: 5%
  retries: 4
  changes: [{at: 1s, rate: 14Mbit}, {at: 2s, rate: 24Mbit}, {at: 3s, rate: 15Mbit},
    {at: 4s, rate: 6Mbit}, {at: 5s, rate: 3Mbit}, {at: 6s, rate: 5Mbit}, {at: 7s,
      rate: 2Mbit}, {at: 8s, rate: 2Mbit}, {at: 9s, rate: 3Mbit}, {at: 10s, rate: 5Mbit},
    {at: 11s, rate: 7Mbit}, {at: 12s, rate: 4Mbit}, {at: 13s, rate: 5Mbit}, {at: 14s,
      rate: 6Mbit}, {at: 15s, rate: 2Mbit}, {at: 16s, rate: 5Mbit}, {at: 17s, rate: 6Mbit},
    {at: 18s, rate: 24Mbit}, {at: 19s, rate: 17Mbit}, {at: 20s, rate: 10Mbit}, {at: 21s,
      rate: 19Mbit}, {at: 22s, rate: 14Mbit}, {at: 23s, rate: 18Mbit}, {at: 24s, rate: 10Mbit},
    {at: 25s, rate: 9Mbit}, {at: 26s, rate: 15Mbit}, {at: 27s, rate: 16Mbit}, {at: 28s,
      rate: 12Mbit}, {at: 29s, rate: 5Mbit}, {at: 30s, rate: 7Mbit}, {at: 31s, rate: 7Mbit},
    {at: 32s, rate: 10Mbit}, {at: 33s, rate: 10Mbit}, {at: 34s, rate: 16Mbit}, {at: 35s,
      rate: 10Mbit}, {at: 36s, rate: 10Mbit}, {at: 37s, rate: 12Mbit}, {at: 38s, rate: 5Mbit},
    {at: 39s, rate: 4Mbit}]
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
sweep:
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Uses a cellular link, metric: link_share, at_least: 50%}
- {name: Keeps a cellular queue short, metric: queue_delay_p95, at_most: 200ms}
