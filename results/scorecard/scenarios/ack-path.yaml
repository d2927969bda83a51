name: ack-path
description: A CUBIC upload fills the way back of a path of 14 Mbit/s, with an RTT
  of 30 ms and buffers of 4 BDP.
duration: 30s
warmup: 10s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: 14Mbit
  delay: 15ms
  buffer: 4bdp
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
- {name: upload, from: client, to: server, protocol: cubic, start: 2s}
sweep:
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Stands a congested ACK path, metric: link_share, flow: tested, at_least: 50%}
