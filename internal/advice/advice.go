// Package advice marks an error with the kind of remedy that it has. A library can then say what
// went wrong in its own terms, and the command can add the flag that applies the remedy.
package advice

import "errors"

// Remedy is something that the user can do. The zero value is none.
type Remedy int

// The remedies for which the command has flags.
const (
	// RunFewer runs fewer networks at once.
	RunFewer Remedy = iota + 1
	// ForwardSinglePorts takes the place of reaching all of the outside.
	ForwardSinglePorts
	// ForwardLocalhost leads a port of a host's loopback to the machine's.
	ForwardLocalhost
	// ServeOnAnotherHost puts a link between a client and its server.
	ServeOnAnotherHost
	// ReachAddress leads to an outside address that a program has tried.
	ReachAddress
	// ReachOtherServers is ReachAddress where nothing shows what the program wanted.
	ReachOtherServers
)

type marked struct {
	error
	remedy Remedy
}

func (m marked) Unwrap() error { return m.error }

// Mark returns err with the remedy, and the same text. That text ends without a full stop, so that it can be continued.
func Mark(err error, remedy Remedy) error { return marked{err, remedy} }

// Of returns the remedy of err, or of an error that it wraps.
func Of(err error) Remedy {
	m, _ := errors.AsType[marked](err)
	return m.remedy
}
