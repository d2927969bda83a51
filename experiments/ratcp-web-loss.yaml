name: ratcp-web-loss
description: >-
  Figure 14: web transfers under random loss. The transfers and the link are those of Fig. 10, at a load of 0.5, with a
  round trip of 100 or 500 ms. Only data is lost.
  The receive window of 32 KiB is our choice; ratcp-web-readings measures the gain without it.
duration: 2h # A run ends with its last transfer.
repeats: 4
noise: 0 # the links have jitter of their own

links: # As in ratcp-table, which explains them.
  - {between: [server, router], jitter: 1ms, reverse: {jitter: 0, delay: $rtt}}
  - {between: [router, client], rate: 2Mbit, buffer: 20p, loss: $loss, reverse: {rate: unlimited, loss: 0}}

flows:
  - {name: web, from: server, to: client, protocol: $protocol, arrivals: 0.625/s, count: 500, size: {distribution: exponential, mean: 200kB}}

sweep:
  protocol:
    - {label: Reno, name: reno, <<: &windows {initial_window: 2, receive_window: 32KiB}}
    - {label: RATCP-Reno, name: ratcp, base_rtt: min, shares: equal, <<: *windows}
  rtt: [100ms, 500ms]
  loss: [0.1%, 0.5%, 1%, 2%, 5%]

figures:
  - {name: mean throughput of a transfer, metric: transfer_rate, unit: kB/s}

expect:
  - name: RATCP has 10% more mean throughput than TCP
    metric: transfer_rate
    case: {protocol: RATCP-Reno}
    versus: {protocol: Reno}
    at_least: 1.1
    caveat: This hangs on our receive window, which helps Reno. Without it the gain is there at the shorter round trip and low loss too; see ratcp-web-readings.
  - {name: A round trip of 500 ms costs both protocols much throughput, metric: transfer_rate, case: {rtt: 500ms}, versus: {rtt: 100ms}, at_most: 0.5}
