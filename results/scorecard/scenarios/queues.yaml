name: queues
description: Two flows behind each queue discipline, on 3 or 15 Mbit/s, with an RTT
  of 80 ms and a buffer of 500 packets.
duration: 25s
warmup: 10s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: $rate
  delay: 40ms
  buffer: 500p
  queue: $queue
flows:
- {name: tested, from: server, to: client, protocol: $protocol, count: 2, stagger: 1s}
sweep:
  queue: [droptail, red, codel, fq_codel, pie]
  rate: [3Mbit, 15Mbit]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Uses the link under every queue, metric: link_share, at_least: 50%}
- {name: Loses little under every queue, metric: efficiency, at_least: 95%}
