package vm

import (
	"context"
	"errors"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestTheWatchdogEndsASilentGuestButNotOneThatWaitsForTheHost(t *testing.T) {
	for _, script := range []string{"exec sleep 60", "while :; do :; done"} {
		guest := exec.CommandContext(t.Context(), "sh", "-c", script)
		require.NoError(t, guest.Start())
		var w watchdog
		require.ErrorContains(t, w.watch(t.Context(), guest.Process.Pid, watchdogTick/4), "the guest hung", script)

		w.calls.Add(1)
		ctx, cancel := context.WithTimeout(t.Context(), 2*watchdogTick+100*time.Millisecond)
		require.NoError(t, w.watch(ctx, guest.Process.Pid, time.Nanosecond), script)
		cancel()
		require.NoError(t, guest.Process.Kill())
		require.Error(t, guest.Wait())
	}
}

func TestAFailureQuotesTheConsoleUpToAPanic(t *testing.T) {
	var printed console
	for range consoleKept {
		_, _ = printed.Write([]byte("chatter\r\n"))
	}
	_, _ = printed.Write([]byte("Out of memory\r\nKernel panic - not syncing: \x1b[2J\r\nCall Trace:\r\n dump_stack\r\n"))
	require.LessOrEqual(t, len(printed.text), 2*consoleKept)
	require.EqualError(t, &Failure{Cause: errors.New("the guest crashed"), Console: printed.text},
		`the guest crashed; its console ends with "chatter\nchatter\nchatter\nchatter\nOut of memory\nKernel panic - not syncing: \x1b[2J"`)
}
