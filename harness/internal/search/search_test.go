package search_test

import (
	"context"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/internal/search"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/livetest"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// planted is a loss model that loses all packets where a test's fault lies.
type planted struct{ x, y, z float64 }

var (
	fault   func(planted) bool
	started atomic.Int64
)

func (p planted) Lose(units.Time, units.Bytes) bool { return fault(p) }

func TestMain(m *testing.M) {
	if code, ran := harness.Elevate(); ran {
		os.Exit(code)
	}
	harness.RegisterLoss("planted", "A fault of known extent", func() (harness.NewLoss, []protocols.Option) {
		var p planted
		number := protocols.Number(-1, 1e6)
		options := []protocols.Option{protocols.NewOption("x", "", &p.x, number), protocols.NewOption("y", "", &p.y, number), protocols.NewOption("z", "", &p.z, number)}
		return func(*rand.Rand) lossmodule.Model {
			started.Add(1)
			return p
		}, options
	})
	os.Exit(m.Run())
}

const plantedSpace = `
duration: 1s
links:
  - {between: [a, b], rate: $rate, jitter: $jitter, loss: {name: planted, x: $x, y: $y, z: $z}, reverse: {loss: 0%}}
flows: [{from: a, to: b, protocol: ping}]
search:
  rate: {from: 1Mbit, to: 1Gbit}
  jitter: [2ms, 0ms, 1ms]
  x: {from: 0, to: 100.0}
  y: {from: 1.0, to: 1000}
  z: [1, 2]
expect: [{name: Arrives, metric: efficiency, at_least: 50%}]
`

func inSim(t *testing.T) harness.Options {
	t.Helper()
	return harness.Options{Mode: results.Sim, Out: t.TempDir()}
}

func trySearch(ctx context.Context, text string, draws int, options harness.Options, overrides ...string) (*harness.SearchReport, error) {
	s, err := harness.Parse("test.yaml", []byte(text), overrides...)
	if err != nil {
		return nil, err
	}
	return harness.Search(ctx, s, draws, options)
}

func mustSearch(t *testing.T, text string, draws int, options harness.Options, overrides ...string) *harness.SearchReport {
	t.Helper()
	report, err := trySearch(t.Context(), text, draws, options, overrides...)
	require.NoError(t, err)
	return report
}

func read(t *testing.T, dir, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	require.NoError(t, err)
	return string(text)
}

// testsOf returns the rows of draws.csv for a claim.
func testsOf(t *testing.T, report *harness.SearchReport, claim string) (tests []map[string]string) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(read(t, report.Dir, "draws.csv"))).ReadAll()
	require.NoError(t, err)
	for _, row := range rows[1:] {
		test := map[string]string{}
		for i, column := range rows[0] {
			test[column] = row[i]
		}
		if test["claim"] == claim {
			tests = append(tests, test)
		}
	}
	return tests
}

// requireFail runs each found file, and returns its sweep.
func requireFail(t *testing.T, report *harness.SearchReport, mode results.Mode) (sweeps []string) {
	t.Helper()
	require.False(t, report.Passed(false))
	for _, path := range report.Found {
		s, err := harness.Load(path)
		require.NoError(t, err)
		ran, err := harness.Run(t.Context(), s, harness.Options{Mode: mode, Out: t.TempDir(), Capture: harness.CaptureOff})
		require.NoError(t, err)
		require.False(t, ran.Passed(false), path)
		sweeps = append(sweeps, ran.Results.Scenario.Get("sweep").String())
	}
	return sweeps
}

