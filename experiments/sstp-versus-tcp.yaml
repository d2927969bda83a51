name: sstp-versus-tcp
description: >-
  SSTP against TCP on the paper's example of a long, fast path: 1 Gbit/s and 100 ms (Section 5).
  Table 1 compares processing times on one workstation, and from there the paper expects SSTP to do much better than TCP on such paths.
  It shows no experiment, so the loss rates, the buffer and the large packets are our choice. SSTP is told the link's rate, as it would
  reserve it; the TCPs must find it. Reno is the TCP of the paper's time, but with a window that is large enough.
duration: 40s
warmup: 10s
repeats: 5

links:
  - {between: [sender, receiver], rate: 1Gbit, delay: 50ms, mtu: 9000, loss: $loss, reverse: {loss: 0%}}

flows:
  - {from: sender, to: receiver, packet_size: 9000, protocol: $protocol}

sweep:
  protocol:
    - {label: sstp, name: sstp, window: 217} # 2.5 w_a
    - reno
    - {label: cubic, name: cubic, stack: modern}
    - {label: bbr, name: bbr, stack: modern}
  loss: [0%, 0.01%, 0.1%, 1%]

report: {series: []}
figures:
  - {name: goodput, metric: goodput}

# We take "much better" as twice the goodput.
expect:
  - {name: "On a long, fast path SSTP does much better than TCP", figure: goodput, case: {protocol: sstp}, versus: {protocol: reno}, at_least: 2,
     caveat: "Without random loss Reno keeps much of the link, and CUBIC fills it."}
  - {ours: true, name: "BBR, with no reservation, gets most of SSTP's goodput", figure: goodput, case: {protocol: bbr}, versus: {protocol: sstp}, at_least: 0.5}
