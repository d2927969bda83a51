package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/gopacket/pcapgo"
	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/results"
)

// stalled runs wale, and keeps stopping it for that long, with 30 ms between.
func stalled(t *testing.T, dir string, stall time.Duration, args ...string) (output string) {
	t.Helper()
	var printed strings.Builder
	cmd := exec.Command("wale", args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = dir, &printed, &printed, &syscall.SysProcAttr{Setpgid: true}
	require.NoError(t, cmd.Start())
	ended := make(chan error)
	go func() { ended <- cmd.Wait() }()
	for {
		select {
		case err := <-ended:
			require.NoError(t, err, printed.String())
			return strings.Join(strings.Fields(printed.String()), " ")
		case <-time.After(30 * time.Millisecond):
			_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGSTOP)
			time.Sleep(stall)
			_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGCONT)
		}
	}
}

func TestStallsChangeNoFigureOfOurOwnProtocols(t *testing.T) {
	dir := liveFolder(t, `
duration: $path.time
links:
  - {between: [a, r], rate: $path.rate, delay: $path.delay, jitter: 100us, queue: codel, ecn: true}
  - {between: [r, b], loss: 1%, corrupt: 0.5%, duplicate: 0.5%}
flows:
  - {from: a, to: b, protocol: $p}
  - {from: b, to: a, protocol: {name: ping, interval: 10ms}}
sweep:
  path: [{label: slow, rate: 10Mbit, delay: 10ms, time: 1s}, {label: fast, rate: 5Gbit, delay: 50us, time: 20ms}]
  p: [reno, {name: cubic, ecn: true}, alpha, ratcp, vegas-delta, {name: sstp, rate: 5Mbit}, {name: udp, rate: 20Mbit}]
`)
	output := stalled(t, dir, 20*time.Millisecond, "run", "s.yaml", "--out", "out", "--strict", "--jobs", "14")
	require.Contains(t, output, "14 live runs: 14 faithful The clocks of 14 runs waited")
	output, code := invoke(dir, "run", "s.yaml", "--mode", "sim", "--pcap", "headers", "--out", "sim")
	require.Zero(t, code, output)
	sim, err := results.Read(filepath.Join(dir, "sim"))
	require.NoError(t, err)
	for i, run := range runsIn(t, dir) {
		require.Equal(t, 1, run.Attempts)
		require.Equal(t, sim.Runs[i].Flows, run.Flows, run.ID)
		require.Equal(t, sim.Runs[i].Links, run.Links, run.ID)
		require.Equal(t, contentOf(t, dir, "sim/runs", run.ID, "flows.csv"), contentOf(t, dir, "out/runs", run.ID, "flows.csv"))
		require.Equal(t, packetTimes(t, dir, "sim/runs", run.ID, "a.pcap"), packetTimes(t, dir, "out/runs", run.ID, "a.pcap"), run.ID)
	}
}

func TestStallsDegradeTheKernelsTCPAndAreNotRetriedInVain(t *testing.T) {
	dir := liveFolder(t, `{duration: 2s, repeats: 2, links: [{between: [a, b], rate: 5Mbit, delay: 10ms}], flows: [{from: a, to: b, protocol: $p}],
		sweep: {p: [linux-reno, {name: reno, receiver: linux}]}}`)
	output := stalled(t, dir, 120*time.Millisecond, "run", "s.yaml", "--out", "out", "--jobs", "4")
	require.Contains(t, output, "the machine is still disturbed")
	require.Regexp(t, `4 runs are degraded: .* \d\d% of the time, in stalls of up to`, output)
	for _, run := range runsIn(t, dir) {
		require.Equal(t, 1, run.Attempts)
		require.Nil(t, run.Waited)
		require.Greater(t, run.Disturbance.Paused+run.Disturbance.Stolen, results.Milliseconds(500))
	}
}

// packetTimes counts from the first packet.
func packetTimes(t *testing.T, parts ...string) (times []time.Duration) {
	t.Helper()
	reader, err := pcapgo.NewReader(strings.NewReader(contentOf(t, parts...)))
	require.NoError(t, err)
	var first time.Time
	for _, info, err := reader.ReadPacketData(); err == nil; _, info, err = reader.ReadPacketData() {
		if times == nil {
			first = info.Timestamp
		}
		times = append(times, info.Timestamp.Sub(first))
	}
	require.NotEmpty(t, times)
	return times
}

func TestToleranceDecidesWhetherStallsDegradeARun(t *testing.T) {
	dir := liveFolder(t, `{duration: 1s, tolerance: $t, links: [{between: [a, b], rate: 2Mbit, delay: 10ms}], flows: [{from: a, to: b, protocol: linux-reno}],
		sweep: {t: [10ms, 20s]}}`)
	output := stalled(t, dir, 120*time.Millisecond, "run", "s.yaml", "--out", "out", "--jobs", "2", "--retries", "0")
	require.Contains(t, output, "With --mode vm, no load")
	runs := runsIn(t, dir)
	require.Equal(t, results.Degraded, runs[0].Verdict)
	require.Contains(t, runs[0].Reason, "where 10ms is allowed")
	require.Equal(t, results.Faithful, runs[1].Verdict, runs[1].Reason)
	require.Greater(t, *runs[1].Stall, results.Milliseconds(100))
}
