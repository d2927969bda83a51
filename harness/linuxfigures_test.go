package harness_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The figures are those of Debian's Linux 6.12 with the same scenario, in a guest whose clock counts instructions.
func TestTheModernStackGivesLinuxsFiguresOnHardPaths(t *testing.T) {
	traces := map[string]string{
		"stalls.csv":   "time_s,rate_mbit/s\n0,4\n2.5,0\n4,4\n4.01,4\n",
		"at-probe.csv": "time_s,rate_mbit/s\n0,4\n9.66,0\n10.10,4\n14,16\n40,16\n",
		"long.csv":     "time_s,rate_mbit/s\n0,4\n9.6,0\n10.6,4\n14,16\n40,16\n",
		"bursts.mm":    strings.Repeat("60\n", 50),
	}
	const (
		stalls    = "trace: stalls.csv, delay: 50ms, buffer: 2000p, reverse: {rate: 4Mbit}"
		tenMbit   = "rate: 10Mbit, delay: 20ms, "
		stallOnce = ", delay: 20ms, buffer: 500p, reverse: {rate: 16Mbit}"
		lostSYN   = tenMbit + "reverse: {loss: 0%}, loss: "
	)
	for name, c := range map[string]struct {
		timing, link, flow, metric string
		linux, delta               float64
	}{
		"reno after needless timeouts":  {"duration: 14s", stalls, "protocol: {name: reno, receive_window: 80kB}", "retransmits", 7, 2},
		"cubic after needless timeouts": {"duration: 14s", stalls, "protocol: {name: cubic, receive_window: 80kB}", "retransmits", 7, 2},
		"bbr after needless timeouts":   {"duration: 14s", stalls, "protocol: {name: bbr, receive_window: 80kB}", "retransmits", 8, 2},
		"bbr after a stall in ProbeRTT": {"duration: 60s\nwarmup: 20s", "trace: at-probe.csv" + stallOnce, "protocol: bbr", "goodput", 15.1, 0.5},
		"bbr after a longer one":        {"duration: 60s\nwarmup: 20s", "trace: long.csv" + stallOnce, "protocol: bbr", "goodput", 15.1, 0.5},
		"bbr at heavy loss":             {"duration: 30s\nwarmup: 5s\nrepeats: 20", "rate: 4Mbit, delay: 20ms, loss: 25%, reverse: {loss: 0%}", "protocol: bbr", "goodput", 0.83, 0.25},
		"hystart by a train of ACKs":    {"duration: 10s", tenMbit + "buffer: 1bdp", "protocol: cubic, size: 5MB", "retransmits", 5, 2},
		"hystart in a deep buffer":      {"duration: 10s", tenMbit + "buffer: 1s", "protocol: cubic, size: 5MB", "queue_delay_p95", 187, 19},
		"hystart on a long path":        {"duration: 10s", "rate: 20Mbit, delay: 150ms, buffer: 1bdp", "protocol: cubic, size: 5MB", "queue_delay_p95", 121, 12},
		"an outage at the start":        {"duration: 15s", lostSYN + "{name: outage, at: 0s, length: 3.5s}", "protocol: cubic, size: 14kB", "completion", 4.29, 0.15},
		"the SYN and the only segment":  {"duration: 15s", lostSYN + "{name: list, packets: [1, 4]}", "protocol: cubic, size: 1kB", "completion", 1.13, 0.05},
		"bbr after a lost SYN":          {"duration: 15s", lostSYN + "{name: list, packets: [1]}, buffer: 4p", "protocol: bbr, size: 200kB", "completion", 1.35, 0.05},
		"bbr with data in bursts": {
			"duration: 30s\nwarmup: 12s", "rate: 4Mbit, delay: 20ms, buffer: 40p}, {between: [b, c], trace: bursts.mm, buffer: 300p, reverse: {rate: 12Mbit}",
			"protocol: bbr", "queue_delay_p50", 31, 7,
		},
	} {
		t.Run(name, func(t *testing.T) {
			to := "b"
			if strings.Contains(c.link, "[b, c]") {
				to = "c"
			}
			traces["s.yaml"] = c.timing + "\ntcp: {stack: modern}\nlinks: [{between: [a, b], " + c.link + "}]\nflows: [{from: a, to: " + to + ", " + c.flow + "}]\n"
			report, _ := simulateFile(t, filepath.Join(folderOf(t, traces), "s.yaml"))
			var mean float64
			for _, run := range report.Results.Runs {
				mean += figureOf(t, &run, c.metric, run.Flows...) / float64(len(report.Results.Runs))
			}
			require.InDelta(t, c.linux, mean, c.delta)
		})
	}
}

func TestCUBICDoesNotFloodALinkThatStalls(t *testing.T) {
	dir := folderOf(t, map[string]string{
		"uplink.csv": "time_s,rate_mbit/s\n0,2\n6,0\n10,2\n16,2\n",
		"s.yaml": `
duration: 60s
links: [{between: [a, b], trace: uplink.csv, delay: 8ms, buffer: 1000p, reverse: {rate: unlimited}}]
flows: [{from: a, to: b, protocol: {name: cubic, stack: modern}}]
`,
	})
	report, _ := simulateFile(t, filepath.Join(dir, "s.yaml"))
	flow := report.Results.Runs[0].Flows[0]
	require.Less(t, flow.Retransmits, flow.PacketsSent/5)
}

const shortFlowsAtAMarkingQueue = `
duration: 12s
tcp: {stack: modern}
links: [{between: [a, b], rate: 6Mbit, delay: 20ms, buffer: 1000p, queue: {name: step, threshold: 10}, ecn: true}]
flows:
  - {name: long, from: a, to: b, protocol: dctcp, count: 4}
  - {name: short, from: a, to: b, protocol: $p, size: 2kB, start: 2s, count: 40, stagger: 213ms}
sweep: {p: [dctcp, {name: cubic, ecn: true}]}
`

func TestAQueueMarksTheSYNsOfDCTCPAndDropsOthersInSight(t *testing.T) {
	report := simulate(t, shortFlowsAtAMarkingQueue)
	dctcp, cubic := &report.Results.Runs[0], &report.Results.Runs[1]
	require.Zero(t, dctcp.Links[0].DroppedQueue)
	require.InDelta(t, 0.108, figureOf(t, dctcp, "completion_p95", dctcp.Flows...), 0.015, "Linux's")

	dropped := figureOf(t, cubic, "dropped_syns", cubic.Flows...)
	require.Greater(t, dropped, 10.0)
	require.LessOrEqual(t, dropped, float64(cubic.Links[0].DroppedQueue))
	require.Contains(t, report.String(), "SYN")
}
