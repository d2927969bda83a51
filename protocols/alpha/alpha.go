// Package alpha is α-control over UDP, after X. Zhang and K. G. Shin, "Second-Order
// Rate-Based Flow Control with Decoupled Error Control for High-Throughput Transport Protocols".
//
// The sender paces data at a rate R. Routers mark its periodic control packets, and the
// receiver echoes them. The CN mark moves R; the BCN mark moves α, the slope of R, so that the
// queue peaks near a goal. Loss is repaired apart from all this, and never changes the rate.
package alpha

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

var errNoRouter = errors.New("alpha needs a marking router: a link on its path that has a rate and gives feedback")

// acceleration is the unit of α: packets per second per second.
type acceleration float64

// estimate is the bandwidth by which a decrease is scaled (BW_EST).
type estimate string

const (
	fairShare estimate = "share"
	wholeLink estimate = "link"
)

// config holds the options. Zero in a number means that it is derived from the path.
type config struct {
	alpha        acceleration
	step         acceleration // p
	decrease     float64      // q
	fixedAlpha   bool
	interval     time.Duration // Δ
	initialRate  units.PacketRate
	estimate     estimate
	router       router
	markingRules markingRules
	window       int // W
	// The papers have none of these bounds, and no rule for silence.
	noAlphaFloor, noRateFloor, noRateLimit, ignoresSilence bool
	// savesEachBCN is the wired paper's Figure 2 as printed.
	savesEachBCN bool
	// noFollowing leaves the rate to the law alone, as the papers do.
	noFollowing bool
}

// Define returns the protocol alpha.
func Define() protocols.Definition {
	return protocols.Definition{
		Name:    "alpha",
		Summary: "α-control: paced UDP steered by router marks, with loss repaired apart",
		New:     func() protocols.Settings { return &config{decrease: 0.6, estimate: fairShare} },
	}
}

func (c *config) Options() []protocols.Option {
	packets := protocols.Integer(1, 1<<24)
	return []protocols.Option{
		protocols.NewOption("alpha", "first α, such as 8.7p/ms2 (the α whose queue peaks at q_goal)", &c.alpha, parseAcceleration),
		protocols.NewOption("fixed_alpha", "true keeps α constant: first-order control (false)", &c.fixedAlpha, protocols.Bool),
		protocols.NewOption("alpha_step", "p, added to α after a low peak (a quarter of the first α)", &c.step, parseAcceleration),
		protocols.NewOption("alpha_factor", "q, which multiplies α after a high peak (0.6)", &c.decrease, protocols.Number(0, 1)),
		protocols.NewOption("alpha_floor", "false lets α fall below a 64th of the first α (true)", &c.noAlphaFloor, parseNegated),
		protocols.NewOption("rate_floor", "false lets the rate fall below a thousandth of the link's (true)", &c.noRateFloor, parseNegated),
		protocols.NewOption("heed_silence", "false goes on sending when feedback stops (true)", &c.ignoresSilence, parseNegated),
		protocols.NewOption("window", "W, packets that may be sent beyond the lowest missing one (32 times what the path and its queues hold)", &c.window, packets),
		protocols.NewOption("last_bcn", "when the last BCN is saved: once a cycle, or at each echo (cycle)", &c.savesEachBCN, isSecondOf("cycle", "echo")),
		protocols.NewOption("peak", "whether routers keep the queue's peak for each flow, or one that is shared (flow)", &c.markingRules.sharesPeak, isSecondOf("flow", "shared")),
		protocols.NewOption("rate_limit", "false lets the rate exceed twice the link's (true)", &c.noRateLimit, parseNegated),
		protocols.NewOption("follow_share", "false keeps the rate from following a change of the link's, or catching up with its share (true)", &c.noFollowing, parseNegated),
		protocols.NewOption("mark_drops", "false has routers ignore the drops of their own queues, and their policers (true)", &c.markingRules.ignoresDrops, parseNegated),
		protocols.NewOption("marking", "what routers mark: control packets, which skip the queue; data, while control packets queue too; or feedback as well as data (control)",
			&c.markingRules.marks, parseMarking),
		protocols.NewOption("interval", "Δ, the time between control packets (a fifth of the base RTT)", &c.interval,
			protocols.Positive(units.ParseDuration)),
		protocols.NewOption("initial_rate", "such as 30000pps (a quarter of the fair share)", &c.initialRate,
			protocols.Positive(units.ParsePacketRate)),
		protocols.NewOption("bw_est", "what scales a decrease: the fair share, or the whole link (share)", &c.estimate,
			protocols.Choice(fairShare, wholeLink)),
		protocols.NewOption("q_high", "routers set CN above this many packets (a sixth of the buffer)", &c.router.high, packets),
		protocols.NewOption("q_low", "routers clear CN below this many packets (half of q_high)", &c.router.low, packets),
		protocols.NewOption("q_goal", "routers set BCN after a peak above this (0.6 of the buffer)", &c.router.goal, packets),
	}
}

