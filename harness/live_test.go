package harness_test

import (
	"errors"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/livetest"
)

// tryLive runs all cases at once, and does not mind if the machine degrades them.
func tryLive(t *testing.T, text string) *harness.Report {
	t.Helper()
	t.Parallel()
	report, err := tryRun(t, harness.Options{Jobs: 100, Capture: harness.CaptureFull}, text)
	if errors.Is(err, harness.ErrNoLiveMode) {
		livetest.Need(t, err)
	}
	require.NoError(t, err)
	return report
}

func runLive(t *testing.T, text string) *harness.Report {
	t.Helper()
	report := tryLive(t, text)
	for _, run := range report.Results.Runs {
		require.NotEqual(t, results.Failed, run.Verdict, "%s: %s", run.ID, run.Reason)
		requireConserved(t, run)
	}
	return report
}

func TestTheKernelPausesBetweenChunks(t *testing.T) {
	flow := runLive(t, `
duration: 1.4s
links: [{between: [a, b], rate: 10Mbit, delay: 5ms, buffer: 100p}]
flows: [{from: a, to: b, protocol: linux-cubic, chunks: {size: 20kB, every: 500ms}}]
`).Results.Runs[0].Flows[0]
	require.EqualValues(t, 60_000, flow.BytesDelivered)
	require.Len(t, flow.Chunks, 3)
	for _, took := range chunkTimes(flow) {
		require.Greater(t, took, 0.016+0.005, "the link's time for it, and its delay")
	}
}

func pcapOf(report *harness.Report, run results.Run, host string) string {
	return filepath.Join(report.Dir, "runs", run.ID, host+".pcap")
}

func tshark(t *testing.T, pcap string, args ...string) string {
	t.Helper()
	args = append([]string{"-n", "-r", pcap, "-o", "ip.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE"}, args...)
	out, err := exec.CommandContext(t.Context(), livetest.Program(t, "tshark"), args...).Output()
	require.NoError(t, err)
	return string(out)
}

// unsound matches a packet that is malformed, or lacks a checksum that tshark finds good.
const unsound = `_ws.malformed || _ws.expert.severity == error || !(ip.checksum.status == 1) ||
	!(tcp.checksum.status == 1 || udp.checksum.status == 1 || icmp.checksum.status == 1)`

func TestEveryTransportDeliversItsBytesThroughLossBothWays(t *testing.T) {
	report := runLive(t, `
duration: 2min
links:
  - {between: [a, r], rate: 10Mbit, delay: 2ms}
  - {between: [r, b], delay: 1ms, loss: 5%}
flows: [{from: a, to: b, protocol: $p, size: 150kB}]
sweep:
  p: [linux-reno, oldtahoe, reno, newreno, ratcp, vegas, vegas-delta, alpha,
      {name: oldtahoe, receiver: linux}, {name: reno, receiver: linux}, {name: newreno, receiver: linux},
      {name: ratcp, receiver: linux}, {name: vegas-delta, receiver: linux},
      {name: reno, stack: modern, receiver: linux}, {name: bbr, receiver: linux}, dctcp]
`)
	for _, run := range report.Results.Runs {
		flow := run.Flows[0]
		require.EqualValues(t, 150_000, flow.BytesDelivered, run.ID)
		require.Positive(t, flow.Retransmits, run.ID)
		require.Positive(t, run.Links[2].DroppedLoss, run.ID)
		require.GreaterOrEqual(t, flow.RTT.Min, results.Milliseconds(6), run.ID)
		require.Less(t, *flow.Throughput, run.Links[0].Rate, run.ID)
		require.NotNil(t, run.Lateness, run.ID)
	}
}

func TestBothStacksDeliverToLinuxThroughDuplicationAndReordering(t *testing.T) {
	report := runLive(t, `
duration: 2min
repeats: 3
links: [{between: [a, b], rate: 20Mbit, delay: 2ms, loss: 3%, duplicate: 10%, jitter: 5ms, reorder: true}]
flows: [{from: a, to: b, protocol: {name: cubic, stack: $stack, receiver: linux}, size: 300kB}]
sweep: {stack: [classic, modern]}
`)
	for _, run := range report.Results.Runs {
		require.EqualValues(t, 300_000, run.Flows[0].BytesDelivered, run.ID)
	}
}

