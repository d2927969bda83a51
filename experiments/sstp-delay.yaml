name: sstp-delay
description: >-
  The analysis of a segment's delay against packets (Section 4.2, Figure 11).
  The delay runs from a segment's first packet until the receiver accepts it. The paper prints no values; the path is that of sstp-window.
duration: 21s
warmup: 1s
repeats: 3

links:
  # sstp-window explains these numbers.
  - {between: [sender, receiver], rate: 86.24Mbit, delay: 15.85ms, loss: $loss, reverse: {rate: unlimited, delay: 16.06ms, loss: 0%}}

flows:
  - {from: sender, to: receiver, packet_size: 1078B, protocol: {name: sstp, burst_rate: 625/s, rtd: 31.7ms, window: $window}}

sweep:
  window: [1, 21, 50]
  loss: [0.01%, 0.1%, 1%, 10%]

report: {series: []}
figures:
  - {name: mean delay, metric: one_way_mean, model: {name: sstp, loss: $loss, window: $window, prediction: receiver_delay}}

# We take "approximates" and "rather insensitive" as within 10%.
expect:
  - {name: The analysis approximates the mean delay of a segment, figure: mean delay, against: model, within: 10%}
  - {name: The mean delay is rather insensitive to the window, figure: mean delay, versus: {window: 1}, within: 10%}
