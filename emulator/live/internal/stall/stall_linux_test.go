package stall

import (
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/internal/cputime"
)

const ms = time.Millisecond

func TestStallsAreSharedOutByTheKernelsAccounts(t *testing.T) {
	machine := func(busy, stolen time.Duration) cputime.Machine {
		return cputime.Machine{Busy: busy, Stolen: stolen, Virtual: stolen > 0}
	}
	for name, c := range map[string]struct {
		stalls Totals
		usage  Usage
		want   Causes
	}{
		"a greedy host":        {Totals{Absent: 300 * ms}, Usage{machine: machine(0, 300*ms)}, Causes{Stolen: 300 * ms}},
		"a stopped process":    {Totals{Absent: 300 * ms}, Usage{}, Causes{Paused: 300 * ms}},
		"garbage collection":   {Totals{Absent: 30 * ms}, Usage{gcPause: 20 * ms}, Causes{Own: 20 * ms, Paused: 10 * ms}},
		"too many packets":     {Totals{Running: 900 * ms, CPU: 900 * ms}, Usage{machine: machine(900*ms, 0), own: 900 * ms}, Causes{Own: 900 * ms}},
		"rivals of both kinds": {Totals{Runnable: 40 * ms, CPU: 100 * ms}, Usage{machine: machine(500*ms, 0), own: 200 * ms}, Causes{Others: 30 * ms, Own: 10 * ms}},
	} {
		require.Equal(t, c.want, c.usage.Attribute(c.stalls), name)
	}
}

func TestAMeterTellsWorkFromAbsence(t *testing.T) {
	const length = 40 * ms
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var meter Meter
	defer meter.Close()
	measure := func(stall func()) Totals {
		before, began := meter.Read(), time.Now()
		stall()
		meter.NoteStall(time.Since(began))
		return meter.Read().Since(before)
	}

	working := measure(func() {
		end := cpuClock(unix.CLOCK_THREAD_CPUTIME_ID) + length
		for cpuClock(unix.CLOCK_THREAD_CPUTIME_ID) < end {
			continue
		}
	})
	require.GreaterOrEqual(t, working.CPU, length)
	require.Greater(t, working.Running, length/2)

	sleeping := measure(func() { time.Sleep(length) })
	require.Greater(t, sleeping.Absent+sleeping.Runnable, length/2)
	require.Less(t, sleeping.Running, length/2)
}

func TestANilMeterMeasuresNothing(t *testing.T) {
	var meter *Meter
	meter.NoteStall(ms)
	meter.Refresh(0)
	require.Zero(t, meter.Read())
}
