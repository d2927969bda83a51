package report_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func plotOf(t *testing.T, scenario, name string) string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(simulate(t, scenario).Dir, "plots", "*"+name+"*.svg"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	return fileOf(t, paths[0])
}

func TestOnlyValuesThatGrowByFactorsGetALogarithmicAxis(t *testing.T) {
	t.Parallel()
	const scenario = `
duration: 100ms
links: [{between: [a, b], rate: 1Mbit, delay: 5ms, buffer: $buffer}]
flows: [{from: a, to: b, protocol: reno}]
figures: [{name: speed, metric: goodput}]
sweep:
  buffer: `
	require.Contains(t, plotOf(t, scenario+"[1p, 20p, 35p, 50p]", "speed"), ">40<")
	require.NotContains(t, plotOf(t, scenario+"[1p, 4p, 15p, 50p]", "speed"), ">40<")
}

func plotsIn(t *testing.T, dir string) (names []string) {
	t.Helper()
	entries, err := os.ReadDir(filepath.Join(dir, "plots"))
	require.NoError(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

const manyCases = `
duration: 200ms
links: [{between: [a, b], rate: 1Mbit, delay: 5ms, queue: $queue}]
flows: [{name: f, from: a, to: b, protocol: vegas-delta, count: $n}]
sweep: {queue: [droptail, red, codel, fq_codel, pie], n: [2]}
`

func TestWhatThePlotsLeaveOutIsNamed(t *testing.T) {
	t.Parallel()
	require.Contains(t, fileOf(t, simulate(t, manyCases).Dir, "report.html"), "Not plotted: queue fq_codel.")
	require.Contains(t, fileOf(t, simulate(t, manyCases, "queue=red", "n=13").Dir, "report.html"), "Not plotted: f-12 (vegas-delta).")
	require.NotContains(t, fileOf(t, simulate(t, manyCases, "report={series: [queue]}").Dir, "report.html"), "Not plotted")
}

func TestCasesCanBeOverlaidAndAProtocolsOwnVariablePlotted(t *testing.T) {
	t.Parallel()
	report := simulate(t, manyCases, "report={series: [queue, rtt_over_time, delta_ms, delta_s], overlay: queue}")
	require.Subset(t, plotsIn(t, report.Dir), []string{"04-goodput-of-each-flow.pdf", "06-rtt-over-time.png", "07-delta-ms-over-time.svg"})
	for _, queue := range []string{"droptail", "red", "codel", "fq_codel", "pie"} {
		require.Contains(t, fileOf(t, report.Dir, "plots", "05-bottleneck-queue-over-time.svg"), ">queue "+queue+"<")
	}
	require.Contains(t, fileOf(t, report.Dir, "plots", "07-delta-ms-over-time.svg"), ">delta (ms)<")
	require.Contains(t, report.String(), `unknown variable "delta_s"; did you mean "delta_ms"?`)
}

func TestNoLineJoinsCategories(t *testing.T) {
	t.Parallel()
	const line = "stroke-width:0.9"
	require.NotContains(t, plotOf(t, manyCases, "goodput-by-queue"), line)
	require.Contains(t, plotOf(t, strings.Replace(manyCases, "[droptail, red, codel, fq_codel, pie], n: [2]", "[red], n: [1, 2]", 1), "goodput-by-n"), line)
}

func TestRenderingAgainLeavesNoStalePlotAndKeepsTheUsersOwn(t *testing.T) {
	t.Parallel()
	dir := simulate(t, manyCases, "queue=red", "n=1").Dir
	require.NoError(t, os.WriteFile(filepath.Join(dir, "plots", "mine.svg"), nil, 0o600))
	render(t, dir, "report={series: [queue]}")
	const plot = "01-bottleneck-queue-over-time"
	want := []string{plot + ".pdf", plot + ".png", plot + ".svg", "02-timeline.pdf", "02-timeline.png", "02-timeline.svg", "mine.svg"}
	require.Equal(t, want, plotsIn(t, dir))
}

func TestGreekLabelsWorkEverywhereAndOtherScriptsGetAWarning(t *testing.T) {
	t.Parallel()
	const scenario = `{duration: 100ms, links: [{between: [a, b], rate: $l.rate, delay: 5ms}], flows: [{from: a, to: b, protocol: reno, count: 2}],
		report: {series: [queue]}, sweep: {l: [{label: "ρ=0.5 ε−σ ∞", rate: 1Mbit}, {label: OTHER, rate: 2Mbit}]}}`
	report := simulate(t, strings.Replace(scenario, "OTHER", "Δé", 1))
	require.NotRegexp(t, "pdfLaTeX|PDF and PNG", report.String())
	require.Regexp(t, `^[[:ascii:]]+$`, fileOf(t, report.Dir, "summary.tex")+strings.Join(plotsIn(t, report.Dir), " "))

	text := simulate(t, strings.Replace(scenario, "OTHER", "Москва", 1)).String()
	require.Contains(t, text, `pdfLaTeX shows ? for letters of "Москва"`)
	require.NotContains(t, text, "PDF and PNG")
	require.Contains(t, simulate(t, strings.Replace(scenario, "OTHER", "北京", 1)).String(), `The PDF and PNG plots lack letters of "北京"`)
}
