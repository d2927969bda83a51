// Package tcp is a TCP (RFC 9293) that sends one stream in one direction and talks to any
// other TCP. Loss recovery belongs to the sender; congestion control is a Controller.
package tcp

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	defaultInitialWindow = 10 // RFC 6928
	defaultMinRTO        = 200 * time.Millisecond
	// minPacketSize leaves a SYN room for all its options.
	minPacketSize = wire.IPv4Size + wire.MaxTCPSize
)

// Recovery is how a sender repairs losses.
type Recovery string

// The kinds of recovery.
const (
	// OldTahoe ignores duplicate ACKs and waits for the timer.
	OldTahoe Recovery = "oldtahoe"
	// Reno retransmits on the third duplicate, and leaves recovery on any new ACK (RFC 5681).
	Reno Recovery = "reno"
	// NewReno stays in recovery and retransmits on each partial ACK (RFC 6582).
	NewReno Recovery = "newreno"
)

// Stack is all of a TCP but its congestion control.
type Stack string

// The stacks.
const (
	// Classic is the TCP of the years around 2000.
	Classic Stack = "classic"
	// Modern has what Linux has: byte counting, SACK, RACK-TLP, PRR, D-SACK with undo, window validation and pacing.
	Modern Stack = "modern"
)

// ErrFixedStack is what the option "stack" fails with if a protocol has only the other one.
var ErrFixedStack = errors.New("this protocol has only one stack")

// Config holds the options of a connection. Zero in a field means its default.
type Config struct {
	// Recovery defaults to NewReno.
	Recovery Recovery
	// SACK offers selective acknowledgments (RFC 2018). If the peer agrees, the recovery of
	// RFC 6675 takes the place of Recovery.
	SACK bool
	// ECN offers explicit congestion notification (RFC 3168).
	ECN bool
	// NewController defaults to NewAIMD.
	NewController func(Connection) Controller
	// InitialWindow is in segments, and defaults to 10.
	InitialWindow int
	// ReceiveWindow defaults to the path's Window.
	ReceiveWindow units.Bytes
	// MinRTO defaults to 200 ms.
	MinRTO time.Duration
	// QuickAck acknowledges every segment at once.
	QuickAck bool
	// PatientRecovery has NewReno restart its timer on every partial ACK, not just the first.
	PatientRecovery bool
	// LinuxReceiver sends to a socket of the kernel.
	LinuxReceiver bool
	// SYNOptions are sent on the SYN: at most 20 bytes, and a multiple of four. SACK blocks
	// leave as much room in each ACK, for a router to answer in.
	SYNOptions []byte
	// GiveUpAfter fails the flow when the peer owes an answer and is silent for this long, or
	// leaves as many SYNs unanswered as Linux sends. The default is to try for ever.
	GiveUpAfter time.Duration
	// Stack defaults to Classic. Modern implies SACK, and falls back to Classic if the peer refuses that.
	Stack Stack
	// FixedStack rules out the other stack, as an option and as a fallback.
	FixedStack bool
	// ExactEcho has our receiver echo each segment's congestion mark, and no more (RFC 8257, section 3.2).
	ExactEcho bool
	// Scalable sends ECT(1) in the place of ECT(0), which gets the low-latency queue of L4S (RFC 9331).
	Scalable bool
	// AllMarkable lets queues mark every packet of a connection with ECN, where they would drop the SYN, ACKs
	// and retransmissions (RFC 8257, section 3.6).
	AllMarkable bool

	refusesSACK bool // by its option
}

// Define returns TCP with the standard congestion control, named after its recovery.
func Define(recovery Recovery) protocols.Definition {
	summaries := map[Recovery]string{
		OldTahoe: "TCP that recovers by timeout alone",
		Reno:     "TCP with fast retransmit and fast recovery",
		NewReno:  "TCP that repairs several losses in one recovery",
	}
	return protocols.Definition{
		Name:    string(recovery),
		Summary: summaries[recovery],
		New:     func() protocols.Settings { return &Config{Recovery: recovery, FixedStack: recovery != Reno} },
	}
}

// DefineController returns TCP with a congestion control of the caller's, and all the options
// that our TCPs share. SACK is on by default. newController is called once for each connection.
// On the classic stack it is also called beforehand, to try whether the controller needs the modern one.
func DefineController(name, summary string, newController func(Connection) Controller) protocols.Definition {
	return protocols.Definition{
		Name:    name,
		Summary: summary,
		New:     func() protocols.Settings { return &Config{NewController: newController, SACK: true} },
	}
}

// DefineWithOptions is DefineController for a controller that has options of its own, or other
// defaults. For each use in a scenario, define gets a Config with SACK on. It sets NewController
// there, and returns its options, which are set before that is called.
func DefineWithOptions(name, summary string, define func(*Config) []protocols.Option) protocols.Definition {
	return protocols.Definition{Name: name, Summary: summary, New: func() protocols.Settings {
		s := &extended{Config: Config{SACK: true}}
		s.own = define(&s.Config)
		return s
	}}
}

type extended struct {
	Config
	own []protocols.Option
}

func (e *extended) Options() []protocols.Option { return slices.Concat(e.own, e.Config.Options()) }

