# For your own protocol: wale search robustness --set protocol=reno,NAME
name: robustness
description: >-
  Looks for an ordinary path on which a protocol does much worse than Reno in goodput, fairness, loss or queueing.
  The path changes at 10 s, if at all. Goodput, fairness and loss are those of the end of each run.
duration: $traffic.duration
warmup: $traffic.warmup
phases: [{name: end, from: $traffic.end, to: $traffic.duration}]
tcp: {stack: modern}

links: [$path]
flows: $traffic.flows

sweep:
  protocol: [reno, alpha, ratcp, vegas-delta, sstp]

search:
  rate: {from: 256kbit, to: 100Mbit}
  delay: {from: 1ms, to: 300ms}
  buffer: {from: 0.1bdp, to: 8bdp}
  queue: [droptail, red, codel, fq_codel, pie]
  path:
    - {label: steady, between: [server, client], rate: $rate, delay: $delay, buffer: $buffer, queue: $queue}
    - {label: outage, between: [server, client], rate: $rate, delay: $delay, buffer: $buffer, queue: $queue,
       loss: {name: outage, at: 10s, length: {from: 200ms, to: 2s}}}
    - {label: policer, between: [server, client], rate: 100Mbit, delay: $delay, buffer: $buffer, queue: $queue,
       policer: {rate: $rate, burst: 100kB}}
    - {label: rate step, between: [server, client], rate: {from: 2Mbit, to: 20Mbit}, delay: $delay, buffer: $buffer, queue: $queue,
       changes: [{at: 10s, rate: {from: 2Mbit, to: 20Mbit}}]}
    - {label: delay step, between: [server, client], rate: $rate, delay: {from: 10ms, to: 100ms}, buffer: $buffer, queue: $queue,
       changes: [{at: 10s, delay: {from: 10ms, to: 100ms}}]}
  # Two minutes are 200 round trips of the longest path, and 2,500 packets on the slowest.
  traffic:
    - label: alone
      duration: 120s
      warmup: 60s
      end: 60s
      flows:
        - {name: tested, from: server, to: client, protocol: $protocol}
    - label: several
      duration: 120s
      warmup: 60s
      end: 60s
      flows:
        - {name: tested, from: server, to: client, protocol: $protocol, count: {from: 2, to: 30}, stagger: {from: 0s, to: 1s}}
    - label: rival leaves
      duration: 120s
      warmup: 15s
      end: 90s
      flows:
        - {name: tested, from: server, to: client, protocol: $protocol}
        - {name: rival, from: server, to: client, protocol: cubic, start: 30s, stop: 60s}
        - {name: early, from: server, to: client, protocol: ping, packet_size: 64, start: 15s, stop: 30s}
        - {name: late, from: server, to: client, protocol: ping, packet_size: 64, start: 90s}
    - label: long call
      duration: 300s
      warmup: 15s
      end: 240s
      flows:
        - {name: tested, from: server, to: client, protocol: $protocol}
        - {name: call, from: server, to: client, protocol: {name: udp, rate: 64kbit}, packet_size: 200}
        - {name: early, from: server, to: client, protocol: ping, packet_size: 64, start: 15s, stop: 30s}
        - {name: late, from: server, to: client, protocol: ping, packet_size: 64, start: 240s}

# The bounds mark a collapse, not a weakness.
expect:
  # A protocol may give up some goodput for a short queue, but not half.
  - {name: Gets half of Reno's goodput, metric: goodput, flow: tested, phase: end, versus: {protocol: reno}, at_least: 0.5}
  # Jain's index is 0.8 where one of five flows starves, or one of two gets three times the other's rate.
  - {name: Shares fairly, metric: jain, phase: end, case: {traffic: several}, versus: {protocol: reno}, at_least: 0.8}
  # Where Reno loses next to nothing, this allows one packet in ten.
  - {name: Loses few packets, metric: efficiency, flow: tested, phase: end, versus: {protocol: reno}, at_least: 0.9}
  # A buffer that is always full gives 4/3 of Reno's mean RTT. Waiting for a delayed ACK counts too.
  - {name: Has little more delay than Reno, metric: rtt_p50, flow: tested, versus: {protocol: reno}, at_most: 1.5}
  # Reno's own RTT swings by a factor of two, and by a little more in a window of a few packets.
  - {name: A rival leaves no queue behind, metric: rtt_p50, flow: late, versus_flow: early, case: {traffic: rival leaves}, at_most: 2.5}
  - {name: The queue does not creep up, metric: rtt_p50, flow: late, versus_flow: early, case: {traffic: long call}, at_most: 2.5}
