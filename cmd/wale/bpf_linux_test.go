package main

import (
	"encoding/csv"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/livetest"
)

// bpfFolder is liveFolder on a machine that loads controllers.
func bpfFolder(t *testing.T, scenario string, programs ...string) string {
	t.Helper()
	dir := liveFolder(t, scenario, programs...)
	if output, _ := invoke(dir, "check", "twins"); strings.Contains(output, "not on this machine") {
		livetest.Need(t, errors.New(output))
	}
	return dir
}

// lastValues returns the last row of a run's flows.csv that has the given column, by heading.
func lastValues(t *testing.T, dir, column string) map[string]string {
	t.Helper()
	files, _ := filepath.Glob(filepath.Join(dir, "out/runs/*/flows.csv"))
	require.Len(t, files, 1)
	text, err := os.ReadFile(files[0])
	require.NoError(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	require.NoError(t, err)
	require.Contains(t, rows[0], column)
	for _, row := range slices.Backward(rows) {
		if row[slices.Index(rows[0], column)] != "" {
			values := map[string]string{}
			for i, heading := range rows[0] {
				values[heading] = row[i]
			}
			return values
		}
	}
	return nil
}

func runLive(t *testing.T, dir string, flags ...string) {
	t.Helper()
	output, code := invoke(dir, append([]string{"run", "s.yaml", "--out", "out", "--retries", "0"}, flags...)...)
	require.Zero(t, code, output)
}

func TestRATCPInLinuxAsksForItsRateOnTheWireAndFollowsIt(t *testing.T) {
	dir := bpfFolder(t, `
duration: 2500ms
links: [{between: [a, b], rate: 2Mbit, delay: 20ms, changes: [{at: 1s, rate: 1Mbit}]}]
flows: [{from: a, to: b, protocol: {name: linux-ratcp, beta: 50}}]`, "tshark")
	runLive(t, dir)
	last := lastValues(t, dir, "fair_rate_bps")
	require.Equal(t, "1000000", last["fair_rate_bps"])
	require.Regexp(t, `^5[3-9]$`, last["rate_window_packets"], "β, and 46 ms or a little more at that rate")

	asking, err := exec.Command("tshark", "-n", "-r", filepath.Join(dir, "out/runs/01-r1/a.pcap"), "-o", "tcp.check_checksum:TRUE", "-T", "fields", "-e", "ip.src",
		"-Y", "tcp.flags.syn == 1 && tcp.options.experimental.exid == 0x5241 && tcp.checksum.status == 1").Output()
	require.NoError(t, err)
	require.Equal(t, "10.0.0.1\n", string(asking))
}

func TestVegasInLinuxTakesItsOptionsAndFollowsAKnownPath(t *testing.T) {
	dir := bpfFolder(t, `
duration: 2s
links: [{between: [a, b], rate: 12Mbit, delay: 5ms, buffer: 100p, changes: [{at: 1s, delay: 10ms}]}]
flows: [{from: a, to: b, protocol: {name: linux-vegas-delta, base_rtt: known, delta: 4ms}}]`)
	runLive(t, dir)
	last := lastValues(t, dir, "delta_ms")
	require.Regexp(t, `^21\.0`, last["base_rtt_ms"])
	require.Regexp(t, `^(4|3\.999)$`, last["delta_ms"])
}

// download has a server that names the algorithm of its side, as ss sees it.
const download = `
links: [{between: [client, server], rate: 4Mbit, delay: 10ms}]
commands:
  - {host: server, background: true, congestion: $c, run: 'exec iperf3 -s -1'}
  - {name: fetch, host: client, wait_for: server, run: 'iperf3 -c server -R -n 100K -J'}
flows: [{from: server, to: client, protocol: linux-reno, size: 10kB}]
sweep: {c: [cubic]}`

func TestAHostsProgramsGetItsAlgorithmAndItsFlowsKeepTheirs(t *testing.T) {
	for algorithm, want := range map[string]string{"cubic": `"cubic"`, "linux-reno": `"reno"`, "ratcp": `"ratcp_[0-9a-f]{8}"`, "vegas-delta": `"vegas_[0-9a-f]{8}"`} {
		t.Run(algorithm, func(t *testing.T) {
			dir := bpfFolder(t, download, "iperf3", "tshark")
			runLive(t, dir, "--set", "c="+algorithm)
			r, err := results.Read(filepath.Join(dir, "out"))
			require.NoError(t, err)
			printed, err := os.ReadFile(filepath.Join(dir, "out", r.Runs[0].Commands[1].Output))
			require.NoError(t, err)
			require.Regexp(t, `"sender_tcp_congestion":\s*`+want, string(printed))

			ports, err := exec.Command("tshark", "-n", "-r", filepath.Join(dir, "out/runs", r.Runs[0].ID, "server.pcap"), "-T", "fields", "-e", "tcp.dstport",
				"-Y", "tcp.flags.syn == 0 && tcp.options.experimental.exid == 0x5241").Output()
			require.NoError(t, err)
			stamped := slices.Compact(strings.Fields(string(ports)))
			want := []string{}
			if algorithm == "ratcp" {
				want = []string{"5201"}
			}
			require.Equal(t, want, stamped)
		})
	}
}

func TestVegasInLinuxOpensItsWindowForAProgramThatSendsOnlyShortSegments(t *testing.T) {
	output, code := invoke(bpfFolder(t, "", "iperf3"), "exec", "--congestion", "vegas-delta", "--delay", "10ms", "--server", "iperf3 -s -1",
		"iperf3", "-c", "server", "-J", "--no-delay", "-l", "300", "-b", "500K", "-t", "1")
	require.Zero(t, code, output)
	window := regexp.MustCompile(`"max_snd_cwnd":\s*(\d+)`).FindStringSubmatch(output)
	bytes, _ := strconv.Atoi(window[1])
	require.Greater(t, bytes, 3*1448)
}

func TestTwoCopiesRunSideBySideAndSIGKILLLeavesNoController(t *testing.T) {
	dir := bpfFolder(t, "", "ip")
	usual, err := os.ReadFile("/proc/sys/net/ipv4/tcp_congestion_control")
	require.NoError(t, err)
	var names []string
	var copies []*exec.Cmd
	for _, file := range []string{"one", "two"} {
		cmd := exec.Command("wale", "exec", "--congestion", "ratcp", "sh", "-c", "ip route > "+file+"; exec sleep 60")
		cmd.Dir = dir
		require.NoError(t, cmd.Start())
		t.Cleanup(func() { _ = cmd.Process.Kill() })
		var name []byte
		require.Eventually(t, func() bool {
			routes, _ := os.ReadFile(filepath.Join(dir, file))
			name = regexp.MustCompile(`ratcp_\w{8}`).Find(routes)
			return name != nil
		}, patience, 5*time.Millisecond)
		names, copies = append(names, string(name)), append(copies, cmd)
	}
	require.NotEqual(t, names[0], names[1])
	require.Subset(t, live.Algorithms(), names)
	now, _ := os.ReadFile("/proc/sys/net/ipv4/tcp_congestion_control")
	require.Equal(t, usual, now)

	for i, cmd := range copies {
		require.Contains(t, live.Algorithms(), names[i])
		require.NoError(t, cmd.Process.Kill())
		_ = cmd.Wait()
		require.Eventually(t, func() bool { return !slices.Contains(live.Algorithms(), names[i]) }, patience, 5*time.Millisecond)
	}
}

// compileExample builds the example into dir, with each old text replaced by a new one.
func compileExample(t *testing.T, dir string, oldNew ...string) {
	t.Helper()
	source, err := os.ReadFile("../../examples/bpf/gentle.c")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "own.c"), []byte(strings.NewReplacer(oldNew...).Replace(string(source))), 0o600))
	cmd := exec.Command("clang-14", "-target", "bpf", "-O2", "-g", "-c", "own.c")
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, string(output))
}

