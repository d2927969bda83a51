package harness_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/results"
)

func figureOf(t *testing.T, run *results.Run, name string, flows ...results.Flow) float64 {
	t.Helper()
	if flows == nil {
		flows = run.Flows
	}
	value, measured := metric.Named(name).Of(metric.Subject{Run: run, Flows: flows})
	require.True(t, measured, name)
	return value
}

// Each case sweeps a baseline, the protocol as it is by default, and perhaps the same without its departure from the paper.
func TestDeparturesKeepHalfOfTheBaselinesGoodput(t *testing.T) {
	for name, scenario := range map[string]string{
		"Vegas after an outage": `{duration: 42s, warmup: 22s, sweep: {p: [newreno, vegas-delta]},
			links: [{between: [a, b], rate: 50Mbit, delay: 100ms, loss: {name: outage, at: 20s, length: 2s}}]`,
		"Vegas after a probe": `{duration: 60s, warmup: 20s, sweep: {p: [newreno, vegas-delta]}, links: [{between: [a, b], rate: 20Mbit, delay: 300ms}]`,
		"Vegas whose slow start doubles the RTT": `{duration: 60s, tcp: {stack: modern}, sweep: {p: [reno, vegas-delta]},
			links: [{between: [a, b], rate: 10Mbit, delay: 300ms}]`,
		"Vegas under jitter": `{duration: 40s, warmup: 10s, sweep: {p: [newreno, vegas-delta, {name: vegas-delta, rtt: first}]},
			links: [{between: [a, b], rate: 10Mbit, delay: 20ms, jitter: 10ms}]`,
		"Vegas with hundreds of losses to repair after two timeouts": `{duration: 60s, warmup: 40s, tcp: {stack: modern}, sweep: {p: [reno, vegas-delta]},
			links: [{between: [a, b], rate: 30Mbit, delay: 220ms, queue: fq_codel, loss: {name: outage, at: 10s, length: 200ms}}]`,
		"alpha after a step up": `{duration: 30s, warmup: 10s, sweep: {p: [newreno, alpha, {name: alpha, follow_share: false, mark_drops: false}]},
			links: [{between: [a, b], rate: 2Mbit, delay: 20ms, changes: [{at: 10s, rate: 50Mbit}]}]`,
		"RATCP on a path that lengthens": `{duration: 60s, warmup: 10s, sweep: {p: [newreno, ratcp, {name: ratcp, base_rtt: min}]},
			links: [{between: [a, b], rate: 10Mbit, delay: 10ms, buffer: 50p, changes: [{at: 10s, delay: 50ms}]}]`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			runs := simulate(t, scenario+", flows: [{from: a, to: b, protocol: $p}], report: {series: []}}").Results.Runs
			half := figureOf(t, &runs[0], "goodput") / 2
			require.Greater(t, figureOf(t, &runs[1], "goodput"), half)
			if len(runs) > 2 {
				require.Less(t, figureOf(t, &runs[2], "goodput"), half)
			}
		})
	}
}

func TestModernRATCPMatchesNewRenoOnShortPaths(t *testing.T) {
	for _, link := range []string{"rate: 200Mbit, buffer: 0.1bdp", "rate: 10Mbit, loss: 1%"} {
		runs := simulate(t, `{duration: 5s, warmup: 1s, tcp: {stack: modern}, sweep: {p: [newreno, ratcp]}, report: {series: []},
			flows: [{from: a, to: b, protocol: $p}], links: [{between: [a, b], delay: 1ms, `+link+`}]}`).Results.Runs
		require.Greater(t, figureOf(t, &runs[1], "goodput"), figureOf(t, &runs[0], "goodput"), link)
	}
}

func TestRATCPRoutersPassOnWhatFlowsCannotUse(t *testing.T) {
	runs := simulate(t, `
duration: 20s
warmup: 10s
links: [{between: [a, m], rate: 20Mbit, delay: 10ms}, {between: [m, b], rate: 1Mbit, delay: 10ms}]
flows: [{from: a, to: m, protocol: $p}, {from: a, to: b, protocol: $p, count: 4}]
sweep: {p: [ratcp, {name: ratcp, shares: equal}]}
`).Results.Runs
	require.Greater(t, figureOf(t, &runs[0], "goodput", runs[0].Flows[0]), 14.0)
	require.Less(t, figureOf(t, &runs[1], "goodput", runs[1].Flows[0]), 5.0, "a fifth of the link, and β")
}

