package tcp

import (
	"time"

	"github.com/wale/wale/units"
)

// pacingCredit is how much of a driver's lateness the next segments make up.
const pacingCredit = time.Millisecond

// pacer spaces segments at the rate of a controller that has one.
type pacer struct {
	source  Pacer // may be nil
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
	p.waiting = now < p.next
	p.behind = p.behind || p.waiting
	return !p.waiting
}

func (p *pacer) idle() { p.waiting, p.behind = false, false }

func (p *pacer) onSent(now units.Time, size units.Bytes) {
	if rate := p.rate(); rate > 0 {
		if p.behind {
			now = max(p.next, now.Add(-pacingCredit))
		}
		p.next = now.Add(time.Duration(float64(size) * 8e9 / float64(rate)))
	}
}

func (p *pacer) deadline() units.Time {
	if p.waiting {
		return p.next
	}
	return units.Never
}
