name: sstp-ack
description: >-
  Hard against soft ACK, in efficiency and delay (Figures 18-19).
  A round trip holds 20 segments. The receiver advertises 50, and has a buffer of 5 to 50.
  The paper does not give the length of its path, so the 20 are our choice.
duration: 80s
warmup: 30s # soft ACK runs at full speed until the first loss, which at 0.001% takes 10 s on average
repeats: 3

links:
  # sstp-window explains these numbers.
  - {between: [sender, receiver], rate: 86.24Mbit, delay: 15.85ms, loss: $loss, reverse: {rate: unlimited, delay: 16.06ms, loss: 0%}}

flows:
  - {from: sender, to: receiver, packet_size: 1078B, protocol: {name: sstp, burst_rate: 625/s, rtd: 31.7ms, window: 50, buffer: $buffer, ack: $ack}}

sweep:
  ack: [hard, soft]
  buffer: [5, 10, 20, 50]
  loss: [0.001%, 0.01%, 0.1%, 1%, 10%]

figures:
  - {name: efficiency, metric: goodput, unit: 81.92Mbit}
  - {name: longest segment delay, metric: one_way_max}

# We take "the same" as within 1%, "as bad" as within 10%, and "significant" as 10% or more.
expect:
  - {name: &same With a buffer as large as the window the two are the same, figure: efficiency, case: {ack: hard, buffer: 50}, versus: &soft {ack: soft}, within: 1%}
  - name: *same
    figure: longest segment delay
    case: {ack: hard, buffer: 50}
    versus: *soft
    within: 1%
    caveat: At the highest loss the longest delays differ, but by less than they vary between repeats.
  - &dramatic {name: Soft ACK is significantly worse with small buffers up to 1% loss, figure: efficiency, case: {ack: hard, buffer: 5, loss: 0.001%}, versus: *soft, at_least: 1.1}
  - {<<: *dramatic, case: {ack: hard, buffer: 10, loss: 0.001%}}
  - {<<: *dramatic, case: {ack: hard, buffer: 5, loss: 0.01%}}
  - {<<: *dramatic, case: {ack: hard, buffer: 10, loss: 0.01%}}
  - {<<: *dramatic, case: {ack: hard, buffer: 5, loss: 0.1%}}
  - {<<: *dramatic, case: {ack: hard, buffer: 10, loss: 0.1%}}
  - {<<: *dramatic, case: {ack: hard, buffer: 5, loss: 1%}}
  - <<: *dramatic
    case: {ack: hard, buffer: 10, loss: 1%}
    caveat: &keeps At the top of that range hard ACK's lead shrinks as the buffer grows, until soft ACK is ahead.
  - &never {name: Soft ACK is never more efficient up to 1% loss, figure: efficiency, case: {ack: hard, loss: 0.001%}, versus: *soft, at_least: 0.99}
  - {<<: *never, case: {ack: hard, loss: 0.01%}}
  - {<<: *never, case: {ack: hard, loss: 0.1%}}
  - {<<: *never, case: {ack: hard, loss: 1%}, caveat: *keeps}
  - {name: At 10% loss hard ACK is as bad as soft, figure: efficiency, case: {ack: hard, loss: 10%}, versus: *soft, within: 10%}
  - &delay {name: Hard ACK's longest delay is at most soft ACK's up to 1% loss, figure: longest segment delay, case: {ack: hard, loss: 0.001%}, versus: *soft, at_most: 1}
  - {<<: *delay, case: {ack: hard, loss: 0.01%}}
  - {<<: *delay, case: {ack: hard, loss: 0.1%}}
  - <<: *delay
    case: {ack: hard, loss: 1%}
    caveat: &luck The longest delay is that of a single segment, and varies between repeats by more than the strategies differ.
  - {name: At 10% loss soft ACK's longest delay is the shorter, figure: longest segment delay, case: {ack: hard, loss: 10%}, versus: *soft, at_least: 1, caveat: *luck}
