// Package signals decides what Ctrl-C, SIGTERM and SIGHUP do to the command, whatever it is busy with.
//
// The first asks the work to stop, and the second ends the process. Work that is not yet listening has nothing to
// save, so the first ends that too. A signal that the process was started to ignore stays ignored.
package signals

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

const (
	// echoTime is how long after a signal another is taken for the same one. A terminal signals the whole process
	// group, and a parent such as timeout, sudo or wale itself passes on its own copy too.
	echoTime = 250 * time.Millisecond
	// slowAfter is how long stopping may take in silence.
	slowAfter = 500 * time.Millisecond
	// exitPatience bounds the last words and the cleaning up, as a disk or a pipe may not take them.
	exitPatience = time.Second
)

// Notify is signal.Notify for those of the signals that the process does not ignore.
func Notify(c chan<- os.Signal, signals ...os.Signal) {
	for _, s := range signals {
		if !signal.Ignored(s) {
			signal.Notify(c, s)
		}
	}
}

// KeepIgnored is for the start of a process. Go keeps only SIGINT and SIGHUP ignored, and hides whether others
// were. But the "&" of a shell script ignores SIGQUIT together with SIGINT.
func KeepIgnored() {
	if signal.Ignored(syscall.SIGINT) {
		signal.Ignore(syscall.SIGQUIT)
	}
}

// loan is signals that someone has taken over, for as long as a condition holds.
type loan struct {
	signals []os.Signal
	holds   func() bool
}

// loans is a set of *loan.
var loans sync.Map

// Borrow is Notify for a caller that passes the signals on to a program.
// They do not stop the command until it gives them back, after which c gets no more.
func Borrow(c chan<- os.Signal, signals ...os.Signal) (giveBack func()) {
	return BorrowWhile(func() bool { return true }, c, signals...)
}

// BorrowWhile is Borrow, but a signal that comes while a condition fails stops the command too.
func BorrowWhile(holds func() bool, c chan<- os.Signal, signals ...os.Signal) (giveBack func()) {
	l := &loan{signals: signals, holds: holds}
	Notify(c, signals...)
	loans.Store(l, nil)
	return func() {
		loans.Delete(l)
		signal.Stop(c)
	}
}

func isBorrowed(s os.Signal) bool {
	for key := range loans.Range {
		if l := key.(*loan); slices.Contains(l.signals, s) && l.holds() {
			return true
		}
	}
	return false
}

// Handler is the context of the command's work. It ends with the first signal.
type Handler struct {
	context.Context
	cancel    context.CancelCauseFunc
	received  chan os.Signal
	first     atomic.Int64
	isWatched atomic.Bool
}

// Responses are the command's own part.
type Responses struct {
	// OnSlow is called if the work goes on for a while after the first signal.
	OnSlow func(syscall.Signal)
	// OnEnd says the last words before a signal ends the process. ExitCode is then its status.
	OnEnd    func()
	ExitCode func(syscall.Signal) int
}

// Handle is called once, before any work.
func Handle(responses Responses) *Handler {
	h := &Handler{received: make(chan os.Signal, 4)}
	h.Context, h.cancel = context.WithCancelCause(context.Background())
	KeepIgnored()
	h.Heed(syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)
	go h.respond(responses)
	return h
}

// Heed has further signals stop the work.
func (h *Handler) Heed(signals ...os.Signal) { Notify(h.received, signals...) }

// Done notes that the work will hear of a signal, and so can stop by itself.
func (h *Handler) Done() <-chan struct{} {
	h.isWatched.Store(true)
	return h.Context.Done()
}

// Signal returns the one that has ended the context, or zero.
func (h *Handler) Signal() syscall.Signal { return syscall.Signal(h.first.Load()) }

func (h *Handler) respond(responses Responses) {
	var latest time.Time
	var latestSignal os.Signal
	for received := range h.received {
		// systemd sends SIGTERM and SIGHUP together.
		isEcho := time.Since(latest) < echoTime && (received == latestSignal || h.Signal() != 0)
		if isEcho {
			continue
		}
		latest, latestSignal = time.Now(), received
		if isBorrowed(received) {
			continue
		}
		s, _ := received.(syscall.Signal)
		isFirst := h.first.CompareAndSwap(0, int64(s))
		if !isFirst || !h.isWatched.Load() {
			exit(responses.ExitCode(h.Signal()), responses.OnEnd)
		}
		h.cancel(fmt.Errorf("%v signal received", s))
		time.AfterFunc(slowAfter, func() { responses.OnSlow(s) })
	}
}
