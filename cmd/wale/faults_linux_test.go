package main

import (
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const mesh = `
duration: 1min
links: [{between: [us, eu], delay: 20ms}, {between: [us, ap], delay: 20ms}, {between: [eu, ap], delay: 20ms}]
commands:
  - {name: us, host: us, run: mirror :7, background: true}
  - {name: eu, host: eu, run: mirror :7, background: true}
  - {name: ap, host: ap, run: mirror :7, background: true}
`

// inMesh runs a script on the host us, and returns what it printed.
func inMesh(t *testing.T, script string, programs ...string) (dir, printed string) {
	t.Helper()
	dir = liveFolder(t, mesh+"  - {name: script, host: us, wait_for: ap, run: sh -e script.sh}\n", programs...)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "script.sh"), []byte(script), 0o600))
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	printed = contentOf(t, dir, "out", "runs", "01-r1", "4-script.out")
	require.Zero(t, code, output+printed)
	return dir, printed
}

func TestACutLinkIsNotBridgedByAThirdHost(t *testing.T) {
	dir, printed := inMesh(t, `
		wale set --link us,eu down=true
		until ip link show wale0 | grep -q 'state DOWN'; do sleep 0.05; done
		ping -c 2 -i 0.1 -W 0.3 eu || true
		ask tcp ap:7`, "ip", "ping")
	require.Contains(t, printed, "2 packets transmitted, 0 received")
	requireCrossings(t, printed, 1)
	require.EqualValues(t, 2, runsIn(t, dir)[0].Links[0].DroppedDown)
}

func TestChangesKillAndStartCommandsWithoutFailingTheRun(t *testing.T) {
	dir := liveFolder(t, `
duration: 1min
links: [{between: [a, b]}]
commands:
  - {name: killed, host: a, background: true, run: 'trap "echo trapped" TERM; echo born; touch killed; sleep 99 & wait'}
  - {name: stopped, host: b, background: true, run: 'trap "echo trapped; exit 9" TERM; touch stopped; sleep 99 & wait'}
  - {name: ticker, host: b, background: true, run: 'while :; do echo >> ticks; sleep 0.01; done'}
  - name: script
    host: a
    run: |
      set -e
      state() { until wale set --json | tr -d ' \n' | grep -q "\"$1\",\"host\":\".\",\"state\":\"$2\""; do sleep 0.02; done; }
      until [ -e killed -a -e stopped -a -e ticks ]; do sleep 0.01; done
      rm killed; wale set kill=killed stop=stopped pause=ticker
      state killed ended; state stopped ended
      sleep 0.3; paused=$(wc -l < ticks); sleep 0.3; [ "$(wc -l < ticks)" = "$paused" ]
      wale set resume=ticker start=killed
      until [ -e killed -a "$(wc -l < ticks)" != "$paused" ]; do sleep 0.01; done
      wale set resume=ticker
      wale set kill=killed; state killed ended
`)
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	printed := contentOf(t, dir, "out", "runs", "01-r1", "4-script.out")
	require.Zero(t, code, output+printed)
	require.Equal(t, "born\nborn\n", contentOf(t, dir, "out", "runs", "01-r1", "1-killed.out"))
	require.Contains(t, contentOf(t, dir, "out", "runs", "01-r1", "2-stopped.out"), "trapped")
	require.Contains(t, printed, "resume does nothing, since command ticker is running")
	run := runsIn(t, dir)[0]
	require.Len(t, run.Faults, 4)
	require.Equal(t, 1, run.Commands[0].Restarts)
	require.True(t, run.Commands[1].Killed)
}

func TestSetChangesSeveralLinksAndResetsThem(t *testing.T) {
	dir, printed := inMesh(t, `
		wale set --json > before.json
		wale set --link us,eu --link us,ap profile=3g buffer=20p
		wale set --from ap rate=1Mbit
		wale set partition=eu
		wale set --json > changed.json
		wale set --reset --json > after.json
		wale set --reset > /dev/null
		ask tcp eu:7`)
	type link struct {
		From   string
		Rate   float64 `json:"rate_bps"`
		Delay  float64 `json:"delay_ms"`
		Buffer int     `json:"buffer_packets"`
	}
	type state struct {
		Links      []link
		Partitions []string
	}
	read := func(name string) (s state) {
		require.NoError(t, json.Unmarshal([]byte(contentOf(t, dir, name)), &s))
		return s
	}
	require.Equal(t, state{Partitions: []string{"eu"}, Links: []link{
		{"us", 768e3, 150, 20}, {"eu", 1.6e6, 150, 20}, {"us", 768e3, 150, 20}, {"ap", 1e6, 150, 20}, {"eu", 0, 20, 0}, {"ap", 1e6, 20, 10},
	}}, read("changed.json"))
	require.Equal(t, read("before.json"), read("after.json"))
	require.Contains(t, printed, "--reset does nothing")
	requireCrossings(t, printed, 1)
}

func TestAReplayDoesNotSteerTwice(t *testing.T) {
	dir, _ := inMesh(t, "wale set partition=eu; wale set --link us,ap delay=5ms; sleep 0.5")
	output, code := invoke(dir, "run", "out/replay-01-r1.yaml", "--out", "again", "--retries", "0")
	require.Zero(t, code, output)
	require.Contains(t, contentOf(t, dir, "again", "runs", "01-r1", "4-script.out"), "this is a replay")
	require.NotContains(t, contentOf(t, dir, "again", "results.json"), `"steered"`)
}

