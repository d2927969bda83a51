name: beside-long
description: Downloads of 200 kB arrive at random and ask for a fifth of 10 Mbit/s,
  beside one long CUBIC flow. The RTT is 80 ms, and the buffer 0.25 or 1 BDP.
duration: 40s
warmup: 5s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 10Mbit
  delay: 40ms
  buffer: $buffer
flows:
- {name: tested, from: server, to: client, protocol: $protocol, size: 200kB, arrivals: 1.25/s,
  start: 5s}
- {name: long, from: server, to: client, protocol: cubic}
sweep:
  buffer: [0.25bdp, 1bdp]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Its short flows spare a long one, metric: link_share, flow: long, at_least: 40%}
