name: alpha-wired-convergence
description: >-
  Figure 9: the α of two flows converge to their goal and to each other.
  The model steps through the paper's Examples 1 and 2. The run sends packets over the same path, whose RTT grows from 2 to 3.34 ms.
  The examples have no packets, so the run's control interval, marking and BW_EST are our choice; alpha-wired-lock measures others.
duration: 1s
noise: 0 # the paper's hosts keep exact time

links:
  - {between: [sender, receiver], rate: 2208Mbit, delay: 1ms, buffer: 800p, # 184 packets/ms of 1,500 bytes
     changes: [{at: 200ms, delay: 1.67ms}]}

# The examples have no packets, so the buffer, the times, interval and q_low are our choice.
flows:
  - name: C1
    from: sender
    to: receiver
    protocol: &alpha
      {name: alpha, alpha: 3.035p/ms2, alpha_step: 2p/ms2, alpha_factor: 0.8, interval: 400us,
       q_high: 18, q_low: 9, q_goal: 200, bw_est: link, alpha_floor: false, rate_limit: false, follow_share: false, mark_drops: false}
  - {name: C2, from: sender, to: receiver, protocol: {<<: *alpha, alpha: 12.76p/ms2}}

phases:
  - {name: settled, from: 500ms, to: 1s}

report: {series: [queue]}
figures:
  # The model's defaults are Example 1. Its goal is low from update 3 to update 11.
  - {name: α1 at the low goal, paper: 1.65, unit: p/ms2, model: {name: alpha-allocation, updates: 10, prediction: alpha_1}}
  - {name: α2 at the low goal, paper: 4.838, unit: p/ms2, model: {name: alpha-allocation, updates: 10, prediction: alpha_2}}
  - {name: last α1, paper: 7.65, unit: p/ms2, model: {name: alpha-allocation, prediction: alpha_1, course: [alpha_1, alpha_2]}}
  - {name: last α2, paper: 10.838, unit: p/ms2, model: {name: alpha-allocation, prediction: alpha_2}}
  - {name: goal at 2 ms, paper: 18, unit: p/ms2, model: {name: alpha-allocation, prediction: exact_goal}}
  - {name: goal at 3.34 ms, paper: 6, unit: p/ms2, model: {name: alpha-allocation, prediction: exact_changed_goal}}
  - {name: first fairness, paper: 0.725, model: {name: alpha-allocation, prediction: first_fairness}}
  - {name: last fairness, paper: 0.971, model: {name: alpha-allocation, prediction: fairness}}
  - name: settled peak with α-control
    metric: queue_max
    phase: settled
    paper: 207
    model: &example2 {name: alpha-allocation, change_at: 1, restore_at: 100, from: 7, prediction: peak_queue}
  - {name: settled peak with AIMD, paper: 261, unit: packets, model: {<<: *example2, law: aimd}}

expect:
  - &point {name: The α follow Example 1, figure: α1 at the low goal, of: model, against: paper, within: 0.1%}
  - {<<: *point, figure: α2 at the low goal}
  - {<<: *point, figure: last α1}
  - {<<: *point, figure: last α2}
  - {<<: *point, name: Fairness rises from 0.725 to 0.971, figure: first fairness}
  - {<<: *point, name: Fairness rises from 0.725 to 0.971, figure: last fairness}
  - &close {name: A peak of 200 packets means goals of about 18 and 6 p/ms², figure: goal at 2 ms, of: model, against: paper, within: 10%}
  - {<<: *close, figure: goal at 3.34 ms}
  - {<<: *close, name: "In Example 2, α-control peaks at 207 packets and AIMD at 261", figure: settled peak with α-control}
  - {<<: *close, name: "In Example 2, α-control peaks at 207 packets and AIMD at 261", figure: settled peak with AIMD}
  - name: α-control locks the peak near its goal, also with packets
    figure: settled peak with α-control
    against: paper
    within: 10%
    caveat: This hangs on our choices. With a flow's share as BW_EST and a shorter interval it holds; see alpha-wired-lock.
