// Package protocols is the contract between a transport protocol and the testbed.
// Its subpackages are the protocols.
//
// A protocol is a pair of emulator.Endpoint state machines, and perhaps a Router. The same
// code runs in virtual time and over real sockets.
package protocols

import (
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

// Definition is a protocol as a scenario names it.
type Definition struct {
	Name    string
	Summary string
	// New returns the protocol's settings at their defaults.
	New func() Settings
}

// Settings collects a protocol's options, and builds the protocol from them.
type Settings interface {
	// Options returns the options, each bound to these settings.
	Options() []Option
	// Build fails if the options contradict each other.
	Build() (Protocol, error)
}

// Protocol makes the endpoints of flows.
type Protocol struct {
	Transport emulator.Transport
	// NewSender and NewReceiver make the two ends of a flow. One that is nil is played
	// by a TCP socket of the Linux kernel, which needs live mode.
	NewSender, NewReceiver func(*Flow) emulator.Endpoint
	// Kernel configures a sender that the kernel plays.
	Kernel KernelTCP
	// Router is the help that the protocol needs from routers, or nil.
	Router Router
	// MinPacketSize is the smallest packet that holds the headers and some payload.
	MinPacketSize units.Bytes
	// OfferedRate, if set, is the rate at which a flow sends whatever the path does.
	// Other flows are taken to fill their path.
	OfferedRate func(Demand) units.Rate
	// Check, if set, says why a flow cannot work, before anything runs.
	Check func(Demand) error
	// Warnings, if set, says what will work, but hardly as meant. Each follows the protocol's name in a sentence.
	Warnings func(Demand) []string
	// WhyUnused, if set, says why an option does nothing beside the others or on this path, or returns nothing.
	// A scenario that gives such an option gets a warning.
	WhyUnused func(option string, demand Demand) string
	// IsData, if set, tells the messages that Observer.OnSent counts from the protocol's others, so that
	// a flow's drops count the same packets. Without it, TCP segments with payload are data, and all else.
	IsData func(message []byte) bool
	// Pauses says that the sender heeds Demand.ChunkAt. Without it, a flow that has chunks is refused.
	Pauses bool
	// Stack names the user-space TCP under a congestion controller, so that tables can say when they mix several.
	Stack string
}

// KernelTCP holds the settings of a Linux TCP sender.
type KernelTCP struct {
	// Algorithm is the congestion control, as the kernel names it.
	Algorithm string
	// NoSACK turns off SACK, and with it RACK and tail-loss probes.
	NoSACK bool
	// Program, if set, brings the congestion control. Algorithm is then only the start of its name.
	Program *KernelProgram
	// These are as in tcp.Config. Zero is the kernel's default.
	InitialWindow int
	ReceiveWindow units.Bytes
	MinRTO        time.Duration
	QuickAck      bool
}

// KernelProgram is a congestion control compiled for BPF. Loading it needs real root.
type KernelProgram struct {
	// Object is an ELF file with one tcp_congestion_ops.
	Object []byte
	// File, if set, is where the testbed reads Object from. It then loads that only if the user allows it.
	File string
	// Constants are values for the object's variables, by name.
	Constants map[string]uint64
	// Twin names a protocol that does the same without privileges, if there is one.
	Twin string
	// KnowsPath has the testbed keep each socket's true base RTT, in microseconds, in the object's map wale_base_rtt.
	KnowsPath bool
}

// Router adds a protocol's hooks to links. Its dynamic type must be comparable: flows whose
// Routers are equal share one set of hooks, and a link takes only one value of each type.
type Router interface {
	// Attach is called once for each link direction that has a rate or a policer, and carries the
	// protocol's data.
	Attach(link *emulator.Link)
}
