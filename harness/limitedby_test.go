package harness_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/results"
)

func sharesOf(l *results.LimitedBy) map[string]float64 {
	return map[string]float64{"link": l.Link, "loss": l.Loss, "window": l.Window, "application": l.Application, "controller": l.Controller}
}

// plantedCase has one thing that holds its first flow back, by the arithmetic of its settings.
type plantedCase struct {
	cause, link, flow, rival string
}

// plantLimits draws a path, and returns its cases. Each limit but the link's leaves the flow 10 to 50% of it.
func plantLimits(random *rand.Rand) (path string, cases []plantedCase) {
	mbits, rtt, part := 8+random.IntN(13), 0.04+0.06*random.Float64(), 0.1+0.4*random.Float64()
	rate := float64(mbits) * 1e6 / 8
	packets := rate * rtt / 1500
	tcp := func() string { return anyOf(random, "name: newreno", "name: reno, stack: modern", "name: cubic") }
	anyTCP := func() string { return anyOf(random, tcp(), "name: bbr", "name: vegas") }
	held := part * packets
	// The square-root law gives the loss at which a window averages that part of the path.
	loss := fmt.Sprintf("loss: %.3f%%", min(150/(held*held), 4))
	window := fmt.Sprintf("protocol: {%s, receive_window: %.0fB}", anyTCP(), max(part*rate*rtt, 6000))
	bulk := "protocol: cubic"
	return fmt.Sprintf("rate: %dMbit, delay: %.1fms", mbits, 500*rtt), []plantedCase{
		{cause: "link", flow: "protocol: {" + anyTCP() + "}"},
		{cause: "link", flow: "protocol: alpha"},
		{cause: "link", flow: fmt.Sprintf("protocol: {name: udp, rate: %dMbit}", 2*mbits)},
		{cause: "link", flow: bulk, rival: bulk},
		{cause: "link", flow: "protocol: bbr", link: "loss: 1%"},
		{cause: "link", flow: fmt.Sprintf("protocol: {name: cubic, receive_window: %.0fB}", 1.5*rate*rtt)},
		{cause: "loss", flow: "protocol: {" + tcp() + "}", link: loss},
		{cause: "loss", flow: "protocol: {" + tcp() + "}", link: "loss: 4%", rival: "protocol: bbr"},
		{cause: "window", flow: window},
		{cause: "window", flow: fmt.Sprintf("protocol: {%s, receive_window: 6kB}", tcp()), rival: bulk},
		{cause: "application", flow: fmt.Sprintf("protocol: {%s}, chunks: {size: 5kB, every: %dms}", anyTCP(), 150+random.IntN(500))},
		{cause: "application", flow: fmt.Sprintf("protocol: {name: udp, rate: %.0fkbit}", 1000*part*float64(mbits)), link: "loss: 3%"},
		{cause: "controller", flow: fmt.Sprintf("protocol: {name: constant-window, window: %.0f}", max(held, 2))},
		{cause: "controller", flow: "protocol: {name: constant-window, window: 3}", rival: bulk},
	}
}

func TestLimitedByFindsPlantedCauses(t *testing.T) {
	random := rand.New(rand.NewPCG(27, 3))
	var cases []string
	var causes []string
	for range 5 {
		path, planted := plantLimits(random)
		for _, c := range planted {
			flows := "{from: a, to: b, " + c.flow + "}"
			if c.rival != "" {
				flows += ", {from: a, to: b, " + c.rival + "}"
			}
			link := strings.TrimSuffix(path+", "+c.link, ", ")
			cases = append(cases, fmt.Sprintf("  - {label: c%d, link: {between: [a, b], %s}, flows: [%s]}", len(cases), link, flows))
			causes = append(causes, c.cause)
		}
	}
	report := simulate(t, "duration: 15s\nwarmup: 3s\nlinks: [$case.link]\nflows: $case.flows\nreport: {series: [queue]}\nsweep:\n case:\n"+strings.Join(cases, "\n"))
	require.Len(t, report.Results.Runs, len(cases))
	for i, run := range report.Results.Runs {
		shares := sharesOf(run.Flows[0].LimitedBy)
		t.Logf("%s: %.3f", causes[i], shares[causes[i]])
		assert.Greater(t, shares[causes[i]], 0.7, "%s in %s: %v", causes[i], cases[i], shares)
	}
}

