package harness_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/internal/finding"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

var wholePools = flag.Bool("whole-pools", false, "measure the coverage of intervals on large pools, and print the table of docs/statistics.md")

// pool is many repeats of a scenario. Their mean is the truth for samples that are drawn from them.
type pool struct {
	name, metric, text string
	repeats            int
}

func poolOf(name, metric string, repeats int, timing, link, flow string) pool {
	return pool{name, metric, fmt.Sprintf(`
%s
tcp: {stack: modern}
links: [{between: [s, c], %s}]
flows: [{name: t, from: s, to: c, protocol: $p%s}]
sweep: {p: [reno, bbr, ratcp]}
report: {series: [], metrics: [%s]}`, strings.ReplaceAll(timing, ", ", "\n"), link, flow, metric), repeats}
}

const (
	dataOnly = ", reverse: {loss: 0%}"
	inBursts = "loss: {name: gilbert-elliott, p: 0.25%, r: 25%}" + dataOnly
)

// The rules for marks were chosen on the first five. The others only try them.
var pools = []pool{
	poolOf("30 kB, 1% loss", "completion", 4000, "duration: 60s", "rate: 10Mbit, delay: 20ms, loss: 1%", ", size: 30kB"),
	poolOf("4 s, 5% loss", "goodput", 2000, "duration: 6s, warmup: 2s", "rate: 3Mbit, delay: 20ms, loss: 5%"+dataOnly, ""),
	poolOf("4 s, bursts", "goodput", 2000, "duration: 6s, warmup: 2s", "rate: 3Mbit, delay: 20ms, "+inBursts, ""),
	poolOf("30 s, bursts", "goodput", 600, "duration: 40s, warmup: 10s", "rate: 10Mbit, delay: 20ms, "+inBursts, ""),
	poolOf("300 kB, 3% loss", "completion", 2000, "duration: 60s", "rate: 5Mbit, delay: 30ms, loss: 3%", ", size: 300kB"),
	poolOf("10 s, 0.05% loss", "goodput", 600, "duration: 12s, warmup: 2s", "rate: 5Mbit, delay: 50ms, loss: 0.05%", ""),
	poolOf("1 MB, 1% loss", "completion", 1000, "duration: 60s", "rate: 8Mbit, delay: 15ms, loss: 1%", ", size: 1MB"),
	poolOf("Pareto sizes", "transfer_rate", 600, "duration: 12s", "rate: 5Mbit, delay: 20ms", ", size: {distribution: pareto, mean: 50kB, shape: 1.5}, arrivals: 4/s, stop: 10s"),
}

// draw returns a sample of a pool's case, as if its runs were the repeats of an experiment.
func draw(c *summary.Case, repeats int, random *rand.Rand) []results.Run {
	runs := make([]results.Run, repeats)
	for i := range runs {
		runs[i] = *c.Runs[random.IntN(len(c.Runs))]
		runs[i].Repeat = i + 1
	}
	return runs
}

// drawUntilSettled doubles the repeats as "auto" does.
func drawUntilSettled(c *summary.Case, m metric.Metric, random *rand.Rand) []results.Run {
	runs := draw(c, scenario.MostAutoRepeats, random)
	asked := scenario.Presentation{Columns: []scenario.Column{{Metric: m}}}
	for repeats := scenario.LeastAutoRepeats; repeats < len(runs); repeats *= 2 {
		if summary.New(&results.Results{Runs: runs[:repeats]}).IsSettled(asked) {
			return runs[:repeats]
		}
	}
	return runs
}

// coverage counts samples.
type coverage struct{ all, covering, unmarked, unmarkedCovering, repeats int }

