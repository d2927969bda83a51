package stall

import (
	"runtime"
	"runtime/debug"
	"time"

	"github.com/wale/wale/internal/cputime"
)

// Usage holds processor times of the machine and of this process.
type Usage struct {
	machine      cputime.Machine
	own, gcPause time.Duration
}

// ReadUsage returns the totals up to now.
func ReadUsage() Usage {
	var gc debug.GCStats
	debug.ReadGCStats(&gc)
	return Usage{machine: cputime.Read(), own: cputime.Own(), gcPause: gc.PauseTotal}
}

// Since returns what has been added.
func (u Usage) Since(earlier Usage) Usage {
	return Usage{machine: u.machine.Since(earlier.machine), own: u.own - earlier.own, gcPause: u.gcPause - earlier.gcPause}
}

// Causes has the fields of live.Disturbance, which describes them.
type Causes struct{ Stolen, Others, Own, Paused time.Duration }

// Attribute shares out a loop's stalls by the usage of that time.
func (u Usage) Attribute(t Totals) Causes {
	// Those that competed with the loop for a core are taken to have delayed it in proportion to what they used.
	others, ours := max(u.machine.Busy-u.own, 0), max(u.own-t.CPU, 0)
	c := Causes{Others: time.Duration(float64(t.Runnable) * float64(others+1) / float64(others+ours+1))}

	stolen := u.machine.Stolen
	if u.machine.Virtual {
		stolen += cputime.Tick // which is how much the total may fall short
	}
	c.Stolen = min(t.Absent, stolen)
	c.Paused = max(t.Absent-c.Stolen-u.gcPause, 0)
	// Some kernels count stolen time as the running thread's work.
	c.Stolen += min(max(u.machine.Stolen/time.Duration(runtime.NumCPU())-c.Stolen, 0), t.Running)
	c.Own = t.Running + t.Runnable + t.Absent - c.Stolen - c.Others - c.Paused
	return c
}
