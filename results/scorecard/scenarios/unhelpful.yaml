name: unhelpful
description: The sender's own link of 100 Mbit/s gives feedback, and the bottleneck
  beyond it gives none. That has 3 or 18 Mbit/s, and the RTT is 40 ms.
duration: 15s
warmup: 5s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, router]
  rate: 100Mbit
  delay: 1ms
- between: [router, client]
  rate: $rate
  delay: 19ms
  feedback: false
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
sweep:
  rate: [3Mbit, 18Mbit]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Uses a path whose routers do not help, metric: link_share, at_least: 50%}
- {name: Loses little there, metric: efficiency, at_least: 95%}
