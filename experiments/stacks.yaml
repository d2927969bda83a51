name: stacks
description: Reno, CUBIC and BBR on our modern stack, each beside Linux's own. The path has 10 Mbit/s and 40 ms unless it says otherwise.
duration: 120s
warmup: 20s
repeats: 5
tcp: {stack: modern}

links:
  - between: [server, client]
    rate: 10Mbit
    delay: $path.delay
    loss: $path.loss
    reorder: $path.reorder
    reverse: {loss: $path.acks, reorder: false}

flows:
  - {name: download, from: server, to: client, protocol: $protocol}

sweep:
  path:
    - {label: clean, delay: 20ms, loss: 0%, acks: 0%, reorder: false}
    - {label: 0.1% loss, delay: 20ms, loss: 0.1%, acks: 0%, reorder: false}
    - {label: 1% loss, delay: 20ms, loss: 1%, acks: 0%, reorder: false}
    - {label: 5% loss, delay: 20ms, loss: 5%, acks: 0%, reorder: false}
    - {label: 1% 10 ms late, delay: 20ms, loss: 0%, acks: 0%, reorder: {share: 1%, delay: 10ms}}
    - {label: 1% 30 ms late, delay: 20ms, loss: 0%, acks: 0%, reorder: {share: 1%, delay: 30ms}}
    - {label: 10% of ACKs lost, delay: 20ms, loss: 0%, acks: 10%, reorder: false}
    - {label: half of ACKs lost, delay: 20ms, loss: 0%, acks: 50%, reorder: false}
    - {label: 5 ms, delay: 2.5ms, loss: 0%, acks: 0%, reorder: false}
    - {label: 5 ms and 1% loss, delay: 2.5ms, loss: 1%, acks: 0%, reorder: false}
    - {label: 300 ms, delay: 150ms, loss: 0%, acks: 0%, reorder: false}
    - {label: 300 ms and 1% loss, delay: 150ms, loss: 1%, acks: 0%, reorder: false}
  protocol: [reno, linux-reno, cubic, linux-cubic, bbr, linux-bbr]
live: {duration: 80s, repeats: 3}

report: {metrics: [goodput], pivot: protocol}
expect:
  - {name: Reno is within 10% of Linux's, metric: goodput, case: {protocol: reno}, versus: {protocol: linux-reno}, within: 10%}
  - {name: CUBIC is within 10% of Linux's, metric: goodput, case: {protocol: cubic}, versus: {protocol: linux-cubic}, within: 10%}
  - {name: BBR is within 10% of Linux's, metric: goodput, case: {protocol: bbr}, versus: {protocol: linux-bbr}, within: 10%}