func TestAPlantedFaultIsFoundCountedAndShrunk(t *testing.T) {
	// A fifth of x, a fifth of y's three decades, and half of z.
	fault = func(p planted) bool { return p.x >= 63 && p.x < 83 && p.y > 251.2 && p.z == 2 }
	for seed := range 2 {
		report := mustSearch(t, plantedSpace, 300, inSim(t), fmt.Sprint("seed=", seed))
		inside := 0
		for _, test := range testsOf(t, report, "Arrives") {
			var p planted
			_, err := fmt.Sscan(test["x"]+" "+test["y"]+" "+test["z"], &p.x, &p.y, &p.z)
			require.NoError(t, err)
			require.Equal(t, fault(p), test["outcome"] == "failed", test)
			if fault(p) {
				inside++
			}
		}
		assert.InDelta(t, 6, inside, 4)
		assert.Contains(t, report.String(), fmt.Sprintf("%d of 300 draws held. %d failed, in 1 kind.", 300-inside, inside))
		sweeps := requireFail(t, report, results.Sim)
		require.Len(t, sweeps, 1)
		assert.Regexp(t, `^\{rate: \[10Mbit\], jitter: \[0ms\], x: \[[78]0\], y: \[1000\], z: \[2\]\}$`, sweeps[0])
	}
}

func TestAFaultWithACaveatFailsNothingButIsNotCalledAbsent(t *testing.T) {
	fault = func(p planted) bool { return p.z == 2 }
	report := mustSearch(t, plantedSpace, 20, inSim(t), "expect=[{name: Arrives, metric: efficiency, at_least: 50%, caveat: Planted.}]")
	require.True(t, report.Passed(false))
	text := strings.Join(strings.Fields(report.String()), " ")
	assert.Contains(t, text, "20 of 20 draws held. That leaves out expectations with a caveat, which failed in 10 of them.")
	assert.NotContains(t, text, "escapes")
}

func TestTwoFaultsAreTwoKinds(t *testing.T) {
	for name, pair := range map[string][2]func(planted) bool{
		"each needs what all draws have some of": {func(p planted) bool { return p.x > 90 }, func(p planted) bool { return p.y > 500 }},
		"one is at the plainest point":           {func(p planted) bool { return p.x > 90 }, func(p planted) bool { return p.y < 2 }},
		"one covers most of the space":           {func(p planted) bool { return p.x > 20 }, func(p planted) bool { return p.y > 100 && p.z == 2 }},
	} {
		fault = func(p planted) bool { return pair[0](p) || pair[1](p) }
		var causes []string
		for _, sweep := range requireFail(t, mustSearch(t, plantedSpace, 100, inSim(t)), results.Sim) {
			var p planted
			_, err := fmt.Sscanf(sweep, "{rate: [10Mbit], jitter: [0ms], x: [%g], y: [%g], z: [%g]}", &p.x, &p.y, &p.z)
			require.NoError(t, err, sweep)
			causes = append(causes, fmt.Sprint(pair[0](p), pair[1](p)))
		}
		assert.ElementsMatch(t, []string{"true false", "false true"}, causes, name)
	}
}

// The mean efficiency is 100% less the loss.
const noisySpace = `
duration: 1s
links: [{between: [a, b], delay: $delay, loss: $loss}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 1Mbit}, size: $size}]
search:
  delay: {from: 1ms, to: 10ms}
  loss: {from: 25%, to: 30%}
  size: 50kB
expect: [{name: Arrives, metric: efficiency, at_least: 70%}]
`

func TestNoiseIsNotReported(t *testing.T) {
	// A single packet gives a figure of two values, for which no interval is right.
	for _, size := range []string{"50kB", "1kB"} {
		report := mustSearch(t, noisySpace, 150, inSim(t), "size="+size)
		assert.True(t, report.Passed(true), report.String())
		assert.Empty(t, report.Found)
		assert.Greater(t, strings.Count(read(t, report.Dir, "draws.csv"), "unconfirmed"), 25, "the noise must be large enough to tempt")
	}
}

func TestAFaultShowsThroughNoise(t *testing.T) {
	report := mustSearch(t, noisySpace, 60, inSim(t), "loss={from: 0%, to: 50%}")
	for _, test := range testsOf(t, report, "Arrives") {
		loss, err := units.ParseProbability(test["loss"])
		require.NoError(t, err)
		if loss < 0.3 || loss > 0.45 {
			assert.Equal(t, loss > 0.3, test["outcome"] == "failed", test)
		}
	}
	sweeps := requireFail(t, report, results.Sim)
	require.Len(t, sweeps, 1)
	assert.Regexp(t, `loss: \[[45]0%\]`, sweeps[0])
}

