name: ratcp-web-large
description: >-
  Transfers of 1 MB under random loss, which the paper reports without a figure.
  They are those of Fig. 14, with a mean size of 1 MB. The paper says only that the load is small; ours is 0.1.
  The receive window of 32 KiB is our choice, as in ratcp-web.
duration: 4h # A run ends with its last transfer.
repeats: 5
noise: 0 # the links have jitter of their own

links: # As in ratcp-table, which explains them.
  - {between: [server, router], jitter: 1ms, reverse: {jitter: 0, delay: $rtt}}
  - {between: [router, client], rate: 2Mbit, buffer: 20p, loss: $loss, reverse: {rate: unlimited, loss: 0}}

flows:
  - {name: web, from: server, to: client, protocol: $protocol, arrivals: 0.025/s, count: 100, size: {distribution: exponential, mean: 1MB}}

sweep:
  protocol:
    - {label: Reno, name: reno, <<: &windows {initial_window: 2, receive_window: 32KiB}}
    - {label: RATCP-Reno, name: ratcp, base_rtt: min, shares: equal, <<: *windows}
  rtt: [100ms, 500ms]
  loss: [0.1%, 0.5%, 1%, 2%, 5%]

report: {series: []}
figures:
  - {name: mean throughput of a transfer, metric: transfer_rate, unit: kB/s}

expect:
  - name: With files of 1 MB and a small load, RATCP has more throughput than TCP over a wide range of loss
    metric: transfer_rate
    case: {protocol: RATCP-Reno}
    versus: {protocol: Reno}
    at_least: 1
    caveat: With the least loss and the longer round trip the two are about level.
