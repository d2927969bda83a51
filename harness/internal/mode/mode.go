// Package mode says what each mode can do, so that other code asks for a trait and not for a name.
// A new mode needs a row here, and a driver in package run.
package mode

import (
	"cmp"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols"
)

// Traits is what sets a mode apart.
type Traits struct {
	Name results.Mode
	// Kernel is set if hosts have Linux, for its TCP and for commands. Other modes leave such cases out.
	Kernel bool
	// WallClock is set if a run takes as long as it lasts, which is too long for "repeats: auto".
	WallClock bool
	// LiveValues is set if a scenario's values under "live" hold.
	LiveValues bool
	// Captures is set if headers are captured unless the user says otherwise.
	Captures bool
}

// The first is the default.
var modes = []Traits{
	{Name: results.Live, Kernel: true, WallClock: true, LiveValues: true, Captures: true},
	{Name: results.Sim},
	{Name: results.VM, Kernel: true, LiveValues: true, Captures: true},
}

// Names lists the modes.
func Names() (names []results.Mode) {
	for _, traits := range modes {
		names = append(names, traits.Name)
	}
	return names
}

// Parse returns the mode that a user has named, or for nothing the default.
func Parse(written results.Mode) (results.Mode, error) {
	return protocols.Choice(Names()...)(string(cmp.Or(written, modes[0].Name)))
}

// Of returns no trait for a mode that it does not know, such as that of a later version's results.
func Of(name results.Mode) Traits {
	for _, traits := range modes {
		if traits.Name == name {
			return traits
		}
	}
	return Traits{Name: name}
}
