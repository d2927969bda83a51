name: alpha-wireless-last-hop
description: >-
  Figure 2's network: α-control or Reno over a lossy last hop.
  The wired bottleneck has 100 Mbit/s and a buffer of 60 packets, and the RTT is 4 ms.
  The loss rates, α-control's thresholds and Reno's timers are our choice; alpha-wireless-readings measures others on a shared link.
duration: 2.8s
warmup: 300ms
repeats: 4

links:
  - {between: [server, base], rate: 100Mbit, delay: 1.5ms, buffer: 60p}
  - {between: [base, mobile], delay: 500us, loss: $loss, reverse: {loss: 0%}}

# The loss rates, the packet size and the thresholds are our choice. Reno acknowledges every segment, as in ns-2.
flows:
  - {name: download, from: server, to: mobile, protocol: $protocol}

sweep:
  protocol:
    - {label: alpha, name: alpha, bw_est: link, alpha_floor: false, rate_limit: false, follow_share: false, mark_drops: false}
    - {label: reno, name: reno, delayed_ack: false}
  loss: [0.1%, 0.5%, 1%, 2%, 3%, 5%, 10%]
baseline: {protocol: reno}
live: {}

report: {metrics: [goodput, ratio]}
figures:
  - {name: goodput, metric: goodput}

expect:
  # The paper's own comparison is on a shared link, which alpha-wireless-shared has.
  - &high {ours: true, name: "Each alone, α-control has over ten times Reno's throughput from 5% loss on", metric: goodput, case: {protocol: alpha, loss: 5%}, versus: {protocol: reno}, at_least: 10}
  - {<<: *high, case: {protocol: alpha, loss: 10%}}
  # Throughput counts delivered packets, so 10% loss itself may cost that much.
  - {name: α-control's throughput is independent of random loss, metric: goodput, case: {protocol: alpha}, versus: {loss: 0.1%}, within: 10%}
