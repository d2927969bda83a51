// Package vegas holds two TCPs that steer by queueing delay.
//
// Vegas is after L. Brakmo and L. Peterson, "TCP Vegas: End to End Congestion Avoidance on a
// Global Internet". Vegas-δ is after H. Ohsaki, M. Murata, T. Ushio and H. Miyahara, "A control
// theoretical analysis of a window-based flow control mechanism in TCP/IP networks".
// They differ only in the law by which the window moves once per round.
package vegas

import (
	"fmt"
	"strings"
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

// Define returns the protocol vegas.
func Define() protocols.Definition {
	return protocols.Definition{
		Name:    "vegas",
		Summary: "TCP that moves its window by one segment a round, to keep 2 to 4 packets queued",
		New:     func() protocols.Settings { return newSettings(lifetimeMinimum, nil) },
	}
}

// DefineDelta returns the protocol vegas-delta.
func DefineDelta() protocols.Definition {
	return protocols.Definition{
		Name:    "vegas-delta",
		Summary: "Vegas that moves its window in proportion to the error, with gain δ",
		New:     func() protocols.Settings { return newSettings(probing, &deltaLaw{}) },
	}
}

// rttSample is which RTT of a round the law sees.
type rttSample string

const (
	leastOfRound rttSample = "least"
	firstOfRound rttSample = "first"
)

// choices are the same in our TCP and in Linux's.
type choices struct {
	mode      baseMode
	delta     *deltaLaw // nil for plain Vegas
	sample    rttSample
	paces     bool
	slowStart bool // at the start; one always follows a timeout
	cautious  bool
}

func usual(mode baseMode, delta *deltaLaw) choices {
	return choices{mode: mode, delta: delta, sample: leastOfRound, paces: true, slowStart: true, cautious: true}
}

type settings struct {
	choices
	tcp tcp.Config
}

func newSettings(mode baseMode, delta *deltaLaw) *settings {
	return &settings{choices: usual(mode, delta), tcp: tcp.Config{Recovery: tcp.NewReno, InitialWindow: minWindow}}
}

func (s *settings) Options() []protocols.Option { return append(s.options(), s.tcp.Options()...) }

func (s *choices) options() []protocols.Option {
	var options []protocols.Option
	if s.delta != nil {
		options = append(options,
			protocols.NewOption("delta", "the gain δ, a time, or auto for the optimum (auto)", &s.delta.delta, parseDelta),
			protocols.NewOption("gamma", "the target γ, such as 3000pps (per base RTT, 3 packets or half the root of the window)", &s.delta.gamma,
				protocols.Positive(units.ParsePacketRate)))
	}
	return append(options, protocols.NewOption("base_rtt", fmt.Sprintf("probe, min or known (%s)", s.mode), &s.mode,
		protocols.Choice(probing, lifetimeMinimum, known)),
		protocols.NewOption("rtt", "the RTT of a round: the least, or that of its first packet (least)", &s.sample, protocols.Choice(leastOfRound, firstOfRound)),
		protocols.NewOption("pacing", "false sends bursts on the modern stack too (true)", &s.paces, protocols.Bool),
		protocols.NewOption("caution", "false lets the law take its full steps right after a loss (true)", &s.cautious, protocols.Bool),
		protocols.NewOption("slow_start", "false applies the law from initial_window on (true)", &s.slowStart, protocols.Bool))
}

func parseDelta(text string) (time.Duration, error) {
	if strings.EqualFold(text, "auto") {
		return 0, nil
	}
	delta, err := protocols.Positive(units.ParseDuration)(text)
	if err != nil {
		return 0, fmt.Errorf("%w, or auto", err)
	}
	return delta, nil
}

func (s *settings) Build() (protocols.Protocol, error) {
	config, options, chosen := s.tcp, *s, law(stepLaw{})
	if s.delta != nil {
		chosen = *s.delta
	}
	config.NewController = func(c tcp.Connection) tcp.Controller {
		controller := newController(c, chosen, options.mode)
		controller.slowStart, controller.takesLeast = options.slowStart, options.sample == leastOfRound
		controller.paces, controller.isBold = options.paces && c.Modern, !options.cautious
		controller.ramps = !c.Modern
		return controller
	}
	protocol, err := config.Build()
	ofTCP := protocol.WhyUnused
	protocol.WhyUnused = func(option string, demand protocols.Demand) string {
		if option == "pacing" && config.Stack != tcp.Modern {
			return "it is for the modern stack, and this flow is on the classic one"
		}
		return ofTCP(option, demand)
	}
	return protocol, err
}
