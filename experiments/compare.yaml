name: compare
description: A download over a wired bottleneck and a lossy wireless last hop, with each protocol.
duration: 14s
warmup: 3s             # left out of rates and distributions
seed: 1
repeats: 30
tcp: {stack: modern}   # one TCP under every controller, level with Linux's

links:
  - between: [server, base]
    rate: 10Mbit
    delay: 18ms        # one way
    buffer: 1bdp
  - between: [base, phone]
    rate: 54Mbit
    delay: 2ms
    loss: $loss
    reverse: {loss: 0%}

flows:
  - {name: download, from: server, to: phone, protocol: $protocol}

sweep:                 # every combination is a case
  loss: [0%, 1%, 5%]
  protocol: [linux-reno, reno, bbr, alpha, ratcp, vegas-delta]
baseline: {protocol: reno}
live: {repeats: 4}     # settings that differ in live mode

expect:
  - name: alpha has five times Reno's goodput at 5% loss
    metric: goodput
    case: {protocol: alpha, loss: 5%}
    versus: {protocol: reno}
    at_least: 5
