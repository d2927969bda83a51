// Package vmtest tests vm mode with real guests. It is a program with a plug-in, as a user's would be.
// WALE_TEST_KERNEL names the kernel, unless the machine's own will do.
package vmtest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/cli"
	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/internal/vm"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/livetest"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// sabotage is a loss model that loses nothing. At each packet it holds the loop up, or does worse.
type sabotage struct {
	stall time.Duration
	worse string
}

func (s sabotage) Lose(units.Time, units.Bytes) bool {
	switch s.worse {
	case "crash":
		go panic("a planted crash")
		time.Sleep(time.Second)
	case "hang":
		time.Sleep(time.Hour)
	}
	for began := time.Now(); time.Since(began) < s.stall; {
		continue
	}
	return false
}

func TestMain(m *testing.M) {
	harness.RegisterLoss("sabotage", "Stalls, crashes or hangs the loop", func() (harness.NewLoss, []protocols.Option) {
		var s sabotage
		return func(*rand.Rand) lossmodule.Model { return s }, []protocols.Option{
			protocols.NewOption("stall", "at each packet", &s.stall, units.ParseDuration),
			protocols.NewOption("worse", "crash or hang", &s.worse, protocols.Choice("no", "crash", "hang")),
		}
	})
	harness.ServeGuest()
	if os.Args[0] == "wale" {
		cli.Main()
	}
	os.Exit(m.Run())
}

// folder is where a test runs wale.
type folder struct {
	*testing.T
	dir, kernel string
}

func newFolder(t *testing.T, scenario string) folder {
	t.Helper()
	f := folder{T: t, dir: t.TempDir(), kernel: os.Getenv("WALE_TEST_KERNEL")}
	_, err := vm.Find(f.kernel)
	livetest.Need(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(f.dir, "s.yaml"), []byte(scenario), 0o644))
	return f
}

func (f folder) plain(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(f.Context(), "/proc/self/exe", args...)
	cmd.Args[0], cmd.Dir = "wale", f.dir
	return cmd
}

func (f folder) inVMMode(command string, args ...string) *exec.Cmd {
	return f.plain(append([]string{command, "--mode", "vm", "--kernel", f.kernel}, args...)...)
}

// finish returns what the command has printed, with single spaces.
func (f folder) finish(cmd *exec.Cmd, wantCode int) string {
	output, _ := cmd.CombinedOutput()
	require.Equal(f, wantCode, cmd.ProcessState.ExitCode(), string(output))
	return strings.Join(strings.Fields(string(output)), " ")
}

func (f folder) results() *results.Results {
	read, err := results.Read(filepath.Join(f.dir, "out"))
	require.NoError(f, err)
	return read
}

func (f folder) content(name string) string {
	content, err := os.ReadFile(filepath.Join(f.dir, name))
	require.NoError(f, err)
	return string(content)
}

// A guest has no noise, so the only stalls are the planted ones: 3 ms in every 20, which meet the pings of every path.
func TestEachPacketIsJudgedByItsOwnPath(t *testing.T) {
	t.Parallel()
	f := newFolder(t, `
duration: 1s
links:
  - {between: [x, y], delay: 50ms, loss: {name: sabotage, stall: 3ms}, reverse: {loss: 0}}
  - {between: [far, server], delay: 50ms}
  - {between: [near, server], delay: 5ms}
flows:
  - {from: x, to: y, protocol: {name: udp, rate: 600kbit}}
  - {from: far, to: server, protocol: {name: ping, interval: 1100us}}
  - {from: near, to: server, protocol: {name: ping, interval: $near}}
  - {from: near, to: server, protocol: linux-reno, size: 1B, start: 980ms} # so that it needs a guest
sweep: {near: [500ms, 1100us]}
`)
	output := f.finish(f.inVMMode("run", "s.yaml", "--out", "out"), 0)
	runs := f.results().Runs
	require.Equal(t, results.Faithful, runs[0].Verdict, runs[0].Reason)
	require.InDelta(t, 3000, float64(runs[0].Lateness.Max), 300)
	require.Greater(t, runs[0].Lateness.P99, results.Microseconds(2000), "which the near path would not allow")
	require.Contains(t, runs[0].Reason, "their own paths allow from 500µs to 5ms")

	require.Equal(t, results.Degraded, runs[1].Verdict)
	found := regexp.MustCompile(`^(\d+) of \d+ packets left too late, one of them .* between (near and server|server and near), where 500µs is allowed`).FindStringSubmatch(runs[1].Reason)
	require.NotNil(t, found, runs[1].Reason)
	late, _ := strconv.Atoi(found[1])
	// The near path has two packets for each ping, and those due in the first 2.5 ms of a stall are too late.
	require.InEpsilon(t, 2*float64(runs[1].Flows[2].PacketsSent)*2.5/20, late, 0.25)
	require.Contains(t, output, "A guest is a slow machine")
}

