package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/results"
)

func TestAFaultyControllerFailsItsRunWithTheCause(t *testing.T) {
	dir := folderWith(t, `{duration: 2s, `+stagedLink+`, flows: [{from: a, to: b, protocol: $p}], sweep: {p: [zero, nan, infinite]}}`)
	cmd := exec.Command("faulty-wale", "run", "s.yaml", "--mode", "sim", "--out", "out")
	cmd.Dir = dir
	out, _ := cmd.CombinedOutput()
	require.Equal(t, 1, cmd.ProcessState.ExitCode(), string(out))
	runs := runsIn(t, dir)
	require.Contains(t, runs[0].Reason, "its controller gave a window of 0 segments")
	require.Contains(t, runs[1].Reason, "its controller gave a window") // what a NaN becomes depends on the processor
	require.Equal(t, []results.Verdict{results.Failed, results.Failed, results.Faithful}, []results.Verdict{runs[0].Verdict, runs[1].Verdict, runs[2].Verdict})
	require.NotContains(t, contentOf(t, dir, "out", "runs", runs[2].ID, "flows.csv"), "Inf")
	require.NotContains(t, string(out), "cannot be read")
}

func TestAMetricPastItsLimitFailsAlone(t *testing.T) {
	if build, _ := debug.ReadBuildInfo(); slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector needs more memory than the limit")
	}
	dir := liveFolder(t, `{duration: 1min, `+stagedLink+`, commands: [
		{host: a, run: 'echo 7; echo 767 Kbits/sec', metrics: {
			doubling: {json: 'reduce range(40) as $i ("x"; .+.) | length'}, plain: {json: .}, rate: {regex: '(\d+ .bits/sec)', unit: Mbit}}},
		{host: a, run: 'head -c 64000001 /dev/zero', metrics: {long: {regex: '\d'}}}]}`)
	cmd := exec.Command("sh", "-c", `ulimit -d 2000000; exec wale run s.yaml --retries 0 --out out`)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, string(out))
	commands := runsIn(t, dir)[0].Commands
	require.Equal(t, map[string]float64{"plain": 7, "rate": 0.767}, *commands[0].Metrics)
	require.Regexp(t, "needs more memory than a metric may have, which is at most 512MB|took over 5s", (*commands[0].Unmeasured)["doubling"])
	require.Contains(t, (*commands[1].Unmeasured)["long"], "it printed over 64MB")
}

func TestAChattyCommandCostsNoFigure(t *testing.T) {
	dir := liveFolder(t, `{duration: 1min, `+stagedLink+`, sweep: {blocks: [60, 1]},
		commands: [{name: chatty, host: a, run: 'for i in $(seq $blocks); do head -c 500000 /dev/zero || true; sleep 0.01; done'},
			{host: b, run: echo 7, metrics: {figure: {json: .}}}]}`)
	output := inPrivateMounts(t, dir, `
		mkdir disk; mount -t tmpfs -o size=20m tmpfs disk
		wale run s.yaml --retries 0 --out disk/out; cp -r disk/out "$OLDPWD"`)
	runs := runsIn(t, dir)
	require.Regexp(t, `^command chatty printed more than the [\d.]+MB that the disk has room to keep`, runs[0].Warnings[len(runs[0].Warnings)-1])
	require.Contains(t, output, "chatty printed")
	require.Less(t, len(contentOf(t, dir, "out", runs[0].Commands[0].Output)), 11_000_000)
	require.Len(t, contentOf(t, dir, "out", runs[1].Commands[0].Output), 500_000)
	for _, run := range runs {
		require.Equal(t, map[string]float64{"figure": 7}, *run.Commands[1].Metrics)
	}
}

func TestAFullDiskLeavesEachCommandAFolderThatResumes(t *testing.T) {
	dir := folderWith(t, `{duration: 1s, links: [{between: [a, b], trace: t.csv, delay: 5ms}], flows: [{from: a, to: b, protocol: reno}]}`)
	output := inPrivateMounts(t, dir, `
		{ echo time_s,rate_kbps; seq 20000 | sed 's/.*/&,&/'; } > t.csv
		mkdir disk; mount -t tmpfs -o size=20m tmpfs disk
		try() {
			room=$1; shift; rm -rf disk/*; head -c $((20 * 1024 * 1024 - room)) /dev/zero > disk/filler
			wale "$@" --out disk/out 2>&1 | grep -o 'on with --resume.*' | sort -u
			rm disk/filler; wale "$@" --out disk/out --resume > log 2>&1 && echo resumed || cat log
		}
		try 0 run s.yaml --mode sim; try 8192 run s.yaml --mode sim; try 8192 reproduce sawtooth; try 8192 evaluate reno --only tunnel`)
	const once = "on with --resume --out disk/out\nresumed\n"
	require.Equal(t, once+once+once+once, output)
}

func TestAStrangersFolderCanNeitherHangWaleNorWriteToItsTerminal(t *testing.T) {
	const escape = "\x1b]0;title\a"
	dir := folderWith(t, `{duration: 1s, `+stagedLink+`, flows: [{from: a, to: b, protocol: reno}]}`)
	output, code := invoke(dir, "run", "s.yaml", "--mode", "sim", "--out", "out"+escape)
	require.Zero(t, code, output)
	require.NotContains(t, output, "\x1b")
	out := filepath.Join(dir, "out"+escape)
	for _, c := range []struct {
		pipe string
		code int
	}{{"runs/01-r1/flows.csv", 0}, {"results.json", 2}} {
		require.NoError(t, os.Remove(filepath.Join(out, c.pipe)))
		require.NoError(t, exec.Command("mkfifo", filepath.Join(out, c.pipe)).Run())
		output, code = invoke(dir, "report", out)
		require.Equal(t, c.code, code, output)
		require.Regexp(t, `this\sis\sa\spipe`, output)
		require.NotContains(t, output, "\x1b")
	}
	require.NoError(t, os.Rename(filepath.Join(out, "runs"), filepath.Join(dir, "elsewhere")))
	require.NoError(t, os.Symlink(filepath.Join(dir, "elsewhere"), filepath.Join(out, "runs")))
	output, code = invoke(dir, "run", "s.yaml", "--mode", "sim", "--resume", "--out", out)
	require.Equal(t, 2, code)
	require.Contains(t, output, "its runs is a link")
	output, _ = invoke(dir, "check", "missing.yaml"+escape)
	require.NotContains(t, output, "\x1b")
}
