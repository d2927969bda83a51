name: bottlenecks
description: One flow crosses three links of 8 Mbit/s, each with an RTT of 20 ms,
  and meets another of its kind on each. A proportionally fair share for it is a quarter.
duration: 40s
warmup: 10s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [a, b]
  rate: 8Mbit
  delay: 10ms
- between: [b, c]
  rate: 8Mbit
  delay: 10ms
- between: [c, d]
  rate: 8Mbit
  delay: 10ms
flows:
- {name: through, from: a, to: d, protocol: $protocol}
- {name: first, from: a, to: b, protocol: $protocol}
- {name: second, from: b, to: c, protocol: $protocol}
- {name: third, from: c, to: d, protocol: $protocol}
sweep:
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Gets through three bottlenecks, metric: link_share, flow: through, at_least: 12.5%}
