# wale search examples/search/traces.yaml --cases 100
name: traces
description: The papers' protocols on links whose capacity swings, stalls or comes in bursts. Put your own recordings in the list.
duration: 60s
warmup: 20s
tcp: {stack: modern}

links:
  - {between: [server, client], trace: $trace, delay: $delay, buffer: $buffer, queue: $queue, reverse: {trace: ../linux/smooth.csv}}
flows:
  - {from: server, to: client, protocol: $protocol, count: $count, stagger: 200ms}

sweep:
  protocol: [reno, alpha, ratcp, vegas-delta, sstp]

search:
  trace: [swings.csv, ../linux/stalls.csv, ../linux/bursts.mm]
  delay: {from: 2ms, to: 150ms}
  buffer: {from: 0.5bdp, to: 8bdp}
  queue: [droptail, codel, pie]
  count: [1, {from: 2, to: 10}]

# The bounds are those of robustness, which gives their reasons.
expect:
  - {name: Gets half of Reno's goodput, metric: goodput, versus: {protocol: reno}, at_least: 0.5}
  - {name: Loses few packets, metric: efficiency, versus: {protocol: reno}, at_least: 0.9}
  - {name: Has little more delay than Reno, metric: rtt_p50, versus: {protocol: reno}, at_most: 1.5}