func TestAlphaHeedsTheDropsOfAnAQM(t *testing.T) {
	runs := simulate(t, `
duration: 20s
links: [{between: [a, b], rate: 10Mbit, delay: 20ms, queue: $queue, buffer: 1000p}]
flows: [{from: a, to: b, protocol: {name: alpha, mark_drops: $heeds}, count: 4}]
sweep: {queue: [codel, red, pie], heeds: [true, false]}
`).Results.Runs
	for i := range runs {
		require.Equal(t, i%2 == 0, figureOf(t, &runs[i], "efficiency") > 90, runs[i].ID)
	}
}

func TestAFlowsDropsCountTheSamePacketsAsItsSent(t *testing.T) {
	flow := simulate(t, `
links: [{between: [a, b], rate: 1Mbit, delay: 20ms, loss: {name: outage, at: 2s, length: 7s}}]
flows: [{from: a, to: b, protocol: alpha}]
`).Results.Runs[0].Flows[0]
	require.Positive(t, flow.Retransmits)
	require.Equal(t, flow.Retransmits, flow.DroppedLoss)
}

func TestSSTPFlowsDivideALinkAmongThoseThatOverlap(t *testing.T) {
	run := simulate(t, `
links: [{between: [a, b], rate: 10Mbit, delay: 20ms}]
flows: [{from: a, to: b, protocol: sstp, stop: 4s}, {from: a, to: b, protocol: sstp}, {from: a, to: b, protocol: sstp, start: 5s}]
`).Results.Runs[0]
	for _, flow := range run.Flows {
		require.InEpsilon(t, 4.95e6, float64(*flow.Throughput), 0.02)
		require.Zero(t, flow.DroppedQueue)
	}
}

// The paper's rule never takes a queue for the path, so on a path that keeps its length it has the right queue.
func TestRATCPQueuesNoMoreThanByThePapersBaseRTT(t *testing.T) {
	const packetTime = 2.4 // ms
	for name, test := range map[string]struct {
		flows int
		rival string
	}{
		"after a rival has left":    {1, "protocol: cubic, stop: 35s"},
		"many, after it has left":   {8, "protocol: cubic, stop: 35s"},
		"beside a call":             {1, "protocol: {name: udp, rate: 500kbit}"},
		"beside a heavy stream":     {1, "protocol: {name: udp, rate: 3.5Mbit}"},
		"many beside such a stream": {8, "protocol: {name: udp, rate: 1.5Mbit}"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			runs := simulate(t, fmt.Sprintf(`
duration: 100s
warmup: 70s
links: [{between: [a, b], rate: 5Mbit, delay: 20ms, buffer: 10bdp}]
flows:
  - {from: a, to: b, protocol: {name: ratcp, base_rtt: $base, stack: $stack}, count: %d, stagger: 1300ms}
  - {from: a, to: b, start: 13s, %s}
sweep: {stack: [classic, modern], base: [expiring, min]}
report: {series: []}
`, test.flows, test.rival)).Results.Runs
			for pair := range slices.Chunk(runs, 2) {
				ours, papers := figureOf(t, &pair[0], "queue_delay_p50", pair[0].Flows[0]), figureOf(t, &pair[1], "queue_delay_p50", pair[1].Flows[0])
				require.Less(t, ours, 1.1*papers+packetTime, pair[0].ID)
			}
		})
	}
}

// The path lengthens, so both measure their base RTT every 10 s. Its buffer then holds a small part of the window.
func TestMeasuringTheBaseRTTOverflowsNoBufferOnTheClassicStack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 8 {
		link := fmt.Sprintf("rate: %dkbit, delay: 20ms, buffer: %dp, changes: [{at: 2s, delay: %dms}]",
			6000+random.IntN(4000), 14+random.IntN(6), 60+random.IntN(30))
		runs := simulate(t, `
duration: 80s
phases: [{name: late, from: 50s, to: 80s}]
links: [{between: [a, b], `+link+`}]
flows: [{from: a, to: b, protocol: $p}]
sweep: {p: [ratcp, vegas-delta]}
report: {series: []}
`).Results.Runs
		for _, run := range runs {
			late := run.Phases[0].Links[0]
			require.Zero(t, late.DroppedQueue, "%s, %s", run.ID, link)
			require.Greater(t, *late.Utilization, 0.9, "%s, %s", run.ID, link)
		}
	}
}

