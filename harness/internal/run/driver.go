package run

import (
	"context"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/results"
)

// Driver carries out runs in one mode. Package mode says what each mode can do.
type Driver interface {
	// Preflight comes first, before anything is written. It says why the cases cannot run, or returns nil.
	// If the machine is to blame, the error is a machine.UnfitError. Any other is bad input.
	Preflight(cases []*plan.Case) error
	// Run tells the observer of each result, until the runs are done or ctx is. A run that fails is
	// no error. It may be called again with more runs.
	Run(ctx context.Context, runs []plan.Run, options Options) error
}

// Describer is a Driver whose runs have another kernel than the machine's.
type Describer interface {
	// Describe comes after Preflight.
	Describe(environment *results.Environment)
}

// Setup is what the user chose that a driver needs before there is a results folder.
type Setup struct {
	// AllowBPF lets a scenario put the code of a file into the kernel.
	AllowBPF bool
	// Kernel is the path of the guests' kernel in vm mode, or nothing for one of the machine's.
	Kernel string
}

// NewDriver takes one of mode.Names.
func NewDriver(name results.Mode, setup Setup) Driver {
	switch name {
	case results.Live:
		return liveDriver{setup}
	case results.Sim:
		return simDriver{}
	case results.VM:
		return &vmDriver{Setup: setup}
	}
	panic("run: no driver for the mode " + name)
}

// liveDriver runs in real time, between network namespaces.
type liveDriver struct{ Setup }

func (d liveDriver) Preflight(cases []*plan.Case) error { return machine.Preflight(cases, d.AllowBPF) }
