package live

import (
	"os"
	"os/signal"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/sandbox"
)

// InForeground reports whether a Ctrl-C on this process's terminal reaches it, and so its
// attached commands too.
func InForeground() bool { return sandbox.InForeground() }

// interruptions remembers the last Ctrl-C.
type interruptions struct{ last atomic.Pointer[time.Time] }

func (i *interruptions) listen() (stop func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, unix.SIGINT, unix.SIGQUIT)
	go func() {
		for range signals {
			i.last.Store(new(time.Now()))
		}
	}()
	return func() {
		signal.Stop(signals)
		close(signals)
	}
}

// isRecent reports whether the user is waiting for an end. An older one was meant for the program.
func (i *interruptions) isRecent() bool {
	last := i.last.Load()
	return last != nil && time.Since(*last) < 2*sandbox.TerminationGrace
}
