package report_test

import (
	"encoding/xml"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

// requireRow matches a whole line of a terminal, whatever the spaces between its cells.
func requireRow(t *testing.T, text, cells string) {
	t.Helper()
	require.Regexp(t, "(?m)^"+regexp.MustCompile(" ").ReplaceAllString(regexp.QuoteMeta(cells), " +")+"$", text)
}

func TestFiguresHaveIntervalsAndRatiosArePaired(t *testing.T) {
	t.Parallel()
	text := render(t, known(t, nil)).String()
	requireRow(t, text, "10p reno 20.0 ±24.8 1.00")        // 4.303 × 10 / √3
	requireRow(t, text, "10p alpha 40.0 ±47.4 2.00 ±0.25") // the intervals overlap, but the pairs agree
	requireRow(t, text, "20p alpha 11.0 ±2.5 1.10 ±0.70≈") // the residuals 3.2, -1 and -2.2 give s = 2.836
	require.Contains(t, text, "≈ The difference is within noise")
}

func TestASingleRepeatShowsNoInterval(t *testing.T) {
	t.Parallel()
	report := simulate(t, fourCases, "repeats=1")
	require.NotRegexp(t, "±|≈", report.String())
	for _, name := range []string{"summary.md", "summary.csv", "summary.tex", "report.html"} {
		require.NotRegexp(t, `±|≈|ci95|\\pm|confidence`, fileOf(t, report.Dir, name), name)
	}
}

func TestAScenarioChoosesItsMetricsAndPivot(t *testing.T) {
	t.Parallel()
	report := render(t, known(t, nil), "report={metrics: [goodput, ratio, dropped_loss], pivot: buffer}")
	require.Regexp(t, "goodput by buffer +ratio by buffer", report.String())
	requireRow(t, report.String(), "alpha 40.0 ±47.4 11.0 ±2.5 2.00 ±0.25 1.10 ±0.70≈ 0 = 0 =")
	columns := columnsOf(t, fileOf(t, report.Dir, "summary.csv"))
	require.Equal(t, []string{"10", "11"}, columns["goodput_mbps buffer=20p"])
	require.NotContains(t, columns, "buffer")
	require.Contains(t, fileOf(t, report.Dir, "plots/01-goodput-by-buffer.svg"), ">buffer (packets)<")
}

func TestDegradedAndFailedRunsAreMarkedAndLeftOut(t *testing.T) {
	t.Parallel()
	report := render(t, known(t, func(runs []results.Run) {
		runs[5].Verdict, runs[5].Reason = results.Degraded, "it ran late"
		for i := 6; i < 9; i++ {
			runs[i].Verdict, runs[i+3].Verdict = results.Degraded, results.Failed
		}
	}))
	columns := columnsOf(t, fileOf(t, report.Dir, "summary.csv"))
	require.Equal(t, []string{"20", "30", "10", ""}, columns["goodput_mbps"])
	require.Equal(t, []string{"", "runs-left-out", "degraded", "runs-left-out"}, columns["goodput_mbps_mark"])
	require.Equal(t, []string{"1", "2", "1", ""}, columns["goodput_ratio"], "the baseline loses the same repeat: 30/15")
	require.Equal(t, []string{"faithful", "1/3 degraded", "degraded", "failed"}, columns["verdict"])

	for _, text := range []string{report.String(), fileOf(t, report.Dir, "summary.md"), fileOf(t, report.Dir, "report.html")} {
		for _, want := range []string{"† Degraded or failed runs are left out", "‡ From degraded runs", "1/3 degraded", "is degraded: it ran late"} {
			require.Contains(t, text, want)
		}
	}
	require.Regexp(t, `\{30\.0 [^&]*\\dag(.|\n)*\{10\.0 [^&]*\\ddag`, fileOf(t, report.Dir, "summary.tex"))
	require.Contains(t, fileOf(t, report.Dir, "plots/01-goodput-by-buffer.svg"), "has a mark in the tables")
	require.False(t, report.Passed(false))
	require.Equal(t, 1, junitOf(t, report).Failures)
}

func TestADegradedRunFailsOnlyTheStrict(t *testing.T) {
	t.Parallel()
	report := render(t, known(t, func(runs []results.Run) { runs[0].Verdict = results.Degraded }))
	require.True(t, report.Passed(false))
	require.False(t, report.Passed(true))
}

type suite struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Cases    []struct {
		Name    string `xml:"name,attr"`
		Failure struct {
			Message string `xml:"message,attr"`
		} `xml:"failure"`
	} `xml:"testcase"`
}