// A rival's queue makes a drain due at 10 s, and an outage has the flow time out just then.
func TestRATCPComesBackFromAnOutageAsByThePapersBaseRTT(t *testing.T) {
	for stack, outages := range map[string]string{
		"modern":  "loss: {name: outage, at: 10s, length: 100ms}, reverse: {loss: {name: outage, at: 9.8s, length: 1s}}",
		"classic": "loss: {name: outage, at: 8.5s, length: 1s}, reverse: {loss: 0%}",
	} {
		runs := simulate(t, fmt.Sprintf(`
duration: 19s
warmup: 16s
links: [{between: [a, b], rate: 30Mbit, delay: 100ms, buffer: 2bdp, %s}]
flows:
  - {from: a, to: b, protocol: {name: ratcp, base_rtt: $base, stack: %s}}
  - {from: a, to: b, protocol: {name: cubic, stack: modern}, start: 1s, stop: 10s}
sweep: {base: [expiring, min]}
report: {series: []}
`, outages, stack)).Results.Runs
		require.InEpsilon(t, figureOf(t, &runs[1], "throughput", runs[1].Flows[0]), figureOf(t, &runs[0], "throughput", runs[0].Flows[0]), 0.1, stack)
	}
}

func TestRoutersAndReservationsHeedAPolicer(t *testing.T) {
	for _, link := range []string{
		"rate: 1837kbit, delay: 39480us, policer: {rate: 459kbit, burst: 15kB}",
		"rate: 10Mbit, delay: 20ms, policer: {rate: 2Mbit, burst: 15kB}",
		"delay: 100ms, policer: {rate: 3Mbit, burst: 30kB}",
	} {
		runs := simulate(t, `{duration: 30s, warmup: 10s, tcp: {stack: modern}, sweep: {p: [reno, alpha, ratcp, sstp]}, report: {series: []},
			flows: [{from: a, to: b, protocol: $p}], links: [{between: [a, b], `+link+`}]}`).Results.Runs
		for i := 1; i < len(runs); i++ {
			require.Greater(t, figureOf(t, &runs[i], "goodput"), 0.8*figureOf(t, &runs[0], "goodput"), link, runs[i].ID)
			require.Greater(t, figureOf(t, &runs[i], "efficiency"), 99.0, link, runs[i].ID)
		}
	}
}

func TestAlphasWindowDoesNotLimitItsRate(t *testing.T) {
	// 10,000 packets fill the path, so that a report takes several messages.
	runs := simulate(t, `
duration: 4s
warmup: 2500ms
links: [{between: [a, b], rate: 160Mbit, delay: 50ms, loss: 1%, reverse: {loss: 0%}}]
flows: [{from: a, to: b, protocol: $p, packet_size: 200}]
sweep: {p: [alpha, {name: alpha, window: 8192}]}
report: {series: []}
`).Results.Runs
	require.Greater(t, figureOf(t, &runs[0], "utilization"), 90.0)
	require.Less(t, figureOf(t, &runs[1], "utilization"), 50.0)
	flow := runs[0].Flows[0]
	require.LessOrEqual(t, flow.Retransmits, flow.DroppedLoss+flow.DroppedQueue, "none is needless")
}

func TestAnAlphaFlowThatPausesKeepsItsRateBesideOneThatDoesNot(t *testing.T) {
	run := simulate(t, `
duration: 60s
warmup: 20s
links: [{between: [a, b], rate: 10Mbit, delay: 20ms, queue: codel, buffer: 20p}]
flows: [{from: a, to: b, protocol: alpha, chunks: {size: 10kB, every: 4.79s}}, {from: a, to: b, protocol: alpha}]
report: {series: []}
`).Results.Runs[0]
	// At its first rate, a quarter of half the link, a chunk takes 70 ms to leave, and 40 more to be confirmed.
	require.Less(t, figureOf(t, &run, "chunk_completion", run.Flows[0]), 0.11)
}

func TestSSTPFlowsThatStartTogetherTakeTurns(t *testing.T) {
	runs := simulate(t, `
duration: 1s
warmup: 500ms
links: [{between: [a, b], rate: 80Mbit, delay: 26us, buffer: 10p}]
flows: [{from: a, to: b, protocol: {name: sstp, spread: $spread}, count: $flows}]
sweep: {flows: [30, 100], spread: [true, false]}
report: {series: []}
`).Results.Runs
	for pair := range slices.Chunk(runs, 2) {
		require.Zero(t, figureOf(t, &pair[0], "dropped_queue"))
		require.Less(t, figureOf(t, &pair[1], "efficiency"), 50.0)
	}
}

