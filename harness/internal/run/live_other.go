//go:build !linux

package run

import (
	"context"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/results"
)

// Run fails on this system.
func (liveDriver) Run(context.Context, []plan.Run, Options) error { return machine.CheckNeeds() }

// SharesTerminal has no command to share it with on this system.
func SharesTerminal() bool { return false }

// Probe fails on this system.
func Probe(context.Context, machine.Trial) (results.Run, error) {
	return results.Run{}, machine.CheckNeeds()
}
