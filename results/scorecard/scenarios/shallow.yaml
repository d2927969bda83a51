name: shallow
description: Four flows share 4 or 20 Mbit/s, with an RTT of 100 ms and a buffer of
  0.25 BDP.
duration: 25s
warmup: 10s
seed: 1
repeats: 5
tcp:
  stack: modern
links:
- between: [server, client]
  rate: $rate
  delay: 50ms
  buffer: 0.25bdp
flows:
- {name: tested, from: server, to: client, protocol: $protocol, count: 4, stagger: 1s}
sweep:
  rate: [4Mbit, 20Mbit]
  protocol: [reno, cubic, bbr, alpha, ratcp, vegas-delta, sstp, constant-rate, constant-window]
live:
  repeats: 2
report:
  series: [goodput]
expect:
- {name: Loses little in a shallow buffer, metric: efficiency, at_least: 95%}
- {name: Uses a shallow buffer, metric: link_share, at_least: 50%}
