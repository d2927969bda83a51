name: sstp-long-path
description: >-
  The rules for window and buffer on longer paths (Figures 14, 17).
  A round trip holds w_a = 100 or 760 segments; the latter is the paper's example of 1 Gbit/s and 100 ms.
  The paper does not give the w_a of its figures; sstp-window and sstp-advertise have 20.
duration: 220s
warmup: 20s

links:
  # The link of sstp-window, made longer: only the segments in a round trip matter.
  - {between: [sender, receiver], rate: 86.24Mbit, delay: $setting.delay, loss: $setting.loss, reverse: {rate: unlimited, delay: $setting.back, loss: 0%}}

flows:
  - {from: sender, to: receiver, packet_size: 1078B, protocol: {name: sstp, burst_rate: 625/s, rtd: $setting.rtd, window: $setting.window, buffer: $setting.buffer}}

sweep:
  setting:
    - &long
      label: w_a=100 W=101 p=0.01%
      delay: 79.85ms
      back: 80.06ms
      rtd: 159.7ms
      loss: 0.01%
      window: 101
      buffer: 101
      model: {name: sstp, loss: $setting.loss, window: $setting.window, rtd: $setting.rtd, prediction: goodput}
    - {<<: *long, label: w_a=100 W=250 p=1%, loss: 1%, window: 250, buffer: 250}
    - &longer {<<: *long, label: w_a=760 W=761 p=0.01%, delay: 607.85ms, back: 608.06ms, rtd: 1215.7ms, window: 761, buffer: 761}
    - {<<: *longer, label: w_a=760 W=1900 p=1%, loss: 1%, window: 1900, buffer: 1900}
    - &small {<<: *longer, label: w_a=760 W=190 p=0.001%, loss: 0.001%, window: 190, buffer: 190}
    - {<<: *small, label: w_a=760 W=1900 B=190 p=0.001%, window: 1900, model: none}

figures:
  - {name: efficiency, metric: goodput, unit: 81.92Mbit, model: $setting.model}

# We take "close to maximum" and "almost perfect" as 95%.
expect:
  - &suffices
    name: A window of 1 + w_a suffices at 0.01% loss
    figure: efficiency
    case: {setting: w_a=100 W=101 p=0.01%}
    at_least: 0.95
    caveat: It holds on the path of sstp-window, but not on longer ones. The paper's own formula agrees.
  - {<<: *suffices, case: {setting: w_a=760 W=761 p=0.01%}}
  - &perfect
    name: A window of 2.5 w_a is almost perfect up to 1% loss
    figure: efficiency
    case: {setting: w_a=100 W=250 p=1%}
    at_least: 0.95
    caveat: It holds on the path of sstp-window. On longer ones the runs fall below the analysis, which allows for only one repair of a packet.
  - {<<: *perfect, case: {setting: w_a=760 W=1900 p=1%}}
  - name: A buffer of w_a/4 gains over 70% at 0.001% loss
    figure: efficiency
    case: {setting: w_a=760 W=1900 B=190 p=0.001%}
    versus: {setting: w_a=760 W=190 p=0.001%}
    at_least: 1.7