func junitOf(t *testing.T, report *harness.Report) suite {
	t.Helper()
	var file struct {
		Suite suite `xml:"testsuite"`
	}
	require.NoError(t, xml.Unmarshal([]byte(fileOf(t, report.Dir, "junit.xml")), &file))
	return file.Suite
}

func TestExpectationsShowWhatWasMeasured(t *testing.T) {
	t.Parallel()
	report := render(t, known(t, nil), `expect=[
		{name: twice, metric: goodput, case: {buffer: 10p, protocol: alpha}, versus: {protocol: reno}, at_least: 2},
		{name: all fast, metric: goodput, at_least: 15Mbit},
		{name: finishes, metric: completion, case: {buffer: 10p, protocol: reno}, at_most: 1s}]`)
	requireRow(t, report.String(), "twice inconclusive (mean held) 2.00 ±0.25× ≥ 2×")
	requireRow(t, report.String(), "all fast (worst: 20p, not held in 2 of 4 10.0 ±5.0 Mbit/s ≥ 15 Mbit/s")
	requireRow(t, report.String(), "finishes not held not measured ≤ 1 s")
	require.False(t, report.Passed(false))

	junit := junitOf(t, report)
	require.Equal(t, []int{4, 2}, []int{junit.Tests, junit.Failures})
	require.Empty(t, junit.Cases[1].Failure.Message)
	require.Equal(t, "all fast", junit.Cases[2].Name)
	require.Contains(t, junit.Cases[2].Failure.Message, "measured 10.0 ±5.0 Mbit/s, wanted ≥ 15 Mbit/s")
}

func TestTwoFoldersAreComparedCaseByCase(t *testing.T) {
	t.Parallel()
	after := known(t, func(runs []results.Run) {
		for _, run := range runs[:3] {
			*run.Flows[0].Goodput *= 3
		}
		runs[11].Verdict = results.Failed
	})
	a, err := harness.Open(known(t, nil))
	require.NoError(t, err)
	b, err := harness.Open(after)
	require.NoError(t, err)
	comparison, err := harness.Compare(a, b)
	require.NoError(t, err)
	require.Regexp(t, `(?m)^10p +reno +20\.0 ±24\.8 +60\.0 ±74\.5 +3\.00 +faithful`, comparison.String())

	out := t.TempDir()
	require.NoError(t, comparison.Save(out))
	columns := columnsOf(t, fileOf(t, out, "comparison.csv"))
	require.Equal(t, []string{"3", "1", "1", "1"}, columns["goodput_ratio"])
	require.Equal(t, "1/6 failed", columns["verdict"][3])

	_, err = harness.Compare(a, simulate(t, fourCases, "buffer=30p", "repeats=1"))
	require.ErrorIs(t, err, harness.ErrBadInput)
}

func TestSizedFlowsGetPercentilesAndCompetingFlowsJain(t *testing.T) {
	t.Parallel()
	report := simulate(t, `
duration: 2s
links: [{between: [a, b], rate: 1Mbit, delay: 5ms}]
flows: [{name: f, from: a, to: b, protocol: reno, size: 10kB, count: 3}, {name: big, from: a, to: b, protocol: reno, size: 10MB}]
`)
	require.Regexp(t, `(?m)^test +4 +3 +0\.\d+ +- +- +-$`, report.String())
	jain := columnsOf(t, fileOf(t, report.Dir, "summary.csv"))["jain"]
	require.Equal(t, []string{"", "", "", ""}, jain[:4])
	require.Regexp(t, `^0\.\d+$`, jain[4])
}
