# wale search examples/search/fast.yaml --cases 40
name: fast
description: What the built-in search robustness leaves out for its cost, which is paths of 100 Mbit/s to 10 Gbit/s.
duration: 4s
phases: [{name: end, from: 3s, to: 4s}]
tcp: {stack: modern}

links: [$path]
flows: $traffic.flows

sweep:
  protocol: [reno, alpha, ratcp, vegas-delta, sstp]

search:
  rate: {from: 100Mbit, to: 10Gbit}
  # Four seconds are 200 round trips of the longest path.
  delay: {from: 50us, to: 10ms}
  buffer: {from: 0.1bdp, to: 4bdp}
  queue: [droptail, codel, pie]
  path:
    - {label: steady, between: [server, client], rate: $rate, delay: $delay, buffer: $buffer, queue: $queue}
    - {label: policer, between: [server, client], rate: 40Gbit, delay: $delay, policer: {rate: $rate, burst: 1MB}}
  traffic:
    - {label: alone, flows: [{name: tested, from: server, to: client, protocol: $protocol}]}
    - {label: several, flows: [{name: tested, from: server, to: client, protocol: $protocol, count: {from: 2, to: 30}, stagger: 20ms}]}
    - label: rival leaves
      flows:
        - {name: tested, from: server, to: client, protocol: $protocol}
        - {name: rival, from: server, to: client, protocol: cubic, start: 500ms, stop: 1s}

# The bounds are those of robustness, which gives their reasons.
expect:
  - {name: Gets half of Reno's goodput, metric: goodput, flow: tested, phase: end, versus: {protocol: reno}, at_least: 0.5}
  - {name: Shares fairly, metric: jain, phase: end, case: {traffic: several}, versus: {protocol: reno}, at_least: 0.8}
  - {name: Loses few packets, metric: efficiency, flow: tested, phase: end, versus: {protocol: reno}, at_least: 0.9}
  - {name: Has little more delay than Reno, metric: rtt_p50, flow: tested, versus: {protocol: reno}, at_most: 1.5}
