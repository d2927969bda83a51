// Package run carries out a plan. driver.go chooses the driver of a mode.
//
// sim.go is the driver for virtual time. live_linux.go is that for real time: it forms waves of runs
// (wave_linux.go), builds the hosts of each (testbed_linux.go), judges how well the machine kept
// time (verdict_linux.go), and tries degraded runs again (retry_linux.go). vm_linux.go is the driver that
// hands each run to a guest (vmjob_linux.go), in which it is a wave of its own (vmguest_linux.go).
package run

import (
	"time"

	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/results"
)

// Options holds what the user chose for all runs. A guest gets it as JSON.
type Options struct {
	// Dir is the results folder; empty writes no time series.
	Dir string
	// Jobs is how many runs go at once; zero leaves it to the machine.
	Jobs int
	// Retries is how often a degraded run is tried again.
	Retries int
	Capture runfolder.Capture
	// Events is the time whose events are recorded, or nil for none.
	Events *events.Stretch
	// Disk is that of Dir. Captures and events need it.
	Disk *runfolder.Disk `json:"-"`
	// Attached gives each run's first command this process's standard streams and terminal.
	Attached bool
	// OnUp, if set, keeps a live run going until it is interrupted, whatever its commands do. It hears of the run's start.
	OnUp func(*plan.Case) `json:"-"`
	// Observer may be called from several goroutines at once.
	Observer Observer `json:"-"`

	wallClock bool // keeps a clock from waiting, to measure the machine
}

func (o Options) openFolder(id string, realTime bool) *runfolder.Folder {
	return runfolder.Open(id, runfolder.Config{
		Dir: o.Dir, Capture: o.Capture, Events: o.Events, Disk: o.Disk, RealTime: realTime, Warn: o.Observer.OnWarning,
	})
}

// Observer follows the work. Work is measured in the time that runs last.
type Observer interface {
	OnWorkAdded(work time.Duration)
	OnWorkDone(work time.Duration)
	// OnResult hears a run's result, and why its files could not be written if so.
	// A retry's takes its place.
	OnResult(result results.Run, filesErr error)
	OnWarning(message string)
}

// Unobserved hears nothing. Embed it to hear a little.
type Unobserved struct{}

// OnWorkAdded implements Observer.
func (Unobserved) OnWorkAdded(time.Duration) {}

// OnWorkDone implements Observer.
func (Unobserved) OnWorkDone(time.Duration) {}

// OnResult implements Observer.
func (Unobserved) OnResult(results.Run, error) {}

// OnWarning implements Observer.
func (Unobserved) OnWarning(string) {}
