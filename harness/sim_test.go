package harness_test

import (
	"context"
	"encoding/json"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/experiments"
	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

const lossySweep = `
duration: 3s
warmup: 1s
repeats: 2
links:
  - {between: [a, r], rate: 10Mbit, delay: 5ms, jitter: 1ms}
  - {between: [r, b], delay: 1ms, loss: 2%, reverse: {loss: 0}}
flows: [{name: f, from: a, to: b, protocol: $p}]
sweep: {p: [reno, alpha, {name: ratcp, beta: 4}]}
baseline: {p: reno}
`

func TestFiguresOfAFlowThatTheoryKnows(t *testing.T) {
	run := simulate(t, `
duration: 3s
warmup: 1s
links: [{between: [a, b], rate: 8Mbit, delay: 10ms}]
flows:
  - {from: a, to: b, protocol: {name: udp, rate: 4Mbit}, packet_size: 1000}
`).Results.Runs[0]
	flow, link := run.Flows[0], run.Links[0]
	require.EqualValues(t, 4_000_000, *flow.Throughput)
	require.EqualValues(t, 3_888_000, *flow.Goodput, "972 of 1000 bytes")
	require.Equal(t, results.Delays{Min: 11, P50: 11, P95: 11, P99: 11, Max: 11}, *flow.OneWayDelay)
	require.Nil(t, flow.RTT)
	require.Nil(t, flow.Completion)
	require.InDelta(t, 0.5, *link.Utilization, 1e-9)
	require.EqualValues(t, 1501, link.Arrived, "counters include the warm-up")
	require.EqualValues(t, 6, link.Held)
}

func TestRatesCoverOnlyTheTimeThatAFlowIsActive(t *testing.T) {
	run := simulate(t, `
links: [{between: [a, b], rate: 100Mbit, delay: 1us}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 1200kbit}, start: 2s, stop: 4s}]
`).Results.Runs[0]
	require.EqualValues(t, 1_200_000, *run.Flows[0].Throughput)
}

func TestARunEndsWithItsSizedFlows(t *testing.T) {
	run := simulate(t, `
duration: 1min
links: [{between: [a, b], rate: 10Mbit, delay: 5ms}]
flows:
  - {name: file, from: a, to: b, protocol: newreno, size: 100kB, start: 1s, count: 2}
  - {name: probe, from: a, to: b, protocol: ping}
`).Results.Runs[0]
	require.Less(t, run.Duration, results.Seconds(2))
	for i, flow := range run.Flows[:2] {
		require.Equal(t, "file-"+strconv.Itoa(i+1), flow.Name)
		require.EqualValues(t, 100_000, flow.BytesDelivered)
		require.InEpsilon(t, 800_000/float64(*flow.Completion), float64(*flow.Goodput), 1e-6)
	}
	require.InDelta(t, 12.4, float64(run.Flows[2].RTT.Min), 1e-9, "two delays and two full packets")
}

func TestSimIsTheSameWhateverTheJobsAndCapture(t *testing.T) {
	want := simulate(t, lossySweep).Results.Runs
	for _, options := range []harness.Options{{Jobs: 1}, {Jobs: 5, Capture: harness.CaptureFull}} {
		options.Mode = results.Sim
		report, err := tryRun(t, options, lossySweep)
		require.NoError(t, err)
		require.Equal(t, want, report.Results.Runs)
	}
	for _, run := range want {
		requireConserved(t, run)
		if run.Flows[0].Protocol == "alpha" {
			require.Greater(t, run.Links[2].DroppedLoss, run.Flows[0].DroppedLoss, "the link lost control packets too")
		} else {
			require.Equal(t, run.Links[2].DroppedLoss, run.Flows[0].DroppedLoss)
		}
	}
	require.NotEqual(t, want[0].Flows, want[1].Flows, "repeats differ")
}

func TestARepeatCanBeRunAloneFromItsSeed(t *testing.T) {
	second := simulate(t, lossySweep).Results.Runs[1]
	alone := simulate(t, lossySweep, "p=reno", "repeats=1", "seed="+strconv.FormatInt(second.Seed, 10)).Results.Runs[0]
	require.Equal(t, second.Flows, alone.Flows)
}

func TestAddingALinkChangesNoOtherLinksLuck(t *testing.T) {
	wider := strings.Replace(lossySweep, "links:\n", "links:\n  - {between: [x, r], loss: 50%, jitter: 1ms}\n", 1)
	require.Equal(t, simulate(t, lossySweep).Results.Runs[0].Flows, simulate(t, wider).Results.Runs[0].Flows)
}

func TestResultsReadBackAndHoldTheirScenario(t *testing.T) {
	report := simulate(t, lossySweep, "duration=2s")
	read, err := results.Read(report.Dir)
	require.NoError(t, err)
	require.Equal(t, report.Results, read)

	var file struct {
		Scenario json.RawMessage
		Runs     []map[string]json.RawMessage
	}
	require.NoError(t, json.Unmarshal([]byte(readFile(t, report.Dir, "results.json")), &file))
	require.JSONEq(t, `{"p": {"name": "ratcp", "beta": 4}}`, string(file.Runs[4]["params"]))
	require.NotContains(t, file.Runs[0], "lateness_us")
	require.Equal(t, report.Results.Runs, simulate(t, string(file.Scenario)).Results.Runs)
}

func TestWithoutAStampingRouterRATCPIsReno(t *testing.T) {
	runs := simulate(t, `
links: [{between: [a, b], rate: 10Mbit, delay: 20ms, loss: 1%, feedback: false}]
flows: [{from: a, to: b, protocol: $p}]
sweep: {p: [reno, ratcp]}
`).Results.Runs
	require.Equal(t, runs[0].Flows[0].BytesDelivered, runs[1].Flows[0].BytesDelivered)
}

func TestSimLeavesOutCasesThatNeedTheKernel(t *testing.T) {
	text, err := experiments.Text("compare")
	require.NoError(t, err)
	var log strings.Builder
	report, err := tryRun(t, harness.Options{Mode: results.Sim, Log: &log}, string(text), "repeats=1")
	require.NoError(t, err)
	require.Len(t, report.Results.Runs, 15)
	require.Contains(t, log.String(), "3 of the 18 cases are left out")
	require.Equal(t, "02-0pct-reno-r1", report.Results.Runs[0].ID)

	_, err = tryRun(t, harness.Options{Mode: results.Sim}, string(text), "protocol=linux-reno")
	require.ErrorIs(t, err, harness.ErrBadInput)
}

func TestAnInterruptedRunSaysWhatIsMissing(t *testing.T) {
	scenario, err := harness.Parse("test.yaml", []byte(lossySweep))
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	report, err := harness.Run(ctx, scenario, harness.Options{Mode: results.Sim, Out: t.TempDir()})
	require.ErrorIs(t, err, context.Canceled)
	require.Equal(t, 6, report.Results.Unfinished)
	require.Contains(t, readFile(t, report.Dir, "summary.md"), "6 of the planned runs are missing")
}
