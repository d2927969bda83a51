// Package kernel has what the protocols that run in Linux's TCP share.
package kernel

import (
	"errors"
	"fmt"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

const (
	// Linux refuses a segment size under 88 bytes.
	minPacketSize = 128
	maxRTO        = 2 * time.Minute
	usualWindow   = 10
)

// Settings are those of any algorithm.
type Settings struct{ protocols.KernelTCP }

// Options implements protocols.Settings.
func (s *Settings) Options() []protocols.Option {
	window := s.InitialWindow
	if window == 0 {
		window = usualWindow
	}
	return []protocols.Option{
		protocols.NewOption("sack", "false turns off SACK, RACK and tail-loss probes (true)", &s.NoSACK, isFalse),
		protocols.NewOption("delayed_ack", "false has the receiver acknowledge at once (true)", &s.QuickAck, isFalse),
		protocols.NewOption("initial_window", fmt.Sprintf("segments (%d)", window), &s.InitialWindow, protocols.Integer(1, 1<<20)),
		protocols.NewOption("receive_window", "bytes (enough for the path)", &s.ReceiveWindow, protocols.Positive(units.ParseBytes)),
		protocols.NewOption("min_rto", "the least by which the timeout exceeds the RTT (200ms)", &s.MinRTO, protocols.Positive(units.ParseDuration)),
	}
}

func isFalse(text string) (bool, error) {
	value, err := protocols.Bool(text)
	return !value, err
}

// TwinOptions adds the other options of our TCP, so that a twin takes the same ones. Each has only Linux's value.
func (s *Settings) TwinOptions() []protocols.Option {
	return append(s.Options(), Fixed("stack", "modern"), Fixed("ecn", "true"), Fixed("partial_ack_timer", "every"), Fixed("receiver", "linux"))
}

// Fixed is an option that has one value in the kernel. A scenario's defaults for TCP leave it so.
func Fixed(name, value string) protocols.Option {
	return protocols.Option{Name: name, Help: "only " + value, Set: func(text string) error {
		if yes, _ := protocols.Bool(text); yes {
			text = "true"
		}
		if _, err := protocols.Choice(value)(text); err != nil {
			return fmt.Errorf("%w: Linux's, which is like %s: %s", tcp.ErrFixedStack, name, value)
		}
		return nil
	}}
}

// Build implements protocols.Settings.
func (s *Settings) Build() (protocols.Protocol, error) {
	switch {
	case s.MinRTO > maxRTO:
		return protocols.Protocol{}, fmt.Errorf("min_rto is more than the longest timeout (%v)", maxRTO)
	case s.ReceiveWindow >= units.GiB:
		return protocols.Protocol{}, errors.New("receive_window is more than TCP can advertise")
	}
	return protocols.Protocol{Transport: emulator.TCP, Kernel: s.KernelTCP, MinPacketSize: minPacketSize, Pauses: true}, nil
}

// Flag is a truth as a program's constant.
func Flag(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}
