name: sstp-window
description: >-
  Efficiency against the window, under random loss (Figure 14).
  A round trip holds w_a = 20 segments of 16 packets. Efficiency is goodput as a share of the sending rate.
  The paper's formula is repaired for windows between 21 and 41; the figure "as printed" has the original.
  The paper does not give w_a, and its rules for the window hang on it; sstp-long-path tests them at 100 and 760.
duration: 101s
warmup: 1s

links:
  # The paper gives no rate, delay or sizes. With ours a packet takes 0.1 ms, and a segment leaves every 1.6 ms.
  # The way back adds the paper's three packet times for the receiver to answer. That would put each ACK exactly
  # on a tick of the sender, so it comes 0.09 ms early. That is less than a packet time, and gains no slot.
  - {between: [sender, receiver], rate: 86.24Mbit, delay: 15.85ms, loss: $loss, reverse: {rate: unlimited, delay: 16.06ms, loss: 0%}}

flows:
  - {from: sender, to: receiver, packet_size: 1078B, protocol: {name: sstp, burst_rate: 625/s, rtd: 31.7ms, window: $window}}

sweep:
  loss: [0.01%, 0.1%, 1%, 10%]
  window: [1, 10, 21, 30, 40, 50]
live: {duration: 7s, loss: [0.01%, 0.1%, 1%]}

figures:
  - &figure {name: efficiency, metric: goodput, unit: 81.92Mbit, model: {name: sstp, loss: $loss, window: $window, prediction: goodput}}
  - {<<: *figure, name: as printed, model: {name: sstp, loss: $loss, window: $window, prediction: goodput_printed}}

# We take "close to maximum" and "almost perfect" as 95%, and "quite accurate" as within 10%.
expect:
  - {name: A window of 1 + w_a suffices at 0.01% loss, figure: efficiency, case: {loss: 0.01%, window: 21}, at_least: 0.95}
  - {name: &larger More loss needs a larger window, figure: efficiency, case: {loss: 0.01%, window: 21}, versus: {window: 50}, at_least: 0.95}
  - &short {name: *larger, figure: efficiency, case: {loss: 0.1%, window: 21}, versus: {window: 50}, at_most: 0.95}
  - {<<: *short, case: {loss: 1%, window: 21}}
  - {name: *larger, figure: efficiency, case: {loss: 0.1%, window: 40}, versus: {window: 50}, at_least: 0.95}
  - {<<: *short, case: {loss: 10%, window: 40}}
  - &perfect {name: A window of 2.5 w_a is almost perfect up to 1% loss, figure: efficiency, case: {loss: 0.1%, window: 50}, at_least: 0.95}
  - {<<: *perfect, case: {loss: 0.01%, window: 50}}
  - {<<: *perfect, case: {loss: 1%, window: 50}}
  - &accurate {name: The analysis is quite accurate up to 1% loss, figure: as printed, against: model, case: {loss: 0.01%}, within: 10%}
  - {<<: *accurate, case: {loss: 0.1%}, caveat: &twice "In the middle case of the printed formula the time of some segments is counted again, so it is too low."}
  - {<<: *accurate, case: {loss: 1%}, caveat: *twice}
  - &mended {<<: *accurate, ours: true, name: "Repaired, the analysis is quite accurate up to 1% loss", figure: efficiency}
  - {<<: *mended, case: {loss: 0.1%}}
  - {<<: *mended, case: {loss: 1%}}
  - {name: The analysis consistently predicts more than is measured, figure: as printed, against: model, at_most: 1.01, caveat: *twice} # 1% for chance
