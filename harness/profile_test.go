package harness_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// linksOf returns what Explain says of the links, without their names.
func linksOf(t *testing.T, text string, overrides ...string) (links []string) {
	t.Helper()
	explanation, err := explain(text, overrides...)
	require.NoError(t, err)
	for line := range strings.Lines(explanation) {
		if _, settings, found := strings.Cut(strings.TrimSpace(line), ": "); found && strings.HasPrefix(line, "link ") {
			links = append(links, settings)
		}
	}
	return links
}

func TestEveryProfileIsWhatItsExplanationSays(t *testing.T) {
	const commands = "commands: [{host: client, run: x}]\n"
	profiles := 0
	for _, entry := range harness.Entries() {
		if entry.Key != "profile" {
			continue
		}
		profiles++
		text, err := harness.ExplainProfile(entry.Name)
		require.NoError(t, err)
		require.Regexp(t, "WebPageTest|our assumption", text)
		links := linksOf(t, commands+text)
		require.NotEqual(t, links[0], links[1])
		require.Equal(t, links, linksOf(t, commands+"links:\n"+text[strings.LastIndex(text, "# ")+1:]))
	}
	require.Equal(t, 10, profiles)
}

func TestOverridesReachTheBottleneck(t *testing.T) {
	const scenario = `
links: [{between: [a, b], rate: 20Mbit, delay: 1ms}, {between: [b, c], rate: 10Mbit, delay: 2ms}]
flows: [{from: a, to: c, protocol: reno}]
duration: 100ms
live: {}`
	links := linksOf(t, scenario, "rate=50Mbit", "delay=9ms", "buffer=7p")
	require.Equal(t, "50Mbit, delay 9ms, buffer of 7 full packets", links[2])
	require.Contains(t, links[0], "20Mbit, delay 1ms")

	runs := simulate(t, scenario, "rate=1Mbit,2Mbit").Results.Runs
	require.Len(t, runs, 2)
	require.Equal(t, 2*units.Mbit, runs[1].Links[2].Rate)

	_, err := explain("{links: [{between: [a, b], rate: 1Mbit, delay: $d}], flows: [{from: a, to: b, protocol: reno}], sweep: {d: [1ms]}}", "delay=2ms")
	require.ErrorContains(t, err, "takes its delay from a sweep variable")
}

func TestProgramsTogetherAreMeasuredOverTheirTrafficAlone(t *testing.T) {
	run := &results.Run{Duration: 10, Flows: []results.Flow{
		{Observed: true, Start: 4, Active: 2, Throughput: new(units.Mbit), BytesDelivered: 9, Queueing: &results.Delays{}},
		{Observed: true, Start: 5, Active: 1, Throughput: new(8 * units.Mbit), BytesDelivered: 99, Queueing: &results.Delays{P50: 7}},
	}}
	require.InDelta(t, 5, figureOf(t, run, "throughput"), 1e-9)
	require.InDelta(t, 7, figureOf(t, run, "queue_delay_p50"), 1e-9)
}
