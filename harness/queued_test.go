package harness_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
)

// The link counts its queue as it changes, and the flows add up what their packets waited.
func TestTheFlowsQueuedPacketsAddUpToTheLinksQueue(t *testing.T) {
	report := simulate(t, `
duration: 20s
warmup: 5s
repeats: 3
links: [{between: [a, b], rate: 5Mbit, delay: 10ms, buffer: 60p, jitter: 2ms}]
flows: [{name: large, from: a, to: b, protocol: reno}, {name: small, from: a, to: b, protocol: {name: udp, rate: 500kbit}}]
phases: [{name: late, from: 10s, to: 20s}]
figures: [{name: link, metric: queue_mean, phase: late}, {name: flows, metric: queued, phase: late}]
expect: [{name: in a phase too, figure: flows, versus_figure: link, within: 2%}]
report: {series: [queued]}
`)
	require.True(t, report.Passed(true))
	for i := range report.Results.Runs {
		run := &report.Results.Runs[i]
		require.InEpsilon(t, figureOf(t, run, "queue_mean"), figureOf(t, run, "queued"), 0.02)
		require.InEpsilon(t, 0.1, figureOf(t, run, "queued", run.Flows[1])/figureOf(t, run, "queued"), 0.15, "a tenth of the packets")
		require.InEpsilon(t, 100*figureOf(t, run, "queue_stddev")/figureOf(t, run, "queue_mean"), figureOf(t, run, "queue_variation"), 1e-9)
	}
}

func TestALoneFlowsPeakIsThatOfTheQueue(t *testing.T) {
	run := &simulate(t, `
duration: 10s
warmup: 4s
links: [{between: [a, b], rate: 10Mbit, delay: 5ms, buffer: 30p}]
flows: [{from: a, to: b, protocol: reno}]
`).Results.Runs[0]
	require.InEpsilon(t, 30, figureOf(t, run, "queued_peak"), 0.1)
}

func TestMeansAndVariationsOfKnownDelays(t *testing.T) {
	// The delay is 10 ms for a quarter of the packets and 50 ms for the rest.
	run := &simulate(t, `
duration: 4050ms
links: [{between: [a, b], delay: 10ms, changes: [{at: 1s, delay: 50ms}]}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 1.2Mbit}}]
`).Results.Runs[0]
	require.InDelta(t, 40, figureOf(t, run, "one_way_mean"), 0.1)

	// Rates of 1 and 3 have a mean of 2, and a standard deviation of √2.
	run = &simulate(t, `
links: [{between: [a, b], delay: 1us}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 1Mbit}, size: 1MB}, {from: a, to: b, protocol: {name: udp, rate: 3Mbit}, size: 1MB}]
`).Results.Runs[0]
	require.InDelta(t, 70.7, figureOf(t, run, "transfer_rate_variation"), 0.1)
}

const limited = `
duration: 1s
links: [{between: [a, b], rate: 10Mbit}]
flows: [{from: a, to: b, protocol: {name: udp, rate: $rate}, packet_size: $size}]
sweep: {size: [500, 1000, 1500], rate: [1Mbit, 20Mbit]}
figures:
  - {name: drops, metric: dropped_queue}
  - {name: offered, unit: Mbit, model: {name: sstp, rate: $rate, prediction: goodput}}
`

func TestWhereSelectsCasesByAModel(t *testing.T) {
	require.True(t, simulate(t, limited+"expect: [{name: n, metric: dropped_queue, where: {figure: offered, at_most: 10}, at_most: 0}]").Passed(true))
	require.False(t, simulate(t, limited+"expect: [{name: n, metric: dropped_queue, where: {figure: offered, at_least: 10}, at_most: 0}]").Passed(false))
	require.False(t, simulate(t, limited+"expect: [{name: n, metric: dropped_queue, where: {figure: offered, at_least: 99}, at_most: 0}]").Passed(true), "no case is left")
}

func TestWhereAndRegionRefuseWhatCannotWork(t *testing.T) {
	for more, want := range map[string]string{
		"expect: [{name: n, metric: goodput, at_most: 1Mbit, where: {figure: offered}}]":                                 "where needs at_least",
		"  - {name: g, metric: goodput}\nexpect: [{name: n, figure: g, at_most: 1, where: {figure: g, at_most: 1}}]":     "has no model",
		"  - {name: l, unit: Mbit, model: {name: sstp, prediction: goodput}, region: {of: rate, figure: l, up_to: 0}}":   `figure "l"`,
		"  - {name: l, unit: ms, model: {name: sstp, prediction: w_a}, region: {of: rate, figure: drops, up_to: 0}}":     "must have its unit",
		"  - {name: l, unit: Mbit, model: {name: sstp, prediction: w_a}, region: {of: rate, figure: offered, up_to: 0}}": "has no metric",
	} {
		_, err := harness.Parse("limited", []byte(limited+more))
		require.ErrorContains(t, err, want)
	}
}
