package harness_test

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/experiments"
	"github.com/wale/wale/harness"
	"github.com/wale/wale/internal/livetest"
)

// At 1500 bytes a packet, these rates deliver 100, 200 and 300 packets in the second after the warm-up.
const smallPaper = `
name: small
duration: 1100ms
warmup: 100ms
links: [{between: [a, b], rate: 10Mbit, delay: 5ms}]
flows: [{from: a, to: b, protocol: {name: udp, rate: $rate}}]
sweep: {rate: [1.2Mbit, 2.4Mbit, 3.6Mbit]}
live: {duration: 300ms}
figures: [{name: rate, metric: throughput, unit: kB/s, by: [rate], paper: {1.2Mbit: 150, 2.4Mbit: 200}}]
expect:
  - {name: it flows, figure: rate, at_least: 1}
  - {name: as printed, figure: rate, against: paper, within: 5%, caveat: A misprint.}
  - {name: it soars, figure: rate, at_least: 1000, caveat: Hope.}
`

func reproduce(t *testing.T, earlier string, live bool, overrides ...string) *harness.Reproduction {
	t.Helper()
	scenario, err := harness.Parse("small", []byte(smallPaper), overrides...)
	require.NoError(t, err)
	papers := []harness.Paper{{Title: "A paper", Experiments: []harness.Experiment{{Scenario: scenario, Live: live}}}}
	r, err := harness.Reproduce(t.Context(), papers, earlier, io.Discard, harness.Options{Out: t.TempDir()})
	require.NoError(t, err)
	return r
}

func TestTheIndexSaysWhatBecameOfEachClaim(t *testing.T) {
	r := reproduce(t, "", false)
	require.True(t, r.Passed, "claims that have a caveat fail nothing")
	require.Contains(t, readFile(t, r.Dir, "README.md"), `![Rate](small/01-rate.svg)

*Rate, from [small](small/README.md).*

We confirm “it flows”. We confirm only in part “as printed”, and cannot confirm “it soars”.

Of 3 claims tested with packets: **1 reproduced**, **1 partly reproduced**, **1 not reproduced**.

[All claims and experiments](a-paper-claims/README.md)`)
	require.Contains(t, readFile(t, r.Dir, "a-paper-claims/README.md"), `**The paper says:** as printed.

- **We got:** Rate: 1.50 times the paper's in the worst case (rate 2.4Mbit). The bound is 0.95 to 1.05, which 1 of 2 cases meet.
- **Outcome:** partly reproduced.
- **Why:** A misprint.`)
	require.Contains(t, readFile(t, r.Dir, "small/figures.csv"), "rate,2.4Mbit,200,,300,1.5,kB/s\n")
	require.False(t, reproduce(t, "", false, "expect=[{name: it soars, figure: rate, at_least: 1000}]").Passed)
}

func TestTheTallyCountsEachClaimOnceAndModelsApart(t *testing.T) {
	paper := harness.Paper{Title: "A paper", Exhibits: []harness.Exhibit{
		{Name: "Fig. 1", Shows: "A rate", Experiments: []string{"first", "unrun"}}, {Name: "Fig. 2", Shows: "A | B", Remark: "A drawing."},
	}}
	for _, overrides := range [][]string{
		{"name=first", `figures=[{name: rate, metric: throughput, unit: kB/s, model: {name: padhye, loss: 1%, prediction: throughput}}]`,
			`expect=[{name: shared, figure: rate, at_least: 1},
				{name: formula, figure: rate, of: model, at_least: 1},
				{name: both, figure: rate, of: model, at_least: 1},
				{name: both, figure: rate, at_least: 1000, caveat: Hope.},
				{name: Our paper says so, figure: rate, at_least: 1, fitted: the rate},
				{name: A check, figure: rate, at_least: 1, ours: true}]`},
		{"name=second", "expect=[{name: shared, figure: rate, at_least: 1000, caveat: Not here.}]"},
	} {
		scenario, err := harness.Parse("small", []byte(smallPaper), overrides...)
		require.NoError(t, err)
		paper.Experiments = append(paper.Experiments, harness.Experiment{Scenario: scenario})
	}
	r, err := harness.Reproduce(t.Context(), []harness.Paper{paper}, "", io.Discard, harness.Options{Out: t.TempDir()})
	require.NoError(t, err)

	page := readFile(t, r.Dir, "a-paper-claims/README.md")
	require.Contains(t, page, "| with packets | 0 | 1 | 1 | 0 |\n| with a fitted setting | 1 | 0 | 0 | 0 |\n| model only | 1 | 0 | 0 | 0 |\n| our own | 1 | 0 | 0 | 0 |\n")
	require.Equal(t, 1, strings.Count(page, "says:** shared."))
	require.Regexp(t, `shared\.\n\n.*\n.*\n  - In second, .*\n.* partly reproduced\.\n.* Not here\.`, page)
	require.Contains(t, page, "It also tests “shared”, which is listed under first.")
	require.Regexp(t, `formula\.\n\n.*\n.* reproduced, by the model alone\.`, page)
	require.Contains(t, page, "not reproduced with packets; in the model, reproduced.")
	require.Contains(t, page, "**We expect:** A check.")
	require.Regexp(t, `paper says:\*\* Our paper says so\.\n\n.*\n- \*\*We fitted:\*\* the rate\.`, page)
	require.Contains(t, page, "| Fig. 1 | A rate | [first](../first/README.md), unrun. |\n| Fig. 2 | A \\| B | No experiment. A drawing. |\n")
	require.Contains(t, readFile(t, r.Dir, "README.md"),
		"Of 2 claims tested with packets: **0 reproduced**, **1 partly reproduced**, **1 not reproduced**. Of 1 more, for which we fitted a setting: **1 reproduced**.")
}

