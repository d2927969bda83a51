name: ratcp-fairness
description: >-
  Figure 8: two flows with round trips of 100 and 200 ms.
  Both are Reno or both RATCP-Reno, on the link of Table I with its sessions. The links' jitter is ours. It keeps the flows from locking into phase with the queue.
duration: 1010s
warmup: 10s
repeats: 4
noise: 0 # the links have jitter of their own

links: # As in ratcp-table, which explains them.
  - {between: [near, router], jitter: 1ms, reverse: {jitter: 0, delay: 100ms}}
  - {between: [far, router], jitter: 1ms, reverse: {jitter: 0, delay: 200ms}}
  - between: [router, client]
    rate: 100kB/s
    buffer: 10p
    sessions: {arrivals: $arrivals, size: 200kB, max: 3}
    reverse: {rate: unlimited}

flows:
  - {name: short, from: near, to: client, protocol: $protocol, packet_size: 500}
  - {name: long, from: far, to: client, protocol: $protocol, packet_size: 500}

sweep:
  protocol:
    - {label: Reno, name: reno, <<: &windows {initial_window: 2, receive_window: 32KiB}}
    - {label: RATCP-Reno, name: ratcp, base_rtt: min, shares: equal, <<: *windows}
  arrivals: [0/s, 0.1/s, 0.5/s, 2/s]

figures:
  - {name: 100 ms flow, metric: throughput_long_run, flow: short, unit: kB/s}
  - {name: 200 ms flow, metric: throughput_long_run, flow: long, unit: kB/s}

expect:
  - name: With Reno the 200 ms flow gets 50-60% less than the 100 ms flow
    <<: &share {metric: throughput_long_run, flow: long, versus_flow: short}
    case: {protocol: Reno}
    at_least: 0.4
    at_most: 0.5
    caveat: With many sessions the gap lies at the bound itself.
  - {<<: *share, name: RATCP flows get equal throughputs whatever their round trips, case: {protocol: RATCP-Reno}, within: 10%}