func TestAGuestThatCrashesOrHangsFailsOnlyItsOwnRun(t *testing.T) {
	t.Parallel()
	f := newFolder(t, `
duration: 1s
links: [{between: [a, b], rate: 10Mbit, delay: 5ms, loss: {name: sabotage, worse: $case.worse}}]
flows: [{from: a, to: b, protocol: $case.protocol, size: 10kB}]
sweep:
  case:
    - {label: crash, worse: crash, protocol: linux-reno}
    - {label: hang, worse: hang, protocol: linux-reno}
    - {label: ours, worse: "no", protocol: reno}
`)
	f.finish(f.inVMMode("run", "s.yaml", "--out", "out"), 1)
	outcome := f.results()
	runs := outcome.Runs
	require.Equal(t, []results.Verdict{results.Failed, results.Failed, results.Faithful}, []results.Verdict{runs[0].Verdict, runs[1].Verdict, runs[2].Verdict})
	require.Regexp(t, `its console ends with ".*panic: a planted crash"`, runs[0].Reason)
	require.Contains(t, f.content("out/runs/"+runs[0].ID+"/console.txt"), "goroutine")
	require.Contains(t, runs[1].Reason, "the guest hung")
	require.NotEmpty(t, outcome.Environment.Kernel)
	require.NotEmpty(t, outcome.Environment.QEMU)
	require.Contains(t, f.finish(f.inVMMode("run", "s.yaml", "--out", "out", "--resume"), 1), "0 of 3 runs are left")
}

func TestAProgramSeesTheUsersFilesAndCannotChangeThem(t *testing.T) {
	t.Parallel()
	f := newFolder(t, "as it was\n")
	cmd := f.inVMMode("exec", "--delay", "5ms", "--out", "out", "--", "sh", "-c", `
		read -r old <s.yaml; read -r input; echo "$old, $input, $GREETING"
		echo changed >s.yaml; echo new >new; echo to stderr >/dev/stderr
		for class in /sys/bus/*/devices/*/net; do [ ! -e "$class" ] || echo "a network device: $class"; done
		[ ! -e out ] || echo the results folder shows
		exit 7`)
	var stdout, stderr strings.Builder
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.Env = strings.NewReader("piped\n"), &stdout, &stderr, append(os.Environ(), "GREETING=hello")
	_ = cmd.Run()
	require.Equal(t, 7, cmd.ProcessState.ExitCode(), stderr.String())
	require.Equal(t, "as it was, piped, hello\n", stdout.String())
	require.Contains(t, stderr.String(), "to stderr\n")
	require.Equal(t, "as it was\n", f.content("s.yaml"))
	require.NoFileExists(t, filepath.Join(f.dir, "new"))
	require.Equal(t, "changed\n", f.content("out/runs/01-r1/files/s.yaml"))
	require.Equal(t, "new\n", f.content("out/runs/01-r1/files/new"))
}

