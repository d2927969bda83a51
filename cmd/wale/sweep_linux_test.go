package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/livetest"
)

// slowLast is a sweep whose last run takes far longer than a test.
const slowLast = `{duration: $time, links: [{between: [a, b], rate: 10Mbit, delay: 5ms}], flows: [{from: a, to: b, protocol: reno}],
	sweep: {time: [1s, 2s, 1000h]}}`

// invoke returns what wale printed, and its exit code.
func invoke(dir string, args ...string) (string, int) {
	cmd := exec.Command("wale", args...)
	cmd.Dir = dir
	out, _ := cmd.CombinedOutput()
	return string(out), cmd.ProcessState.ExitCode()
}

// startSweep returns once the sweep in dir/out has finished a number of runs.
func startSweep(t *testing.T, dir string, finished int, flags ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command("wale", append([]string{"run", "s.yaml", "--mode", "sim", "--jobs", "1", "--out", "out"}, flags...)...)
	cmd.Dir = dir
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill() })
	require.Eventually(t, func() bool {
		r, err := results.Read(filepath.Join(dir, "out"))
		return err == nil && len(r.Runs) >= finished
	}, patience, time.Millisecond)
	return cmd
}

func folderWith(t *testing.T, scenario string) string {
	t.Helper()
	t.Parallel()
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "s.yaml"), []byte(scenario), 0o644))
	return dir
}

func TestCtrlCLeavesAReportOfTheFinishedRuns(t *testing.T) {
	dir := folderWith(t, slowLast)
	cmd := startSweep(t, dir, 2)
	for _, second := range [][]string{{"run", "s.yaml", "--mode", "sim", "--out", "out", "--resume"}, {"report", "out"}} {
		output, code := invoke(dir, second...)
		require.Equal(t, 2, code)
		require.Contains(t, output, "another process is writing to the results folder")
	}
	require.NoError(t, cmd.Process.Signal(syscall.SIGINT))
	require.Error(t, cmd.Wait())
	page, err := os.ReadFile(filepath.Join(dir, "out", "report.html"))
	require.NoError(t, err)
	require.Contains(t, string(page), "2 sim runs: 2 faithful")
	require.Contains(t, string(page), "1 of the planned runs are missing")
}

func TestResumeAfterSIGKILLRunsOnlyWhatIsMissing(t *testing.T) {
	dir := folderWith(t, `{duration: 1s, repeats: 200, links: [{between: [a, b], rate: 10Mbit, delay: 5ms, loss: 1%}], flows: [{from: a, to: b, protocol: alpha}]}`)
	cmd := startSweep(t, dir, 3)
	require.NoError(t, cmd.Process.Kill())
	_ = cmd.Wait()
	kept, damaged := filepath.Join(dir, "out/runs/01-r1/mine"), filepath.Join(dir, "out/runs/01-r2", results.RunFileName)
	require.NoError(t, os.WriteFile(kept, nil, 0o600)) // a run that is done again loses its folder
	require.NoError(t, os.WriteFile(damaged, []byte(`{"id": "01-r2", "num`), 0o600))

	output, code := invoke(dir, "run", "s.yaml", "--mode", "sim", "--out", "out", "--resume")
	require.Zero(t, code, output)
	require.FileExists(t, kept)
	require.NoFileExists(t, damaged)
	_, code = invoke(dir, "run", "s.yaml", "--mode", "sim", "--out", "whole")
	require.Zero(t, code)
	resumed, err := results.Read(filepath.Join(dir, "out"))
	require.NoError(t, err)
	whole, err := results.Read(filepath.Join(dir, "whole"))
	require.NoError(t, err)
	require.Len(t, resumed.Runs, 200)
	require.Equal(t, whole.Runs, resumed.Runs)
}

