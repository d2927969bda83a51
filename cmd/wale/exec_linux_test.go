package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/livetest"
)

// liveFolder returns a folder to work in, on a machine that has live mode and the programs.
func liveFolder(t *testing.T, scenario string, programs ...string) string {
	t.Helper()
	dir := folderWith(t, scenario)
	for _, program := range programs {
		livetest.Program(t, program)
	}
	if output, code := invoke(dir, "exec", "true"); code == 3 {
		livetest.Need(t, errors.New(output))
	}
	return dir
}

func flowsOf(t *testing.T, dir string) map[string]results.Flow {
	t.Helper()
	r, err := results.Read(filepath.Join(dir, "out"))
	require.NoError(t, err)
	flows := map[string]results.Flow{}
	for _, flow := range r.Runs[0].Flows {
		flows[flow.Name] = flow
	}
	return flows
}

func TestExecPassesStreamsArgumentsAndStatusThrough(t *testing.T) {
	dir := liveFolder(t, "")
	cmd := exec.Command("wale", "exec", "--delay", "1ms", "sh", "-c", `cat; uname -n; printf '%s|' "$@"; echo oops >&2; exit 7`, "sh", "it's", "$HOME", "--rate")
	var stderr strings.Builder
	cmd.Dir, cmd.Stdin, cmd.Stderr = dir, strings.NewReader("typed\n"), &stderr
	out, _ := cmd.Output()
	require.Equal(t, "typed\nclient\nit's|$HOME|--rate|", string(out))
	require.Regexp(t, "^oops\nwarning: no packet crossed a link[^\n]*\n$", stderr.String())
	require.Equal(t, 7, cmd.ProcessState.ExitCode())
	require.NoDirExists(t, filepath.Join(dir, "results"))
}

func TestProcShowsACommandsOwnProcesses(t *testing.T) {
	output, code := invoke(liveFolder(t, ""), "exec", "sh", "-c", "echo $$; exec readlink /proc/self")
	require.Zero(t, code, output)
	printed, _, _ := strings.Cut(output, "warning:")
	pids := strings.Fields(printed)
	require.Len(t, pids, 2)
	require.Equal(t, pids[0], pids[1])
}

func TestExecWithoutAProgramOpensAShell(t *testing.T) {
	cmd := exec.Command("wale", "exec")
	cmd.Dir, cmd.Stdin, cmd.Env = liveFolder(t, ""), strings.NewReader("uname -n"), append(os.Environ(), "SHELL=/bin/sh")
	out, err := cmd.Output()
	require.NoError(t, err)
	require.Equal(t, "client\n", string(out))
}

func TestExecSaysWhatWentWrong(t *testing.T) {
	dir := liveFolder(t, "")
	for _, c := range []struct {
		code int
		want string
		args []string
	}{
		{2, `--loss: loss: a bare 0.1 is ambiguous`, []string{"--loss", "0.1", "true"}},
		{2, `did you mean "queue"`, []string{"--set", "qeueu=pie", "true"}},
		{127, "no-such-program", []string{"no-such-program"}},
		{1, `command server exited with status 4, after "no port"`, []string{"--server", "echo no port; exit 4", "sleep", "100"}},
	} {
		output, code := invoke(dir, append([]string{"exec"}, c.args...)...)
		require.Equal(t, c.code, code, output)
		require.Contains(t, output, c.want)
	}
}

func TestExecEndsItsProgramOnSIGTERM(t *testing.T) {
	dir := liveFolder(t, "")
	cmd := exec.Command("wale", "exec", "sh", "-c", `trap "touch told; exit" TERM; touch started; sleep 100 & wait`)
	cmd.Dir = dir
	require.NoError(t, cmd.Start())
	require.Eventually(t, func() bool {
		_, err := os.Stat(filepath.Join(dir, "started"))
		return err == nil
	}, patience, time.Millisecond)
	require.NoError(t, cmd.Process.Signal(syscall.SIGTERM))
	_ = cmd.Wait()
	require.Equal(t, 128+int(syscall.SIGTERM), cmd.ProcessState.ExitCode())
	require.FileExists(t, filepath.Join(dir, "told"))
}