func TestNoSteeringReachesAGuestAndNoQEMUOutlivesASIGKILL(t *testing.T) {
	t.Parallel()
	f := newFolder(t, `{duration: 1min, links: [{between: [a, b], rate: 10Mbit, delay: 5ms}], flows: [{from: a, to: b, protocol: linux-reno}]}`)
	cmd := f.inVMMode("run", "s.yaml", "--out", "out")
	require.NoError(t, cmd.Start())
	var qemu string
	require.Eventually(t, func() bool {
		qemu = guestOf(cmd.Process.Pid)
		return qemu != ""
	}, time.Minute, 20*time.Millisecond)
	refusal, err := f.plain("set", "--pid", strconv.Itoa(cmd.Process.Pid), "delay=1ms").CombinedOutput()
	require.Error(t, err)
	require.Contains(t, string(refusal), "vm mode cannot be steered")

	require.NoError(t, cmd.Process.Kill())
	require.Error(t, cmd.Wait())
	require.Eventually(t, func() bool {
		line, err := os.ReadFile("/proc/" + qemu + "/cmdline")
		return errors.Is(err, os.ErrNotExist) || len(line) == 0
	}, 5*time.Second, 10*time.Millisecond)
}

// SIGIO wakes QEMU's main thread, as a busy machine does at odd moments. Thousands a second shift the clock of any guest that they can.
func TestAGuestsClockDoesNotHangOnWhenQEMUsThreadsRun(t *testing.T) {
	t.Parallel()
	f := newFolder(t, `{duration: 2s, links: [{between: [a, b], rate: 5Mbit, delay: 10ms, loss: 1%}], flows: [{from: a, to: b, protocol: linux-reno}]}`)
	f.finish(f.inVMMode("run", "s.yaml", "--out", "quiet"), 0)

	cmd := f.inVMMode("run", "s.yaml", "--out", "woken")
	require.NoError(t, cmd.Start())
	var qemu *os.Process
	require.Eventually(t, func() bool {
		id := guestOf(cmd.Process.Pid)
		// Before it has a thread for the processor, QEMU may die of the signal.
		if threads, _ := os.ReadDir("/proc/" + id + "/task"); len(threads) > 2 {
			number, _ := strconv.Atoi(id)
			qemu, _ = os.FindProcess(number)
		}
		return qemu != nil
	}, time.Minute, 20*time.Millisecond)
	for qemu.Signal(syscall.SIGIO) == nil {
		_ = syscall.Nanosleep(&syscall.Timespec{Nsec: 50_000}, nil)
	}
	require.NoError(t, cmd.Wait())
	require.True(t, f.content("quiet/runs/01-r1/a.pcap") == f.content("woken/runs/01-r1/a.pcap"), "the captures differ") //nolint:testifylint // too long to print
}

// guestOf returns the ID of a process's QEMU, or nothing.
func guestOf(parent int) string {
	statuses, _ := filepath.Glob("/proc/[0-9]*/status")
	for _, name := range statuses {
		status, _ := os.ReadFile(name)
		line, _ := os.ReadFile(filepath.Join(filepath.Dir(name), "cmdline"))
		if strings.Contains(string(status), fmt.Sprintf("\nPPid:\t%d\n", parent)) && strings.Contains(string(line), "-icount") {
			return filepath.Base(filepath.Dir(name))
		}
	}
	return ""
}

func TestRefusalsComeBeforeAnyGuestAndGiveTheirReasons(t *testing.T) {
	t.Parallel()
	f := newFolder(t, `{links: [{between: [a, b], rate: 10Mbit, delay: 5ms}], flows: [{from: a, to: b, protocol: $p}], sweep: {p: [linux-reno]}}`)
	for reason, cmd := range map[string]*exec.Cmd{
		"forward does not work in vm mode: a guest has no network device": f.inVMMode("exec", "--forward", "3000", "true"),
		"outside does not work in vm mode":                                f.inVMMode("exec", "--outside", "true"),
		"did you mean linux-cubic":                                        f.inVMMode("run", "s.yaml", "--set", "p=linux-cubc"),
		"--kernel: s.yaml is not the image of a Linux kernel":             f.inVMMode("run", "s.yaml", "--kernel", "s.yaml"),
		"--kernel: . holds no kernel":                                     f.inVMMode("run", "s.yaml", "--kernel", "."),
		"--kernel is for the guests of --mode vm":                         f.plain("run", "s.yaml", "--mode", "sim", "--kernel", "."),
	} {
		require.Contains(t, f.finish(cmd, 2), reason)
	}
	withoutQEMU := func(cmd *exec.Cmd) *exec.Cmd {
		cmd.Env = append(os.Environ(), "PATH="+f.dir)
		return cmd
	}
	require.Regexp(t, "cannot run vm mode: it needs QEMU.*apt-get install.*dnf install", f.finish(withoutQEMU(f.inVMMode("run", "s.yaml")), 3))
	require.NoDirExists(t, filepath.Join(f.dir, "results"))
	f.finish(withoutQEMU(f.inVMMode("run", "s.yaml", "--set", "p=reno", "--out", "out")), 0)
	require.Empty(t, f.results().Environment.QEMU, "no run needed a guest")
}