func TestLimitedByFollowsACauseThatChanges(t *testing.T) {
	// 30 kB in a round trip of 50 ms is 4.8 Mbit/s: over the first rate, and under the second.
	for _, seconds := range []int{2, 5, 8} {
		shares := simulate(t, fmt.Sprintf(`
duration: 10s
links: [{between: [a, b], rate: 2Mbit, delay: 25ms, buffer: 100p, changes: [{at: %ds, rate: 20Mbit}]}]
flows: [{from: a, to: b, protocol: {name: cubic, receive_window: 30kB}}]
`, seconds)).Results.Runs[0].Flows[0].LimitedBy
		require.InDelta(t, float64(seconds)/10, shares.Link, 0.03)
		require.InDelta(t, 1-float64(seconds)/10, shares.Window, 0.03)
	}
}

func TestLimitedByFindsCausesInShortAndBrokenTransfers(t *testing.T) {
	sharesIn := func(link, flow string) *results.LimitedBy {
		text := fmt.Sprintf("duration: 10s\nlinks: [{between: [a, b], delay: 20ms, %s}]\nflows: [{from: a, to: b, %s}]", link, flow)
		return simulate(t, text).Results.Runs[0].Flows[0].LimitedBy
	}
	require.Greater(t, sharesIn("rate: 1Gbit", "protocol: cubic, size: 1MB").Controller, 0.8, "slow start")
	require.Greater(t, sharesIn("rate: 1Mbit, buffer: 100p", "protocol: cubic, size: 100kB").Link, 0.85, "all of it waits in the queue")
	require.Greater(t, sharesIn("rate: 50Mbit, policer: {rate: 2Mbit, burst: 10kB}", "protocol: {name: udp, rate: 4Mbit}").Link, 0.9)
	// With hardly any buffer, the window climbs from half of the path to all of it, and is under 90% for four fifths of that time.
	sawtooth := simulate(t, `
duration: 30s
warmup: 10s
links: [{between: [a, b], rate: 20Mbit, delay: 20ms, buffer: 3p}]
flows: [{from: a, to: b, protocol: newreno}]`).Results.Runs[0].Flows[0].LimitedBy
	require.InDelta(t, 0.8, sawtooth.Loss, 0.1)
	outage := sharesIn("rate: 20Mbit, changes: [{at: 2s, down: true}, {at: 6s, down: false}]", "protocol: {name: udp, rate: 1Mbit}")
	require.InDelta(t, 0.4, outage.Link, 0.03)
	require.InDelta(t, 0.6, outage.Application, 0.03)
	// The first 50 ms lose the SYN, whose timer then takes a second.
	require.Greater(t, sharesIn("rate: 20Mbit, loss: 100%, changes: [{at: 50ms, loss: 0%}]", "protocol: cubic, size: 10kB").Loss, 0.85)
}

func TestTheReportSaysWhatHeldAFlowBack(t *testing.T) {
	said := func(link, flow string) string {
		text := fmt.Sprintf("duration: 10s\nlinks: [{between: [a, b], rate: 20Mbit, delay: 20ms, %s}]\nflows: [{from: a, to: b, %s}]", link, flow)
		return strings.Join(strings.Fields(simulate(t, text).String()), " ")
	}
	require.Regexp(t, `The flow was held back by loss for (9\d|100)% of the time\.`, said("loss: 2%", "protocol: cubic"))
	// Reordering has this sender resend and slow down, although nothing is lost.
	require.Contains(t, said("jitter: 15ms, reorder: true", "protocol: newreno"), "he evidence does not decide")
}
