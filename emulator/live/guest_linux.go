package live

import (
	"errors"
	"math"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/units"
)

// In a guest of vm mode, the loop runs at real-time priority on the only core, and each wake-up of any thread costs the host much.

// loadWindow is the time over which Report.PeakLoad is taken.
const loadWindow = 100 * time.Millisecond

// briefSleep is the longest for which a loop in a guest keeps Go's processor. Go looks after a kept one every 10 ms.
const briefSleep = 5 * time.Millisecond

// suitGuest has the loop sleep whenever it can: it wakes on time there, and a spin would take the core from programs.
func (l *loop) suitGuest() (err error) {
	l.spin, l.longestSleep = 0, math.MaxInt64/2
	l.quiet, err = newQuietSleeper(l.epollFD)
	return err
}

// quietSleeper waits for an epoll without a blocking system call, around which Go would wake its own threads some fifty times.
type quietSleeper struct {
	epollFD int
	// outer is an epoll that Go's poller watches. It watches epollFD only during a long sleep.
	outer *os.File
	conn  syscall.RawConn
}

func newQuietSleeper(epollFD int) (*quietSleeper, error) {
	fd, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, err
	}
	err = errors.Join(unix.SetNonblock(fd, true), unix.EpollCtl(fd, unix.EPOLL_CTL_ADD, epollFD, &unix.EpollEvent{}))
	s := &quietSleeper{epollFD: epollFD, outer: os.NewFile(uintptr(fd), "epoll")}
	if err == nil {
		s.conn, err = s.outer.SyscallConn()
	}
	return s, err
}

// sleep returns how many of the events it has filled in.
func (s *quietSleeper) sleep(expected time.Duration, events []unix.EpollEvent) int {
	if expected < briefSleep {
		return pollRaw(s.epollFD, events, forEver)
	}
	_ = s.conn.Read(func(outer uintptr) bool {
		if pollNow(int(outer), events) > 0 {
			return true
		}
		_ = unix.EpollCtl(int(outer), unix.EPOLL_CTL_MOD, s.epollFD, &unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLONESHOT})
		return false
	})
	return pollNow(s.epollFD, events)
}

func (s *quietSleeper) close() {
	if s != nil {
		_ = s.outer.Close()
	}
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
