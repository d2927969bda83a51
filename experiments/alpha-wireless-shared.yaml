name: alpha-wireless-shared
description: >-
  Figure 4: α-control and Reno share a lossy bottleneck.
  It has 100 Mbit/s, an RTT of 4 ms and a buffer of 60 packets.
  The loss rates, the run's length, α-control's thresholds and Reno's timers are our choice; alpha-wireless-readings measures others.
duration: 2.8s
warmup: 300ms
repeats: 5
noise: 0 # the paper's hosts keep exact time

links:
  - {between: [senders, receivers], rate: 100Mbit, delay: 2ms, buffer: 60p, loss: $loss, reverse: {loss: 0%}}

# The loss rates, the packet size and the thresholds are our choice. Reno acknowledges every segment, as in ns-2.
flows:
  - name: alpha
    from: senders
    to: receivers
    protocol: {name: alpha, bw_est: link, alpha_floor: false, rate_floor: false, rate_limit: false, heed_silence: false, follow_share: false, mark_drops: false}
  - {name: reno, from: senders, to: receivers, protocol: {name: reno, delayed_ack: false}}

sweep:
  loss: [0.01%, 0.1%, 0.5%, 1%, 2%, 3%, 5%, 10%]
live: {}

figures:
  - {name: goodput of α-control, metric: goodput, flow: alpha}
  - {name: goodput of Reno, metric: goodput, flow: reno}

expect:
  - name: α-control has over ten times Reno's throughput
    figure: goodput of α-control
    versus_figure: goodput of Reno
    at_least: 10
    caveat: It holds only where loss is heavy, and with little loss Reno has the larger share. That hangs on our thresholds. With the analysis's threshold and a fixed α it holds even without loss; see alpha-wireless-readings.
  - &high {ours: true, name: "Beside Reno, α-control has over ten times its throughput from 5% loss on", figure: goodput of α-control, versus_figure: goodput of Reno, case: {loss: 5%}, at_least: 10}
  - {<<: *high, case: {loss: 10%}}
  - name: α-control's throughput is independent of random loss
    figure: goodput of α-control
    versus: {loss: 5%}
    within: 10%
    caveat: It holds alone, but beside Reno α-control gets less at low loss. With the analysis's threshold and a fixed α it holds there too; see alpha-wireless-readings.
