name: alpha-wireless-trace
description: >-
  Figure 4 over time: Reno's window, the queue, and both flows' goodput.
  Reno from S1 and α-control from S2 share the wireless link between Router2 and Router3, whose buffer holds 60 packets.
  The text gives no more of that network. Its rate and RTT are those of the paper's analysis; the other routers, the loss rates
  and α-control's thresholds are our choice.
duration: 1s
warmup: 100ms
repeats: 30
noise: 0 # the paper's hosts keep exact time

links:
  - {between: [S1, Router1], delay: 400us}
  - {between: [S2, Router1], delay: 400us}
  - {between: [Router1, Router2], delay: 400us}
  # Loss begins after the handshake, since a lost SYN would cost Reno the whole run.
  - {between: [Router2, Router3], rate: 100Mbit, delay: 800us, buffer: 60p, changes: [{at: 10ms, loss: $loss}], reverse: {loss: 0%}}
  - {between: [Router3, R1], delay: 400us}
  - {between: [Router3, R2], delay: 400us}

flows:
  - {name: reno, from: S1, to: R1, protocol: {name: reno, delayed_ack: false}} # as in ns-2
  - name: alpha
    from: S2
    to: R2
    protocol: {name: alpha, bw_est: link, alpha_floor: false, rate_floor: false, rate_limit: false, heed_silence: false, follow_share: false, mark_drops: false}

sweep:
  loss: [0%, 1%, 5%]

report: {series: [window, queue, goodput]}
figures:
  - {name: goodput of Reno, metric: goodput, flow: reno}
  - {name: goodput of α-control, metric: goodput, flow: alpha}
  - {name: mean queue, plot: false, metric: queue_mean}
  - {name: drops at the queue, plot: false, metric: dropped_queue, phase: running}
phases: [{name: running, from: 100ms, to: 1s}]

# We take "significantly" as by half, and "much lower" as half of the buffer.
expect:
  - &held {name: &back Random loss holds Reno back although the queue is far below the buffer (Fig. 4c), figure: goodput of Reno, case: {loss: 1%}, versus: {loss: 0%}, at_most: 0.5}
  - {<<: *held, case: {loss: 5%}}
  - {name: *back, figure: mean queue, case: {loss: 1%}, at_most: 30}
  - {name: *back, figure: mean queue, case: {loss: 5%}, at_most: 30}
  - {name: *back, figure: drops at the queue, case: {loss: 1%}, at_most: 0}
  - {name: *back, figure: drops at the queue, case: {loss: 5%}, at_most: 0}
