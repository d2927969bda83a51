package harness_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

const gated = `
duration: 1s
links: [{between: [a, b], rate: 10Mbit, delay: $delay}]
flows: [{from: a, to: b, protocol: {name: udp, rate: $rate}}]
sweep: {delay: [1ms, 2ms]}
report: {series: []}
expect: [{name: No slower, metric: goodput, versus: before, at_least: 0.9}]`

func sendingAt(rate string) string { return strings.Replace(gated, "$rate", rate, 1) }

func TestTwoFoldersTestTheExpectationsOfTheSecond(t *testing.T) {
	t.Parallel()
	before := simulate(t, sendingAt("2Mbit"))
	require.True(t, before.Passed(true), "one folder leaves out what is versus before")
	require.NotContains(t, readFile(t, before.Dir, "junit.xml"), "No slower")

	for _, test := range []struct {
		after          *harness.Report
		passes, strict bool
		says           string
	}{
		{simulate(t, sendingAt("2Mbit")), true, true, "1.00× before"},
		{simulate(t, sendingAt("1900kbit"), "repeats=3"), true, true, "0.946× before"},
		{simulate(t, sendingAt("1Mbit")), false, false, "0.50"},
		{simulate(t, sendingAt("2Mbit"), "delay=1ms,3ms"), true, false, "is not tested in 1 of its cases"},
		{simulate(t, sendingAt("2Mbit"), "expect=[{name: fast, metric: goodput, at_least: 5Mbit}]"), false, false, "not held"},
		{simulate(t, sendingAt("2Mbit"), "expect=[{name: drops, metric: dropped_queue, versus: before, at_most: 1}]"), true, true, "held"},
	} {
		comparison, err := harness.Compare(before, test.after)
		require.NoError(t, err)
		require.Contains(t, comparison.String(), test.says)
		for strict, passes := range map[bool]bool{false: test.passes, true: test.strict} {
			require.Equal(t, passes, comparison.Passed(strict), comparison)
			out := filepath.Join(t.TempDir(), "out")
			comparison.Strict = strict
			require.NoError(t, comparison.Save(out))
			require.Equal(t, passes, !strings.Contains(readFile(t, out, "junit.xml"), "<failure"), comparison)
		}
	}
}

func TestEfficiencyLeavesOutTheWarmupAndTheCopiesThatALinkMakes(t *testing.T) {
	t.Parallel()
	efficiency := func(text string) float64 {
		return summary.New(simulate(t, text).Results).Cases[0].Figure(summary.AllFlows, metric.Named("efficiency")).Figure.Value
	}
	const flow = "\nflows: [{from: a, to: b, protocol: {name: udp, rate: 3Mbit}}]\nreport: {series: []}"
	require.InDelta(t, 100, efficiency("duration: 4s\nwarmup: 2s\nlinks: [{between: [a, b], rate: 5Mbit, loss: 50%, changes: [{at: 1s, loss: 0%}]}]"+flow), 0)
	require.InDelta(t, 100.0/3, efficiency("duration: 9s\nwarmup: 1s\nlinks: [{between: [a, b], rate: 1Mbit, duplicate: 50%}]"+flow), 0.2)
}

// Real runs are the check: a figure is named exactly if they lack it.
func TestCheckNamesExactlyTheFiguresThatAreNeverMeasured(t *testing.T) {
	t.Parallel()
	var figures []string
	for _, m := range metric.All() {
		figures = append(figures, fmt.Sprintf("{name: %s, metric: %[1]s}, {name: %[1]s late, metric: %[1]s, phase: late}", m.Name))
	}
	names := []string{"reno", "cubic", "bbr", "ratcp", "vegas", "alpha", "sstp", "ping", "{name: udp, rate: 500kbit}", "{name: constant-rate, rate: 500kbit}"}
	for i, protocol := range names {
		random := rand.New(rand.NewPCG(uint64(i), 5))
		size := oneOf(random, "", ", size: 40kB")
		if protocol == "ping" {
			size = ""
		}
		text := fmt.Sprintf(`
duration: 3s
links: [{between: [a, b], delay: 5ms, rate: 2Mbit}]
flows: [{from: a, to: b, protocol: %s%s%s}]
phases: [{name: late, from: 0s, to: 3s}]
report: {series: []}
figures: [%s]`, protocol, size, oneOf(random, "", ", count: 2"), strings.Join(figures, ", "))
		s, err := harness.Parse("test.yaml", []byte(text))
		require.NoError(t, err)
		explanation, err := s.Explain()
		require.NoError(t, err)
		c := summary.New(simulate(t, text).Results).Cases[0]
		for _, m := range metric.All() {
			for name, measured := range map[string]*summary.Case{m.Name: c, m.Name + " late": c.During("late")} {
				isNamed := strings.Contains(explanation, fmt.Sprintf("the figure %q can never be measured", name))
				require.Equal(t, !measured.Figure(summary.AllFlows, m).Figure.Known(), isNamed, "%s of %s%s", name, protocol, size)
			}
		}
	}
}

type creditController struct{ window int }

func (c *creditController) Window() int        { return c.window }
func (c *creditController) OnAck(ack *tcp.Ack) { c.window += ack.Credit }
func (c *creditController) OnLoss(tcp.Loss)    { c.window = max(c.window/2, 2) }

type pacedController struct{ *tcp.AIMD }

func (pacedController) PacingRate() units.Rate { return units.Mbit }

func init() {
	harness.RegisterProtocol(tcp.DefineController("test-credit", "Grows by Credit", func(tcp.Connection) tcp.Controller { return &creditController{10} }))
	harness.RegisterProtocol(tcp.DefineController("test-paced", "Paces", func(c tcp.Connection) tcp.Controller { return pacedController{tcp.NewAIMD(c)} }))
}

func TestAControllerThatNeedsTheModernStackIsWarnedOnTheClassicOne(t *testing.T) {
	t.Parallel()
	logOf := func(protocol, stack string) string {
		var log strings.Builder
		_, err := tryRun(t, harness.Options{Mode: results.Sim, Log: &log}, fmt.Sprintf(
			"duration: 100ms\ntcp: {stack: %s}\nlinks: [{between: [a, b], rate: 1Mbit, delay: 5ms}]\nflows: [{from: a, to: b, protocol: %s}]\nreport: {series: []}", stack, protocol))
		require.NoError(t, err)
		return log.String()
	}
	require.Contains(t, logOf("test-paced", "classic"), "test.yaml:4:36: test-paced has a pacing rate, which the classic stack never asks for; give it stack: modern")
	require.Contains(t, logOf("test-credit", "classic"), "test-credit steers by fields of an ACK that the classic stack leaves at zero")
	require.Empty(t, logOf("test-paced", "modern"))
	for _, protocol := range []string{"reno", "cubic", "ratcp", "vegas", "vegas-delta"} {
		require.Empty(t, logOf(protocol, "classic"), protocol)
	}
	for _, protocol := range []string{"bbr", "dctcp"} {
		require.Equal(t, "warning: test.yaml:2:7: stack does nothing: "+protocol+" has only the modern stack\n", logOf(protocol, "classic"))
	}
}
