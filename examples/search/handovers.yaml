# wale search examples/search/handovers.yaml --cases 200
name: handovers
description: Whether the papers' protocols come back from a long outage, after which the path has another length.
duration: 100s
phases: [{name: after, from: 70s, to: 100s}]
tcp: {stack: $stack}

links:
  - between: [server, client]
    rate: $rate
    delay: $before
    buffer: $buffer
    queue: $queue
    loss: {name: outage, at: $at, length: $length}
    reverse: {loss: $acks}
    changes: [{at: 10s, delay: $after}]
flows: $traffic.flows

sweep:
  protocol: [reno, alpha, ratcp, vegas-delta, sstp]

search:
  stack: [modern, classic]
  rate: {from: 1Mbit, to: 30Mbit}
  before: {from: 10ms, to: 200ms}
  after: {from: 10ms, to: 200ms}
  buffer: {from: 0.5bdp, to: 4bdp}
  queue: [droptail, codel, fq_codel]
  at: {from: 8s, to: 10s}
  length: {from: 2s, to: 16s}
  acks: [0%, {name: outage, at: 9s, length: {from: 1s, to: 16s}}]
  traffic:
    - {label: alone, flows: [&tested {name: tested, from: server, to: client, protocol: $protocol}]}
    - {label: several, flows: [{<<: *tested, count: {from: 2, to: 6}, stagger: 300ms}]}

expect:
  - {name: Comes back, metric: throughput, flow: tested, phase: after, versus: {protocol: reno}, at_least: 0.5}
