name: tunnel
description: One flow enters a tunnel over a link of 16 Mbit/s that gives feedback.
  Inside, it shares 2 or 12 Mbit/s with a CUBIC flow, at a router that sees only the
  tunnel and so gives none. The RTT is 70 ms.
duration: 40s
warmup: 15s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, entry]
  rate: 16Mbit
  delay: 5ms
- between: [other, entry]
  rate: 16Mbit
  delay: 5ms
- between: [entry, client]
  rate: $rate
  delay: 30ms
  feedback: false
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
- {name: rival, from: other, to: client, protocol: cubic, start: 1s}
sweep:
  rate: [2Mbit, 12Mbit]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Leaves CUBIC half of its share in a tunnel, metric: link_share, flow: rival,
  at_least: 25%}
- {name: Keeps half of its share in a tunnel, metric: link_share, flow: tested, at_least: 25%}
