// Package constant has two senders that ignore congestion. They are the scorecard's controls:
// a criterion that they meet says nothing about a congestion control.
package constant

import (
	"fmt"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/protocols/udp"
	"github.com/wale/wale/units"
)

// The protocols' names.
const (
	Rate   = "constant-rate"
	Window = "constant-window"
)

// Of the values tried, these meet the most criteria. docs/scorecard.md has the search.
const (
	defaultRate   = 11 * units.Mbit
	defaultWindow = 90
)

// DefineRate returns UDP with a rate that, unlike the default of udp, owes nothing to the path.
func DefineRate() protocols.Definition {
	return protocols.Definition{
		Name:    Rate,
		Summary: "A control for the scorecard: datagrams at one rate on every path",
		New:     func() protocols.Settings { return &rateSettings{udp.Config{Rate: defaultRate}} },
	}
}

type rateSettings struct{ udp.Config }

func (s *rateSettings) Options() []protocols.Option {
	help := fmt.Sprintf("IP bits per second (%v)", defaultRate)
	return []protocols.Option{protocols.NewOption("rate", help, &s.Rate, protocols.Positive(units.ParseRate))}
}

// DefineWindow returns TCP whose window never changes. The stack still repairs losses, and backs off its timer.
func DefineWindow() protocols.Definition {
	definition := tcp.DefineWithOptions(Window, "A control for the scorecard: TCP with one window on every path", func(config *tcp.Config) []protocols.Option {
		segments := defaultWindow
		config.Stack, config.FixedStack = tcp.Modern, true
		config.NewController = func(tcp.Connection) tcp.Controller { return window(segments) }
		help := fmt.Sprintf("segments (%d)", defaultWindow)
		return []protocols.Option{protocols.NewOption("window", help, &segments, protocols.Integer(1, 1<<20))}
	})
	ofTCP := definition.New
	definition.New = func() protocols.Settings { return windowSettings{ofTCP()} }
	return definition
}

type windowSettings struct{ protocols.Settings }

func (s windowSettings) Build() (protocols.Protocol, error) {
	protocol, err := s.Settings.Build()
	ofTCP := protocol.WhyUnused
	protocol.WhyUnused = func(option string, demand protocols.Demand) string {
		if option == "initial_window" {
			return "the window never changes, and the option window sets it"
		}
		return ofTCP(option, demand)
	}
	return protocol, err
}

// window is in segments.
type window int

func (w window) Window() int   { return int(w) }
func (window) OnAck(*tcp.Ack)  {}
func (window) OnLoss(tcp.Loss) {}

// OwnsWindow keeps the stack from reducing it during a recovery.
func (window) OwnsWindow() bool { return true }