func TestAShellInsideACommandRunsOnTheOtherHost(t *testing.T) {
	_, printed := inMesh(t, `
		echo typed | WORD=kept wale shell eu -- sh -c 'echo "$(hostname) $WORD $(cat) $(ls s.yaml)"; exit 7' || echo "status $?"
		wale shell eu -- ask tcp ap:7
		wale shell eux -- true || echo "status $?"`)
	require.Contains(t, printed, "eu kept typed s.yaml\nstatus 7\n")
	requireCrossings(t, printed, 1)
	require.Regexp(t, `did you mean "eu"\?\nstatus 2`, printed)
}

func TestSetAndShellExplainANewcomersSlips(t *testing.T) {
	_, printed := inMesh(t, `
		wale set --link us,eu buffer=10p
		wale shell eu ping -c 1 us || echo "status $?"`)
	require.Contains(t, printed, "buffer does nothing")
	require.Regexp(t, `(?s)if it is for ping, put -- before that.*status 2`, printed)
}

func TestAHostWithManyParallelLinks(t *testing.T) {
	dir := liveFolder(t, "links: ["+strings.Repeat("{between: [a, b]}, ", 10)+`]
commands: [{name: script, host: a, run: "wale set --link a,b,2 delay=1ms"}]`)
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	require.Zero(t, code, output)
	require.Contains(t, contentOf(t, dir, "out", "runs", "01-r1", "1-script.out"), "a → b (2): unlimited, delay 1ms")
	require.NotContains(t, contentOf(t, dir, "out", "results.json"), "out of range")
}

func TestACommandThatNeverStartedDidNotOutliveTheRun(t *testing.T) {
	dir := liveFolder(t, `
links: [{between: [a, b]}]
commands: [{host: a, run: "true"}, {host: b, run: "true", start: 9s, background: true}]`)
	output, _ := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	require.Contains(t, output, "never started")
}

func TestUpLetsItsOwnUserInUntilCtrlC(t *testing.T) {
	output := offline(t, `
		cat > mesh.yaml <<'END'`+mesh+`expect: [{name: Never, metric: elapsed, at_least: 1h}]
END
		setpriv --reuid 65534 --regid 65534 --clear-groups env --default-signal=INT wale up mesh.yaml --out out > up.log 2>&1 & pid=$!
		until grep -q 'is up' up.log; do sleep 0.02; done
		until as_user wale shell --pid $pid us -- ask tcp eu:7 > asked; do sleep 0.05; done; cat asked
		as_user wale shell ap -- id -u
		setpriv --reuid 1234 --regid 1234 --clear-groups wale shell us -- echo intruder || echo "status $?"
		as_user wale set --pid $pid partition=us
		kill -INT $pid; wait $pid
		cat up.log; ls out`)
	requireCrossings(t, output, 1)
	require.Contains(t, output, "\n65534\n")
	require.NotContains(t, output, "intruder")
	require.NotContains(t, output, "Never")
	require.Contains(t, output, "status 2")
	require.Contains(t, output, "wale shell us")
	require.Regexp(t, `(?s)tcp us to eu.*partition: us.*report.html`, output)
}

func TestAShellHasATerminalOfItsOwn(t *testing.T) {
	dir := liveFolder(t, "")
	keyboard, device := openTerminal(t)
	cmd := exec.Command("wale", "exec", "env", "SHELL=/bin/sh", "PS1=ready>", "wale", "shell", "server")
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, device, device, device
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	require.NoError(t, cmd.Start())
	defer time.AfterFunc(patience, func() { _, _ = cmd.Process.Kill(), keyboard.Close() }).Stop()
	typeAfter := func(prompt, keys string) {
		for screen, buffer := "", make([]byte, 4096); !strings.Contains(screen, prompt); {
			size, err := keyboard.Read(buffer)
			require.NoError(t, err, screen)
			screen += string(buffer[:size])
		}
		_, err := keyboard.WriteString(keys)
		require.NoError(t, err)
	}
	typeAfter("ready>", "sh -c 'echo on $(hostname); exec sleep 999'\n")
	typeAfter("on server", "\x03")
	typeAfter("ready>", "exit 5\n")
	go func() { _, _ = io.Copy(io.Discard, keyboard) }()
	_ = cmd.Wait()
	require.Equal(t, 5, cmd.ProcessState.ExitCode())
}

func TestCtrlCKeepsTheFiguresOfASteeredRun(t *testing.T) {
	dir := liveFolder(t, `
duration: 1h
links: [{between: [a, b], rate: 1Mbit, delay: 5ms}]
flows: [{from: a, to: b, protocol: reno}]
commands: [{host: a, background: true, run: 'sleep 0.3; wale set delay=9ms; touch steered'}]
`)
	cmd, output := exec.Command("wale", "run", "s.yaml", "--out", "out"), &strings.Builder{}
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, output, output
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill() })
	require.Eventually(t, func() bool { return fileExists(dir, "steered") }, patience, 10*time.Millisecond)
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	require.Error(t, cmd.Wait(), output)
	run := runsIn(t, dir)[0]
	require.True(t, run.CutShort)
	require.Positive(t, run.Links[0].Delivered)
	require.Regexp(t, `\d‡?#`, output)
}

func fileExists(path ...string) bool {
	_, err := os.Stat(filepath.Join(path...))
	return err == nil
}
