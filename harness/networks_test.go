package harness_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

func folderOf(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	return dir
}

func simulateFile(t *testing.T, path string) (report *harness.Report, log string) {
	t.Helper()
	scenario, err := harness.Load(path)
	require.NoError(t, err)
	var said strings.Builder
	report, err = harness.Run(t.Context(), scenario, harness.Options{Mode: results.Sim, Out: t.TempDir(), Log: &said})
	require.NoError(t, err)
	return report, said.String()
}

func TestAFolderOrAPatternOfTracesIsASweepThatItsResultsCanRepeat(t *testing.T) {
	const flood = "duration: 2s\nflows: [{from: a, to: b, protocol: {name: udp, rate: 20Mbit}}]\n"
	dir := folderOf(t, map[string]string{
		"t/bus/1.log": "0 0\n1 2\n", "t/car/1.log": "time,Mbps\n0,3\n1,5\n", "t/bus/README": "words", "t/bus/2.log": "1\n",
		"pattern.yaml":  flood + "links: [{between: [a, b], trace: {file: t/*/1.log, scale: 2}}]",
		"variable.yaml": flood + "links: [{between: [a, b], trace: $way}]\nsweep: {way: [t/bus]}",
	})
	rates := func(report *harness.Report) map[string]float64 {
		found := map[string]float64{}
		for _, run := range report.Results.Runs {
			found[run.Params.Label()] = math.Round(float64(*run.Flows[0].Throughput) / 1e6)
		}
		return found
	}
	report, log := simulateFile(t, filepath.Join(dir, "pattern.yaml"))
	require.Equal(t, map[string]float64{"bus/1": 4, "car/1": 8}, rates(report))
	require.Contains(t, log, "trace t/car/1.log: csv, with a period of 2s and a mean rate of 8 Mbit/s")
	other, _ := simulateFile(t, filepath.Join(dir, "variable.yaml"))
	require.Equal(t, map[string]float64{"1": 2, "2": 12}, rates(other))

	require.NoError(t, os.RemoveAll(dir))
	again, _ := simulateFile(t, filepath.Join(report.Dir, "scenario.yaml"))
	require.Equal(t, report.Results.Runs, again.Results.Runs)
}

func TestARecordedPingIsReplayedWithItsDelaysAndEachLossOnce(t *testing.T) {
	var ping strings.Builder
	for _, reply := range []string{"1 time=20", "2 time=20", "4 time=60"} {
		ping.WriteString("64 bytes from a: icmp_seq=" + reply + " ms\n")
	}
	dir := folderOf(t, map[string]string{"ping.txt": ping.String(), "s.yaml": `
duration: 40s
links: [{between: [a, b], delay_trace: {file: ping.txt, step: 1s}}]
flows: [{from: a, to: b, start: 500ms, protocol: {name: ping, interval: 1s}}]`})
	report, _ := simulateFile(t, filepath.Join(dir, "s.yaml"))
	run := report.Results.Runs[0]
	require.InDelta(t, 20, float64(run.Flows[0].RTT.Min), 1e-6)
	require.InDelta(t, 60, float64(run.Flows[0].RTT.Max), 1e-6)
	require.Equal(t, []int64{10, 0}, []int64{run.Links[0].DroppedLoss, run.Links[1].DroppedLoss})
}

func TestRoutersAdvertiseATracesRecentRate(t *testing.T) {
	dir := folderOf(t, map[string]string{"t.csv": "time,Mbps\n0,2\n5,18\n", "s.yaml": `
duration: 30s
tcp: {stack: modern}
links: [{between: [a, b], trace: t.csv, delay: 20ms, buffer: 200p, reverse: {rate: 100Mbit}}]
flows: [{from: a, to: b, protocol: $p}]
sweep: {p: [ratcp, alpha]}`})
	report, _ := simulateFile(t, filepath.Join(dir, "s.yaml"))
	for _, run := range report.Results.Runs {
		require.Greater(t, figureOf(t, &run, "utilization"), 80.0, "a sender that kept to the mean would use 60%")
	}
}

func TestDropsOfAPolicerAndOfALinkThatIsDownHaveTheirCauses(t *testing.T) {
	report := simulate(t, `
links: [{between: [a, b], policer: {rate: 2Mbit, burst: 500kB}, changes: [{at: 8s, down: true}, {at: 9s, down: false}]}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 8Mbit}, packet_size: 1000}]`)
	run := report.Results.Runs[0]
	link, flow := run.Links[0], run.Flows[0]
	require.InDelta(t, 500+10*250, link.Delivered, 1, "the burst, and the rate, whose tokens wait while the link is down")
	require.EqualValues(t, 1000, link.DroppedDown)
	require.Equal(t, link.Arrived, link.Delivered+link.DroppedPolicer+link.DroppedDown+link.Held)
	require.Equal(t, []int64{link.DroppedPolicer, link.DroppedDown}, []int64{flow.DroppedPolicer, flow.DroppedDown})
	require.Regexp(t, `policer +link-down`, report.String())
}

