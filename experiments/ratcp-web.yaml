name: ratcp-web
description: >-
  Figures 10-13: web transfers at rising load. Each run has 500 Poisson arrivals with exponential sizes of mean
  200 kB, on 2 Mbit/s with a round trip of 100 ms and a buffer of 30 kB.
  The paper states no receive window. Ours, 32 KiB, is a fit to its "almost the same throughput", so that claim is no independent
  evidence. ratcp-web-readings measures the throughputs without it.
duration: 2h # A run ends with its last transfer.
repeats: 12
noise: 0 # the links have jitter of their own

links: # As in ratcp-table, which explains them.
  - {between: [server, router], jitter: 1ms, reverse: {jitter: 0, delay: 100ms}}
  - {between: [router, client], rate: 2Mbit, buffer: 20p, reverse: {rate: unlimited}}

flows:
  - {name: web, from: server, to: client, protocol: $protocol, arrivals: $load.arrivals, count: 500, size: {distribution: exponential, mean: 200kB}}

sweep:
  protocol:
    - {label: Reno, name: reno, <<: &windows {initial_window: 2, receive_window: 32KiB}}
    - {label: RATCP β=1, name: ratcp, base_rtt: min, shares: equal, beta: 1, <<: *windows}
    - {label: RATCP β=4, name: ratcp, base_rtt: min, shares: equal, beta: 4, <<: *windows}
  load: # The arrival rate times 200 kB, over the link's rate.
    - {label: 0.1, arrivals: 0.125/s}
    - {label: 0.3, arrivals: 0.375/s}
    - {label: 0.5, arrivals: 0.625/s}
    - {label: 0.7, arrivals: 0.875/s}
    - {label: 0.9, arrivals: 1.125/s}

figures:
  - {name: mean throughput of a transfer, metric: transfer_rate, unit: kB/s}
  - {name: variation between transfers, metric: transfer_rate_variation}
  - {name: resent per transfer, metric: retransmits_per_flow}

expect:
  - {name: RATCP with β=1 and TCP have almost the same mean throughput, metric: transfer_rate, case: {protocol: RATCP β=1}, versus: {protocol: Reno}, within: 10%,
     fitted: "the receive window, which the paper does not state, to this claim"}
  - name: RATCP is slightly better than TCP
    metric: transfer_rate
    case: {protocol: RATCP β=1}
    versus: {protocol: Reno}
    at_least: 1
    caveat: This hangs on our receive window, which helps only Reno. Without it RATCP is well ahead; see ratcp-web-readings.
  - name: RATCP's throughput varies less between sessions than TCP's
    figure: variation between transfers
    case: {protocol: RATCP β=1}
    versus: {protocol: Reno}
    at_most: 0.99
  - &fewer {name: RATCP with β=1 resends far less than TCP, metric: retransmits_per_flow, case: {protocol: RATCP β=1}, versus: {protocol: Reno}, at_most: 0.5}
  # At lower loads β=4 resends next to nothing either.
  - &beta {<<: *fewer, name: From a load of 0.5 on RATCP resends far less with β=1 than with β=4, case: {protocol: RATCP β=1, load: 0.5}, versus: {protocol: RATCP β=4}}
  - {<<: *beta, case: {protocol: RATCP β=1, load: 0.7}}
  - {<<: *beta, case: {protocol: RATCP β=1, load: 0.9}}
