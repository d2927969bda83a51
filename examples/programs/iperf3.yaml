description: What iperf3 measures of Linux's CUBIC and Reno, with and without loss.
duration: 30s

links:
  - {between: [client, server], rate: 20Mbit, delay: 10ms, loss: $loss}

commands:
  - {host: server, run: iperf3 -s, background: true}
  - host: client
    wait_for: server
    run: iperf3 -c server -t 2 -C "$algorithm" --json
    metrics:
      received: {json: .end.sum_received.bits_per_second / 1e6, unit: Mbit/s, better: higher}
      resent: {json: .end.sum_sent.retransmits, unit: packets, better: lower}

sweep:
  algorithm: [cubic, reno]
  loss: [0%, 1%]
report: {metrics: [received, resent, elapsed]}

expect:
  - {name: It gets no more than the link has, metric: received, at_most: 20Mbit}
