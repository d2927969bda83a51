package live

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/stall"
	"github.com/wale/wale/internal/inguest"
	"github.com/wale/wale/units"
)

const (
	// A lone loop wakes this long before a deadline and spins the rest, as waking up takes
	// an uncertain time.
	spinWindow = 100 * time.Microsecond
	// Loops that may fill every core must leave gaps, or other threads take whole time slices
	// from them. They never spin, and set no timer for less than this.
	shortestSharedSleep = 100 * time.Microsecond
	// longestSleep keeps a stall from hiding in a sleep.
	longestSleep = 10 * time.Millisecond
	// stagger keeps the slow starts of runs from falling together.
	stagger = 7 * time.Millisecond
	// bufferSize holds the largest frame of a TUN device.
	bufferSize = 128 * units.KiB
)

// loop gives each run a turn whenever one of its descriptors is ready or its clock is due.
type loop struct {
	began               time.Time
	clock               emulator.Clock // wall time since began, with one timer for each run
	runs                []*Run
	spin, shortestSleep time.Duration
	meter               *stall.Meter // nil if all runs wait
	load                loadMeter
	longestSleep        time.Duration
	quiet               *quietSleeper // nil outside a guest

	// The loop sleeps in epollFD. timerFD wakes it at timerAt, and eventFD when a function is posted.
	epollFD, timerFD, eventFD int
	timerAt                   units.Time
	events                    [256]unix.EpollEvent
	watches                   []*watch // by descriptor

	// polledAt is when the loop last polled its descriptors, and quietAt the last time
	// at which those that it then found ready were not.
	polledAt, quietAt units.Time
	notedAt           units.Time // the end of the last stall

	// Scratch space: for devices and the kernel's TCP, and for what endpoints get and send.
	buffer, incoming, outgoing []byte

	mutex      sync.Mutex
	posted     []func()
	unfinished int
}

// Drive carries runs through real time, all at once, and returns when they have ended.
// If ctx ends first, so do they, with its error in their reports. A run can be driven once.
//
// Each group gets a loop, and so needs a core. One loop is the most precise: several add
// about 100 µs to the lateness of packets.
func Drive(ctx context.Context, groups ...[]*Run) error {
	// A loop hardly gives up its processor, and captures and commands need one too.
	if processors := runtime.GOMAXPROCS(0); processors <= len(groups) {
		runtime.GOMAXPROCS(len(groups) + 1)
		defer runtime.GOMAXPROCS(processors)
	}
	loops := make([]*loop, len(groups))
	for i, runs := range groups {
		l, err := newLoop(runs)
		defer l.close()
		if err != nil {
			return fmt.Errorf("starting the real-time loop: %w", err)
		}
		loops[i] = l
		if len(groups) > 1 {
			l.spin, l.shortestSleep = 0, shortestSharedSleep
		}
	}
	before := stall.ReadUsage()
	var driving sync.WaitGroup
	for _, l := range loops {
		driving.Go(func() { l.drive(ctx) })
	}
	driving.Wait()
	runs := slices.Concat(groups...)
	for _, r := range runs {
		r.completeReport()
	}
	// Only now have the commands ended, and their time is on our account.
	during := stall.ReadUsage().Since(before)
	for _, r := range runs {
		if !r.config.Waits {
			r.report.Disturbance = Disturbance(during.Attribute(r.stalls))
		}
	}
	return nil
}

func (l *loop) drive(ctx context.Context) {
	defer context.AfterFunc(ctx, func() { l.post(func() { l.abort(ctx.Err()) }) })()

	if l.meter == nil {
		// Else Go would move it from thread to thread, and the kernel onto the core of a loop that cannot wait.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
	}
	l.began = time.Now()
	for l.unfinished > 0 {
		for _, event := range l.events[:l.poll()] {
			l.dispatch(int(event.Fd))
		}
		l.clock.RunUntil(l.now())
	}
}

