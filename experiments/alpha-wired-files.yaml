name: alpha-wired-files
description: >-
  Table II: file transfers, with α-control and without.
  One flow starts with an α so large that it overflows the buffer of 300 packets, at 367 packets/ms and an RTT of 2 ms.
  The paper gives no payload. Ours, an ATM cell's 48 bytes, is a fit to the table's times, so their match is no independent evidence.
  alpha-wired-files-readings measures 53 bytes, and other choices.
duration: 3s

# The paper's 367 packets/ms at 155 Mbit/s are ATM cells, so each packet here carries a cell's 48 bytes.
links:
  - {between: [sender, receiver], rate: 270.112Mbit, delay: 1ms, buffer: 300p}

# The table's setting names no alpha_step, initial_rate or q_high, so those are Table I's. q_low is our choice.
flows:
  - name: file
    from: sender
    to: receiver
    size: $size
    packet_size: 92
    protocol:
      {name: alpha, alpha: 91.6p/ms2, fixed_alpha: $control.fixed, alpha_step: 2.9p/ms2, alpha_factor: 0.6,
       interval: 1ms, initial_rate: 30000pps, q_high: 50, q_low: 25, q_goal: 200,
       bw_est: link, alpha_floor: false, rate_limit: false, follow_share: false, mark_drops: false}

sweep:
  control: [{label: α-control, fixed: false}, {label: fixed α, fixed: true}]
  size: [1700kB, 3400kB, 5100kB, 6800kB, 8500kB, 10200kB, 11900kB, 13600kB, 15300kB, 17000kB,
         18700kB, 20400kB, 22100kB, 23800kB, 25500kB, 27200kB, 28900kB, 30600kB, 32300kB, 34000kB]

report: {series: []}
figures:
  - name: time
    metric: completion
    unit: ms
    by: [control, size]
    paper:
      α-control:
        {1700kB: 102.971, 3400kB: 202.827, 5100kB: 302.876, 6800kB: 402.276, 8500kB: 502.666, 10200kB: 602.476, 11900kB: 702.111,
         13600kB: 802.340, 15300kB: 902.000, 17000kB: 1002.133, 18700kB: 1102.000, 20400kB: 1202.770, 22100kB: 1302.870, 23800kB: 1402.770,
         25500kB: 1502.818, 27200kB: 1602.541, 28900kB: 1702.787, 30600kB: 1802.227, 32300kB: 1902.887, 34000kB: 2002.664}
      fixed α:
        {1700kB: 124.474, 3400kB: 246.200, 5100kB: 363.515, 6800kB: 483.100, 8500kB: 602.314, 10200kB: 721.870, 11900kB: 837.735,
         13600kB: 956.639, 15300kB: 1077.165, 17000kB: 1197.559, 18700kB: 1318.305, 20400kB: 1439.800, 22100kB: 1565.014, 23800kB: 1680.730,
         25500kB: 1797.434, 27200kB: 1919.119, 28900kB: 2047.026, 30600kB: 2164.099, 32300kB: 2277.014, 34000kB: 2410.499}
  - name: kB lost
    metric: dropped_queue
    unit: 20.83p # 1 kB of payload
    by: [control, size]
    paper:
      α-control:
        {1700kB: 21, 3400kB: 21, 5100kB: 21, 6800kB: 21, 8500kB: 21, 10200kB: 21, 11900kB: 21,
         13600kB: 21, 15300kB: 21, 17000kB: 21, 18700kB: 21, 20400kB: 21, 22100kB: 21, 23800kB: 21,
         25500kB: 21, 27200kB: 21, 28900kB: 21, 30600kB: 21, 32300kB: 21, 34000kB: 21}
      fixed α:
        {1700kB: 220, 3400kB: 444, 5100kB: 654, 6800kB: 885, 8500kB: 1098, 10200kB: 1308, 11900kB: 1542,
         13600kB: 1752, 15300kB: 1964, 17000kB: 2197, 18700kB: 2407, 20400kB: 2631, 22100kB: 2850, 23800kB: 3061,
         25500kB: 3294, 27200kB: 3505, 28900kB: 3715, 30600kB: 3949, 32300kB: 4159, 34000kB: 4378}

expect:
  - &times {name: The transfer times match Table II, figure: time, case: {control: fixed α}, against: paper, within: 10%, fitted: "the payload of a packet, to the times of Table II"}
  - <<: *times
    case: {control: α-control}
    caveat: Every transfer takes a little longer here, which weighs on the smallest file. A start at the link's rate saves a part of that; see alpha-wired-files-readings.
  - {name: α-control finishes a file of any size sooner, figure: time, case: {control: α-control}, versus: {control: fixed α}, at_most: 0.999}
  - name: A fixed α takes about 20% longer
    figure: time
    case: {control: fixed α}
    versus: {control: α-control}
    at_least: 1.15
    at_most: 1.25
    caveat: A fixed α is faster here than in the paper, and α-control slower. No reading in alpha-wired-files-readings has so large a gap.
  - {name: α-control's loss does not grow with the file, figure: kB lost, case: {control: α-control}, versus: {size: 1700kB}, within: 1%}
  - {name: The loss with a fixed α grows with the file as in Table II, figure: kB lost, case: {control: fixed α}, against: paper, within: 10%,
     fitted: "BW_EST and what routers mark, as the reading that matches the paper's peaks and losses best"}
  - name: α-control loses 21 kB
    figure: kB lost
    case: {control: α-control}
    against: paper
    within: 10%
    caveat: The paper's loss is about that of a single cycle at the first α, by its own Eq. 16. Every reading in alpha-wired-files-readings loses far more.
