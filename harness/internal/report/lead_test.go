package report_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

func wholeLeadOf(report *harness.Report) string {
	lead, _, _ := strings.Cut(report.String(), "\n\n")
	return strings.Join(strings.Fields(lead), " ")
}

var sentenceOfLimits = regexp.MustCompile(` (The flow|With|Of \d+ cases)([^.]|\.\d)*(held back|the limit for)[^.]*\.`)

// leadOf leaves out what held the flows back.
func leadOf(report *harness.Report) string {
	return sentenceOfLimits.ReplaceAllString(wholeLeadOf(report), "")
}

func TestTheLeadSaysWhatHeldTheFlowsBack(t *testing.T) {
	t.Parallel()
	for want, overrides := range map[string][]string{
		"The flow was held back by the application for 100% of the time.":                                                         nil,
		"With rate = 20Mbit, the flow was held back by the link for 100% of the time.":                                            {"rate=1.2Mbit,20Mbit"},
		"Of 6 cases, the limit for most of the time was the link in 3 (rate = 20Mbit) and the application in 3 (rate = 1.2Mbit).": {"rate=1.2Mbit,20Mbit", "delay=1ms,2ms,3ms"},
	} {
		require.Contains(t, wholeLeadOf(simulate(t, steady, overrides...)), want)
	}
}

func TestAReportOpensWithWhoLeadsByHowMuchAndWhetherThatIsNoise(t *testing.T) {
	t.Parallel()
	report := render(t, known(t, nil))
	require.Regexp(t, `^With buffer = 10p, alpha has the highest goodput, 40\.0 Mbit/s, at a median RTT of [\d.]+ ms\. That is 2\.0 times that of reno \(within noise\)\. `+
		`With buffer = 20p, alpha has the highest goodput, 11\.0 Mbit/s, .* That is 10% above reno \(within noise\)\.$`, leadOf(report))
	require.Regexp(t, `(?s)class="lead"><p>With buffer = 10p, alpha.*<table`, fileOf(t, report.Dir, "report.html"))

	degraded := render(t, known(t, func(runs []results.Run) { runs[0].Verdict = results.Degraded }))
	require.Contains(t, leadOf(degraded), "Not all runs were faithful")
}

// Each datagram has 1,472 bytes of payload, so 1.2 Mbit/s gives 1.18.
const steady = `
duration: 1100ms
warmup: 100ms
links: [{between: [a, b], rate: 10Mbit, delay: $delay}]
flows: [{name: f, from: a, to: b, protocol: {name: udp, rate: $rate}}]
sweep: {rate: [1.2Mbit], delay: [5ms]}
`

func TestTheLeadSuitsWhatWasRun(t *testing.T) {
	t.Parallel()
	for want, overrides := range map[string][]string{
		"^The goodput of udp is 1.18 Mbit/s.$": nil,
		`^The goodput is highest with rate = 3.6Mbit: 3.53 Mbit/s. That is 3.0 times that with rate = 1.2Mbit \(with any seed\).$`:    {"rate=1.2Mbit,3.6Mbit"},
		`^The median one-way delay is lowest with delay = 5ms: 6.20 ms. That is 45% below that with delay = 10ms \(with any seed\).$`: {"delay=10ms,5ms", "repeats=2", "report={metrics: [one_way_p50]}"},
		`^Of 5 settings, the goodput is highest with rate = 2.4Mbit in 5 \(5 beyond noise\).$`:                                        {"rate=1.2Mbit,2.4Mbit", "delay=1ms,2ms,3ms,4ms,5ms"},
		`^The number of packets sent ranges from 111 with rate = 1.2Mbit to 221 with rate = 2.4Mbit \(with any seed\).$`:              {"rate=1.2Mbit,2.4Mbit", "report={metrics: [packets_sent]}"},
		`^The number of marked packets is the same with rate = 1.2Mbit and 2.4Mbit: 0.$`:                                              {"rate=1.2Mbit,2.4Mbit", "report={metrics: [marked]}"},
		`\. One repeat cannot tell a difference from noise; add repeats for that.$`:                                                   {"rate=1.2Mbit,2.4Mbit", "noise=1ms"},
		"Expectations: 1 held, 1 not held.$": {"expect=[{name: a, metric: goodput, at_least: 1Mbit}, {name: b, metric: goodput, at_least: 2Mbit}]"},
	} {
		require.Regexp(t, want, leadOf(simulate(t, steady, overrides...)))
	}
}

func TestDeclaredPhasesHaveATable(t *testing.T) {
	t.Parallel()
	report := simulate(t, `
duration: 2s
links: [{between: [a, b], rate: 12Mbit, delay: 5ms}]
flows: [{name: f, from: a, to: b, protocol: {name: udp, rate: 1.2Mbit}, start: 900ms}]
phases: [{name: idle, from: 0s, to: 500ms}, {name: busy, from: 1s, to: 2s}]`)
	require.Regexp(t, `(?m)^busy +f +udp +1\.18 +10\.0 `, report.String())
	require.Equal(t, []string{"idle", "busy"}, columnsOf(t, fileOf(t, report.Dir, "phases.csv"))["phase"])
}
