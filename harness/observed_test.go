package harness_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/livetest"
)

// observe runs programs with events. What it is compared with saw the same packets, so a degraded run will do.
func observe(t *testing.T, program, text string) *harness.Report {
	t.Helper()
	livetest.Program(t, program)
	report, err := tryRun(t, harness.Options{Jobs: 100, Events: "all"}, text)
	if errors.Is(err, harness.ErrNoLiveMode) {
		livetest.Need(t, err)
	}
	require.NoError(t, err)
	for _, run := range report.Results.Runs {
		require.NotEqual(t, results.Failed, run.Verdict, run.Reason)
		requireEventsAgree(t, run, readRows(t, report.Dir, "runs", run.ID, "events.csv"))
	}
	return report
}

func flowNamed(t *testing.T, run results.Run, name string) results.Flow {
	t.Helper()
	i := slices.IndexFunc(run.Flows, func(f results.Flow) bool { return f.Name == name })
	require.GreaterOrEqual(t, i, 0, name)
	return run.Flows[i]
}

// printedJSON reads the first value that a command printed.
func printedJSON[T any](t *testing.T, report *harness.Report, command results.Command) (value T) {
	t.Helper()
	printed := readFile(t, report.Dir, command.Output)
	require.NoError(t, json.NewDecoder(strings.NewReader(printed)).Decode(&value), printed)
	return value
}

