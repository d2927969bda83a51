name: ratcp-table
description: >-
  Table I: one flow beside sessions that come and go. The link has 100 kB/s, a round trip of 100 ms and a buffer of
  10 packets. Up to three sessions, of 200 kB on average, each take a fair share of it.
  The paper states neither delayed ACKs nor the shortest timeout. Ours were chosen to fit this table, so the match
  is not all independent evidence; ratcp-table-readings measures others.
duration: 1010s
warmup: 10s
repeats: 5
live: {duration: 140s, repeats: 3}

links:
  # All delay follows the router's stamp, so that the rate is one round trip old, as in the paper.
  # The jitter is ours, and keeps packets from locking into phase with the queue.
  - {between: [server, router], jitter: 1ms, reverse: {jitter: 0, delay: 100ms}}
  - between: [router, client]
    rate: 100kB/s
    buffer: 10p
    sessions: {arrivals: $arrivals, size: 200kB, max: 3}
    reverse: {rate: unlimited}

flows:
  - {name: persistent, from: server, to: client, protocol: $sender.protocol, packet_size: 500}

sweep:
  recovery: [oldtahoe, reno]
  sender: # The two windows are our guess at the paper's Linux. The model's defaults are this network.
    - label: TCP
      protocol: {name: $recovery, <<: &windows {initial_window: 2, receive_window: 32KiB}}
      model: {<<: &markov {name: ratcp, arrivals: $arrivals, prediction: throughput}, protocol: tcp}
    - label: RATCP β=1
      protocol: {name: ratcp, base_rtt: min, shares: equal, recovery: $recovery, beta: 1, <<: *windows}
      model: {<<: *markov, beta: 1}
    - label: RATCP β=4
      protocol: {name: ratcp, base_rtt: min, shares: equal, recovery: $recovery, beta: 4, <<: *windows}
      model: {<<: *markov, beta: 4}
  arrivals: [0/s, 0.05/s, 0.1/s, 0.2/s, 0.5/s, 1/s, 2/s]

figures:
  - name: OldTahoe experiment
    <<: &measured {metric: throughput_long_run, unit: kB/s, by: [sender, arrivals]}
    case: {recovery: oldtahoe}
    model: $sender.model
    paper:
      TCP: {0/s: 82.44, 0.05/s: 73.02, 0.1/s: 59.52, 0.2/s: 51.00, 0.5/s: 31.79, 1/s: 25.93, 2/s: 24.24}
      RATCP β=1: {0/s: 99.52, 0.05/s: 83.05, 0.1/s: 69.24, 0.2/s: 52.50, 0.5/s: 33.43, 1/s: 25.83, 2/s: 23.97}
      RATCP β=4: {0/s: 99.52, 0.05/s: 83.62, 0.1/s: 71.58, 0.2/s: 57.73, 0.5/s: 35.63, 1/s: 29.07, 2/s: 27.26}
  - name: Reno experiment
    <<: *measured
    case: {recovery: reno}
    paper:
      TCP: {0/s: 92.31, 0.05/s: 77.14, 0.1/s: 65.24, 0.2/s: 49.63, 0.5/s: 34.19, 1/s: 27.61, 2/s: 25.87}
      RATCP β=1: {0/s: 99.63, 0.05/s: 88.24, 0.1/s: 71.03, 0.2/s: 55.24, 0.5/s: 34.68, 1/s: 25.37, 2/s: 23.61}
      RATCP β=4: {0/s: 99.54, 0.05/s: 87.13, 0.1/s: 72.97, 0.2/s: 58.96, 0.5/s: 36.58, 1/s: 29.67, 2/s: 27.90}
  - name: analysis
    unit: kB/s
    case: {recovery: oldtahoe}
    model: $sender.model
    by: [sender, arrivals]
    paper:
      TCP: {0/s: 86.34, 0.05/s: 77.23, 0.1/s: 68.75, 0.2/s: 57.27, 0.5/s: 34.44, 1/s: 26.93, 2/s: 24.37}
      RATCP β=1: {0/s: 99.60, 0.05/s: 85.87, 0.1/s: 74.75, 0.2/s: 57.27, 0.5/s: 34.73, 1/s: 27.19, 2/s: 24.70}
      RATCP β=4: {0/s: 99.68, 0.05/s: 87.51, 0.1/s: 76.93, 0.2/s: 59.96, 0.5/s: 37.60, 1/s: 29.57, 2/s: 27.67}