func TestVersusComparesWithinADraw(t *testing.T) {
	const text = `
duration: 1s
links: [{between: [a, b], delay: $delay}, {between: [b, c], delay: $extra}]
flows: [{from: a, to: c, protocol: ping}]
sweep: {extra: [0ms, 1ms, 10ms]}
search: {delay: {from: 1ms, to: 100ms}}
expect:
  - {name: Near, metric: rtt_min, versus: {extra: 0ms}, at_most: 2}
  - {name: No more drops, metric: dropped_queue, versus: {extra: 0ms}, at_most: 1}
`
	report := mustSearch(t, text, 20, inSim(t))
	for _, test := range testsOf(t, report, "Near") {
		delay, err := units.ParseDuration(test["delay"])
		require.NoError(t, err)
		assert.Equal(t, test["case"] == "10ms" && delay.Milliseconds() < 10, test["outcome"] == "failed", test)
	}
	sweeps := requireFail(t, report, results.Sim)
	require.Len(t, sweeps, 1)
	assert.Contains(t, sweeps[0], "extra: [0ms, 10ms]")
	assert.Contains(t, report.String(), `"No more drops" was tested in no draw.`, "zero over zero says nothing")

	_, err := trySearch(t.Context(), text, 20, inSim(t), "extra=10ms")
	require.ErrorIs(t, err, harness.ErrBadInput)
	require.ErrorContains(t, err, "compares with {extra: 0ms}, which the sweep lacks")
}

func TestACrashIsAKindOfItsOwn(t *testing.T) {
	fault = func(p planted) bool {
		if p.x > 80 {
			panic("planted")
		}
		return false
	}
	report := mustSearch(t, plantedSpace, 20, inSim(t))
	require.Len(t, requireFail(t, report, results.Sim), 1)
	assert.Contains(t, strings.Join(strings.Fields(report.String()), " "), "A run fails with x 100")
}

func TestResumingAndShardsGiveTheSameSearch(t *testing.T) {
	isFaulty := func(p planted) bool { return p.x > 80 }
	fault = isFaulty
	started.Store(0)
	whole := mustSearch(t, plantedSpace, 40, inSim(t))
	runs := started.Swap(0)

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	fault = func(p planted) bool {
		if started.Load() > 30 {
			interrupt()
		}
		return isFaulty(p)
	}
	options := inSim(t)
	options.Jobs, options.Resume = 1, true
	cut, err := trySearch(ctx, plantedSpace, 40, options)
	require.ErrorIs(t, err, context.Canceled)
	assert.False(t, cut.Passed(false))
	assert.Greater(t, len(testsOf(t, cut, "Arrives")), 15, "the draws that were done are reported")
	journal := read(t, options.Out, "runs.jsonl")
	require.NoError(t, os.WriteFile(filepath.Join(options.Out, "runs.jsonl"), []byte(journal[:len(journal)-9]), 0o666))
	resumed := mustSearch(t, plantedSpace, 40, options)
	assert.InDelta(t, runs, started.Load(), 2, "only the interrupted run and the torn one are made again")
	assert.Equal(t, read(t, whole.Dir, "draws.csv"), read(t, resumed.Dir, "draws.csv"))
	assert.Equal(t, read(t, whole.Found[0], ""), read(t, resumed.Found[0], ""))
	_, err = trySearch(t.Context(), plantedSpace, 40, options, "z=1")
	require.ErrorContains(t, err, "differs from this one in the scenario's search")

	var shards []string
	for number := range 2 {
		options := inSim(t)
		options.Shard = results.Shard{Number: number + 1, Of: 2}
		shards = append(shards, mustSearch(t, plantedSpace, 40, options).Dir)
	}
	merged, err := harness.ReportSearch(t.TempDir(), shards...)
	require.NoError(t, err)
	assert.Equal(t, read(t, whole.Dir, "draws.csv"), read(t, merged.Dir, "draws.csv"))
	assert.Len(t, requireFail(t, merged, results.Sim), 1)
	_, err = harness.ReportSearch(t.TempDir(), shards[0], shards[0])
	require.ErrorContains(t, err, "shard 1/2 is duplicated")

	require.NoError(t, os.WriteFile(filepath.Join(shards[0], search.RecordFile), []byte(`{"format": 1, "kinds": [{"claim": 3}]}`), 0o666))
	_, err = harness.ReportSearch("", shards[0])
	require.ErrorContains(t, err, "is damaged")
}

