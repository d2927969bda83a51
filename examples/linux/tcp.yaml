# wale search examples/linux/tcp.yaml --mode vm --cases 200 --out DIR
name: tcp-beside-linux
description: Our Reno, CUBIC, BBR and DCTCP beside the kernel's, on random paths. docs/linux.md has the results.
duration: 10s
warmup: $load.warmup
tcp: {stack: modern, ecn: $ecn}
noise: 0

# Each TCP has a path of its own, and both are in one run, so that a draw needs one guest.
links:
  - between: [our-server, our-base]
    rate: $rate
    delay: $delay
    buffer: $buffer
    queue: $queue
    ecn: $ecn
    loss: $trouble.loss
    policer: $trouble.policer
    reverse: {loss: 0%, policer: none}
  - between: [linux-server, linux-base]
    rate: $rate
    delay: $delay
    buffer: $buffer
    queue: $queue
    ecn: $ecn
    loss: $trouble.loss
    policer: $trouble.policer
    reverse: {loss: 0%, policer: none}
  - {between: [our-base, our-client], trace: $trouble.down, buffer: 1000p, reverse: {trace: $trouble.up}}
  - {between: [linux-base, linux-client], trace: $trouble.down, buffer: 1000p, reverse: {trace: $trouble.up}}

flows:
  - {name: ours, from: our-server, to: our-client, protocol: $controller.ours, size: $load.size, count: $load.count, stagger: 300ms, chunks: $load.chunks}
  - {name: linux, from: linux-server, to: linux-client, protocol: $controller.linux, size: $load.size, count: $load.count, stagger: 300ms, chunks: $load.chunks}

search:
  controller:
    - {label: reno, ours: reno, linux: linux-reno}
    - {label: cubic, ours: cubic, linux: linux-cubic}
    - {label: bbr, ours: bbr, linux: linux-bbr}
    - {label: dctcp, ours: {name: dctcp, ecn: true}, linux: linux-dctcp}
  rate: {from: 1Mbit, to: 8Mbit}
  delay: {from: 2ms, to: 100ms}
  buffer: {from: 5p, to: 200p}
  queue: [droptail, codel, fq_codel, pie, step]
  ecn: [false, true]
  trouble:
    - {label: none, loss: 0%, policer: none, down: smooth.csv, up: smooth.csv}
    - {label: stalls, loss: 0%, policer: none, down: stalls.csv, up: smooth.csv}
    - {label: policer, loss: 0%, policer: {rate: 800kbit, burst: 100kB}, down: smooth.csv, up: smooth.csv}
    - {label: data in bursts, loss: 0%, policer: none, down: bursts.mm, up: smooth.csv}
    - {label: ACKs in bursts, loss: 0%, policer: none, down: smooth.csv, up: bursts.mm}
    # These packets were drawn at random once, at 0.5% and 2%, so that both paths lose the same ones.
    - label: light loss
      policer: none
      down: smooth.csv
      up: smooth.csv
      loss:
        name: list
        packets: [
          14, 465, 504, 515, 532, 1045, 1155, 1370, 1466, 1651, 1686, 2373, 2473, 2693, 3172, 3186, 3250, 3295, 3546, 3873, 3919, 4354,
          4386, 4461, 4471, 4510, 4841, 4845, 5115, 5205, 5329, 5629, 5630, 5828, 5928, 6047, 6194, 6734, 6742]
    - label: heavy loss
      policer: none
      down: smooth.csv
      up: smooth.csv
      loss:
        name: list
        packets: [
          40, 70, 89, 99, 113, 125, 157, 180, 193, 225, 291, 344, 416, 455, 458, 623, 683, 691, 721, 754, 785, 816, 834, 909, 914, 936, 949,
          964, 1055, 1072, 1080, 1233, 1237, 1307, 1308, 1360, 1391, 1410, 1437, 1555, 1639, 1658, 1746, 1764, 1835, 1877, 1904, 2068, 2109,
          2130, 2141, 2148, 2151, 2173, 2195, 2245, 2265, 2345, 2362, 2441, 2474, 2504, 2510, 2516, 2535, 2539, 2586, 2592, 2627, 2655,
          2941, 2947, 2948, 2991, 2992, 2999, 3095, 3120, 3124, 3134, 3141, 3184, 3230, 3255, 3266, 3270, 3333, 3349, 3403, 3517, 3575,
          3580, 3599, 3647, 3664, 3707, 3709, 3733, 3750, 3830, 3870, 3891, 3962, 3973, 4089, 4150, 4193, 4249, 4420, 4478, 4653, 4683,
          4795, 4847, 4936, 4952, 4987, 4988, 5005, 5012, 5025, 5076, 5078, 5113, 5201, 5204, 5233, 5239, 5278, 5355, 5361, 5400, 5468,
          5527, 5534, 5752, 5776, 5847, 5872, 5875, 5952, 5989, 6035, 6064, 6093, 6110, 6230, 6409, 6438, 6470, 6488, 6508, 6523, 6545,
          6696, 6726, 6820, 6867, 6926, 6952]
  load:
    - {label: long, warmup: 0s, size: 1GB, count: 1, chunks: none}
    - {label: warm, warmup: 4s, size: 1GB, count: 1, chunks: none}
    - {label: file, warmup: 0s, size: 400kB, count: 1, chunks: none}
    - {label: short, warmup: 0s, size: 20kB, count: 15, chunks: none}
    - {label: chunks, warmup: 0s, size: 1GB, count: 1, chunks: {size: 120kB, every: 2s}}

expect:
  - {name: Goodput from the start, metric: goodput, case: {load: long}, flow: ours, versus_flow: linux, within: 10%}
  - {name: Goodput after a warm-up, metric: goodput, case: {load: warm}, flow: ours, versus_flow: linux, within: 10%}
  - {name: Completion of a file, metric: completion, case: {load: file}, flow: ours, versus_flow: linux, within: 10%}
  - {name: Completion of short flows, metric: completion, case: {load: short}, flow: ours, versus_flow: linux, within: 10%}
  - {name: Completion of chunks, metric: chunk_completion, case: {load: chunks}, flow: ours, versus_flow: linux, within: 10%}
  - {name: Queueing, metric: queue_delay_p95, flow: ours, versus_flow: linux, within: 25%}
  - {name: Retransmissions, metric: retransmits, flow: ours, versus_flow: linux, within: 25%}
