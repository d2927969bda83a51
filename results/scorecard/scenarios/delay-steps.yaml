name: delay-steps
description: The RTT of a path of 16 Mbit/s steps between 40 and 160 ms every 15 s.
duration: 60s
warmup: 10s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 16Mbit
  delay: 20ms
  changes: [{at: 15s, delay: 80ms}, {at: 30s, delay: 20ms}, {at: 45s, delay: 80ms}]
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
sweep:
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Stands a changing delay, metric: link_share, at_least: 50%}
