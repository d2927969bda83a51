package publish_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/publish"
	"github.com/wale/wale/harness/internal/report"
	"github.com/wale/wale/harness/internal/resultstest"
	"github.com/wale/wale/harness/results"
)

func TestAClaimIsJudgedOnAllItsCases(t *testing.T) {
	r, err := report.New(t.TempDir(), resultstest.Sweep(t, `, "expect": [
		{"name": "BBR leads", "metric": "goodput", "case": {"protocol": "bbr"}, "versus": {"protocol": "reno"}, "at_least": 2},
		{"name": "Reno copes", "metric": "goodput", "case": {"protocol": "reno"}, "at_least": "2Mbit", "caveat": "Loss cuts its window."}]`, [4]float64{3, 9, 1, 8}), nil)
	require.NoError(t, err)
	experiment := publish.NewExperiment(r, nil)
	require.Contains(t, experiment.Files(), "01-goodput-by-loss.svg")

	paper := publish.Paper{Folder: "paper", Title: "A paper", Experiments: []*publish.Experiment{experiment}}
	text := string(paper.Page())
	require.Contains(t, text, "Goodput: 3.00 times that with protocol reno in the worst case (loss 1%, protocol bbr). The bound is at least 2, which 2 of 2 cases meet.")
	require.Contains(t, text, "The bound is at least 2 Mbit/s, which 1 of 2 cases meet.\n- **Outcome:** partly reproduced.\n- **Why:** Loss cuts its window.")
	require.Contains(t, paper.Summary(), "**1 reproduced**, **1 partly reproduced**")
}

func TestAPaperExplainsEachMarkOnItsFiguresOnce(t *testing.T) {
	page := func(verdict results.Verdict) string {
		outcome := resultstest.Sweep(t, `, "expect": [
			{"name": "All flow", "metric": "goodput", "at_least": "1kbit"},
			{"name": "BBR flows", "metric": "goodput", "case": {"protocol": "bbr"}, "at_least": "1kbit"}]`, [4]float64{3, 9, 1, 8})
		for i := range outcome.Runs {
			outcome.Runs[i].Verdict = verdict
		}
		r, err := report.New(t.TempDir(), outcome, nil)
		require.NoError(t, err)
		paper := publish.Paper{Title: "A paper", Experiments: []*publish.Experiment{publish.NewExperiment(r, nil)}}
		return string(paper.Page())
	}
	require.NotContains(t, page(results.Faithful), "Marks")

	marked := page(results.Degraded)
	require.Equal(t, 2, strings.Count(marked, "Mbit/s‡"))
	require.Equal(t, 1, strings.Count(marked, "\n‡ From degraded runs"))
}
