name: ratcp-web-readings
description: >-
  Figures 10 and 14 with and without our receive window.
  The paper states none. The claims are tested with 32 KiB; 1 MiB is more than a transfer can use.
  The transfers and the link are those of ratcp-web, with a round trip of 100 ms.
duration: 2h # A run ends with its last transfer.
repeats: 4
noise: 0 # the links have jitter of their own

links: # As in ratcp-table, which explains them.
  - {between: [server, router], jitter: 1ms, reverse: {jitter: 0, delay: 100ms}}
  - {between: [router, client], rate: 2Mbit, buffer: 20p, loss: $setting.loss, reverse: {rate: unlimited, loss: 0}}

flows:
  - {name: web, from: server, to: client, protocol: $protocol, arrivals: $setting.arrivals, count: 500, size: {distribution: exponential, mean: 200kB}}

sweep:
  window: [32KiB, 1MiB]
  setting:
    - {label: load 0.1, arrivals: 0.125/s, loss: 0%}
    - {label: load 0.5, arrivals: 0.625/s, loss: 0%}
    - {label: load 0.5 with 0.1% loss, arrivals: 0.625/s, loss: 0.1%}
    - {label: load 0.5 with 1% loss, arrivals: 0.625/s, loss: 1%}
  protocol:
    - {label: Reno, name: reno, <<: &windows {initial_window: 2, receive_window: $window}}
    - {label: RATCP β=1, name: ratcp, base_rtt: min, shares: equal, <<: *windows}
baseline: {protocol: Reno}

report: {metrics: [transfer_rate, ratio], series: []}

# What the caveats of other experiments say of these readings.
expect:
  - {ours: true, name: Without a receive window RATCP leads Reno by over 10%, metric: transfer_rate, case: {window: 1MiB, protocol: RATCP β=1}, versus: {protocol: Reno}, at_least: 1.1}
