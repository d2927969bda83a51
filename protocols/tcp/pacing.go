package tcp

import (
	"time"

	"github.com/wale/wale/units"
)

// pacingCredit is how much of a driver's lateness the next segments make up.
const pacingCredit = time.Millisecond

// pacer spaces segments at the rate of a controller that has one.
type pacer struct {
	source  Pacer      // may be nil
	bursts  BurstPacer // may be nil
	left    int        // of the burst that is leaving
	next    units.Time
	waiting bool // a segment is ready, and not due
	behind  bool // it has waited since the window or the data last held the sender back
}

func (p *pacer) rate() units.Rate {
	if p.source == nil {
		return 0
	}
	return p.source.PacingRate()
}

// allows is asked when nothing else holds a segment back.
func (p *pacer) allows(now units.Time) bool {
	p.waiting = now < p.next && p.left == 0
	p.behind = p.behind || p.waiting
	return !p.waiting
}

func (p *pacer) idle() { p.waiting, p.behind, p.left = false, false, 0 }

func (p *pacer) onSent(now units.Time, size units.Bytes, window int) {
	rate := p.rate()
	if rate <= 0 {
		p.left = 0
		return
	}
	switch {
	case p.left > 0:
		now = p.next
	case p.behind:
		now = max(p.next, now.Add(-pacingCredit))
	}
	if p.left == 0 && p.bursts != nil {
		p.left = min(p.bursts.PacingBurst(), window/2)
	}
	p.left = max(p.left-1, 0)
	p.next = now.Add(time.Duration(float64(size) * 8e9 / float64(rate)))
}

func (p *pacer) deadline() units.Time {
	if p.waiting {
		return p.next
	}
	return units.Never
}
