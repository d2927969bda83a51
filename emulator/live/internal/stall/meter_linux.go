package stall

import (
	"bytes"
	"runtime"
	"strconv"
	"time"

	"golang.org/x/sys/unix"
)

// StaleAfter is how much work may pass between two samples of a thread. It blurs a stall's cause by as much.
const StaleAfter = time.Millisecond

// Totals adds up the gaps in which a loop did not poll the network, by what its thread did meanwhile.
type Totals struct {
	// Running is on a core, Runnable is waiting for one, and Absent is neither.
	Running, Runnable, Absent time.Duration
	// CPU is all that the thread has used, in stalls or not.
	CPU time.Duration
}

// Since returns what has been added.
func (t Totals) Since(earlier Totals) Totals {
	return Totals{t.Running - earlier.Running, t.Runnable - earlier.Runnable, t.Absent - earlier.Absent, t.CPU - earlier.CPU}
}

// Meter asks the kernel's scheduler what became of a loop's thread. Only that loop calls it.
// The zero value is ready for use, and a nil meter measures nothing.
//
// The loop is not locked to its thread, since each of Go's preemptions would then cost two wake-ups.
type Meter struct {
	total Totals
	// unexplained is what has been noted since the last sample, and slept what the loop chose to sleep.
	unexplained, slept time.Duration
	sampledAt          time.Time
	cpu, queued        time.Duration // of the thread, at the last sample
	processCPU         time.Duration
	thread             int
	schedstat          int // the thread's file, or -1
}

// NoteStall adds a gap, whose cause the next sample finds.
func (m *Meter) NoteStall(stall time.Duration) {
	if m != nil {
		m.unexplained += stall
	}
}

// NoteSleep adds time for which the loop chose to sleep.
func (m *Meter) NoteSleep(sleep time.Duration) {
	if m != nil {
		m.slept += sleep
	}
}

// Refresh takes a sample after a stall, or after that much work.
func (m *Meter) Refresh(work time.Duration) {
	if m != nil && (m.unexplained > 0 || time.Since(m.sampledAt)-m.slept > work) {
		m.sample()
	}
}

// Read returns the totals up to now.
func (m *Meter) Read() Totals {
	if m == nil {
		return Totals{}
	}
	m.sample()
	return m.total
}

func (m *Meter) sample() {
	now := time.Now()
	moved := unix.Gettid() != m.thread
	processCPU := cpuClock(unix.CLOCK_PROCESS_CPUTIME_ID)
	if m.thread != 0 {
		cpu, queued := m.threadTimes()
		used, waited := max(cpu-m.cpu, 0), max(queued-m.queued, 0)
		if moved {
			used = processCPU - m.processCPU // some of the work was done on other threads
		}
		runnable := min(m.unexplained, waited)
		absent := min(m.unexplained-runnable, max(now.Sub(m.sampledAt)-m.slept-used-waited, 0))
		m.total.Runnable += runnable
		m.total.Absent += absent
		m.total.Running += m.unexplained - runnable - absent
		m.total.CPU += used
		m.cpu, m.queued = cpu, queued
	}
	m.sampledAt, m.processCPU = now, processCPU
	m.unexplained, m.slept = 0, 0
	if moved {
		m.attach()
	}
}

// attach turns to the calling thread, which is the loop's from now on.
func (m *Meter) attach() {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	m.Close()
	m.thread = unix.Gettid()
	askForSlice(m.thread, shortestSlice)
	m.schedstat, _ = unix.Open("/proc/thread-self/schedstat", unix.O_RDONLY|unix.O_CLOEXEC, 0)
	m.cpu, m.queued = m.threadTimes()
}

// threadTimes returns zero for what the kernel does not tell.
func (m *Meter) threadTimes() (cpu, queued time.Duration) {
	// The file's own figure of processor time is as old as the last tick.
	const perThreadSchedulerClock = 6
	cpu = cpuClock(^int32(m.thread)<<3 | perThreadSchedulerClock)
	var text [64]byte
	size, _ := unix.Pread(m.schedstat, text[:], 0)
	_, rest, _ := bytes.Cut(text[:max(size, 0)], []byte(" "))
	field, _, _ := bytes.Cut(rest, []byte(" "))
	nanoseconds, _ := strconv.ParseInt(string(field), 10, 64)
	return cpu, time.Duration(nanoseconds)
}

func cpuClock(id int32) time.Duration {
	var used unix.Timespec
	_ = unix.ClockGettime(id, &used)
	return time.Duration(used.Nano())
}

// Close gives the thread its usual time slice back.
func (m *Meter) Close() {
	if m != nil && m.thread != 0 {
		_ = unix.Close(m.schedstat)
		askForSlice(m.thread, 0)
	}
}

// shortestSlice is the least that the scheduler grants.
const shortestSlice = 100 * time.Microsecond

// askForSlice sets how long a thread runs at a time; zero is the usual. Since Linux 6.12, one that asks
// for less gets a core sooner when it wakes, but no more of it. Earlier kernels ignore this.
func askForSlice(thread int, slice time.Duration) {
	if attr, err := unix.SchedGetAttr(thread, 0); err == nil && attr.Policy == unix.SCHED_NORMAL {
		attr.Runtime, attr.Flags = uint64(slice), unix.SCHED_FLAG_RESET_ON_FORK
		_ = unix.SchedSetAttr(thread, attr, 0)
	}
}
