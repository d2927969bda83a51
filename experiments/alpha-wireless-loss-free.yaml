name: alpha-wireless-loss-free
description: >-
  The abstract's claim: α-control shares a wired link with Reno.
  The bottleneck is that of Fig. 4 without random loss, with its buffer of 60 packets, the analysis's 100, and a small one of ours.
  The paper shows no such experiment, so the thresholds are our choice; alpha-wireless-readings measures a higher one.
duration: 10s
warmup: 2s
noise: 0 # the paper's hosts keep exact time

# The paper shows no experiment for this claim, so all but the rate, the RTT and those two buffers is our choice.
links:
  - {between: [senders, receivers], rate: 100Mbit, delay: 2ms, buffer: $buffer}

flows:
  - {name: alpha, from: senders, to: receivers, protocol: {name: alpha, bw_est: link, alpha_floor: false, rate_floor: false, rate_limit: false, heed_silence: false, follow_share: false, mark_drops: false}}
  - {name: reno, from: senders, to: receivers, protocol: {name: reno, delayed_ack: false}}

sweep:
  buffer: [20p, 60p, 100p]

report: {series: [goodput]}
figures:
  - {name: goodput of α-control, metric: goodput, flow: alpha}
  - {name: goodput of Reno, metric: goodput, flow: reno}

expect:
  # A factor of two is what RFC 5348 calls reasonably fair.
  - &fair {ours: true, name: With a buffer below the bandwidth-delay product α-control shares fairly with Reno, case: {buffer: 20p},
           figure: goodput of α-control, versus_figure: goodput of Reno, at_least: 0.5, at_most: 2}
  - &compatible
    <<: *fair
    ours: false
    name: α-control is TCP-compatible in bandwidth
    case: {buffer: 60p}
    caveat: Reno starves α-control. Which flow starves hangs on our thresholds, for with the analysis's threshold and a fixed α it is Reno; see alpha-wireless-readings.
  - {<<: *compatible, case: {buffer: 100p}}
