package main

import (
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

func TestSetChangesTheLinkFromInsideAndTheReplayDoesTheSame(t *testing.T) {
	dir := liveFolder(t, "")
	output, code := invoke(dir, "exec", "--profile", "wifi", "--server", "mirror :7", "--out", "out", "sh", "-ec",
		"[ -e replaying ] || wale set delay=20ms jitter=0; sleep 1; ask udp server:7; [ -e replaying ] || wale set --from server rate=2Mbit")
	require.Zero(t, code, output)
	requireCrossings(t, output, 1)
	require.Regexp(t, `client → server: 50Mbit, delay 20ms, loss 0%, buffer of .*\nserver → client: 100Mbit, delay 20ms, loss 0%, buffer of `, output)
	changes := runsIn(t, dir)[0].Changes
	require.Len(t, changes, 3)
	require.Equal(t, "server {rate: 2Mbit}", changes[2].From+" "+changes[2].Settings.String())

	require.NoError(t, os.WriteFile(filepath.Join(dir, "replaying"), nil, 0o600))
	output, code = invoke(dir, "check", "out/replay-01-r1.yaml")
	require.Zero(t, code, output)
	require.Regexp(t, `client → server: 50Mbit.*changes: 1\n.*server → client: 100Mbit.*changes: 2\n`, output)
}

func TestSetRefusesWhatALinkCannotTake(t *testing.T) {
	dir := liveFolder(t, "")
	for setting, want := range map[string]string{
		"dealy=1ms": `did you mean "delay"?`, "delay": "such as delay=80ms", "loss=2": "2%",
		"--link=client,client": "choose from client,server", "--link=client,sever": `did you mean "server"?`, "--from=clint": `did you mean "client"?`,
		"partition=sever": `did you mean "server"?`, "kill=nothing": `command "nothing"`, "heal=false": "can only be true",
		"queue=codel": "queue cannot change during a run", "partiton=client": `did you mean "partition"?`,
		"foo=1": "choose from profile, rate, delay, buffer, loss, jitter, down, partition,",
	} {
		output, code := invoke(dir, "exec", "wale", "set", setting)
		require.Equal(t, 2, code, output)
		require.Contains(t, output, want)
	}
}

func TestOnlyItsOwnUserSteersAnEmulation(t *testing.T) {
	output := offline(t, `
		wale set delay=1ms || echo "status $?"
		hold() { "$@" wale exec sh -c 'touch started; until [ -e over ]; do sleep 0.01; done' & await started; }
		hold as_user
		as_user wale set delay=7ms
		setpriv --reuid 1234 --regid 1234 --clear-groups wale set delay=9ms || true
		SUDO_UID=65534 SUDO_GID=65534 wale set delay=9ms || true
		as_user wale set --from client
		hold as_user
		as_user wale set || true
		touch over; wait`)
	require.Regexp(t, `(?s)no emulation of yours is running; start one.*is another user's.*was started without sudo`, output)
	require.Equal(t, 2, strings.Count(output, "client → server: unlimited, delay 7ms"), output)
	require.NotContains(t, output, "delay 9ms")
	require.Contains(t, output, "status 2")
	require.Contains(t, output, "choose one with --pid")
}

func TestAKeyInWatchChangesBothDirections(t *testing.T) {
	dir := liveFolder(t, "")
	keyboard, device := openTerminal(t)
	cmd := exec.Command("wale", "exec", "--profile", "dsl", "--out", "out", "wale", "watch")
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, device, device, device
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	require.NoError(t, cmd.Start())
	defer time.AfterFunc(patience, func() { _, _ = cmd.Process.Kill(), keyboard.Close() }).Stop()
	for screen, buffer := "", make([]byte, 4096); !strings.Contains(screen, "q quits"); {
		size, err := keyboard.Read(buffer)
		require.NoError(t, err, screen)
		screen += string(buffer[:size])
	}
	go func() { _, _ = io.Copy(io.Discard, keyboard) }()
	_, err := keyboard.WriteString("RDLq")
	require.NoError(t, err)
	require.NoError(t, cmd.Wait())
	var settings []string
	for _, change := range runsIn(t, dir)[0].Changes {
		settings = append(settings, change.Settings.String())
	}
	require.Equal(t, []string{"{rate: 768000bit}", "{rate: 3000000bit}", "{delay: 50ms}", "{delay: 50ms}", "{loss: 0.1%}", "{loss: 0.1%}"}, settings)
}