// coverageOf takes zero repeats for auto.
func coverageOf(c *summary.Case, m metric.Metric, repeats, samples int) (found coverage) {
	truth, random := c.Figure(summary.AllFlows, m).Figure.Value, rand.New(rand.NewPCG(uint64(repeats), 2))
	for range samples {
		runs := draw(c, repeats, random)
		if repeats == 0 {
			runs = drawUntilSettled(c, m, random)
		}
		cell := summary.New(&results.Results{Runs: runs}).Cases[0].Figure(summary.AllFlows, m)
		covers := 0
		if cell.Figure.Covers(truth) {
			covers = 1
		}
		found.all, found.covering, found.repeats = found.all+1, found.covering+covers, found.repeats+len(runs)
		if !slices.ContainsFunc(cell.Marks, summary.IsOfChance) {
			found.unmarked, found.unmarkedCovering = found.unmarked+1, found.unmarkedCovering+covers
		}
	}
	return found
}

func (c coverage) String() string {
	if 100*c.unmarked < 2*c.all {
		return fmt.Sprintf("marked (%d)", 100*c.covering/c.all)
	}
	if share := 100 * c.unmarked / c.all; share < 95 {
		return fmt.Sprintf("%d, in %d%% unmarked", 100*c.unmarkedCovering/c.unmarked, share)
	}
	return fmt.Sprint(100 * c.unmarkedCovering / c.unmarked)
}

func (p pool) run(t *testing.T, overrides ...string) *summary.Summary {
	t.Helper()
	return summary.New(simulate(t, p.text, append([]string{fmt.Sprint("repeats=", p.repeats)}, overrides...)...).Results)
}

func TestCoverageOfWholePools(t *testing.T) {
	if !*wholePools {
		return // it takes minutes, and TestIntervalsCoverOrAreMarked tries the same on small pools
	}
	for _, p := range pools {
		for _, c := range p.run(t).Cases {
			m, row := metric.Named(p.metric), fmt.Sprintf("| %s | %s |", p.name, c.Params.Label())
			for _, repeats := range []int{3, 5, 10, 30} {
				row += fmt.Sprintf(" %v |", coverageOf(c, m, repeats, 2000))
			}
			auto := coverageOf(c, m, 0, 400)
			fmt.Printf("%s %v | %d |\n", row, auto, auto.repeats/auto.all)
		}
	}
}

func TestIntervalsCoverOrAreMarked(t *testing.T) {
	t.Parallel()
	for i, isTrusted := range []bool{false, true, false} {
		p := pools[i]
		c := p.run(t, "p=reno", "repeats=300").Cases[0]
		for _, repeats := range []int{3, 5, 10, 30} {
			found := coverageOf(c, metric.Named(p.metric), repeats, 500)
			if isTrusted {
				require.Greater(t, found.unmarked, 450, "%s, %d repeats", p.name, repeats)
				require.Greater(t, 100*found.unmarkedCovering, 90*found.unmarked, "%s, %d repeats", p.name, repeats)
			} else {
				require.Zero(t, found.unmarked, "%s, %d repeats", p.name, repeats)
				require.Less(t, 100*found.covering, 90*found.all, "%s, %d repeats: the mark would not be needed", p.name, repeats)
			}
		}
	}
}

func TestIdenticalFlowsAreSeldomBeyondNoiseHoweverManyAreCompared(t *testing.T) {
	t.Parallel()
	c := pools[1].run(t, "p=reno", "repeats=300").Cases[0]
	random := rand.New(rand.NewPCG(3, 3))
	for _, entries := range []int{2, 8, 20} {
		const sweeps = 400
		alarms := 0
		for range sweeps {
			sweep := &results.Results{}
			for entry := range entries {
				for _, run := range draw(c, 5, random) {
					run.Params = results.Value{Keys: []string{"n"}, Items: []results.Value{{Kind: results.Scalar, Text: fmt.Sprint(entry)}}}
					sweep.Runs = append(sweep.Runs, run)
				}
			}
			found := finding.Find(summary.New(sweep), finding.Question{Metric: metric.Named("goodput"), Variable: "n"})
			if slices.ContainsFunc(found[0].Contrasts, func(c finding.Contrast) bool { return c.Certainty == finding.BeyondNoise }) {
				alarms++
			}
		}
		// 5% of 400 is 20, with a standard deviation of 4.4.
		require.LessOrEqual(t, alarms, 29, "%d entries", entries)
	}
}