func TestIperfWaitsForALateServerAndShowsInTheResults(t *testing.T) {
	for name, flags := range map[string][]string{"tcp": {"-4"}, "tcp6": {"-6"}, "udp": {"-4", "-u"}, "udp6": {"-6", "-u"}} {
		t.Run(name, func(t *testing.T) {
			dir := liveFolder(t, "", "iperf3")
			output, code := invoke(dir, append([]string{
				"exec", "--rate", "1Gbit", "--delay", "1ms", "--out", "out", "--server", "sleep 0.2; iperf3 -s -D", "iperf3", "-c", "server", "-n", "1M", "-b", "100M",
			}, flags...)...)
			require.Zero(t, code, output)
			flow := flowsOf(t, dir)[name[:3]+" client to server"]
			require.True(t, flow.Observed)
			require.Greater(t, int(flow.BytesDelivered), 100_000)
			require.LessOrEqual(t, int64(flow.BytesDelivered), 1500*flow.PacketsSent, "the model sees no packet above the MTU")
			require.FileExists(t, filepath.Join(dir, "out/runs/01-r1/server.pcap"))
		})
	}
}

func TestProgramsMeetRoutersAndMTUs(t *testing.T) {
	dir := liveFolder(t, `
duration: 1min
links: [{between: [a, r1], delay: 1ms}, {between: [r1, r2], mtu: 1400}, {between: [r2, b]}]
commands:
  - host: a
    name: probe
    run: |
      traceroute -q1 -N1 b; traceroute -6 -q1 -N1 b; ping -c1 r2; ping -c1 -s 4000 r2; ping -6 -c1 -s 5000 r1
      ping -c1 -s 3000 -M dont b; ping -c1 -s 1450 -M do b; ping -6 -c1 -s 1450 b; ping -c1 10.0.0.99
      ping -c1 192.0.2.1 || echo no way out
`, "traceroute", "ping")
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	require.Zero(t, code, output)
	printed, err := os.ReadFile(filepath.Join(dir, "out/runs/01-r1/1-probe.out"))
	require.NoError(t, err)
	const hops = `(?m)^ 1  r1 \(%[1]s2\).*\n 2  r2 \(%[1]s3\).*\n 3  b \(%[1]s4\)`
	for _, want := range []string{
		fmt.Sprintf(hops, "10.0.0."), fmt.Sprintf(hops, "fd00::"), "bytes from r2 .* ttl=63", "3008 bytes from b", "4008 bytes from r2", "5008 bytes from r1",
		`From r1 .* Frag needed and DF set \(mtu = 1400\)`, "From r1 .* Packet too big: mtu=1400", "From 10.0.0.2 .* Host Unreachable",
		`(?s)From 192.0.2.1 .* Net Prohibited.*no way out`,
	} {
		require.Regexp(t, want, string(printed))
	}
}

func TestStrictFailsARunThatCutACommandShort(t *testing.T) {
	dir := liveFolder(t, `{duration: 50ms, links: [{between: [a, b]}], commands: [{host: a, run: sleep 100}]}`)
	output, code := invoke(dir, "run", "s.yaml", "--retries", "0")
	require.Zero(t, code)
	require.Contains(t, output, "outlived the run")
	_, code = invoke(dir, "run", "s.yaml", "--retries", "0", "--strict")
	require.Equal(t, 1, code)
}

func TestMarksTakeThePlaceOfDropsForEveryTCP(t *testing.T) {
	dir := liveFolder(t, `
duration: 1500ms
links: [{between: [a, b], rate: 5Mbit, delay: 5ms, buffer: unlimited, queue: codel, ecn: true}]
flows: [{from: a, to: b, protocol: $p}]
sweep: {p: [linux-reno, {name: newreno, ecn: true}, {name: cubic, ecn: true, receiver: linux}]}
`)
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	require.Zero(t, code, output)
	r, err := results.Read(filepath.Join(dir, "out"))
	require.NoError(t, err)
	for _, run := range r.Runs {
		require.Positive(t, run.Links[0].Marked, run.ID)
		// A sender that ignored the marks would fill its whole window, of thousands of packets.
		require.Less(t, run.Links[0].Queue.Max, 300, run.ID)
	}
}

func TestCorruptedPacketsNeverReachTheApplication(t *testing.T) {
	dir := liveFolder(t, `
duration: 1min
links: [{between: [a, b], rate: $rate, delay: 1ms, corrupt: 3%, duplicate: 3%, reorder: {share: 3%, delay: 1ms}}]
flows: [{from: a, to: b, protocol: $p, size: 300kB}]
sweep: {rate: [20Mbit, 400Mbit], p: [linux-reno, cubic, alpha]}
`)
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	require.Zero(t, code, output)
	r, err := results.Read(filepath.Join(dir, "out"))
	require.NoError(t, err)
	for _, run := range r.Runs {
		require.Positive(t, run.Links[0].Corrupted, run.ID)
		require.NotNil(t, run.Flows[0].Completion, run.ID)
		require.NotContains(t, run.Reason, "were lost outside")
	}
}
