package vm

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

const watchdogTick = 250 * time.Millisecond

// watchdog counts the processor time that QEMU takes while the guest is silent, so that a busy machine is not
// taken for a hung guest. A tick in which QEMU takes none counts in full.
type watchdog struct {
	// calls counts the starts and the ends of the guest's calls, and so is odd while the guest waits for the host.
	calls atomic.Int64
}

// watch returns an error if the guest hangs, or nil once ctx has ended.
func (w *watchdog) watch(ctx context.Context, pid int, patience time.Duration) error {
	ticker := time.NewTicker(watchdogTick)
	defer ticker.Stop()
	var silence, lastUsed time.Duration
	var lastCalls int64
	for silence < patience {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		used, calls := processorTime(pid), w.calls.Load()
		switch {
		case calls != lastCalls || calls%2 == 1:
			silence = 0
		case used > lastUsed:
			silence += used - lastUsed
		default:
			silence += watchdogTick
		}
		lastUsed, lastCalls = used, calls
	}
	return fmt.Errorf("the guest hung: it gave no sign of life for %v", patience)
}

// processorTime reads the clock that clock_getcpuclockid(3) names.
func processorTime(pid int) time.Duration {
	const schedulerClock = 2
	var used unix.Timespec
	_ = unix.ClockGettime(int32(^pid<<3|schedulerClock), &used)
	return time.Duration(used.Nano())
}
