package harness_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/results"
)

func TestTheKeyTCPSetsDefaultsForOurTCPsAlone(t *testing.T) {
	report := simulate(t, `
duration: 100ms
tcp: {stack: $stack, initial_window: 3}
links: [{between: [a, b], rate: 10Mbit, delay: 30ms}]
flows: [{from: a, to: b, protocol: $p}]
sweep:
  stack: [modern, classic]
  p: [reno, {name: cubic, stack: classic, initial_window: 5}, newreno, bbr, ratcp, ping]
`)
	var stacks []string
	for _, run := range report.Results.Runs {
		stacks = append(stacks, run.Flows[0].Stack)
	}
	require.Equal(t, []string{"modern", "classic", "classic", "modern", "modern", "", "classic", "classic", "classic", "modern", "classic", ""}, stacks)
	require.EqualValues(t, 3, report.Results.Runs[2].Flows[0].PacketsSent)
	require.EqualValues(t, 5, report.Results.Runs[1].Flows[0].PacketsSent)
	require.Contains(t, flowing(report.String()), "Unlike TCP stacks: the classic one (cubic, newreno, reno, ratcp)")
	require.Contains(t, readFile(t, report.Dir, "summary.csv"), ",faithful,classic\n")
	require.NotContains(t, simulate(t, sweepOfEight).String(), "Unlike")
}

const threeEqualFlows = `
duration: 5s
repeats: 2
links: [{between: [a, b], rate: 10Mbit, delay: 20ms, buffer: 50p}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 10Mbit}, count: 3}]
`

func TestNoiseKeepsEqualFlowsFromLockingOneAnotherOut(t *testing.T) {
	noisy := simulate(t, threeEqualFlows)
	for _, flow := range noisy.Results.Runs[0].Flows {
		require.InEpsilon(t, 9.8e6/3, float64(*flow.Goodput), 0.08)
	}
	require.NotEqual(t, noisy.Results.Runs[0].Flows, noisy.Results.Runs[1].Flows)
	require.Equal(t, noisy.Results.Runs, simulate(t, threeEqualFlows).Results.Runs, "it is seeded")

	exact := simulate(t, threeEqualFlows, "noise=0")
	require.Greater(t, float64(*exact.Results.Runs[0].Flows[0].Goodput), 9.5e6)
	require.Regexp(t, `flow1-1 +udp +9\.\d+ =`, exact.String())
	require.Contains(t, exact.String(), "= Nothing in these runs is random")
}

func TestNoiseReordersNoFlowAndSparesALoneOneAndPings(t *testing.T) {
	const scenario = `
duration: 2s
links: [{between: [a, b], rate: 10Mbit, delay: 5ms, buffer: unlimited}]
flows: [{from: a, to: b, protocol: {name: reno, receive_window: 30kB}}, {from: a, to: b, protocol: ping}]
`
	require.Equal(t, simulate(t, scenario, "noise=0").Results.Runs, simulate(t, scenario).Results.Runs)
	flows := simulate(t, scenario, "noise=20ms").Results.Runs[0].Flows
	require.Zero(t, flows[0].Retransmits)
	require.Greater(t, flows[0].RTT.Min, results.Milliseconds(12))
	require.Less(t, flows[1].RTT.Min, results.Milliseconds(12.5))
}

func TestAnIntervalThatStraddlesItsBoundIsInconclusive(t *testing.T) {
	report := simulate(t, sweepOfEight, "repeats=3", `expect=[{name: near, metric: goodput, case: {protocol: reno, loss: 5%}, at_least: 0.8Mbit}]`)
	require.Contains(t, flowing(report.String()), "near inconclusive (mean held)")
	require.True(t, report.Passed(true))
}

func TestGoodputAboveTheLinksRateIsMarked(t *testing.T) {
	report := simulate(t, `
duration: 1100ms
warmup: 1s
links: [{between: [a, b], rate: 10Mbit, delay: 20ms, buffer: 200p, loss: {name: list, packets: [650]}, reverse: {loss: 0}}]
flows: [{from: a, to: b, protocol: {name: reno, sack: true, receive_window: 200kB}}]
`)
	require.Greater(t, float64(*report.Results.Runs[0].Flows[0].Goodput), 10e6)
	require.Regexp(t, `(?s)\d§.*§ More than the link carried`, report.String())
}

func TestClassicRecoveryOnPathsThatOnceTimedOut(t *testing.T) {
	flow := func(link, protocol string) results.Flow {
		return simulate(t, "{duration: 60s, links: [{between: [a, b], "+link+"}], flows: [{from: a, to: b, protocol: "+protocol+"}]}").Results.Runs[0].Flows[0]
	}
	oneLoss := flow("rate: 2Mbit, delay: 300ms, loss: {name: list, packets: [2001]}, reverse: {loss: 0}", "{name: reno, receive_window: 64kB}")
	require.EqualValues(t, 1, oneLoss.Retransmits)
	longer := flow("rate: 10Mbit, delay: 20ms, buffer: 1000p, changes: [{at: 5s, delay: 500ms}]", "{name: newreno, receive_window: 256kB}")
	require.InEpsilon(t, 1.87e6, float64(*longer.Goodput), 0.01, "one timeout, not two")
}