func (c *Config) stackOption() protocols.Option {
	usual := cmp.Or(c.Stack, Classic)
	help := fmt.Sprintf("classic, or modern for the loss recovery of today's Linux (%s)", usual)
	if c.FixedStack {
		help = fmt.Sprint("only ", usual)
	}
	return protocols.NewOption("stack", help, &c.Stack, func(text string) (Stack, error) {
		stack, err := protocols.Choice(Classic, Modern)(text)
		switch {
		case err != nil || !c.FixedStack || stack == usual:
			c.refusesSACK = false // the later choice prevails
			return stack, err
		case usual == Classic:
			return "", fmt.Errorf("%w: it names a recovery of the classic one. On the modern one, its controller is called reno", ErrFixedStack)
		}
		return "", fmt.Errorf("%w: its controller needs the modern one", ErrFixedStack)
	})
}

// Options implements protocols.Settings, with the options that all our TCPs share.
func (c *Config) Options() []protocols.Option {
	return []protocols.Option{
		c.stackOption(),
		protocols.NewOption("delayed_ack", "acknowledge every second segment, or after 40 ms (true)", &c.QuickAck,
			func(text string) (bool, error) {
				delayed, err := protocols.Bool(text)
				return !delayed, err
			}),
		protocols.NewOption("initial_window", fmt.Sprintf("segments (%d)", cmp.Or(c.InitialWindow, defaultInitialWindow)),
			&c.InitialWindow, protocols.Integer(1, 1<<20)),
		protocols.NewOption("receive_window", "bytes (enough for the path)", &c.ReceiveWindow, protocols.Positive(units.ParseBytes)),
		protocols.NewOption("min_rto", "shortest retransmission timeout (200ms)", &c.MinRTO, protocols.Positive(units.ParseDuration)),
		protocols.NewOption("sack", fmt.Sprintf("repair losses from selective acknowledgments (%t; always on the modern stack)", c.SACK), &c.SACK,
			func(text string) (bool, error) {
				wanted, err := protocols.Bool(text)
				c.refusesSACK = !wanted
				return wanted, err
			}),
		protocols.NewOption("ecn", fmt.Sprintf("let queues mark packets instead of dropping them (%t)", c.ECN), &c.ECN, protocols.Bool),
		protocols.NewOption("partial_ack_timer", "which partial ACKs restart NewReno's timer: first or every (first)",
			&c.PatientRecovery, secondOf("first", "every")),
		protocols.NewOption("receiver", "wale, or linux for a kernel socket in live mode (wale)",
			&c.LinuxReceiver, secondOf("wale", "linux")),
	}
}

// secondOf parses one of two words, and reports whether it is the second.
func secondOf(first, second string) func(string) (bool, error) {
	return func(text string) (bool, error) {
		word, err := protocols.Choice(first, second)(text)
		return word == second, err
	}
}

// Build implements protocols.Settings.
func (c *Config) Build() (protocols.Protocol, error) {
	config := *c
	switch {
	case config.LinuxReceiver && (config.QuickAck || config.ReceiveWindow != 0):
		return protocols.Protocol{}, errors.New("delayed_ack and receive_window set our own receiver, so they cannot go with receiver: linux")
	case config.LinuxReceiver && config.ExactEcho && config.ECN:
		return protocols.Protocol{}, errors.New("this protocol needs an exact echo of congestion marks, so it cannot go with receiver: linux")
	case config.Stack != "" && config.Stack != Classic && config.Stack != Modern:
		return protocols.Protocol{}, fmt.Errorf("there is no stack %q", config.Stack)
	case config.Stack == Modern && config.refusesSACK:
		return protocols.Protocol{}, errors.New("the modern stack needs SACK, so sack: false goes only with stack: classic")
	case config.ReceiveWindow > maxWindow:
		return protocols.Protocol{}, fmt.Errorf("receive_window is more than TCP can advertise (%v)", maxWindow)
	case config.MinRTO > maxRTO:
		return protocols.Protocol{}, fmt.Errorf("min_rto is more than the longest timeout (%v)", maxRTO)
	case config.GiveUpAfter < 0:
		return protocols.Protocol{}, errors.New("the time to give up after is negative")
	case len(config.SYNOptions)%4 != 0 || len(config.SYNOptions) > 20:
		return protocols.Protocol{}, errors.New("SYN options must be a multiple of 4 bytes, and at most 20")
	}
	config.Stack = cmp.Or(config.Stack, Classic)
	config.SACK = config.SACK || config.Stack == Modern
	config.Recovery = cmp.Or(config.Recovery, NewReno)
	config.InitialWindow = cmp.Or(config.InitialWindow, defaultInitialWindow)
	config.MinRTO = cmp.Or(config.MinRTO, defaultMinRTO)
	if config.NewController == nil {
		config.NewController = func(c Connection) Controller { return &standard{*NewAIMD(c)} }
	}

	protocol := protocols.Protocol{
		Transport:     emulator.TCP,
		NewSender:     func(flow *protocols.Flow) emulator.Endpoint { return newSender(flow, config).endpoint() },
		MinPacketSize: minPacketSize,
		Pauses:        true,
		Stack:         string(config.Stack),
		WhyUnused:     config.whyUnused,
	}
	if config.Stack == Classic && c.NewController != nil {
		protocol.Warnings = config.classicWarnings
	}
	if !config.LinuxReceiver {
		protocol.NewReceiver = func(flow *protocols.Flow) emulator.Endpoint { return newReceiver(flow, config).endpoint() }
	}
	return protocol, nil
}
