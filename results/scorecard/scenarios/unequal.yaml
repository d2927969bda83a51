name: unequal
description: Two flows with RTTs of 20 and 160 ms share 6 Mbit/s.
duration: 60s
warmup: 20s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [near, router]
  delay: 1ms
- between: [far, router]
  delay: 71ms
- between: [router, client]
  rate: 6Mbit
  delay: 9ms
flows:
- {name: near, from: near, to: client, protocol: $protocol}
- {name: far, from: far, to: client, protocol: $protocol}
sweep:
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Fair at unequal RTTs, metric: jain, at_least: 0.9}
