package run

import (
	"os"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/internal/inguest"
	"github.com/wale/wale/units"
)

// A command writes straight to its files, so that wale's load never holds it up. They are cut back as they pass their limit.
const (
	mostKept = 256 * units.MB
	// leastKept is kept however full the disk is.
	leastKept = 64 * units.KB
	// The files are looked at this often, and less often if they are many.
	outputPolling, pollingPerFile = 10 * time.Millisecond, 100 * time.Microsecond
	// A guest writes slowly, and each wake-up in it is dear.
	guestPolling = 500 * time.Millisecond
)

// outputLimit bounds the files of one run's commands. The zero value is ready for use.
type outputLimit struct {
	// reserve is the room on the disk that the figures need.
	reserve units.Bytes

	mutex sync.Mutex
	// cutAt has each file, with zero until it is cut.
	cutAt map[*os.File]units.Bytes
	timer *time.Timer
	ended bool
}

// add takes a file that is only appended to.
func (l *outputLimit) add(file *os.File) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.cutAt == nil {
		l.cutAt, l.timer = map[*os.File]units.Bytes{}, time.AfterFunc(outputPolling, l.poll)
	}
	l.cutAt[file] = 0
}

func (l *outputLimit) poll() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if !l.ended {
		l.cutAll()
		l.timer.Reset(l.interval())
	}
}

func (l *outputLimit) interval() time.Duration {
	if inguest.Active() {
		return guestPolling
	}
	return max(outputPolling, time.Duration(len(l.cutAt))*pollingPerFile)
}

// end comes after the commands have ended.
func (l *outputLimit) end() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.ended = true
	l.cutAll()
}

func (l *outputLimit) cutAll() {
	for file, most := range l.cutAt {
		info, err := file.Stat()
		if err != nil || units.Bytes(info.Size()) <= leastKept {
			continue
		}
		size := units.Bytes(info.Size())
		if most == 0 {
			most = l.limitOf(file, size)
		}
		if size > most && file.Truncate(int64(most)) == nil {
			l.cutAt[file] = most
		}
	}
}

// limitOf gives a file at most half of the room that there would be without it.
func (l *outputLimit) limitOf(file *os.File, size units.Bytes) units.Bytes {
	var disk unix.Statfs_t
	// Some file systems tell no size.
	if unix.Fstatfs(int(file.Fd()), &disk) != nil || disk.Blocks == 0 {
		return mostKept
	}
	free := units.Bytes(min(disk.Bavail, uint64(mostKept))) * units.Bytes(disk.Bsize)
	return min(max((size+free-l.reserve)/2, leastKept), mostKept)
}

// kept returns where a file was cut, or zero if it is whole.
func (l *outputLimit) kept(file *os.File) units.Bytes {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.cutAt[file]
}
