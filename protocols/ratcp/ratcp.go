// Package ratcp is rate-adaptive TCP, after A. Karnik and A. Kumar, "Performance of TCP
// Congestion Control With Explicit Rate Feedback". Routers write each flow's fair rate into
// its ACKs, and the sender keeps its window within that rate times the base RTT.
package ratcp

import (
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
)

// Define returns the protocol ratcp.
func Define() protocols.Definition {
	return protocols.Definition{
		Name:    "ratcp",
		Summary: "TCP whose window follows the fair rate that routers write into ACKs",
		New: func() protocols.Settings {
			return &settings{tcp: tcp.Config{Recovery: tcp.Reno, SYNOptions: rateRequest()}, choices: usual}
		},
	}
}

// choices are the same in our TCP and in Linux's.
type choices struct {
	beta int
	// The paper has none of these.
	leastWindow                   int
	baseExpires, paces, growsFast bool
	router                        router
}

var usual = choices{beta: 1, leastWindow: minRateWindow, baseExpires: true, paces: true, growsFast: true}

func (c *choices) options(recovery protocols.Option) []protocols.Option {
	return []protocols.Option{
		protocols.NewOption("beta", "segments allowed beyond the rate window (1)", &c.beta, protocols.Integer(0, 1<<20)),
		recovery,
		protocols.NewOption("base_rtt", "expiring, or min for the least ever seen (expiring)", &c.baseExpires, isFirstOf("expiring", "min")),
		protocols.NewOption("shares", "how routers divide a link: equal, or max-min to pass on what flows leave (max-min)", &c.router.equal, isFirstOf("equal", "max-min")),
		protocols.NewOption("pacing", "false sends bursts on the modern stack too (true)", &c.paces, protocols.Bool),
		protocols.NewOption("growth", "on the modern stack: fast, or paper for a segment a round trip (fast)", &c.growsFast, isFirstOf("fast", "paper")),
		protocols.NewOption("min_window", "the least rate window, in segments (2)", &c.leastWindow, protocols.Integer(1, 1<<20)),
	}
}

type settings struct {
	choices
	tcp tcp.Config
}

func (s *settings) Options() []protocols.Option {
	recovery := protocols.NewOption("recovery", "oldtahoe, reno or newreno (reno)", &s.tcp.Recovery, protocols.Choice(tcp.OldTahoe, tcp.Reno, tcp.NewReno))
	return append(s.options(recovery), s.tcp.Options()...)
}

func isFirstOf(first, second string) func(string) (bool, error) {
	return func(text string) (bool, error) {
		word, err := protocols.Choice(first, second)(text)
		return word == first, err
	}
}

func (s *settings) Build() (protocols.Protocol, error) {
	config, chosen := s.tcp, *s
	config.NewController = func(c tcp.Connection) tcp.Controller {
		controller := newController(c, chosen.beta)
		controller.base.expires, controller.paces = chosen.baseExpires, chosen.paces
		controller.growsFast, controller.leastWindow = chosen.growsFast, chosen.leastWindow
		return controller
	}
	protocol, err := config.Build()
	protocol.Router = s.router
	protocol.WhyUnused = whyUnused(protocol)
	return protocol, err
}

// whyUnused adds the reasons of the choices to those of the TCP under them.
func whyUnused(under protocols.Protocol) func(string, protocols.Demand) string {
	return func(option string, demand protocols.Demand) string {
		switch option {
		case "pacing", "growth":
			if under.Stack == string(tcp.Classic) {
				return "it is for the modern stack, and this flow is on the classic one"
			}
			fallthrough
		case "beta", "base_rtt", "shares", "min_window":
			if !demand.Path.Feedback {
				return "no link on the flow's path has a rate and gives feedback"
			}
		}
		if under.WhyUnused == nil {
			return ""
		}
		return under.WhyUnused(option, demand)
	}
}