func TestAnInconclusiveClaimShowsTheCaseInDoubt(t *testing.T) {
	report := simulate(t, `
duration: 1s
repeats: 2
links: [{between: [a, b], rate: 10Mbit, loss: $loss}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 1.2Mbit}}]
sweep: {loss: [0%, 1%]}
expect: [{name: loses, metric: dropped_loss, at_least: 0}]
`)
	require.Regexp(t, `loses \(worst: 1%\) +inconclusive`, report.String())
}

func TestPublishedPagesAreCheckedAndReplaced(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "results")
	require.NoError(t, reproduce(t, dir, false).Publish(dir))
	require.Empty(t, reproduce(t, dir, false).Outdated(dir))

	changed := reproduce(t, dir, false, "rate=1.2Mbit") // one value makes no plot
	require.Equal(t, []string{"README.md", "a-paper-claims/README.md", "small/01-rate.svg", "small/README.md", "small/figures.csv"}, changed.Outdated(dir))
	require.NoError(t, changed.Publish(dir))
	require.Empty(t, changed.Outdated(dir))

	other := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(other, "README.md"), []byte("mine"), 0o600))
	require.ErrorIs(t, changed.Publish(other), harness.ErrBadInput)
	require.Equal(t, "mine", readFile(t, other, "README.md"))
}

func TestLiveResultsStayUntilTheirExperimentChanges(t *testing.T) {
	livetest.Need(t, harness.CheckLiveMode())
	dir := t.TempDir()
	require.NoError(t, reproduce(t, dir, true).Publish(dir))
	require.Contains(t, readFile(t, dir, "small/README.md"), "| rate | paper | sim | live | sim / paper | live / sim |")
	require.Empty(t, reproduce(t, dir, false).Outdated(dir))
	require.Contains(t, reproduce(t, dir, false, "seed=2").Outdated(dir), "small/live/results.json")
}

func TestEveryBuiltInExperimentIsValidAndBelongsToAPaper(t *testing.T) {
	var listed []string
	for _, paper := range experiments.Papers() {
		require.NotEmpty(t, paper.Experiments, paper.Name)
		listed = append(listed, paper.Experiments...)
	}
	require.ElementsMatch(t, experiments.Names(), listed)
	for _, name := range listed {
		text, err := experiments.Text(strings.ToUpper(name))
		require.NoError(t, err)
		scenario, err := harness.Parse("file", text)
		require.NoError(t, err)
		require.Equal(t, name, scenario.Name())
		_, err = scenario.Explain()
		require.NoError(t, err)
	}
}

func TestThePublishedFrontPageIsShortAndHasWhatThePapersChoose(t *testing.T) {
	front := readFile(t, "../results", "README.md")
	require.LessOrEqual(t, len(strings.Fields(front)), 1000)
	for _, paper := range experiments.Papers() {
		folder, plot, _ := strings.Cut(paper.Picture, "/")
		require.Regexp(t, `\(`+folder+`/\d+-`+regexp.QuoteMeta(plot)+`\)`, front)
	}
	files, err := filepath.Glob("../results/*/*.*")
	require.NoError(t, err)
	require.Regexp(t, `^[[:ascii:]]+$`, strings.Join(files, " "))
}