// tsharkRows returns fields of the packets that a filter picks.
func tsharkRows(t *testing.T, pcap, filter string, fields ...string) (rows []csvRow) {
	t.Helper()
	args := []string{"-Y", filter, "-T", "fields", "-o", "tcp.check_checksum:FALSE"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	for line := range strings.Lines(tshark(t, pcap, args...)) {
		row := csvRow{}
		for i, cell := range strings.Split(strings.TrimSuffix(line, "\n"), "\t") {
			row[fields[i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

func medianOf(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[(len(values)-1)/2]
}

func TestDatagramsOfProgramsAgreeWithIperfAndTheCaptures(t *testing.T) {
	t.Parallel()
	// The trouble starts after iperf3's one greeting, and ends before its last datagram.
	report := observe(t, "iperf3", `
duration: 30s
links:
  - between: [client, server]
    rate: 10Mbit
    delay: 20ms
    jitter: 8ms
    reorder: true
    changes_from: send
    changes: [{at: 1s, loss: {name: gilbert-elliott, p: 3%, r: 30%}}, {at: 2.5s, loss: 0%}]
commands:
  - {host: server, run: iperf3 -s -1 -J}
  - {name: send, host: client, wait_for: server, run: iperf3 -c server -u -b 3M -l 1000 -t 3}
`)
	run := report.Results.Runs[0]
	flow := flowNamed(t, run, "udp client to server")
	type udp struct {
		Jitter     float64 `json:"jitter_ms"`
		Lost       int64   `json:"lost_packets"`
		OutOfOrder int64   `json:"out_of_order"`
	}
	iperf := printedJSON[struct {
		End struct{ Streams []struct{ UDP udp } }
	}](t, report, run.Commands[0]).End.Streams[0].UDP
	t.Logf("iperf3: %+v; wale: jitter %v, %+v, reordered %d", iperf, *flow.Jitter, *flow.LossBursts, *flow.Reordered)
	// iperf3 stops reading when its control connection says so, which can overtake the last few.
	assert.InDelta(t, iperf.Lost, flow.LossBursts.Packets, 4)
	assert.InDelta(t, iperf.OutOfOrder, *flow.Reordered, 4)
	assert.Greater(t, iperf.OutOfOrder, int64(50))

	// Joining the two captures gives each datagram's fate.
	const datagrams = "udp.dstport == 5201"
	sent, arrived := tsharkRows(t, pcapOf(report, run, "client"), datagrams, "ip.id", "frame.time_epoch"), tsharkRows(t, pcapOf(report, run, "server"), datagrams, "ip.id", "frame.time_epoch")
	sentAt, hasArrived := map[string]float64{}, map[string]bool{}
	for _, p := range sent {
		sentAt[p["ip.id"]] = p.number(t, "frame.time_epoch")
	}
	var delays []float64
	var differences float64
	for i, p := range arrived {
		hasArrived[p["ip.id"]] = true
		delays = append(delays, 1000*(p.number(t, "frame.time_epoch")-sentAt[p["ip.id"]]))
		differences += math.Abs(delays[i] - delays[max(i-1, 0)])
	}
	lengths, burst := map[int64]int64{}, int64(0)
	for _, p := range sent {
		if !hasArrived[p["ip.id"]] {
			burst++
		} else if burst > 0 {
			lengths[burst]++
			burst = 0
		}
	}
	t.Logf("captures: median %v, jitter %v; wale: %v", medianOf(delays), differences/float64(len(delays)-1), flow.OneWayDelay.P50)
	assert.NotEmpty(t, lengths)
	assert.Equal(t, lengths, flow.LossBursts.Lengths)
	// The captures and iperf3 also see how late the machine was. Its jitter is that of the last 16 or so datagrams.
	if run.Verdict == results.Faithful {
		assert.InDelta(t, medianOf(delays), float64(flow.OneWayDelay.P50), 1)
		assert.InEpsilon(t, differences/float64(len(delays)-1), float64(*flow.Jitter), 0.15)
		assert.InEpsilon(t, float64(*flow.Jitter), iperf.Jitter, 0.6)
	}

	var dropped, reordered float64
	for _, row := range rowsWith(readRows(t, report.Dir, "runs", run.ID, "flows.csv"), "flow", flow.Name) {
		dropped += row.number(t, "dropped_packets")
		reordered += row.number(t, "reordered_packets")
	}
	assert.InDelta(t, flow.Dropped(), dropped, 0)
	assert.InDelta(t, *flow.Reordered, reordered, 0)
}

func TestTCPOfProgramsAgreesWithIperfAndTshark(t *testing.T) {
	t.Parallel()
	report := observe(t, "iperf3", `
duration: 30s
links: [{between: [client, server], rate: 10Mbit, delay: 20ms, loss: 1%}]
commands:
  - {host: server, run: iperf3 -s, background: true}
  - {host: client, wait_for: server, congestion: cubic, run: iperf3 -c server -t 3 -J}
`)
	run := report.Results.Runs[0]
	flow, pcap := flowNamed(t, run, "tcp client to server"), pcapOf(report, run, "client")
	iperf := printedJSON[struct {
		End struct {
			Sent struct{ Retransmits int64 } `json:"sum_sent"`
		}
	}](t, report, run.Commands[1]).End.Sent

	// tshark calls a retransmission out of order if it comes soon, but at the sender nothing is.
	resent := tsharkRows(t, pcap, "tcp.dstport == 5201 && tcp.len > 0 && (tcp.analysis.retransmission || tcp.analysis.out_of_order)", "frame.number")
	var rtts []float64
	for _, ack := range tsharkRows(t, pcap, "tcp.srcport == 5201 && tcp.analysis.ack_rtt", "tcp.analysis.ack_rtt") {
		rtts = append(rtts, 1000*ack.number(t, "tcp.analysis.ack_rtt"))
	}
	t.Logf("resent: wale %d, tshark %d, iperf3 %d; RTT: wale %v, tshark %v", flow.Retransmits, len(resent), iperf.Retransmits, flow.RTT.P50, medianOf(rtts))
	assert.Positive(t, flow.Retransmits)
	assert.Len(t, resent, int(flow.Retransmits))
	// iperf3 leaves out its control connection, and what is resent after its last reading.
	assert.InDelta(t, iperf.Retransmits, flow.Retransmits, 5)
	if run.Verdict == results.Faithful {
		assert.InEpsilon(t, medianOf(rtts), float64(flow.RTT.P50), 0.05)
	}
}

// accountingProgram sends for three seconds, and prints the kernel's account of that time.
const accountingProgram = `
import json, socket, struct, sys, time
role, buffer, pause = sys.argv[1], int(sys.argv[2]), float(sys.argv[3])
s = socket.socket()
if role == "receive":
    if buffer: s.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, buffer)
    s.bind(("", 9000)); s.listen()
    peer, _ = s.accept()
    while peer.recv(1 << 20): pass
    sys.exit()
s.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, 100000)
start = time.monotonic()
s.connect(("server", 9000))
while time.monotonic() < start + 3:
    s.sendall(bytes(10000))
    if pause: time.sleep(pause)
info, whole = s.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 256), 1e6 * (time.monotonic() - start)
busy, window = struct.unpack_from("QQ", info, 168)
s.shutdown(socket.SHUT_WR); s.recv(1)
names, counts = [line.split() for line in open("/proc/net/netstat")][:2]
print(json.dumps({"Busy": busy / whole, "Window": window / whole, "Timeouts": int(counts[names.index("TCPTimeouts")])}))
`

func TestLimitedByAgreesWithTheKernelsAccount(t *testing.T) {
	t.Parallel()
	script := filepath.Join(t.TempDir(), "account.py")
	require.NoError(t, os.WriteFile(script, []byte(accountingProgram), 0o600))
	report := observe(t, "python3", fmt.Sprintf(`
duration: 40s
links: [{between: [client, server], rate: $case.rate, delay: 20ms, loss: $case.loss, changes_from: send, changes: $case.changes}]
commands:
  - {host: server, run: 'python3 %[1]s receive $case_buffer 0'}
  - {name: send, host: client, wait_for: server, congestion: cubic, run: 'python3 %[1]s send 0 $case_pause'}
sweep:
  case:
    - {label: link, rate: 5Mbit, loss: 0%%, buffer: 0, pause: 0, changes: []}
    - {label: loss, rate: 30Mbit, loss: 2%%, buffer: 0, pause: 0, changes: []}
    - {label: window, rate: 30Mbit, loss: 0%%, buffer: 20000, pause: 0, changes: []}
    - {label: application, rate: 30Mbit, loss: 0%%, buffer: 0, pause: 0.4, changes: []}
    - {label: outage, rate: 5Mbit, loss: 0%%, buffer: 0, pause: 0, changes: [{at: 1.5s, loss: 100%%}, {at: 2.7s, loss: 0%%}]}
`, strconv.Quote(script)))
	for _, run := range report.Results.Runs {
		planted, flow := run.Params.Get("case").Name(), flowNamed(t, run, "tcp client to server")
		kernel := printedJSON[struct {
			Busy, Window float64
			Timeouts     int
		}](t, report, run.Commands[1])
		timeouts := rowsWith(readRows(t, report.Dir, "runs", run.ID, "events.csv"), "event", "timeout", "flow", flow.Name)
		t.Logf("%s: wale %+v, %d timeouts; kernel %+v", planted, *flow.LimitedBy, len(timeouts), kernel)
		// The kernel counts as busy the round trip after the last write too.
		assert.InDelta(t, 1-kernel.Busy, flow.LimitedBy.Application, 0.2, planted)
		assert.InDelta(t, kernel.Window, flow.LimitedBy.Window, 0.2, planted)
		if planted == "outage" {
			assert.Positive(t, kernel.Timeouts)
			assert.Len(t, timeouts, kernel.Timeouts)
		} else {
			assert.Greater(t, sharesOf(flow.LimitedBy)[planted], 0.6, planted)
		}
	}
}

func TestLimitedByFindsCausesPlantedInTheKernelsFlows(t *testing.T) {
	report := runLive(t, `
duration: 3s
warmup: 500ms
links: [{between: [a, b], rate: $case.rate, delay: 20ms, loss: $case.loss}]
flows: [$case.flow]
sweep:
  case:
    - {label: link, rate: 5Mbit, loss: 0%, flow: {from: a, to: b, protocol: linux-cubic}}
    - {label: loss, rate: 30Mbit, loss: 2%, flow: {from: a, to: b, protocol: linux-cubic}}
    - {label: window, rate: 30Mbit, loss: 0%, flow: {from: a, to: b, protocol: {name: linux-cubic, receive_window: 30kB}}}
    - {label: application, rate: 30Mbit, loss: 0%, flow: {from: a, to: b, protocol: linux-cubic, chunks: {size: 10kB, every: 300ms}}}
`)
	for _, run := range report.Results.Runs {
		planted, shares := run.Params.Get("case").Name(), sharesOf(run.Flows[0].LimitedBy)
		t.Log(planted, shares)
		assert.Greater(t, shares[planted], 0.6, "%s: %v", planted, shares)
	}
}
