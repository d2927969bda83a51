name: stacks-shared
description: Our BBR and Linux's, each beside one flow of Linux's CUBIC or ours. The path has 10 Mbit/s and 40 ms.
duration: 120s
warmup: 20s
repeats: 5
tcp: {stack: modern}

links:
  - {between: [server, client], rate: 10Mbit, delay: 20ms, buffer: $buffer}

flows:
  - {name: bbr, from: server, to: client, protocol: $pair.bbr}
  - {name: cubic, from: server, to: client, protocol: $pair.cubic}

sweep:
  buffer: [0.5bdp, 1bdp, 2bdp, 4bdp]
  pair:
    - {label: ours, bbr: bbr, cubic: cubic}
    - {label: our BBR, bbr: bbr, cubic: linux-cubic}
    - {label: Linux's, bbr: linux-bbr, cubic: linux-cubic}
live: {duration: 80s, repeats: 3}

figures:
  - {name: BBR, metric: goodput, flow: bbr}
  - {name: CUBIC, metric: goodput, flow: cubic}
expect:
  - {name: Beside Linux's CUBIC our BBR is within 10% of Linux's, metric: goodput, flow: bbr, case: {pair: our BBR}, versus: {pair: Linux's}, within: 10%}
