name: rate-steps
description: The rate falls from 25 to 2.5 Mbit/s at 10 s, and returns at 20 s. The
  RTT is 60 ms, and the buffer 0.2 BDP. The figures are from 1 to 6 s after each step.
duration: 26s
warmup: 0s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 25Mbit
  delay: 30ms
  buffer: 0.2bdp
  changes: [{at: 10s, rate: 2.5Mbit}, {at: 20s, rate: 25Mbit}]
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
phases:
- {name: before, from: 5s, to: 10s}
- {name: down, from: 11s, to: 16s}
- {name: up, from: 21s, to: 26s}
sweep:
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Follows a step down, metric: efficiency, phase: down, at_least: 80%}
- {name: Follows a step down, metric: link_share, phase: before, at_least: 50%}
- {name: Follows a step up, metric: link_share, phase: up, at_least: 50%}
