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

func (r *caseReader) readPhase(n *node) {
	d, phase := r.decoder, Phase{To: r.Duration, Band: 0.1}
	d.mapping("phase", n, []field{
		parsed(d, "name", &phase.Name, parseLabel),
		parsed(d, "from", &phase.From, r.parseBeforeEnd),
		parsed(d, "to", &phase.To, func(text string) (time.Duration, error) {
			to, err := units.ParseDuration(text)
			if err == nil && (to <= phase.From || to > r.Duration) {
				err = fmt.Errorf("%s must be after from, %v, and within the duration, %v", text, phase.From, r.Duration)
			}
			return to, err
		}),
		parsed(d, "settles_at", &phase.SettlesAt, metric.Packets.Parse),
		parsed(d, "band", &phase.Band, units.ParseProbability),
	}, "name")
	if len(r.Phases) == maxPhases {
		d.fail(n.at, "there are more than %d phases", maxPhases)
	}
	r.reserveName(r.phases, "phase", phase.Name, n.at)
	r.Phases = append(r.Phases, phase)
}
