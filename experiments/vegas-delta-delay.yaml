name: vegas-delta-delay
description: >-
  A changing delay, with fixed and adaptive δ (Figures 18-20).
  Ten flows share 20 packets per ms. τ is 5 ms, but 1 ms from 300 to 700 ms.
  A queue has settled within 5% of the fixed point in the model, and within 10% in runs, where whole packets ripple.
  The paper gives no such band, so the figures "within 5%" hold the runs to the model's.
duration: 1500ms # longer than the paper's 1 s, so that δ = 0.4 ms settles too
noise: 0 # the paper's hosts keep exact time

links:
  - between: [sources, sink]
    rate: 160Mbit
    delay: 2475us
    buffer: unlimited
    changes: [{at: 300ms, delay: 475us}, {at: 700ms, delay: 2475us}]
    reverse: {rate: unlimited}

flows:
  - from: sources
    to: sink
    count: 10
    packet_size: 1000B
    protocol: {name: vegas-delta, delta: $delta, gamma: 3000pps, base_rtt: known, rtt: first, delayed_ack: false, slow_start: false, initial_window: 20}

sweep:
  delta: [1.9ms, 0.4ms, auto] # the optimum for 5 ms, that for 1 ms, and adaptive
phases:
  - {name: short, from: 300ms, to: 700ms, settles_at: 30p}
  - {name: long, from: 700ms, to: 1500ms, settles_at: 150p}
  - {name: short and strict, from: 300ms, to: 700ms, settles_at: 30p, band: 5%}
  - {name: long and strict, from: 700ms, to: 1500ms, settles_at: 150p, band: 5%}

report: {series: [queue]}
figures:
  - name: settling after the fall
    metric: settling
    phase: short
    model: {<<: &model {name: vegas-delta-dynamics, rtt: 5ms;300ms:1ms;700ms:5ms, delta: $delta, prediction: settling_time}, from: 300ms, to: 700ms}
    by: [delta]
    paper: {1.9ms: 100, auto: 50}
  - {name: settling after the rise, metric: settling, phase: long, model: {<<: *model, from: 700ms, to: 1500ms, course: [queue]}}
  - {name: within 5% after the fall, metric: settling, phase: short and strict}
  - {name: within 5% after the rise, metric: settling, phase: long and strict}

# We take "quickly" as 50 ms.
expect:
  - {name: &fall δ = 1.9 ms takes about 100 ms to settle after the fall (Fig. 18), figure: settling after the fall, of: model, against: paper, case: {delta: 1.9ms}, within: 10%}
  - name: *fall
    figure: settling after the fall
    against: paper
    case: {delta: 1.9ms}
    within: 10%
    caveat: The paper's time is its model's. Packets settle much sooner, also within the narrower band.
  - &quick {name: "δ = 1.9 ms and adaptive δ settle quickly after the rise (Figs. 18, 20)", figure: settling after the rise, case: {delta: 1.9ms}, at_most: 50,
            fitted: "the band within which a queue has settled; the figures also have a narrower one"}
  - {<<: *quick, case: {delta: auto}}
  - {name: δ = 0.4 ms is far slower after the rise (Fig. 19), figure: settling after the rise, case: {delta: 0.4ms}, versus: {delta: 1.9ms}, at_least: 2}
  - &adaptive
    name: Adaptive δ settles within 50 ms after the fall (Fig. 20)
    figure: settling after the fall
    case: {delta: auto}
    at_most: 50
    caveat: &cautious After the fall, adaptive δ is slower than both fixed ones with packets, and between them in the model. We have not found why.
  - {<<: *adaptive, of: model}
  - {name: &beats Adaptive δ beats a δ chosen for the other delay (Fig. 20), figure: settling after the rise, case: {delta: auto}, versus: {delta: 0.4ms}, at_most: 1}
  - {name: *beats, figure: settling after the fall, case: {delta: auto}, versus: {delta: 1.9ms}, at_most: 1, caveat: *cautious}