func parseNegated(text string) (bool, error) {
	value, err := protocols.Bool(text)
	return !value, err
}

func isSecondOf(first, second string) func(string) (bool, error) {
	return func(text string) (bool, error) {
		word, err := protocols.Choice(first, second)(text)
		return word == second, err
	}
}

func parseMarking(text string) (marking, error) {
	words := []string{marksControl: "control", marksData: "data", marksFeedback: "feedback"}
	word, err := protocols.Choice(words...)(text)
	return marking(slices.Index(words, word)), err
}

// windowFor returns W. A packet that is lost several times holds the window up for as many round trips, and that must not limit the rate.
func (c *config) windowFor(demand protocols.Demand) sequence {
	return sequence(cmp.Or(c.window, int(4*demand.Path.Window()/demand.PacketSize)))
}

func parseAcceleration(text string) (acceleration, error) {
	const example = "8.7p/ms2"
	q, err := units.Split(text, example)
	if err != nil {
		return 0, err
	}
	scales := map[string]float64{"p/s2": 1, "p/ms2": 1e6}
	alpha := q.Value * scales[strings.NewReplacer("^", "", "²", "2").Replace(q.Unit)]
	if alpha == 0 || alpha > 1e18 {
		return 0, fmt.Errorf("%q is not a positive number of p/ms2 or p/s2; write it like %s", text, example)
	}
	return acceleration(alpha), nil
}

func (c *config) Build() (protocols.Protocol, error) {
	config := *c
	if r := c.router; r != (router{}) {
		if r.high == 0 || r.goal <= 2*r.high || r.low > r.high {
			return protocols.Protocol{}, errors.New("set q_high and q_goal together, with q_low ≤ q_high and q_goal > 2 × q_high")
		}
	}
	return protocols.Protocol{
		Transport: emulator.UDP,
		NewSender: func(flow *protocols.Flow) emulator.Endpoint { return newSender(flow, config) },
		NewReceiver: func(flow *protocols.Flow) emulator.Endpoint {
			return &receiver{flow: flow, window: config.windowFor(flow.Demand)}
		},
		Router:        routing{config.router, config.markingRules},
		MinPacketSize: dataOverhead + 1,
		Pauses:        true,
		IsData:        func(message []byte) bool { return kindOf(message) == kindData },
		WhyUnused:     config.whyUnused,
		Check: func(demand protocols.Demand) error {
			if !demand.Path.Feedback {
				return errNoRouter
			}
			return nil
		},
	}, nil
}

func (c *config) whyUnused(option string, _ protocols.Demand) string {
	if c.fixedAlpha && slices.Contains([]string{"alpha_step", "alpha_factor", "alpha_floor", "last_bcn"}, option) {
		return "it says how α moves, and fixed_alpha keeps that constant"
	}
	return ""
}
