package ratcp

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Models returns the analytic model ratcp.
func Models() []protocols.Model {
	return []protocols.Model{{
		Name:    "ratcp",
		Summary: "throughput of RATCP or TCP, without fast retransmit, beside sessions that come and go",
		New: func() protocols.Parameters {
			return &model{
				sender: rateAdaptive, beta: 1, rate: 800 * units.Kbit, rtt: 100 * time.Millisecond,
				packetSize: 500, buffer: 10, sessionSize: 200 * units.KB, maxSessions: 3,
			}
		},
	}}
}

// maxPipe bounds the packets per round trip, and with it the work per state.
const maxPipe = 250

type modelSender string

const (
	rateAdaptive modelSender = "ratcp"
	plainTCP     modelSender = "tcp"
)

// model is one persistent flow on a link that ephemeral sessions share with it equally.
type model struct {
	sender      modelSender
	beta        int
	rate        units.Rate    // C
	rtt         time.Duration // Δ
	packetSize  units.Bytes
	buffer      int
	arrivals    frequency // λ
	sessionSize units.Bytes
	maxSessions int
}

// frequency is in events per second.
type frequency float64

func (m *model) Options() []protocols.Option {
	size := protocols.Positive(units.ParseBytes)
	return []protocols.Option{
		protocols.NewOption("protocol", "ratcp or tcp (ratcp)", &m.sender, protocols.Choice(rateAdaptive, plainTCP)),
		protocols.NewOption("beta", "packets allowed beyond the rate window (1)", &m.beta, protocols.Integer(0, maxPipe)),
		protocols.NewOption("rate", "C, the link's rate (100kB/s)", &m.rate, protocols.Positive(units.ParseRate)),
		protocols.NewOption("rtt", "Δ, the round trip's propagation time (100ms)", &m.rtt, protocols.Positive(units.ParseDuration)),
		protocols.NewOption("packet_size", "IP bytes (500B)", &m.packetSize, size),
		protocols.NewOption("buffer", "B (10p)", &m.buffer, func(text string) (int, error) {
			return protocols.Integer(1, maxPipe)(strings.TrimSuffix(text, "p"))
		}),
		protocols.NewOption("arrivals", "λ, how often a session arrives, such as 0.1/s (0/s)", &m.arrivals, parseFrequency),
		protocols.NewOption("session_size", "the mean of the sessions' exponential sizes (200kB)", &m.sessionSize, size),
		protocols.NewOption("max_sessions", "further arrivals are refused (3)", &m.maxSessions, protocols.Integer(0, 10)),
	}
}

func parseFrequency(text string) (frequency, error) {
	q, err := units.Split(text, "0.1/s")
	switch {
	case err != nil || q.Value == 0 && (q.Unit == "" || q.Unit == "/s"):
		return 0, err
	case q.Unit != "/s":
		return 0, fmt.Errorf("%q is not per second; write %s/s", text, q.Number)
	case q.Value < 1e-6 || q.Value > 1e6:
		return 0, fmt.Errorf("%q is neither 0 nor from 0.000001/s to 1000000/s", text)
	}
	return frequency(q.Value), nil
}

func (m *model) bytesPerSecond() float64 { return float64(m.rate) / 8 }

// meanFairRate returns bytes per second. The link is a processor-sharing queue with one
// permanent customer, in which n sessions have a probability in proportion to (n+1)·loadⁿ.
func (m *model) meanFairRate() float64 {
	load := float64(m.arrivals) * float64(m.sessionSize) / m.bytesPerSecond()
	var shares, total float64
	for n := range m.maxSessions + 1 {
		weight := math.Pow(load, float64(n))
		shares, total = shares+weight, total+float64(n+1)*weight
	}
	return m.bytesPerSecond() * shares / total
}

// sessionStep returns P_M, how the number of sessions moves in one round trip.
func (m *model) sessionStep() (matrix, error) {
	served := m.rtt.Seconds() * m.bytesPerSecond() / float64(m.sessionSize)
	step := newMatrix(m.maxSessions + 1)
	for n, row := range step {
		leaves, ways := -math.Expm1(-served/float64(n+1)), 1.0
		for gone := range n + 1 {
			row[n-gone] = ways * math.Pow(leaves, float64(gone)) * math.Pow(1-leaves, float64(n-gone))
			ways *= float64(n-gone) / float64(gone+1)
		}
		if n < m.maxSessions {
			row[n+1] = float64(m.arrivals) * m.rtt.Seconds()
			row[n] -= row[n+1]
			if row[n] < 0 {
				return nil, errors.New("sessions come and go too often for a model that steps by round trips; lower arrivals or rtt, or raise session_size")
			}
		}
	}
	return step, nil
}

func (m *model) Solve() (protocols.Solution, error) {
	// The margin keeps a product that is exactly whole from rounding down.
	pipe := math.Floor(m.bytesPerSecond()*m.rtt.Seconds()/float64(m.packetSize) + 1e-9)
	switch {
	case pipe <= float64(m.maxSessions) || pipe > maxPipe:
		return protocols.Solution{}, fmt.Errorf("rate × rtt is %g packets; the model needs more than max_sessions, and at most %d", pipe, maxPipe)
	case m.sender == rateAdaptive && m.beta > m.buffer:
		return protocols.Solution{}, errors.New("beta is more than buffer, and the model has no loss in slow start")
	}
	step, err := m.sessionStep()
	if err != nil {
		return protocols.Solution{}, err
	}
	process := process{model: m, pipe: int(pipe), sessionSteps: []matrix{step}}
	perRound, err := rewardRate(state{acks: 1, window: 1}, process.cycleFrom)
	if err != nil {
		return protocols.Solution{}, err
	}
	throughput, fair := perRound*float64(m.packetSize)/m.rtt.Seconds(), m.meanFairRate()
	return protocols.Solution{Predictions: []protocols.Prediction{
		{Name: "throughput", Unit: "kB/s", Value: throughput / 1000},
		{Name: "mean_fair_rate", Unit: "kB/s", Value: fair / 1000},
		{Name: "efficiency", Unit: "%", Value: 100 * throughput / fair},
	}}, nil
}