// The kernel's RATCP shares no code with ours. While the visitor is there, its base RTT rises with the queue, which is the control.
func TestTheKernelsRATCPGivesUpTheQueueOfAVisitorThatHasLeft(t *testing.T) {
	t.Parallel()
	f := newFolder(t, `
duration: 45s
phases: [{name: just after, from: 24s, to: 26s}, {name: later, from: 35s, to: 45s}]
tcp: {stack: modern}
links: [{between: [a, b], rate: 1Mbit, delay: 20ms, buffer: 25p}]
flows:
  - {from: a, to: b, protocol: linux-ratcp}
  - {from: a, to: b, protocol: cubic, start: 2s, stop: 22s}
`)
	phases := runWithBPF(t, f).Runs[0].Phases
	require.Greater(t, phases[0].Links[0].Queue.Mean, 6.0)
	require.Less(t, phases[1].Links[0].Queue.Mean, 3.0)
}

// Each outage takes a whole window. At two segments a round trip, its repair would outlast the run.
func TestTheKernelsTwinsComeBackFromAnOutageAsOursDo(t *testing.T) {
	t.Parallel()
	for protocol, outage := range map[string]string{
		"vegas-delta": `{duration: 11s, warmup: 9s,
			links: [{between: [a, b], rate: 3Mbit, delay: 100ms, loss: {name: outage, at: 4s, length: 1s}, reverse: {loss: 0%}}]`,
		// A drain is due within 15 s, whatever the kernel's clock shows, and the longer path calls for it during the repair.
		"ratcp": `{duration: 38s, warmup: 36s,
			links: [{between: [a, b], rate: 3Mbit, delay: 100ms, loss: {name: outage, at: 3s, length: 16s}, reverse: {loss: 0%},
			changes: [{at: 4s, delay: 200ms}]}]`,
	} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			runs := runWithBPF(t, newFolder(t, outage+`, tcp: {stack: modern},
				flows: [{from: a, to: b, protocol: $p}], sweep: {p: [`+protocol+`, linux-`+protocol+`]}}`)).Runs
			ours := float64(*runs[0].Flows[0].Throughput)
			require.Greater(t, ours, 1.5e6)
			require.InEpsilon(t, ours, float64(*runs[1].Flows[0].Throughput), 0.1)
		})
	}
}

// runWithBPF needs a kernel that can load the scenario's controllers.
func runWithBPF(t *testing.T, f folder) *results.Results {
	t.Helper()
	cmd := f.inVMMode("run", "s.yaml", "--out", "out", "--pcap", "off")
	output, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() == 3 {
		livetest.Need(t, errors.New(string(output)))
	}
	require.Zero(t, cmd.ProcessState.ExitCode(), string(output))
	return f.results()
}

func TestAGuestThatOverloadsItselfIsDegraded(t *testing.T) {
	t.Parallel()
	f := newFolder(t, `{duration: 300ms, links: [{between: [a, b], rate: 10Gbit, delay: 1ms}], flows: [{from: a, to: b, protocol: linux-cubic}]}`)
	f.finish(f.inVMMode("run", "s.yaml", "--out", "out", "--pcap", "off", "--strict"), 1)
	require.Equal(t, results.Degraded, f.results().Runs[0].Verdict)
}