const ownController = `
links: [{between: [a, b], rate: 5Mbit, delay: 5ms}]
flows: [{from: a, to: b, protocol: $p, size: 200kB}]
sweep: {p: [{name: linux-bpf, object: own.o}]}`

func TestAUsersControllerLoadsOnlyWithTheFlagAndIsKeptWithTheResults(t *testing.T) {
	dir := bpfFolder(t, ownController, "clang-14")
	compileExample(t, dir, `SEC("struct_ops") void grow(u64 *args) { `, `
		struct shown { int kept; u32 twice_us; };
		struct { int (*type)[24], (*map_flags)[1], *key; struct shown *value; } wale_shown SEC(".maps");
		SEC("struct_ops") void grow(u64 *args) {
			struct shown *s = ((void *(*)(void *, u64, void *, u64))107)(&wale_shown, args[0], 0, 1);
			if (s) { s->kept = -percent_kept; s->twice_us = 2 * percent_kept; }`)
	const consent = "s.yaml:4:13: linux-bpf would put the code of own.o into the kernel, which takes the flag --allow-bpf"
	output, code := invoke(dir, "check", "s.yaml")
	require.Zero(t, code, output)
	require.Contains(t, output, consent)
	output, code = invoke(dir, "run", "s.yaml", "--out", "out")
	require.Equal(t, 2, code, output)
	require.Contains(t, output, consent)
	require.NoDirExists(t, filepath.Join(dir, "out"))

	runLive(t, dir, "--allow-bpf", "--set", "p={name: linux-bpf, object: own.o, constants: percent_kept=70}")
	last := lastValues(t, dir, "kept")
	require.Equal(t, []string{"-70", "0.14"}, []string{last["kept"], last["twice_ms"]})

	require.NoError(t, os.Remove(filepath.Join(dir, "own.o")))
	output, code = invoke(dir, "run", "out/scenario.yaml", "--allow-bpf", "--retries", "0", "--out", "again")
	require.Zero(t, code, output)
}