func TestALossModelSeesOnlyThePacketsThatMatch(t *testing.T) {
	run := simulate(t, `
duration: 1s
links:
  - {between: [a, b], rate: 10Mbit, delay: 1ms, reverse: {loss: 0},
     loss: [{name: bernoulli, p: 100%, match: udp/50002}, {name: list, packets: [2], match: [icmp, tcp/9]}]}
flows:
  - {from: a, to: b, protocol: {name: udp, rate: 1Mbit}, size: 10kB, count: 2}
  - {from: a, to: b, protocol: {name: ping, interval: 100ms}}
  - {from: a, to: b, protocol: reno, size: 10kB}
`).Results.Runs[0]
	var lost []int64
	for _, flow := range run.Flows {
		lost = append(lost, flow.DroppedLoss)
	}
	require.Equal(t, []int64{0, run.Flows[1].PacketsSent, 1, 0}, lost)
}

// RFC 9332, equation 1: the classic probability is the square of half of the coupled one.
func TestDualPI2CouplesItsQueuesAndKeepsOneShort(t *testing.T) {
	run := simulate(t, `
duration: 60s
warmup: 20s
tcp: {stack: modern}
links: [{between: [a, b], rate: 40Mbit, delay: 10ms, buffer: 250ms, queue: dualpi2}]
flows: [{from: a, to: b, protocol: dctcp}, {from: a, to: b, protocol: reno, count: 4}]
phases: [{name: steady, from: 20s}]
`).Results.Runs[0]
	steady := run.Phases[0]
	marked := float64(steady.Links[0].Marked) / float64(steady.Flows[0].PacketsSent)
	dropped := 1 - figureOf(t, &run, "efficiency", steady.Flows[1:]...)/100
	require.InEpsilon(t, marked*marked/4, dropped, 0.25)
	require.Zero(t, steady.Flows[0].DroppedQueue)
	require.Less(t, float64(run.Flows[0].Queueing.P99), 1.2)
	require.InDelta(t, 15, float64(run.Flows[1].Queueing.P50), 2)
}

func TestDualPI2DropsFromAFloodThatIgnoresItsMarks(t *testing.T) {
	run := simulate(t, `
warmup: 5s
links: [{between: [a, b], rate: 10Mbit, buffer: 1s, queue: dualpi2}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 20Mbit}}]
`).Results.Runs[0]
	require.InDelta(t, 15, float64(run.Flows[0].Queueing.P50), 2)
}

func TestParallelLinksAreToldApartAndAnUnusedOneIsNamed(t *testing.T) {
	const scenario = `
duration: 1s
links: [{between: [a, b], rate: 1Mbit, delay: 9ms}, {between: [a, b], rate: 2Mbit, delay: 1ms}]
`
	const flows = "flows: [{from: a, to: b, protocol: reno}]"
	report := simulate(t, scenario+flows)
	links := report.Results.Runs[0].Links
	require.Equal(t, []int{0, 2}, []int{links[0].Parallel, links[2].Parallel})
	require.Zero(t, links[0].Arrived)
	require.NotContains(t, report.String(), "cut short")
	require.NotContains(t, report.String(), "§")
	text, err := explain(scenario + flows)
	require.NoError(t, err)
	require.Contains(t, text, "3:9: nothing uses the link a - b;")

	text, err = explain(scenario + "commands: [{host: a, run: x}, {host: b, run: x}]")
	require.NoError(t, err)
	require.NotContains(t, text, "nothing uses")
	require.Contains(t, text, "host a: 10.0.0.1; wale0 to b; wale1 to b: 10.1.0.1")
}

func TestWhatIsValidButHardlyMeantGetsAWarning(t *testing.T) {
	const rest = "flows: [{from: a, to: b, protocol: ping}]\n"
	dir := folderOf(t, map[string]string{"late": "549773\n549774\n"})
	for text, want := range map[string]string{
		"links: [{between: [a, b], trace: '" + filepath.Join(dir, "late") + "'}]": "carries nothing until its first time, 9m9.773s",
		"links: [{between: [a, b], changes: [{at: 11s, delay: 1ms}]}]":            "change at 11s never happens",
		"links: [{between: [a, b], loss: $l}]\nsweep: {l: [0,5%, 1%]}":            "has the two values 0 and 5%; write 0.5% for one",
		"links: [{between: [a, b]}]\ndescription: \xcf\xf0\xe8":                   "s.yaml:3: this is not UTF-8, so Windows-1252 is assumed",
	} {
		explanation, err := explain(rest + text)
		require.NoError(t, err)
		require.Contains(t, explanation, want)
	}
	explanation, err := explain(rest+"links: [{between: [a, b], loss: $l}]\nsweep: {l: [0, 5%]}", "l=0,5%")
	require.NoError(t, err)
	require.NotContains(t, explanation, "warning")
	require.Contains(t, explanation, "sweep l: 0, 5%")
}
