name: real-time
description: One flow beside a call of 300 kbit/s that never slows down, on 3 or 18
  Mbit/s, with an RTT of 50 ms and a buffer of 2 BDP.
duration: 25s
warmup: 5s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: $rate
  delay: 25ms
  buffer: 2bdp
flows:
- {name: tested, from: server, to: client, protocol: $protocol}
- name: call
  from: server
  to: client
  protocol: {name: udp, rate: 300kbit}
  packet_size: 1200
sweep:
  rate: [3Mbit, 18Mbit]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [queue]
expect:
- {name: Spares a call delay, metric: queue_delay_p95, flow: call, at_most: 50ms}
- {name: Spares a call loss, metric: efficiency, flow: call, at_least: 99%}
- {name: Uses what a call leaves, metric: link_share, flow: tested, at_least: 45%}
