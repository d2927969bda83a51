package report_test

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/plaintext"
)

// hostileText means something to every medium. Its first letters also make it a formula.
const hostileText = `=1+/../../../up</text><script>ran=1</script><img src=x.png onerror="ran=1">\input{x}|[a](b)`

// hostile puts that text wherever a scenario takes any.
var hostile = strings.ReplaceAll(`
name: TEXT
description: "\e[2J\r\u202e\n# heading `+strings.Repeat("long", 60)+`"
duration: 300ms
links: [{between: [a, b], rate: 1Mbit, delay: 5ms}]
flows: [{name: $who, from: a, to: b, protocol: reno}, {name: '@</text><script>ran=1</script>', from: a, to: b, protocol: alpha}]
sweep: {who: ['=/../../../up<img src=x.png>', '+\input{x}|[a](b)']}
expect: [{name: TEXT, metric: goodput, at_least: 1Gbit}]
`, "TEXT", strconv.Quote(hostileText))

func elementsOf(t *testing.T, document string) (names []string) {
	t.Helper()
	for decoder := xml.NewDecoder(strings.NewReader(document)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return names
		}
		require.NoError(t, err)
		if start, ok := token.(xml.StartElement); ok {
			names = append(names, start.Name.Local)
		}
	}
}

func TestHostileTextStaysTextAndSteersNoFile(t *testing.T) {
	t.Parallel()
	report := simulate(t, hostile)
	for line := range strings.SplitSeq(report.String(), "\n") {
		require.Equal(t, plaintext.Line(line), line)
		require.LessOrEqual(t, len([]rune(line)), table.Width)
	}
	require.Equal(t, hostileText, junitOf(t, report).Name)
	require.Equal(t, hostileText, junitOf(t, report).Cases[1].Name)

	kinds := map[string]bool{}
	for path, content := range filesOf(t, filepath.Dir(filepath.Dir(report.Dir))) {
		require.Regexp(t, `^deep/out/(\.lock|(plots/|runs/[a-z\d-]+/)?[a-z\d-]+\.[a-z]+)$`, path)
		kinds[filepath.Ext(path)] = true
		switch filepath.Ext(path) {
		case ".svg":
			require.Subset(t, []string{"svg", "g", "path", "text"}, elementsOf(t, content), path)
		case ".html":
			require.NotRegexp(t, `<script>ran|<img src=x`, content)
			require.Equal(t, 2, strings.Count(content, "</script>"), "the timeline's script and its data")
			require.Contains(t, content, "&lt;script&gt;ran=1")
		case ".md":
			require.NotRegexp(t, "[^\\\\][<[]|\n# heading|\x1b", content)
			require.Contains(t, content, `\{x\}\|\[a\](b)`)
		case ".tex":
			require.NotContains(t, content, `\input`)
			require.Contains(t, content, `\textbackslash{}input\{x\}`)
		case ".csv":
			for heading, cells := range columnsOf(t, content) {
				require.NotRegexp(t, `(?m)^\s*[=+@]`, heading+"\n"+strings.Join(cells, "\n"), path)
			}
		}
	}
	require.Subset(t, slices.Collect(maps.Keys(kinds)), []string{".svg", ".html", ".md", ".tex", ".csv", ".pdf"})
}

func TestTheSavedScenarioRunsAgainToTheSameRuns(t *testing.T) {
	t.Parallel()
	for _, first := range []*harness.Report{simulate(t, hostile), simulate(t, fourCases, "seed=7", "buffer=3p")} {
		require.Contains(t, fileOf(t, first.Dir, "report.html"), "wale run scenario.yaml --mode sim")
		again := simulate(t, fileOf(t, first.Dir, "scenario.yaml"))
		require.Equal(t, first.Results.Runs, again.Results.Runs)
		require.Equal(t, first.String(), again.String())
	}
}

func TestRenderingAgainGivesTheSameBytes(t *testing.T) {
	t.Parallel()
	first := simulate(t, fourCases)
	want := filesOf(t, first.Dir)
	again := render(t, first.Dir)
	require.Equal(t, first.String(), again.String())
	require.Equal(t, want, filesOf(t, first.Dir))

	elsewhere := t.TempDir()
	require.NoError(t, again.Save(elsewhere))
	require.Equal(t, want, filesOf(t, elsewhere))
}

const threeProtocols = `
duration: 5s
links: [{between: [a, r], delay: 5ms}, {between: [r, b], rate: 200kbit, delay: 5ms}]
flows:
  - {name: one, from: a, to: b, protocol: alpha}
  - {name: two, from: a, to: b, protocol: ratcp}
  - {name: three, from: a, to: b, protocol: vegas-delta}
`

func TestTimeSeriesCoverAnyRunInTheSameRoom(t *testing.T) {
	t.Parallel()
	for _, seconds := range []string{"5", "500"} {
		report := simulate(t, threeProtocols, "duration="+seconds+"s")
		dir := filepath.Join(report.Dir, results.RunsFolder, report.Results.Runs[0].ID)
		flows, links := columnsOf(t, fileOf(t, dir, "flows.csv")), columnsOf(t, fileOf(t, dir, "links.csv"))
		require.Len(t, flows["time_s"], 3*500)
		require.Len(t, links["time_s"], 4*500)
		require.Equal(t, seconds, flows["time_s"][499])
		for _, name := range []string{"goodput_bps", "rtt_ms", "window_packets", "rate_bps", "alpha_p_per_ms2", "delta_ms", "rate_window_packets"} {
			require.Regexp(t, "[1-9]", strings.Join(flows[name], ""), name)
		}
		require.Contains(t, links["capacity_bps"], "200000")

		drops := 0
		for _, field := range links["dropped_queue"] {
			count, err := strconv.Atoi(field)
			require.NoError(t, err)
			drops += count
		}
		require.Positive(t, drops)
		require.EqualValues(t, report.Results.Runs[0].Links[2].DroppedQueue, drops, "no drop falls between the samples")
	}
}

func TestAQueueThatProtocolsShareIsGrey(t *testing.T) {
	t.Parallel()
	plots, err := filepath.Glob(filepath.Join(simulate(t, threeProtocols, "duration=1s").Dir, "plots", "*queue-over-time.svg"))
	require.NoError(t, err)
	require.Len(t, plots, 1)
	require.Contains(t, fileOf(t, plots[0]), "stroke:#555555")
}

func TestThePageOfA500RunSweepStaysBounded(t *testing.T) {
	t.Parallel()
	var delays []string
	for i := range 25 {
		delays = append(delays, fmt.Sprint(i+1, "ms"))
	}
	report := simulate(t, `
duration: 200ms
links: [{between: [a, b], rate: 1Mbit, delay: $delay, loss: $loss}]
flows: [{from: a, to: b, protocol: $protocol}]
sweep: {protocol: [reno, vegas], loss: [0%, 1%, 2%, 3%, 4%, 5%, 6%, 7%, 8%, 9%], delay: [`+strings.Join(delays, ", ")+`]}
`)
	page := fileOf(t, report.Dir, "report.html")
	require.Less(t, len(page), 2<<20)
	require.LessOrEqual(t, strings.Count(page, "<figure>"), 40)
	require.Contains(t, page, "Not plotted: loss 1%; loss 2%; loss 4%; loss 5%; loss 7%; loss 8%.")
	require.Contains(t, page, "<details><summary>Every run, with its reason (500)")
	require.Len(t, columnsOf(t, fileOf(t, report.Dir, "summary.csv"))["goodput_mbps"], 500)
}