func TestValuesThatDoNotGoTogetherAreDrawnAgain(t *testing.T) {
	const text = `
duration: $duration
warmup: $warmup
links: [{between: [a, b], rate: 1Mbit, queue: $queue}]
flows: [{from: a, to: b, protocol: ping}]
search: {queue: [droptail, codel], duration: [1s, 3s], warmup: [0s, 2s]}
`
	report := mustSearch(t, text, 12, inSim(t))
	assert.True(t, report.Passed(true))
	assert.Contains(t, report.String(), "do not go together")
	assert.NotContains(t, read(t, report.Dir, "draws.csv"), ",1s,2s,")

	_, err := trySearch(t.Context(), text, 12, inSim(t), "queue=droptail,codle")
	require.ErrorContains(t, err, `did you mean "codel"`)
}

func TestRunTakesASearchOnlyOnceItIsOneDraw(t *testing.T) {
	s, err := harness.Parse("test.yaml", []byte(noisySpace))
	require.NoError(t, err)
	_, err = harness.Run(t.Context(), s, inSim(t))
	require.ErrorIs(t, err, harness.ErrBadInput)
	explained, err := s.Explain()
	require.NoError(t, err)
	assert.Contains(t, explained, "search delay: 1ms to 10ms, on a log scale")

	test := testsOf(t, mustSearch(t, noisySpace, 1, inSim(t)), "Arrives")[0]
	s, err = harness.Parse("test.yaml", []byte(noisySpace), "delay="+test["delay"], "loss="+test["loss"], "seed="+test["seed"])
	require.NoError(t, err)
	report, err := harness.Run(t.Context(), s, inSim(t))
	require.NoError(t, err)
	var measured float64
	_, err = fmt.Sscan(test["measured"], &measured)
	require.NoError(t, err)
	flow := report.Results.Runs[0].Flows[0]
	assert.InDelta(t, measured, 100*(1-float64(flow.DroppedLoss)/float64(flow.PacketsSent)), 1e-6)
}

func TestAFoundScenarioHasItsTrace(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "link.mm"), []byte("1\n2\n3\n"), 0o666))
	s, err := harness.Parse(filepath.Join(dir, "test.yaml"), []byte(`
duration: 1s
links: [{between: [a, b], trace: link.mm, delay: $delay}]
flows: [{from: a, to: b, protocol: ping}]
search: {delay: {from: 1ms, to: 100ms}}
expect: [{name: Near, metric: rtt_min, at_most: 50ms}]
`))
	require.NoError(t, err)
	report, err := harness.Search(t.Context(), s, 10, inSim(t))
	require.NoError(t, err)
	require.NoError(t, os.RemoveAll(dir))
	assert.Equal(t, []string{"{delay: [100ms]}"}, requireFail(t, report, results.Sim))
}

func TestLiveFindsWhereAProgramFails(t *testing.T) {
	livetest.Need(t, harness.CheckLiveMode())
	const text = `
links: [{between: [a, b], delay: 1ms}]
commands: [{host: a, run: 'test "$clients" -lt 70'}]
search: {clients: {from: 0, to: 100}}
`
	report := mustSearch(t, text, 8, harness.Options{Mode: results.Live, Out: t.TempDir()})
	assert.Equal(t, []string{"{clients: [100]}"}, requireFail(t, report, results.Live))
}
