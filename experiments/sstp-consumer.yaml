name: sstp-consumer
description: >-
  Flow control with a slow consumer, and the window that follows it (Section 3.4).
  The paper shows no experiment, so the consumer's speeds are our choice, as parts of the sending rate. The path is that of sstp-window,
  without loss, and the window starts at 1 + w_a. It stays whole, shrinks by the paper's formula, or shrinks with our spare slot.
duration: 3s
warmup: 1s

links:
  # sstp-window explains these numbers.
  - {between: [sender, receiver], rate: 86.24Mbit, delay: 15.85ms, reverse: {rate: unlimited, delay: 16.06ms}}

flows:
  - from: sender
    to: receiver
    packet_size: 1078B
    protocol: {name: sstp, burst_rate: 625/s, rtd: 31.7ms, window: 21, buffer: $receiver.buffer, resize: $receiver.resize, consumer_rate: $consumer.rate}

sweep:
  receiver:
    - {label: whole window, resize: false, buffer: 21}
    - {label: paper's formula, resize: paper, buffer: 21}
    - {label: spare slot, resize: true, buffer: 21}
    - {label: two slots, resize: false, buffer: 2}
  consumer:
    - {label: 0.1, rate: 8.624Mbit}
    - {label: 0.25, rate: 21.56Mbit}
    - {label: 0.5, rate: 43.12Mbit}
    - {label: 0.75, rate: 64.68Mbit}
    - {label: 1, rate: 86.24Mbit}

report: {series: [window], overlay: consumer}
figures:
  # With a window that never runs out and no loss, the model gives the rate that it is told.
  - {name: goodput, metric: goodput, unit: 81.92Mbit, model: {name: sstp, loss: 0%, window: 1000, rate: $consumer.rate, prediction: goodput}}
  - {name: resent, metric: retransmits}

# We take a consumer to have its rate within 5%.
expect:
  - &keeps {name: &throttles "Withholding the window holds the sender to a slow consumer's rate, without retransmissions", figure: goodput, case: {receiver: whole window}, against: model, within: 5%}
  - {name: *throttles, figure: resent, case: {receiver: whole window}, at_most: 0}
  - {<<: *keeps, name: &shrunk "A window shrunk in proportion still gives the consumer its rate, without retransmissions", case: {receiver: paper's formula},
     caveat: The formula leaves out the slot that the application works in. With a spare one it holds.}
  - {name: *shrunk, figure: resent, case: {receiver: paper's formula}, at_most: 0}
  - {<<: *keeps, name: &two Without loss two slots suffice for a consumer that keeps pace, case: {receiver: two slots, consumer: 1}}
  - {name: *two, figure: resent, case: {receiver: two slots, consumer: 1}, at_most: 0}
  - {<<: *keeps, ours: true, name: With a spare slot the shrunk window gives the consumer its rate, case: {receiver: spare slot}}
