name: alpha-wired-files-readings
description: >-
  Table II under other readings of the paper.
  Ours is that of alpha-wired-files: a fitted payload of 48 bytes, marks on control packets, and Table I's first rate.
  Each of the others changes one of these. The paper's loss of 21 kB with α-control is about 440 packets of 48 bytes.
duration: 3s

links: # 367 packets/ms in every reading, as in alpha-wired-files.
  - {between: [sender, receiver], rate: $reading.rate, delay: 1ms, buffer: 300p}

flows:
  - name: file
    from: sender
    to: receiver
    size: $size
    packet_size: $reading.packet
    protocol:
      {name: alpha, alpha: 91.6p/ms2, fixed_alpha: $control.fixed, alpha_step: 2.9p/ms2, alpha_factor: 0.6,
       interval: 1ms, initial_rate: $reading.start, q_high: 50, q_low: 25, q_goal: 200,
       bw_est: link, marking: $reading.marking, alpha_floor: false, rate_limit: false, follow_share: false, mark_drops: false}

sweep:
  control: [{label: α-control, fixed: false}, {label: fixed α, fixed: true}]
  size: [1700kB, 17000kB]
  reading:
    - &ours {label: ours, packet: 92, rate: 270.112Mbit, marking: control, start: 30000pps}
    - {<<: *ours, label: 53-byte payload, packet: 97, rate: 284.792Mbit}
    - {<<: *ours, label: data marked, marking: data}
    - {<<: *ours, label: start at link rate, start: 367000pps}

report: {series: []}
figures:
  - name: time
    metric: completion
    unit: ms
    by: [control, size]
    paper:
      α-control: {1700kB: 102.971, 17000kB: 1002.133}
      fixed α: {1700kB: 124.474, 17000kB: 1197.559}
  - {name: packets lost, metric: dropped_queue}

# What the caveats of other experiments say of these readings.
expect:
  - {ours: true, name: Under no reading does a fixed α take 15% longer, figure: time, case: {control: fixed α}, versus: {control: α-control}, at_most: 1.15}
  - {ours: true, name: Under every reading α-control loses over twice the paper's 440 packets, figure: packets lost, case: {control: α-control}, at_least: 880}
