package harness_test

import (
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