func TestARepeatedSYNIsNoRetransmission(t *testing.T) {
	report := runLive(t, `
duration: 1min
links: [{between: [a, b], rate: 10Mbit, delay: 200ms, loss: {name: list, packets: [1]}, reverse: {loss: 0}}]
flows: [{from: a, to: b, protocol: $p, size: 1448B}]
sweep: {p: [linux-reno, reno]}
`)
	for _, run := range report.Results.Runs {
		require.EqualValues(t, 1, run.Links[0].DroppedLoss, run.ID)
		require.Zero(t, run.Flows[0].Retransmits, run.ID)
	}
}

func TestPhasesCountWhatTheKernelSends(t *testing.T) {
	run := runLive(t, `
duration: 1min
links: [{between: [a, b], rate: 1Mbit, delay: 20ms, loss: {name: list, packets: [60]}, reverse: {loss: 0}}]
flows: [{from: a, to: b, protocol: linux-reno, size: 150kB}]
phases: [{name: first, from: 0s, to: 600ms}, {name: rest, from: 600ms, to: 1min}]
`).Results.Runs[0]
	whole, first, rest := run.Flows[0], run.Phases[0].Flows[0], run.Phases[1].Flows[0]
	require.GreaterOrEqual(t, first.PacketsSent*1448, int64(first.BytesDelivered))
	require.Positive(t, whole.Retransmits)
	require.Equal(t, whole.PacketsSent, first.PacketsSent+rest.PacketsSent)
	require.Equal(t, whole.Retransmits, first.Retransmits+rest.Retransmits)
}

const allOnOneLink = `
duration: 2min
links: [{between: [a, b], rate: 20Mbit, delay: 2ms, loss: 2%}]
flows:
  - {from: a, to: b, protocol: newreno, size: 100kB}
  - {from: a, to: b, protocol: ratcp, size: 100kB}
  - {from: a, to: b, protocol: vegas-delta, size: 100kB}
  - {from: a, to: b, protocol: alpha, size: 100kB}
  - {from: a, to: b, protocol: {name: udp, rate: 100kbit}}
  - {from: a, to: b, protocol: ping}
`

func requireTsharkApproves(t *testing.T, report *harness.Report) {
	t.Helper()
	run := report.Results.Runs[0]
	require.Empty(t, tshark(t, pcapOf(report, run, "a"), "-Y", unsound+" || tcp.flags.reset == 1"))
	require.Empty(t, tshark(t, pcapOf(report, run, "b"), "-Y", unsound))

	// At the receiver, tshark puts each of our streams together again, whole.
	streams := tshark(t, pcapOf(report, run, "b"), "-q", "-o", "tcp.reassemble_out_of_order:TRUE",
		"-z", "follow,tcp,raw,0", "-z", "follow,tcp,raw,1", "-z", "follow,tcp,raw,2")
	hexDigits := 0
	for line := range strings.Lines(streams) {
		line = strings.TrimSpace(line)
		if strings.Trim(line, "0123456789abcdef") == "" {
			hexDigits += len(line)
		}
	}
	require.Equal(t, 300_000, hexDigits/2)
}

func TestTsharkApprovesOfLiveCaptures(t *testing.T) {
	requireTsharkApproves(t, runLive(t, allOnOneLink))
}

func TestTsharkApprovesOfSimCaptures(t *testing.T) {
	t.Parallel()
	report, err := tryRun(t, harness.Options{Mode: results.Sim, Capture: harness.CaptureFull}, allOnOneLink)
	require.NoError(t, err)
	requireTsharkApproves(t, report)
}

func TestARouterStampsTheACKsOfALinuxReceiver(t *testing.T) {
	report := runLive(t, `
duration: 1min
links: [{between: [a, r], rate: 8Mbit, delay: 2ms}, {between: [r, b], rate: 16Mbit}]
flows: [{from: a, to: b, protocol: {name: ratcp, receiver: linux}, size: 100kB}]
`)
	const millionBytesASecond = "tcp.options contains fd:08:52:41:00:0f:42:40"
	require.NotEmpty(t, tshark(t, pcapOf(report, report.Results.Runs[0], "a"), "-Y", "ip.src == 10.0.0.3 && "+millionBytesASecond))
}

