name: ratcp-loss
description: >-
  Figure 7: one flow under random loss. The link has 100 kB/s, a round trip of 100 ms and a buffer of 10 packets, and
  loses only data. The NewReno variants are our addition.
duration: 610s
warmup: 10s
repeats: 6
live: {duration: 140s, repeats: 3}

links: # As in ratcp-table, which explains them.
  - {between: [server, router], jitter: 1ms, reverse: {jitter: 0, delay: 100ms}}
  - {between: [router, client], rate: 100kB/s, buffer: 10p, loss: $loss, reverse: {rate: unlimited, loss: 0}}

flows:
  - {name: persistent, from: server, to: client, protocol: $protocol, packet_size: 500}

sweep:
  protocol:
    - {label: OldTahoe, name: oldtahoe, <<: &windows {initial_window: 2, receive_window: 32KiB}}
    - {label: Reno, name: reno, <<: *windows}
    - {label: NewReno, name: newreno, partial_ack_timer: every, <<: *windows}
    - {label: RATCP-OldTahoe, name: ratcp, base_rtt: min, shares: equal, recovery: oldtahoe, <<: *windows}
    - {label: RATCP-Reno, name: ratcp, base_rtt: min, shares: equal, <<: *windows}
    - {label: RATCP-Reno β=4, name: ratcp, base_rtt: min, shares: equal, beta: 4, <<: *windows}
    - {label: RATCP-NewReno, name: ratcp, base_rtt: min, shares: equal, recovery: newreno, partial_ack_timer: every, <<: *windows}
  loss: [0.1%, 0.2%, 0.5%, 1%, 2%, 5%]

figures:
  - {name: throughput, metric: throughput, unit: kB/s}
  - name: Reno beside Padhye's formula
    metric: throughput
    unit: kB/s
    case: {protocol: Reno}
    # The formula knows no link rate, so its window is held to the 21 packets that fill the link.
    model: {name: padhye, loss: $loss, rtt: 105ms, packet_size: 500B, max_window: 21, prediction: throughput}

# The paper sets its "wide range" against what Reno gets at 1%, so we take it as up to that.
expect:
  - &high {name: RATCP-Reno keeps above 85 kB/s over a wide range of loss, figure: throughput, case: {protocol: RATCP-Reno, loss: 0.1%}, at_least: 85}
  - {<<: *high, case: {protocol: RATCP-Reno, loss: 0.2%}}
  - {<<: *high, case: {protocol: RATCP-Reno, loss: 0.5%}}
  - <<: *high
    case: {protocol: RATCP-Reno, loss: 1%}
    caveat: At the top of the range the limit is Reno's recovery. With NewReno's it holds there too.
  - {name: Reno falls below 50 kB/s at 1% loss, figure: throughput, case: {protocol: Reno, loss: 1%}, at_most: 50, fitted: "delayed ACKs, which the paper does not state, to this figure and Table I"}
  - &more {name: RATCP has more throughput than TCP at every loss rate, figure: throughput, case: {protocol: RATCP-Reno}, versus: {protocol: Reno}, at_least: 1}
  - {<<: *more, case: {protocol: RATCP-OldTahoe}, versus: {protocol: OldTahoe}}
  - {name: β=4 gives no significant gain over β=1, figure: throughput, case: {protocol: RATCP-Reno β=4}, versus: {protocol: RATCP-Reno}, at_most: 1.05}
  - {<<: *high, ours: true, name: "With NewReno's recovery RATCP keeps above 85 kB/s at 1% loss", case: {protocol: RATCP-NewReno, loss: 1%}}
  - &padhye
    ours: true
    name: "Reno follows Padhye's formula once loss is what limits it"
    figure: Reno beside Padhye's formula
    case: {loss: 0.5%}
    against: model
    within: 10%
    caveat: Reno lies below the formula, at the bound itself. The formula is given the base RTT, without queueing or delayed ACKs.
  - {<<: *padhye, case: {loss: 1%}}
  - {<<: *padhye, case: {loss: 2%}}
  - {<<: *padhye, case: {loss: 5%}}
