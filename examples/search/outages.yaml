# wale search examples/search/outages.yaml --cases 200
name: outages
description: >-
  Whether the papers' protocols come back from two outages in a row, which can leave hundreds of losses to repair with the least window.
  The first falls near 10 s, when RATCP and Vegas-δ measure their base RTT again.
duration: 35s
phases: [{name: after, from: 20s, to: 35s}]
tcp: {stack: $stack}

links:
  - between: [server, client]
    rate: $rate
    delay: $delay
    buffer: $buffer
    queue: $queue
    loss: [$first, $second]
    reverse: {loss: $acks}
flows: $traffic.flows

sweep:
  protocol: [reno, alpha, ratcp, vegas-delta, sstp]

search:
  stack: [modern, classic]
  rate: {from: 2Mbit, to: 50Mbit}
  delay: {from: 10ms, to: 200ms}
  buffer: {from: 0.25bdp, to: 4bdp}
  queue: [droptail, codel, fq_codel]
  first: [{name: outage, at: {from: 8.5s, to: 11s}, length: {from: 100ms, to: 1.2s}}]
  second: [0%, {name: outage, at: {from: 11s, to: 12.5s}, length: {from: 100ms, to: 700ms}}]
  acks: [0%, {name: outage, at: {from: 8.5s, to: 11s}, length: {from: 100ms, to: 1.2s}}]
  traffic:
    - {label: alone, flows: [&tested {name: tested, from: server, to: client, protocol: $protocol}]}
    - {label: several, flows: [{<<: *tested, count: {from: 2, to: 6}, stagger: 300ms}]}
    - {label: rival leaves, flows: [*tested, {name: rival, from: server, to: client, protocol: cubic, start: 1s, stop: 10s}]}

# Reno's own rate hangs on whether an outage makes it time out, so the bound marks a standstill only.
expect:
  - {name: Comes back, metric: throughput, flow: tested, phase: after, versus: {protocol: reno}, at_least: 0.1}