func TestOnlyWhatNoSeedCanChangeIsDeterministic(t *testing.T) {
	t.Parallel()
	counts := map[bool]int{}
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 4))
		text := fmt.Sprintf(`
duration: 1s
repeats: 4
links: [{between: [a, b], rate: 2Mbit, delay: 5ms, %s}]
flows: [{from: a, to: b, protocol: %s%s}]
report: {series: [], metrics: [packets_sent]}`,
			oneOf(random, "mtu: 1500", "mtu: 1400", "queue: codel", "queue: red", "queue: pie", "loss: 0.01%", "loss: 5%", "jitter: 2ms", "corrupt: 0.1%",
				"loss: {name: outage, at: 300ms, length: 50ms}", "changes: [{at: 500ms, loss: 1%}]", "sessions: {arrivals: 1/s, size: 20kB}"),
			oneOf(random, "reno", "cubic", "bbr", "ratcp", "vegas-delta", "alpha", "sstp", "{name: udp, rate: 1Mbit}"),
			oneOf(random, "", "", "", ", count: 2", ", size: {distribution: exponential, mean: 50kB}"))
		report := simulate(t, text)
		runs := report.Results.Runs
		counts[runs[0].Deterministic]++
		require.Equal(t, runs[0].Deterministic, strings.Contains(report.String(), " =\n"), text)
		for _, other := range runs[1:] {
			if runs[0].Deterministic {
				require.Equal(t, runs[0].Flows, other.Flows, text)
			}
		}
		if strings.Contains(text, "loss: 0.01%") {
			require.False(t, runs[0].Deterministic, "equal repeats prove nothing: %s", text)
		}
	}
	require.Greater(t, min(counts[true], counts[false]), 5)
}

const autoRepeats = `
duration: 3s
repeats: auto
links: [{between: [a, b], rate: 1Mbit, delay: 10ms, loss: $loss}]
flows: [{from: a, to: b, protocol: reno}]
sweep: {loss: [0%]}
report: {series: [], metrics: [goodput]}`

func TestAutoRepeatsUntilTheIntervalsAreNarrow(t *testing.T) {
	t.Parallel()
	require.Len(t, simulate(t, autoRepeats).Results.Runs, 10)

	report := simulate(t, autoRepeats, "loss=0%,3%")
	repeats := len(report.Results.Runs) / 2
	require.Contains(t, []int{20, 40, 80, 160, 320, 640}, repeats)
	require.Contains(t, report.String(), fmt.Sprintf("It took %d repeats", repeats))
	figure := summary.New(report.Results).Cases[1].Figure(summary.AllFlows, metric.Named("goodput"))
	require.Empty(t, figure.Marks)
	require.Less(t, figure.Figure.Margin, 0.05*figure.Figure.Value)
	fixed := simulate(t, autoRepeats, "loss=0%,3%", fmt.Sprint("repeats=", repeats))
	require.Equal(t, readFile(t, fixed.Dir, "summary.csv"), readFile(t, report.Dir, "summary.csv"))

	s, err := harness.Parse("test.yaml", []byte(autoRepeats), "loss=0%,3%")
	require.NoError(t, err)
	resumed, err := harness.Run(t.Context(), s, harness.Options{Mode: results.Sim, Out: report.Dir, Resume: true})
	require.NoError(t, err)
	require.Equal(t, report.Results.Runs, resumed.Results.Runs)
	require.Zero(t, resumed.Results.Unfinished)
}

func TestAutoRepeatsNeedVirtualTimeAndAllRuns(t *testing.T) {
	t.Parallel()
	_, err := tryRun(t, harness.Options{}, autoRepeats)
	require.ErrorIs(t, err, harness.ErrBadInput)
	require.ErrorContains(t, err, "test.yaml:3:10: repeats: auto")
	_, err = tryRun(t, harness.Options{Mode: results.Sim, Shard: results.Shard{Number: 1, Of: 2}}, autoRepeats)
	require.ErrorContains(t, err, "a shard sees too few runs")
}
