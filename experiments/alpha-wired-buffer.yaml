name: alpha-wired-buffer
description: >-
  Figures 11c and 12c: each flow's part of the buffer, with α-control and without.
  It is the run of alpha-wired-peaks until the third flow would join. The paper compares the flows' queues over time, and their peaks.
  BW_EST is the link's rate, which is our reading, and the figures also have a flow's share.
duration: 710ms
noise: 0 # the paper's hosts keep exact time

links: # As in alpha-wired-peaks.
  - {between: [router1, router2], rate: 4404Mbit, delay: 700us, buffer: 800p}
  - {between: [s1, router1], delay: 100us}
  - {between: [s2, router1], delay: 150us}
  - {between: [router2, r1], delay: 200us}
  - {between: [router2, r2], delay: 150us}

flows:
  - name: C1
    from: s1
    to: r1
    protocol: &alpha
      {name: alpha, alpha: 8.7p/ms2, fixed_alpha: $control.fixed, alpha_step: 2.9p/ms2, alpha_factor: 0.6,
       interval: 400us, initial_rate: 30000pps, q_high: 50, q_low: 25, q_goal: 300,
       bw_est: $bw_est, alpha_floor: false, rate_floor: false, rate_limit: false, heed_silence: false, follow_share: false, mark_drops: false}
  - {name: C2, from: s2, to: r2, start: 245ms, protocol: {<<: *alpha, alpha: 14.7p/ms2}}

phases:
  - {name: zoom, from: 345ms, to: 400ms} # what the paper's figures show after the two cycles that it gives a join
  - {name: settled, from: 610ms, to: 710ms} # the last cycles before the third flow would join

sweep:
  bw_est: [link, share]
  control: [{label: α-control, fixed: false}, {label: fixed α, fixed: true}]

report: {series: [queued]}
figures:
  - {name: C1's peak after two cycles, metric: queued_peak, flow: C1, phase: zoom}
  - {name: C2's peak after two cycles, metric: queued_peak, flow: C2, phase: zoom}
  - {name: C1's peak later, metric: queued_peak, flow: C1, phase: settled}
  - {name: C2's peak later, metric: queued_peak, flow: C2, phase: settled}
  - {name: C1's mean later, metric: queued, flow: C1, phase: settled}
  - {name: C2's mean later, metric: queued, flow: C2, phase: settled}

# We call two parts equal within 10%.
expect:
  - name: With α-control the flows use equal parts of the buffer two cycles after a join (Fig. 11c)
    figure: C2's peak after two cycles
    versus_figure: C1's peak after two cycles
    case: {bw_est: link, control: α-control}
    within: 10%
    caveat: The flow that was there first still has more, under either reading of BW_EST. The plots show them drawing level later.
  - &fair
    name: α-control ends up sharing the buffer fairly, at its peaks and on average
    figure: C2's peak later
    versus_figure: C1's peak later
    case: {bw_est: link, control: α-control}
    within: 10%
    fitted: the time from which the parts count, which we took from the plot
  - {<<: *fair, figure: C2's mean later, versus_figure: C1's mean later}
  - name: With a fixed α the flow with the larger α ends up with the higher peaks (Fig. 12c)
    figure: C2's peak later
    versus_figure: C1's peak later
    case: {bw_est: link, control: fixed α}
    at_least: 1.1
    caveat: Both flows have about the same peaks here, under either reading of BW_EST. We have not found why the paper's differ.
