package scenario

import (
	"fmt"
	"time"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/units"
)

// Phase is a stretch of a run that gets figures of its own.
type Phase struct {
	Name     string
	From, To time.Duration
	// SettlesAt, if set, is the packets that a queue is to stay near, within the fraction Band.
	SettlesAt float64
	Band      units.Probability
}

func (r *caseReader) phaseFields(p *Phase) []field {
	d := r.decoder
	parseEnd := func(text string) (time.Duration, error) {
		to, err := units.ParseDuration(text)
		if err == nil && (to <= p.From || to > r.Duration) {
			err = fmt.Errorf("%s must be after from, %v, and within the duration, %v", text, p.From, r.Duration)
		}
		return to, err
	}
	return []field{
		parsed(d, "name", &p.Name, parseLabel).required().
			takes(anyText, "the phase's name in the results"),
		parsed(d, "from", &p.From, r.parseBeforeEnd).
			takes(aTime, "when it starts (default: 0s)"),
		parsed(d, "to", &p.To, parseEnd).
			takes(scalarLike("5s"), "when it ends (default: the end of the run)"),
		parsed(d, "settles_at", &p.SettlesAt, metric.Packets.Parse).
			takes(scalarLike("30p"), "the queue length for the metric settling, which is the time until the queue stays near it"),
		parsed(d, "band", &p.Band, units.ParseProbability).
			takes(scalarLike("20%"), "how near to settles_at the queue must stay (default: 10%)"),
	}
}

func (r *caseReader) readPhase(n *node) {
	d, phase := r.decoder, Phase{To: r.Duration, Band: 0.1}
	d.mapping("phase", n, r.phaseFields(&phase))
	if len(r.Phases) == maxPhases {
		d.fail(n.at, "there are more than %d phases", maxPhases)
	}
	r.reserveName(r.phases, "phase", phase.Name, n.at)
	r.Phases = append(r.Phases, phase)
}
