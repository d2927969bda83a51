name: ratcp-table-readings
description: >-
  Table I's OldTahoe rows under other choices of what the paper leaves open.
  Ours is that of ratcp-table: a receive window of 32 KiB, delayed ACKs, and timeouts of 200 ms or more. Each of the others changes one of these.
duration: 510s
warmup: 10s
repeats: 3

links: # As in ratcp-table, which explains them.
  - {between: [server, router], jitter: 1ms, reverse: {jitter: 0, delay: 100ms}}
  - between: [router, client]
    rate: 100kB/s
    buffer: 10p
    sessions: {arrivals: $arrivals, size: 200kB, max: 3}
    reverse: {rate: unlimited}

flows:
  - {name: persistent, from: server, to: client, protocol: $sender.protocol, packet_size: 500}

sweep:
  sender:
    - label: TCP
      protocol: {name: oldtahoe, <<: &open {initial_window: 2, receive_window: $reading.window, delayed_ack: $reading.delayed, min_rto: $reading.rto}}
      model: {<<: &markov {name: ratcp, arrivals: $arrivals, prediction: throughput}, protocol: tcp}
    - label: RATCP β=1
      protocol: {name: ratcp, base_rtt: min, shares: equal, recovery: oldtahoe, <<: *open}
      model: {<<: *markov, beta: 1}
  arrivals: [0/s, 0.1/s, 2/s]
  reading:
    - &ours {label: ours, window: 32KiB, delayed: true, rto: 200ms}
    - {<<: *ours, label: window of 1 MiB, window: 1MiB}
    - {<<: *ours, label: no delayed ACKs, delayed: false}
    - {<<: *ours, label: RTO from 1 s, rto: 1s}

report: {series: []}
figures:
  - name: throughput
    metric: throughput_long_run
    unit: kB/s
    model: $sender.model
    by: [sender, arrivals]
    paper:
      TCP: {0/s: 82.44, 0.1/s: 59.52, 2/s: 24.24}
      RATCP β=1: {0/s: 99.52, 0.1/s: 69.24, 2/s: 23.97}

# What the caveats of other experiments say of these readings.
expect:
  - {ours: true, name: Without delayed ACKs RATCP agrees with the model, figure: throughput, case: {sender: RATCP β=1, reading: no delayed ACKs}, against: model, within: 10%}
  - {ours: true, name: &shifts A longer shortest timeout moves OldTahoe's gap to where there are no sessions, figure: throughput,
     case: {sender: TCP, reading: RTO from 1 s, arrivals: 0.1/s}, against: paper, within: 10%}
  - {ours: true, name: *shifts, figure: throughput, case: {sender: TCP, reading: RTO from 1 s, arrivals: 0/s}, against: paper, at_most: 0.9}