func TestABadControllerIsRefusedWithItsPlaceAndCause(t *testing.T) {
	for name, c := range map[string]struct {
		oldNew         []string
		protocol, want string
	}{
		"by the verifier":    {[]string{"args[0])->snd_cwnd", "args[7])->snd_cwnd"}, "", `(?s)own.o: the kernel's verifier refuses the function cut\n  at:  u32 window.*\n  why: .*argument`},
		"without a function": {[]string{".ssthresh = cut, ", "", `SEC("struct_ops") u32 cut`, "static u32 cut"}, "", "demands ssthresh"},
		"with other arguments": {
			[]string{"cong_avoid,", "cong_control,", ".cong_avoid =", ".cong_control =", "args[1], args[2]", "args[1], args[5]"}, "", "On this kernel cong_control gets",
		},
		"without a licence": {[]string{`"GPL"`, `"mine"`}, "", "(?i)GPL"},
		"another kind":      {[]string{"tcp_congestion_ops", "sched_ext_ops"}, "", "no other operations"},
		"without a link":    {[]string{".struct_ops.link", ".struct_ops"}, "", "change its section"},
		"the source":        {nil, "object: own.c", "own.c is not a compiled object"},
		"no file":           {nil, "object: none.o", "none.o: no such file"},
		"a misspelling":     {nil, "object: own.o, constants: percent_kep=1", `did you mean "percent_kept"`},
		"too large":         {nil, "object: own.o, constants: percent_kept=5000000000", "does not fit"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := bpfFolder(t, ownController, "clang-14")
			compileExample(t, dir, c.oldNew...)
			args := []string{"run", "s.yaml", "--allow-bpf", "--out", "out"}
			if c.protocol != "" {
				args = append(args, "--set", "p={name: linux-bpf, "+c.protocol+"}")
			}
			output, code := invoke(dir, args...)
			require.Equal(t, 2, code, output)
			require.Regexp(t, c.want, output)
			require.NoDirExists(t, filepath.Join(dir, "out"))
		})
	}
}

func TestWithoutRootTheTwinIsNamed(t *testing.T) {
	output, code := onMachine(t, "sed -i s/linux-reno/linux-vegas-delta/ s.yaml", asNobody)
	require.Equal(t, 3, code, output)
	require.Contains(t, output, "cannot load linux-vegas-delta into its kernel: it needs real root")
	require.Contains(t, output, "{name: vegas-delta, stack: modern}")
}

func TestKernelFlowsTakeTheOptionsOfOurTCP(t *testing.T) {
	dir := liveFolder(t, `
links: [{between: [a, b], rate: 100Mbit, delay: 150ms}]
flows:
  - {name: usual, from: a, to: b, size: 50kB, protocol: linux-reno}
  - {name: wide, from: a, to: b, size: 50kB, protocol: {name: linux-reno, initial_window: 40}}
  - {name: narrow, from: a, to: b, size: 100kB, protocol: {name: linux-reno, initial_window: 40, receive_window: 10kB}}`)
	runLive(t, dir)
	flows := flowsOf(t, dir)
	roundTrips := func(name string) int { return int(*flows[name].Completion / 0.3) }
	require.Equal(t, 1, roundTrips("wide"))
	require.Equal(t, 3, roundTrips("usual"))
	// Ten flights, less two if the loop reads late while the kernel has lifted the limit. Without one, it takes two.
	require.GreaterOrEqual(t, roundTrips("narrow"), 8)
}

func TestCongestionIsRefusedWhereItCannotWork(t *testing.T) {
	dir := folderWith(t, "")
	for commands, want := range map[string]string{
		"{host: a, run: x, congestion: reno}, {host: a, run: y, congestion: cubic}": "the commands on a disagree",
		"{host: a, run: x, congestion: {name: reno, receive_window: 9kB}}":          "only for flows",
		"{host: a, run: x, congestion: {name: vegas-delta, base_rtt: known}}":       "known only for flows",
		"{host: a, run: x, congestion: {name: ratcp, recovery: oldtahoe}}":          "like recovery: newreno",
		"{host: a, run: x, congestion: bpf}":                                        "needs the file",
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, "s.yaml"), []byte("{links: [{between: [a, b]}], commands: ["+commands+"]}"), 0o600))
		output, code := invoke(dir, "check", "s.yaml")
		require.Equal(t, 2, code, output)
		require.Contains(t, output, want)
	}
}
