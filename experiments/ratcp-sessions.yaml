name: ratcp-sessions
description: >-
  Figures 12-13: the courses of sessions that overlap, on the link of Fig. 10.
  The paper picks 20 of its random sessions, and plots their bytes. So that each has a line and a moment's shares can be compared,
  we start five of equal size one after another, and plot their goodput. ratcp-web tests the variation among the random ones.
duration: 30s # A run ends with its last transfer.
repeats: 30
noise: 0 # the links have jitter of their own

links: # As in ratcp-table, which explains them.
  - {between: [server, router], jitter: 1ms, reverse: {jitter: 0, delay: 100ms}}
  - {between: [router, client], rate: 2Mbit, buffer: 20p, reverse: {rate: unlimited}}

flows:
  - {name: session, from: server, to: client, protocol: $protocol, count: 5, stagger: 700ms, size: 600kB}

sweep:
  protocol:
    - {label: Reno, name: reno, <<: &windows {initial_window: 2, receive_window: 32KiB}}
    - {label: RATCP, name: ratcp, base_rtt: min, shares: equal, <<: *windows}
phases: # All five are under way in these.
  - {name: early, from: 4s, to: 5s}
  - {name: late, from: 5s, to: 6s}

report: {series: [goodput]}
figures:
  - {name: Jain's index in one second, metric: jain, phase: early}
  - {name: Jain's index in the next, metric: jain, phase: late}
  - {name: share not lost, metric: efficiency}

# We take "equal" as an index of 0.99, "hardly any" as 1%, and "significantly" as an index of 0.9, which shares of 1 to 2 give.
expect:
  - &equal {name: "RATCP sessions get equal instantaneous throughputs, with hardly any loss (Fig. 13)", figure: Jain's index in one second, case: {protocol: RATCP}, at_least: 0.99}
  - {<<: *equal, figure: Jain's index in the next}
  - {<<: *equal, figure: share not lost, at_least: 99}
  - {name: &unequal "TCP sessions lose more, and some get significantly more than others (Fig. 12)", figure: Jain's index in one second, case: {protocol: Reno}, at_most: 0.9,
     caveat: &mild Reno's shares are less equal than RATCP's but not by that much.}
  - {name: *unequal, figure: Jain's index in the next, case: {protocol: Reno}, at_most: 0.9, caveat: *mild}
  - {name: *unequal, figure: share not lost, case: {protocol: Reno}, versus: {protocol: RATCP}, at_most: 0.999}
