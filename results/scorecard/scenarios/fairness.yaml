name: fairness
description: Four flows with an RTT of 80 ms start three seconds apart on 8 Mbit/s,
  with a buffer of 0.5 or 4 BDP.
duration: 50s
warmup: 20s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 8Mbit
  delay: 40ms
  buffer: $buffer
flows:
- {name: tested, from: server, to: client, protocol: $protocol, count: 4, stagger: 3s}
sweep:
  buffer: [0.5bdp, 4bdp]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Fair at equal RTTs, metric: jain, at_least: 0.9}