func TestSSTPFlowsThatArriveAtRandomGetEqualSharesThatFit(t *testing.T) {
	runs := simulate(t, `
duration: 60s
repeats: 3
links: [{between: [a, b], rate: 20Mbit, delay: 10ms}]
flows: [{from: a, to: b, protocol: sstp, arrivals: $arrivals, size: 300kB, count: 30}]
sweep: {arrivals: [3/s, 100/s]}
report: {series: []}
`).Results.Runs
	for i := range runs {
		require.Zero(t, figureOf(t, &runs[i], "dropped_queue"))
		require.InEpsilon(t, figureOf(t, &runs[i], "completion"), figureOf(t, &runs[i], "completion_p99"), 0.02)
	}
	require.InEpsilon(t, 20.0/30, figureOf(t, &runs[5], "transfer_rate"), 0.07, "all overlap")
	require.Greater(t, figureOf(t, &runs[0], "transfer_rate"), 2.0, "few overlap")
}

// The rest are limits that the protocols' pages state, each with the experiment that shows its cause.

func TestVegasTakesALinksOwnJitterForAQueue(t *testing.T) {
	runs := simulate(t, `
duration: 12s
warmup: 6s
tcp: {stack: modern}
links: [{between: [server, client], rate: 100Mbit, delay: 2ms, buffer: 500p, jitter: $jitter}]
flows: [{from: server, to: client, protocol: $p}]
sweep: {jitter: [0ms, 6ms], p: [reno, vegas-delta]}
report: {series: []}
`).Results.Runs
	require.Greater(t, figureOf(t, &runs[1], "goodput"), 0.95*figureOf(t, &runs[0], "goodput"))
	require.Less(t, figureOf(t, &runs[3], "goodput"), 0.5*figureOf(t, &runs[2], "goodput"))
}

func TestRATCPOverloadsASilentBottleneckOnlyOnTheModernStack(t *testing.T) {
	runs := simulate(t, `
duration: 20s
links: [{between: [a, m], rate: 100Mbit, delay: 1ms}, {between: [m, b], rate: 10Mbit, delay: 19ms, feedback: false}]
flows: [{from: a, to: b, protocol: {name: ratcp, stack: $stack}}]
sweep: {stack: [classic, modern]}
report: {series: []}
`).Results.Runs
	require.Greater(t, figureOf(t, &runs[0], "efficiency"), 95.0)
	require.InDelta(t, 67, figureOf(t, &runs[1], "efficiency"), 7)
}

func TestAlphasQueueGrowsWithTheBufferUnlessItsThresholdsAreSet(t *testing.T) {
	runs := simulate(t, `
duration: 60s
warmup: 20s
links: [{between: [a, b], rate: 5Mbit, delay: 20ms, buffer: $buffer}]
flows: [{from: a, to: b, protocol: $p}]
sweep: {p: [alpha, {name: alpha, q_high: 3, q_goal: 12}], buffer: [20p, 400p]}
report: {series: []}
`).Results.Runs
	require.Greater(t, figureOf(t, &runs[1], "queue_mean"), 10*figureOf(t, &runs[0], "queue_mean"))
	require.InEpsilon(t, figureOf(t, &runs[2], "queue_mean"), figureOf(t, &runs[3], "queue_mean"), 0.01)
}

func TestVegasDeltaTakesUpFreedRateAsFastAsItsGammaLets(t *testing.T) {
	runs := simulate(t, `
duration: 8s
warmup: 7s
links: [{between: [a, b], rate: 20Mbit, delay: 20ms, buffer: 600p, changes: [{at: 3s, rate: 200Mbit}]}]
flows: [{from: a, to: b, protocol: $p}]
sweep: {p: [vegas-delta, {name: vegas-delta, gamma: 1000pps}]}
report: {series: []}
`).Results.Runs
	require.Less(t, figureOf(t, &runs[0], "utilization"), 50.0)
	require.Greater(t, figureOf(t, &runs[1], "utilization"), 95.0)
}

func TestVegasDeltaLosesBehindAPolicerAndNotBehindAShaper(t *testing.T) {
	for link, loses := range map[string]bool{"rate: 10Mbit, policer: {rate: 2Mbit, burst: 15kB}": true, "rate: 2Mbit, buffer: 15kB": false} {
		run := &simulate(t, `{duration: 30s, warmup: 10s, tcp: {stack: modern}, report: {series: []},
			flows: [{from: a, to: b, protocol: vegas-delta}], links: [{between: [a, b], delay: 10ms, `+link+`}]}`).Results.Runs[0]
		require.Equal(t, loses, figureOf(t, run, "efficiency") < 99.9, link)
	}
}