func TestSACKCanBeTurnedOff(t *testing.T) {
	report := runLive(t, `
duration: 1min
links: [{between: [a, b], rate: 10Mbit, delay: 1ms}]
flows: [{from: a, to: b, protocol: {name: linux-reno, sack: $sack}, size: 10kB, packet_size: 500}]
sweep: {sack: [true, false]}
`)
	offers := func(run int) string {
		return tshark(t, pcapOf(report, report.Results.Runs[run], "a"), "-Y", "tcp.options.sack_perm || ip.len > 500")
	}
	require.NotEmpty(t, offers(0))
	require.Empty(t, offers(1))
}

func TestOffloadShowsTheModelSinglePackets(t *testing.T) {
	report := runLive(t, `
duration: 1min
links: [{between: [a, b], rate: 1Gbit, delay: 1ms, loss: 0.5%, reverse: {loss: 0}}]
flows:
  - {from: a, to: b, protocol: linux-reno, size: 3MB}
  - {from: a, to: b, protocol: newreno, size: 300kB}
  - {from: a, to: b, protocol: alpha, size: 300kB}
`)
	run := report.Results.Runs[0]
	require.True(t, run.Offload)
	for _, flow := range run.Flows {
		require.Equal(t, flow.Size, flow.BytesDelivered)
	}
	require.GreaterOrEqual(t, run.Links[0].Arrived, int64(3_600_000/1448))
	require.Empty(t, tshark(t, pcapOf(report, run, "b"), "-Y", "ip.len > 1500 || "+unsound))
}

func TestKernelTCPFillsTheBottleneckBuffer(t *testing.T) {
	run := runLive(t, `
duration: 1min
links: [{between: [a, b], rate: 5Mbit, delay: 5ms, buffer: 30p}]
flows: [{from: a, to: b, protocol: linux-reno, size: 500kB}]
`).Results.Runs[0]
	require.Equal(t, 30, run.Links[0].Queue.Max)
	require.Positive(t, run.Flows[0].DroppedQueue)
}

func TestDilatedResultsAreInScenarioTime(t *testing.T) {
	run := runLive(t, `
duration: 1s
dilate: 100
links: [{between: [a, b], rate: 10Gbit, delay: 500us}]
flows: [{from: a, to: b, protocol: newreno, size: 14kB}]
`).Results.Runs[0]
	// A handshake and one window: 1.5 ms, which is 150 ms on the wall.
	require.GreaterOrEqual(t, *run.Flows[0].Completion, results.Seconds(0.0015))
	require.Less(t, *run.Flows[0].Completion, results.Seconds(0.1))
}

func TestCommandsGetNamesAndSweepValuesAsData(t *testing.T) {
	report := runLive(t, `
duration: 1min
links: [{between: [client, server], delay: 1ms}]
commands:
  - {name: ../show, host: client, run: 'printf "%s\n" "$word"; uname -n; grep server /etc/hosts; tail -n +2 /proc/net/route | wc -l'}
  - {host: server, run: sleep 1000, background: true}
sweep: {word: ['$(echo no); "quoted"']}
`)
	shown, sleeper := report.Results.Runs[0].Commands[0], report.Results.Runs[0].Commands[1]
	require.Equal(t, "$(echo no); \"quoted\"\nclient\n10.0.0.2 server\nfd00::2 server\n2\n", readFile(t, report.Dir, shown.Output))
	require.Equal(t, "1-show.out", filepath.Base(shown.Output))
	require.Zero(t, *shown.ExitStatus)
	require.Nil(t, sleeper.ExitStatus)
}

func TestTheFirstPingOfARealProgramTakesOneRoundTrip(t *testing.T) {
	livetest.Program(t, "ping")
	report := runLive(t, `
duration: 1min
links: [{between: [client, server], delay: 10ms}]
commands: [{host: client, run: ping -c 1 server}]
`)
	run := report.Results.Runs[0]
	require.EqualValues(t, 1, run.Links[0].Arrived)
	require.EqualValues(t, 1, run.Links[1].Delivered)
	require.GreaterOrEqual(t, run.Duration, results.Seconds(0.02))
}

func TestAFailingCommandFailsOnlyItsOwnRun(t *testing.T) {
	report := tryLive(t, `
links: [{between: [a, b]}]
commands: [{host: a, run: exit $status}]
sweep: {status: [7, 0]}
`)
	require.Equal(t, results.Failed, report.Results.Runs[0].Verdict)
	require.Contains(t, report.Results.Runs[0].Reason, "exited with status 7")
	require.NotEqual(t, results.Failed, report.Results.Runs[1].Verdict)
	require.False(t, report.Passed(false))
}
