package machine

import (
	"slices"
	"sync"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/plan"
)

// met holds the needs that this process is known to meet.
var met sync.Map

func check(needs live.Needs) error {
	if _, known := met.Load(needs); known {
		return nil
	}
	err := WithFlags(needs.Check())
	if err == nil {
		met.Store(needs, true)
		met.Store(live.Needs{}, true)
	}
	return err
}

// CheckNeeds says why this process cannot run the cases live, and the ways out, or returns nil.
// Without cases, it asks for hosts only.
func CheckNeeds(cases ...*plan.Case) error {
	var needs live.Needs
	for _, c := range cases {
		needs.Commands = needs.Commands || len(c.Commands) > 0
		needs.Outside = needs.Outside || (c.Gateway != nil && c.Gateway.Outside)
		needs.RawSockets = needs.RawSockets || slices.ContainsFunc(c.Flows, func(f plan.Flow) bool {
			return !f.Protocol.KernelSends() && f.Protocol.Transport != emulator.UDP
		})
	}
	return check(needs)
}

// CheckTransports is CheckNeeds for flows of every protocol.
func CheckTransports() error { return check(live.Needs{RawSockets: true}) }

// Elevate runs this program again in a user namespace, if it needs one and can have it.
// Otherwise CheckNeeds tells what is in the way.
func Elevate() (exitCode int, ran bool) { return elevate(live.ReexecOnline) }

// ElevateOffline is Elevate for a program that then needs no network but a loopback of its own.
func ElevateOffline() (exitCode int, ran bool) {
	if live.InUserNamespace() {
		_ = live.RaiseLoopback() // if that is forbidden, so are hosts
	}
	return elevate(live.Reexec)
}

func elevate(reexec func() (int, error)) (exitCode int, ran bool) {
	if live.InUserNamespace() || CheckTransports() == nil {
		return 0, false
	}
	exitCode, err := reexec()
	return exitCode, err == nil
}