// inPrivateMounts runs a script as root, with wale and the files of dir in a tmpfs that anyone can reach.
func inPrivateMounts(t *testing.T, dir, script string) string {
	t.Helper()
	if os.Geteuid() != 0 {
		livetest.Need(t, errors.New("only root can mount, and play another user"))
	}
	livetest.Need(t, exec.Command(livetest.Program(t, "unshare"), "--mount", "--net", "true").Run())
	cmd := exec.Command("unshare", "--mount", "sh", "-ec", `mount -t tmpfs -o mode=777 tmpfs /mnt; cp s.yaml /mnt; cd /mnt; `+script)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, string(out))
	return string(out)
}

func TestAFullDiskDamagesNoFinishedRun(t *testing.T) {
	dir := folderWith(t, `{duration: 1s, repeats: 20, links: [{between: [a, b], rate: 5Mbit, delay: 5ms, loss: 1%}], flows: [{from: a, to: b, protocol: reno}]}`)
	output := inPrivateMounts(t, dir, `
		mkdir disk; mount -t tmpfs -o size=200k tmpfs disk
		run() { wale run s.yaml --mode sim "$@" > /dev/null; }
		run --out disk/out || echo "exit $?"
		mount -o remount,size=50m disk
		run --out disk/out --resume
		run --out whole
		diff -r whole/runs disk/out/runs && cmp whole/summary.csv disk/out/summary.csv && echo same`)
	require.Regexp(t, `(?s)cannot save run 01-r\d+: .*no space left on device\n.*--resume --out disk/out\nexit 1\nresuming: 1?\d of 20 runs are left.*same`, output)
	before, _, _ := strings.Cut(output, "exit 1")
	require.NotContains(t, before, "report.html")
}

func TestCapturesStopBeforeTheyCostAFigure(t *testing.T) {
	dir := folderWith(t, `{duration: 10s, repeats: 3, links: [{between: [a, b], rate: 20Mbit, delay: 5ms}], flows: [{from: a, to: b, protocol: reno}]}`)
	output := inPrivateMounts(t, dir, `
		mkdir disk; mount -t tmpfs -o size=3m tmpfs disk
		wale run s.yaml --mode sim --pcap headers --out disk/out
		wale run s.yaml --mode sim --out whole > /dev/null
		diff -r -x '*.pcap' -x '*.pcapng' whole/runs disk/out/runs && cmp whole/summary.csv disk/out/summary.csv && test -s disk/out/report.html && echo same`)
	require.Regexp(t, `(?s)^warning: the captures may take about \d\dMB, and the disk has room for 1.\dMB.*the captures take 1.\dMB.*miss packets in 3 of the runs.*same`, output)
}

func TestAQueueWithoutBoundFailsOnlyItsOwnRun(t *testing.T) {
	if build, _ := debug.ReadBuildInfo(); slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector needs more memory than the limit")
	}
	dir := folderWith(t, `{duration: 1min, links: [{between: [a, b], rate: 1Mbit, delay: 5ms, buffer: $buffer}],
		flows: [{from: a, to: b, protocol: {name: udp, rate: 200Mbit}}], sweep: {buffer: [unlimited, 10p]}}`)
	cmd := exec.Command("sh", "-c", `ulimit -d 1000000; exec wale run s.yaml --mode sim --out out`)
	cmd.Dir = dir
	out, _ := cmd.CombinedOutput()
	require.Equal(t, 1, cmd.ProcessState.ExitCode(), string(out))
	runs := runsIn(t, dir)
	require.Equal(t, results.Failed, runs[0].Verdict)
	require.Regexp(t, `passed the limit of 340MB.*a → b held \d+`, runs[0].Reason)
	require.Equal(t, results.Faithful, runs[1].Verdict)
}

func TestUnderSudoCommandsAndResultsAreTheInvokingUsers(t *testing.T) {
	livetest.Program(t, "ping")
	dir := folderWith(t, `{links: [{between: [a, b], delay: 1ms}], commands: [{host: a, run: "ping -c 1 b && id -u > who"}]}`)
	output := inPrivateMounts(t, dir, `
		SUDO_UID=65534 SUDO_GID=65534 wale run s.yaml --retries 0 > /dev/null 2>&1
		cat who; find results who -name '*.pcap' | wc -l; find results who ! -uid 65534 -o ! -gid 65534`)
	require.Equal(t, "65534\n2\n", output)
}
