name: alpha-wireless-handoffs
description: >-
  The abstract's claim: α-control repairs what handoffs lose, and its rate does not heed them.
  In the network of Fig. 2, the last hop goes silent in both directions once a second. The paper shows no such experiment, so the lengths
  of the handoffs are our choice. It has no rule for silence either; "alpha" here is without ours, and "cautious alpha" with it.
duration: 6300ms
warmup: 300ms

links:
  - {between: [server, base], rate: 100Mbit, delay: 1.5ms, buffer: 100p}
  - {between: [base, mobile], delay: 500us, loss: $handoff.loss}

flows:
  - {name: download, from: server, to: mobile, protocol: $protocol}

sweep:
  protocol:
    - &alpha {label: alpha, name: alpha, bw_est: link, alpha_floor: false, rate_floor: false, rate_limit: false, heed_silence: false, follow_share: false, mark_drops: false}
    - {<<: *alpha, label: cautious alpha, heed_silence: true}
    - {label: reno, name: reno, delayed_ack: false}
  handoff:
    - {label: 0ms, loss: 0%}
    - {label: 10ms, loss: {name: outage, at: 500ms, length: 10ms, every: 1s}}
    - {label: 50ms, loss: {name: outage, at: 500ms, length: 50ms, every: 1s}}
    - {label: 200ms, loss: {name: outage, at: 500ms, length: 200ms, every: 1s}}

report: {series: [goodput], overlay: protocol}
figures:
  - {name: goodput, metric: goodput}
  - {name: sent, metric: packets_sent, case: {protocol: alpha}}
  - {name: arrived, plot: false, metric: packets_delivered, case: {protocol: alpha}}
  - {name: delivered in order, plot: false, metric: delivered, unit: 1456B, case: {protocol: alpha}} # a packet's payload

expect:
  - {name: α-control's sending rate is independent of handoffs, figure: sent, versus: {handoff: 0ms}, within: 10%}
  # A needless repair would arrive without being delivered, and a missing one would hold up all that follows.
  # The bound leaves room for the 134 packets that can be under way as the run ends.
  - {name: α-control repairs what a handoff loses and nothing else, figure: delivered in order, versus_figure: arrived, within: 0.4%}
  - &ahead {ours: true, name: Through handoffs α-control delivers more than Reno, figure: goodput, case: {protocol: alpha, handoff: 10ms}, versus: {protocol: reno}, at_least: 1.01}
  - {<<: *ahead, case: {protocol: alpha, handoff: 50ms}}
  - <<: *ahead
    case: {protocol: alpha, handoff: 200ms}
    caveat: The longest handoff costs Reno no more than a short one does, and between handoffs Reno fills the link better.
