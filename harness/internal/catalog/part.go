package catalog

import "github.com/wale/wale/protocols"

// Part is a kind of queue or loss. T makes one for each link direction that has it.
type Part[T any] struct {
	Name, Summary string
	// New returns the settings at their defaults.
	New func() Settings[T]
}

// Settings binds options to the function that uses them.
type Settings[T any] struct {
	Options []protocols.Option
	// Required names the options that have no default.
	Required []string
	// Check, if set, says how the options contradict each other.
	Check func() error
	Make  T
	// NeedsECN is set for a queue that is of no use without it, and so has it by default.
	NeedsECN bool
}

func newRegistry[T any](kind string, parts ...Part[T]) *Registry[Part[T]] {
	return &Registry[Part[T]]{kind: kind, nameOf: func(p Part[T]) string { return p.Name }, items: parts}
}
