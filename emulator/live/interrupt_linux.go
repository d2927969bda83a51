package live

import (
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/sandbox"
	"github.com/wale/wale/internal/signals"
)

// InForeground reports whether a Ctrl-C on this process's terminal reaches it, and so its
// attached commands too.
func InForeground() bool { return sandbox.InForeground() }

// interruptions remembers the last Ctrl-C.
type interruptions struct{ last atomic.Pointer[time.Time] }

// listen leaves the terminal's keys to an attached command, which gets them too.
func (i *interruptions) listen() (stop func()) {
	received := make(chan os.Signal, 1)
	giveBack := signals.BorrowWhile(InForeground, received, unix.SIGINT, unix.SIGQUIT)
	go func() {
		for range received {
			i.last.Store(new(time.Now()))
		}
	}()
	return func() {
		giveBack()
		close(received)
	}
}

// isRecent reports whether the user is waiting for an end. An older one was meant for the program.
func (i *interruptions) isRecent() bool {
	last := i.last.Load()
	return last != nil && time.Since(*last) < 2*sandbox.TerminationGrace
}