expect:
  - &ratcp {name: RATCP's throughput is that of Table I, figure: OldTahoe experiment, case: {sender: RATCP β=1}, against: paper, within: 10%,
            fitted: &fit "delayed ACKs and the shortest timeout, which the paper does not state, to Table I"}
  - {<<: *ratcp, case: {sender: RATCP β=4}}
  - {<<: *ratcp, figure: Reno experiment}
  - {<<: *ratcp, figure: Reno experiment, case: {sender: RATCP β=4}}
  - &tcp
    <<: *ratcp
    name: TCP's throughput is that of Table I
    case: {sender: TCP}
    caveat: With few sessions TCP is faster here than in the paper. A longer shortest timeout closes OldTahoe's gap there, but opens one without sessions; see ratcp-table-readings.
  - {<<: *tcp, figure: Reno experiment}

  - &analysis {name: The analysis of RATCP gives Table I's rows, figure: analysis, of: model, case: {sender: RATCP β=1}, against: paper, within: 10%}
  - {<<: *analysis, case: {sender: RATCP β=4}}
  - <<: *analysis
    name: The analysis of TCP gives Table I's row
    case: {sender: TCP}
    caveat: The paper leaves timeouts and slow start to a thesis, so that part of the model is our reconstruction. One entry of its row repeats RATCP's, and may be a misprint.
  - &match {name: Analysis and experiment match well (Fig. 5), figure: OldTahoe experiment, case: {sender: TCP}, against: model, within: 10%, fitted: *fit}
  - {<<: *match, case: {sender: RATCP β=1}, caveat: "The model has no delayed ACKs. Without them RATCP's runs agree with it; see ratcp-table-readings."}

  - &few
    name: With few arrivals RATCP-OldTahoe has at least 17% more throughput than TCP
    <<: &gain {metric: throughput_long_run, versus: {sender: TCP}, fitted: *fit}
    case: {recovery: oldtahoe, sender: RATCP β=1, arrivals: 0/s}
    at_least: 1.17
  - <<: *few
    case: {recovery: oldtahoe, sender: RATCP β=1, arrivals: 0.05/s}
    caveat: It holds only without sessions, as in the paper's own Table I.
  - &close {<<: *gain, name: With many arrivals TCP-OldTahoe is close to RATCP, case: {recovery: oldtahoe, sender: RATCP β=1, arrivals: 2/s}, within: 10%}
  - {<<: *close, case: {recovery: oldtahoe, sender: RATCP β=1, arrivals: 1/s}}
  - {<<: *gain, name: With β=4 RATCP-OldTahoe beats TCP at every arrival rate, case: {recovery: oldtahoe, sender: RATCP β=4}, at_least: 1}
  - &slow {<<: *gain, name: RATCP-Reno beats Reno while the rate varies slowly, case: {recovery: reno, sender: RATCP β=1, arrivals: 0/s}, at_least: 1}
  - {<<: *slow, case: {recovery: reno, sender: RATCP β=1, arrivals: 0.05/s}}
  - {<<: *slow, case: {recovery: reno, sender: RATCP β=1, arrivals: 0.1/s}}
  - <<: *gain
    name: At 0.2 arrivals a second RATCP-Reno leads Reno by a tenth, as in Table I
    case: {recovery: reno, sender: RATCP β=1, arrivals: 0.2/s}
    at_least: 1.1
    caveat: RATCP-Reno matches the paper here, but Reno is faster. We have not found why.
  - &level {<<: *gain, name: With many arrivals Reno catches up with RATCP-Reno at β=1, case: {recovery: reno, sender: RATCP β=1, arrivals: 2/s}, at_most: 1}
  - {<<: *level, case: {recovery: reno, sender: RATCP β=1, arrivals: 1/s}}
