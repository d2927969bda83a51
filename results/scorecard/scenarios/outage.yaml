name: outage
description: A path of 12 Mbit/s with an RTT of 80 ms is dead for 0.5 to 4.5 s. A
  timer that doubles can stay silent for as long again, so the figure is from the
  five seconds after that.
duration: $outage.end
warmup: 0s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 12Mbit
  delay: 40ms
  loss: {name: outage, at: 5s, length: $outage.length}
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
phases:
- {name: after, from: $outage.due, to: $outage.end}
sweep:
  outage:
  - {label: 0.5s, length: 0.5s, due: 6s, end: 11s}
  - {label: 1.5s, length: 1.5s, due: 8s, end: 13s}
  - {label: 2s, length: 2s, due: 9s, end: 14s}
  - {label: 3s, length: 3s, due: 11s, end: 16s}
  - {label: 4.5s, length: 4.5s, due: 14s, end: 19s}
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Recovers from an outage, metric: link_share, phase: after, at_least: 50%}
