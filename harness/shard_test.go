package harness_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

const sweepOfEight = `
duration: 1s
repeats: 2
links: [{between: [a, b], rate: 2Mbit, delay: 5ms, loss: $loss}]
flows: [{from: a, to: b, protocol: $protocol}]
sweep: {loss: [1%, 5%], protocol: [reno, alpha]}
baseline: {protocol: reno}
expect: [{name: alpha wins, metric: goodput, case: {protocol: alpha, loss: 5%}, versus: {protocol: reno}, at_least: 1}]
`

func shard(t *testing.T, number, of int, overrides ...string) *harness.Report {
	t.Helper()
	report, err := tryRun(t, harness.Options{Mode: results.Sim, Shard: results.Shard{Number: number, Of: of}}, sweepOfEight, overrides...)
	require.NoError(t, err)
	return report
}

func TestMergedShardsEqualTheWholeSweep(t *testing.T) {
	whole := simulate(t, sweepOfEight)
	for _, of := range []int{3, 9} { // of nine, one is empty
		var shards []*harness.Report
		for number := of; number > 0; number-- {
			opened, err := harness.Open(shard(t, number, of).Dir)
			require.NoError(t, err)
			require.True(t, opened.Passed(true), "a shard cannot test expectations, and is no worse for that")
			shards = append(shards, opened)
		}
		merged, err := harness.Merge(t.TempDir(), shards...)
		require.NoError(t, err)
		require.Nil(t, merged.Results.Shard)
		require.Equal(t, whole.Results.Runs, merged.Results.Runs)
		for _, name := range []string{"summary.csv", "junit.xml", "runs/04-5pct-alpha-r2/flows.csv"} {
			require.Equal(t, readFile(t, whole.Dir, name), readFile(t, merged.Dir, name))
		}
	}
}

func TestAMissingDuplicatedOrForeignShardIsNamed(t *testing.T) {
	first, again, third := shard(t, 1, 3), shard(t, 1, 3), shard(t, 3, 3)
	otherSeed, otherCount, whole := shard(t, 2, 3, "seed=2"), shard(t, 2, 2), simulate(t, sweepOfEight)
	out := filepath.Join(t.TempDir(), "out")
	_, err := harness.Merge(out, otherSeed, otherCount, first, again, third, whole)
	require.ErrorIs(t, err, harness.ErrBadInput)
	for _, want := range []string{
		"shard 2/3 is missing",
		"shard 1/3 is duplicated: " + first.Dir + " and " + again.Dir,
		otherSeed.Dir + " is foreign: it differs from " + first.Dir + " in the scenario's seed",
		otherCount.Dir + " is foreign: it is shard 2/2",
		whole.Dir + " is foreign: it is not a shard",
	} {
		require.ErrorContains(t, err, want)
	}
	require.NoDirExists(t, out)
}

func resume(t *testing.T, dir string, options harness.Options, overrides ...string) (*harness.Report, error) {
	t.Helper()
	scenario, err := harness.Parse("test.yaml", []byte(sweepOfEight), overrides...)
	require.NoError(t, err)
	options.Mode, options.Out, options.Resume = results.Sim, dir, true
	return harness.Run(t.Context(), scenario, options)
}

func TestResumeRefusesAFolderOfOtherRuns(t *testing.T) {
	dir := simulate(t, sweepOfEight).Dir
	before := readFile(t, dir, results.FileName)
	_, err := resume(t, dir, harness.Options{}, "loss=1%,5%,9%")
	require.ErrorContains(t, err, "differ from this run's in the scenario's sweep")
	_, err = resume(t, dir, harness.Options{Shard: results.Shard{Number: 1, Of: 2}})
	require.ErrorContains(t, err, "it holds the whole sweep, and this run is shard 1/2")
	require.ErrorIs(t, err, harness.ErrBadInput)
	require.Equal(t, before, readFile(t, dir, results.FileName))

	renamed, err := resume(t, dir, harness.Options{}, "description=How they are shown may change")
	require.NoError(t, err)
	require.Len(t, renamed.Results.Runs, 8)

	other := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(other, "thesis.tex"), nil, 0o600))
	_, err = resume(t, other, harness.Options{})
	require.ErrorContains(t, err, "is no results folder")
}

func TestResumeRefusesAFolderWhoseTraceWasDifferent(t *testing.T) {
	trace, dir := filepath.Join(t.TempDir(), "trace"), t.TempDir()
	links := "links=[{between: [a, b], trace: '" + trace + "', delay: 5ms, loss: $loss}]"
	for _, step := range [][2]string{{"6\n", ""}, {"# the same times\r\n6\r\n", ""}, {"5\n", "the content of a trace"}} {
		require.NoError(t, os.WriteFile(trace, []byte(step[0]), 0o600))
		_, err := resume(t, dir, harness.Options{}, links)
		if step[1] == "" {
			require.NoError(t, err)
		} else {
			require.ErrorContains(t, err, step[1])
		}
	}
}