func newLoop(runs []*Run) (*loop, error) {
	l := &loop{runs: runs, unfinished: len(runs), longestSleep: longestSleep}
	if slices.ContainsFunc(runs, func(r *Run) bool { return !r.config.Waits }) {
		l.spin, l.meter = spinWindow, &stall.Meter{}
	}
	l.buffer, l.incoming, l.outgoing = make([]byte, bufferSize), make([]byte, bufferSize), make([]byte, bufferSize)
	for i, r := range runs {
		r.loop, r.timer = l, l.clock.NewTimer(r.onTimer)
		r.timer.Set(units.At(time.Duration(i) * stagger))
	}

	var errs [3]error
	l.epollFD, errs[0] = unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	// Go's own timers round short sleeps up to a millisecond.
	l.timerFD, errs[1] = unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_CLOEXEC)
	l.eventFD, errs[2] = unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	err := errors.Join(errs[:]...)
	for _, fd := range []int{l.timerFD, l.eventFD} {
		if err == nil {
			// Edge-triggered, so that neither needs to be read.
			err = unix.EpollCtl(l.epollFD, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLET, Fd: int32(fd)})
		}
	}
	if err == nil && inguest.Active() {
		err = l.suitGuest()
	}
	return l, err
}

func (l *loop) close() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.meter.Close()
	l.quiet.close()
	closeFD(l.epollFD)
	closeFD(l.timerFD)
	closeFD(l.eventFD)
	l.eventFD = -1 // for a late post
}

func (l *loop) now() units.Time { return units.At(time.Since(l.began)) }

// poll returns the number of events, after waiting for one if no deadline is near.
func (l *loop) poll() int {
	count := l.pollNow()
	wake := l.clock.Next().Add(-l.spin)
	if count > 0 || wake <= l.polledAt {
		l.meter.Refresh(2 * stall.StaleAfter) // only a loop that never sleeps gets that far
		return count
	}

	l.meter.Refresh(stall.StaleAfter)
	now := l.now()
	if now.Sub(l.polledAt) >= spinWindow { // a stall since that poll, which would pass for sleep
		count = l.pollNow()
		if count > 0 {
			return count
		}
		now = l.polledAt
	}
	wake = max(wake, now.Add(l.shortestSleep), now+1)
	// Setting the timer is costly in a virtual machine, so one that comes early enough stays.
	if l.timerAt <= now || l.timerAt > wake {
		l.timerAt = min(wake, now.Add(l.longestSleep))
		_ = unix.TimerfdSettime(l.timerFD, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(l.timerAt - now))}, nil)
	}
	count = l.sleep(l.timerAt.Sub(now))
	l.polledAt = l.now()
	l.quietAt = min(l.polledAt, l.timerAt)
	l.load.noteSleep(now, l.quietAt)
	l.meter.NoteSleep(l.quietAt.Sub(now))
	l.noteStall(l.quietAt, l.polledAt)
	return count
}

// sleep returns the number of events, once there is one.
func (l *loop) sleep(expected time.Duration) int {
	if l.quiet != nil {
		return l.quiet.sleep(expected, l.events[:])
	}
	count, _ := unix.EpollWait(l.epollFD, l.events[:], -1)
	return max(count, 0)
}

// pollNow returns the number of events, without waiting.
func (l *loop) pollNow() int {
	count := pollNow(l.epollFD, l.events[:])
	l.quietAt, l.polledAt = l.polledAt, l.now()
	l.noteStall(l.quietAt, l.polledAt)
	return count
}

// noteStall may hear of a gap again when that has grown.
func (l *loop) noteStall(from, to units.Time) {
	if to.Sub(from) < spinWindow {
		return
	}
	l.meter.NoteStall(to.Sub(max(from, l.notedAt)))
	l.notedAt = to
	for _, r := range l.runs {
		if r.active {
			r.noteStall(to.Sub(from))
		}
	}
}

func (l *loop) dispatch(fd int) {
	switch fd {
	case l.timerFD:
	case l.eventFD:
		l.mutex.Lock()
		posted := l.posted
		l.posted = nil
		l.mutex.Unlock()
		for _, f := range posted {
			f()
		}
	default:
		// An earlier event of this round may have ended the watch.
		if w := l.watches[fd]; w.registered {
			w.serve()
		}
	}
}

// post has the loop call f. Any goroutine may post.
func (l *loop) post(f func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.posted = append(l.posted, f)
	_, _ = write(l.eventFD, binary.NativeEndian.AppendUint64(nil, 1))
}

func (l *loop) abort(err error) {
	for _, r := range l.runs {
		if r.active || !r.network.Clock().Stopped() {
			r.fail(err)
			r.finish()
		}
	}
}
