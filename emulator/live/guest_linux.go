package live

import (
	"math"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/units"
)

// In a guest of vm mode, the loop runs at real-time priority on the only core, and each wake-up of any thread costs the host much.

// loadWindow is the time over which Report.PeakLoad is taken.
const loadWindow = 100 * time.Millisecond

// suitGuest has the loop sleep whenever it can: it wakes on time there, and a spin would take the core from programs.
func (l *loop) suitGuest() {
	l.spin, l.longestSleep, l.briefSleep = 0, math.MaxInt64/2, 20*time.Millisecond
}

// wait returns the number of events. Go does not hear of a brief wait, since it would wake other threads for it.
func (l *loop) wait(expected time.Duration) int {
	if expected >= l.briefSleep {
		count, _ := unix.EpollWait(l.epollFD, l.events[:], -1)
		return max(count, 0)
	}
	const forEver = ^uintptr(0)
	count, _, errno := syscall.RawSyscall6(unix.SYS_EPOLL_PWAIT, uintptr(l.epollFD), uintptr(unsafe.Pointer(&l.events[0])), uintptr(len(l.events)), forEver, 0, 0)
	if errno != 0 {
		return 0
	}
	return int(count)
}

// loadMeter finds the window in which a loop was awake the longest.
type loadMeter struct {
	wokeAt, windowAt units.Time
	awake, peak      time.Duration
}

func (m *loadMeter) noteSleep(from, to units.Time) {
	if m.wokeAt.Sub(m.windowAt) >= loadWindow {
		m.windowAt, m.awake = m.wokeAt, 0
	}
	m.awake += from.Sub(m.wokeAt)
	m.peak, m.wokeAt = max(m.peak, m.awake), to
}

func (m *loadMeter) peakShare() float64 { return min(float64(m.peak)/float64(loadWindow), 1) }
