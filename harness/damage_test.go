package harness_test

import (
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/livetest"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// faultyLoss panics at its tenth packet.
type faultyLoss struct{ packets int }

func (f *faultyLoss) Lose(units.Time, units.Bytes) bool {
	f.packets++
	if f.packets == 10 {
		panic("the tenth packet")
	}
	return false
}

func init() {
	harness.RegisterLoss("faulty", "panics", func() (harness.NewLoss, []protocols.Option) {
		return func(*rand.Rand) lossmodule.Model { return &faultyLoss{} }, nil
	})
	harness.RegisterLoss("stillborn", "panics at once", func() (harness.NewLoss, []protocols.Option) {
		return func(*rand.Rand) lossmodule.Model { panic("no model") }, nil
	})
}

func TestAPlugInThatPanicsFailsOnlyItsOwnRun(t *testing.T) {
	for _, mode := range []results.Mode{results.Sim, results.Live} {
		t.Run(string(mode), func(t *testing.T) {
			report, err := tryRun(t, harness.Options{Mode: mode, Jobs: 3}, `
links: [{between: [a, b], rate: 10Mbit, delay: 1ms, loss: $loss}]
flows: [{from: a, to: b, protocol: reno, size: 100kB}]
sweep: {loss: [{name: faulty}, {name: stillborn}, 0%]}
`)
			if errors.Is(err, harness.ErrNoLiveMode) {
				livetest.Need(t, err)
			}
			require.NoError(t, err)
			runs := report.Results.Runs
			require.Equal(t, 2, report.Results.Count(results.Failed))
			require.Regexp(t, `panic in harness_test.\(\*faultyLoss\).Lose \(damage_test.go:\d+\): the tenth packet`, runs[0].Reason)
			require.Contains(t, runs[1].Reason, "no model")
			require.EqualValues(t, 100_000, runs[2].Flows[0].BytesDelivered)
			require.Contains(t, readFile(t, report.Dir, "report.html"), "the tenth packet")
		})
	}
}

func mend(t *testing.T, dir string) (report *harness.Report, log string) {
	t.Helper()
	scenario, err := harness.Parse("test.yaml", []byte(sweepOfEight))
	require.NoError(t, err)
	var said strings.Builder
	report, err = harness.Run(t.Context(), scenario, harness.Options{Mode: results.Sim, Out: dir, Resume: true, Log: &said})
	require.NoError(t, err)
	return report, said.String()
}

func flowing(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestResumeMendsResultsThatAreCutAnywhere(t *testing.T) {
	t.Parallel()
	whole := simulate(t, sweepOfEight)
	path := filepath.Join(whole.Dir, results.FileName)
	text := readFile(t, path)
	fourth := strings.Index(text, whole.Results.Runs[3].ID)
	for left, cut := range map[string]string{"": "", "0 of 8": text[:len(text)-3], "5 of 8": text[:fourth], "resuming: 5": text[:fourth] + strings.Repeat("\x00", 500)} {
		require.NoError(t, os.WriteFile(path, []byte(cut), 0o600))
		opened, err := harness.Open(whole.Dir)
		if cut == "" {
			require.ErrorContains(t, err, "cut short, before its first run; `wale run --resume")
		} else {
			require.NoError(t, err)
			require.Contains(t, flowing(opened.String()), "results.json is cut short")
			require.False(t, opened.Passed(false))
		}
		resumed, log := mend(t, whole.Dir)
		require.Contains(t, log, left)
		require.Equal(t, whole.Results.Runs, resumed.Results.Runs)
		require.Zero(t, resumed.Results.Unfinished)
	}
}

func TestResumeRunsAgainWhatHasATimeSeriesCutShort(t *testing.T) {
	t.Parallel()
	whole := simulate(t, sweepOfEight)
	run := whole.Results.Runs[0]
	for name, cut := range map[string]func(string) string{
		"flows.csv": func(text string) string { return text[:len(text)-2] },
		"links.csv": func(text string) string { return text[:strings.LastIndex(text[:len(text)/2], "\n")+1] },
		"rtt.csv":   func(string) string { return "" },
	} {
		path := filepath.Join(whole.Dir, "runs", run.ID, name)
		text := readFile(t, path)
		require.NoError(t, os.WriteFile(path, []byte(cut(text)), 0o600))
		opened, err := harness.Open(whole.Dir)
		require.NoError(t, err)
		require.NoError(t, opened.Save(whole.Dir))
		require.Contains(t, flowing(opened.String()), "Run "+run.ID+" has files that are cut short: "+name)

		_, log := mend(t, whole.Dir)
		require.Contains(t, log, "resuming: 1 of 8")
		require.Equal(t, text, readFile(t, path))
	}
}
