name: ratcp-linux
description: >-
  Table I and Figure 7 again, inside today's Linux. The paper too ran RATCP in that kernel.
  Linux repairs losses with SACK, where the paper had Reno's recovery; one row turns off SACK and pacing. Live mode needs root for this.
duration: 1010s
warmup: 10s
repeats: 5
live: {duration: 140s, repeats: 3}

links: # As in ratcp-table, which explains them.
  - {between: [server, router], jitter: 1ms, reverse: {jitter: 0, delay: 100ms}}
  - between: [router, client]
    rate: 100kB/s
    buffer: 10p
    loss: $path.loss
    sessions: {arrivals: $path.arrivals, size: 200kB, max: 3}
    reverse: {rate: unlimited, loss: 0}

flows:
  - {name: persistent, from: server, to: client, protocol: $sender, packet_size: 500}

sweep:
  path:
    - {label: clean, arrivals: 0/s, loss: 0}
    - {label: 0.1 sessions/s, arrivals: 0.1/s, loss: 0}
    - {label: 0.5 sessions/s, arrivals: 0.5/s, loss: 0}
    - {label: 2 sessions/s, arrivals: 2/s, loss: 0}
    - {label: 0.1% loss, arrivals: 0/s, loss: 0.1%}
    - {label: 1% loss, arrivals: 0/s, loss: 1%}
    - {label: 5% loss, arrivals: 0/s, loss: 5%}
  sender:
    - {label: RATCP, name: ratcp, <<: &paper {base_rtt: min, shares: equal, initial_window: 2, receive_window: 32KiB}}
    - {label: RATCP in Linux, name: linux-ratcp, <<: *paper}
    - {label: the same without SACK or pacing, name: linux-ratcp, sack: false, pacing: false, <<: *paper}
    - {label: Reno in Linux, name: linux-reno, initial_window: 2, receive_window: 32KiB}

report: {metrics: [throughput_long_run], pivot: sender}
figures:
  - name: throughput
    metric: throughput_long_run
    unit: kB/s
    by: [sender, path]
    paper:
      RATCP: &table {clean: 99.63, 0.1 sessions/s: 71.03, 0.5 sessions/s: 34.68, 2 sessions/s: 23.61}
      RATCP in Linux: *table
      Reno in Linux: {clean: 92.31, 0.1 sessions/s: 65.24, 0.5 sessions/s: 34.19, 2 sessions/s: 25.87}

expect:
  - &row {ours: true, name: "In Linux, RATCP's throughput is that of Table I", figure: throughput, case: {sender: RATCP in Linux, path: clean}, against: paper, within: 10%}
  - <<: *row
    case: {sender: RATCP in Linux, path: 0.1 sessions/s}
    caveat: With few sessions the senders here are faster than in the paper. We have not found why.
  - {<<: *row, case: {sender: RATCP in Linux, path: 0.5 sessions/s}}
  - {<<: *row, case: {sender: RATCP in Linux, path: 2 sessions/s}}
  - &high {ours: true, name: "In Linux, RATCP keeps above 85 kB/s up to 1% loss", figure: throughput, case: {sender: RATCP in Linux, path: 0.1% loss}, at_least: 85}
  - {<<: *high, case: {sender: RATCP in Linux, path: 1% loss}}
  - {ours: true, name: "In Linux, Reno falls below 50 kB/s at 1% loss", figure: throughput, case: {sender: Reno in Linux, path: 1% loss}, at_most: 50, caveat: It is at the bound itself.}
