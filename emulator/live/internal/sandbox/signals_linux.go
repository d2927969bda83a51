package sandbox

import (
	"context"
	"os"
	"os/signal"
	"slices"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"
)

// Only a process inside a PID namespace can signal all the others at once. So the supervisor is sent a real-time
// signal that stands for the one meant, which it could not catch if that is SIGSTOP or SIGKILL.

// firstRelay is above the real-time signals that C libraries keep for themselves.
const firstRelay = syscall.Signal(40)

var relayed = []syscall.Signal{unix.SIGHUP, unix.SIGINT, unix.SIGQUIT, unix.SIGTERM, unix.SIGSTOP, unix.SIGCONT, unix.SIGKILL}

// relaySignals waits until the supervisor listens.
func relaySignals(ctx context.Context, started <-chan struct{}, signals <-chan syscall.Signal, supervisor *os.Process) {
	select {
	case <-started:
	case <-ctx.Done():
		return
	}
	for {
		select {
		case s := <-signals:
			if i := slices.Index(relayed, s); i >= 0 {
				_ = supervisor.Signal(firstRelay + syscall.Signal(i))
			}
		case <-ctx.Done():
			return
		}
	}
}

// broadcastRelayed is the supervisor's part. After a SIGTERM, the processes may take their time to end.
func broadcastRelayed() (wasAskedToEnd *atomic.Bool) {
	wasAskedToEnd = &atomic.Bool{}
	relays := make(chan os.Signal, len(relayed))
	for i := range relayed {
		signal.Notify(relays, firstRelay+syscall.Signal(i))
	}
	go func() {
		for relay := range relays {
			meant := relayed[relay.(syscall.Signal)-firstRelay]
			if meant == unix.SIGTERM {
				wasAskedToEnd.Store(true)
			}
			_ = unix.Kill(-1, meant)
			if meant == unix.SIGTERM {
				_ = unix.Kill(-1, unix.SIGCONT) // a paused process would not act on it
			}
		}
	}()
	return wasAskedToEnd
}
