name: sstp-advertise
description: >-
  Advertising a window larger than the buffer (Figure 17).
  A round trip holds 20 segments. The receiver stores B of them, and advertises W = B or W = 50 with hard ACK.
  The 20 are our choice; sstp-long-path has the smallest buffer on a longer path.
duration: 101s
warmup: 1s

links:
  # sstp-window explains these numbers.
  - {between: [sender, receiver], rate: 86.24Mbit, delay: 15.85ms, loss: $loss, reverse: {rate: unlimited, delay: 16.06ms, loss: 0%}}

flows:
  - {from: sender, to: receiver, packet_size: 1078B, protocol: {name: sstp, burst_rate: 625/s, rtd: 31.7ms, window: $receiver.window, buffer: $receiver.buffer}}

sweep:
  receiver:
    - {label: B=5 W=5, buffer: 5, window: 5}
    - {label: B=5 W=50, buffer: 5, window: 50}
    - {label: B=10 W=10, buffer: 10, window: 10}
    - {label: B=10 W=50, buffer: 10, window: 50}
    - {label: B=20 W=20, buffer: 20, window: 20}
    - {label: B=20 W=50, buffer: 20, window: 50}
    - {label: B=50 W=50, buffer: 50, window: 50}
  loss: [0.001%, 0.01%, 0.1%, 1%, 10%]

figures:
  - {name: efficiency, metric: goodput, unit: 81.92Mbit}

# We take "significantly" as 10% or more.
expect:
  - &higher {name: A larger window is significantly faster at every loss and buffer, figure: efficiency, case: {receiver: B=5 W=50}, versus: {receiver: B=5 W=5}, at_least: 1.1}
  - {<<: *higher, case: {receiver: B=10 W=50}, versus: {receiver: B=10 W=10}}
  - <<: *higher
    case: {receiver: B=20 W=50}
    versus: {receiver: B=20 W=20}
    caveat: With little loss, a window of a round trip already nearly fills the path, so little is left to gain.
  - {<<: *higher, name: A buffer of w_a/4 gains over 70% at 0.001% loss, case: {receiver: B=5 W=50, loss: 0.001%}, at_least: 1.7}
