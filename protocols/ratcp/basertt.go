package ratcp

import (
	"cmp"
	"time"

	"github.com/wale/wale/protocols/internal/ramp"
	"github.com/wale/wale/units"
)

const (
	// Drains begin on multiples of this on the host's clock. Flows that took turns would each take the others' queue for the path.
	drainPeriod = 10 * time.Second
	// leastDoubt is how long the RTT must have been high before a drain.
	leastDoubt = drainPeriod / 2
	// A step that lowers the RTT by more than one part in this has met a queue.
	leastFall = 16
)

// leastRTT is the base RTT: the least RTT seen. If it expires, it can also rise. An RTT that stays above the least
// ever seen is due to a longer path or to a queue, and only a drain tells which: the flow halves its window for as long
// as that lowers the RTT, and takes what is left. Others' traffic may have held the RTT up, so it drains again in each period.
type leastRTT struct {
	expires     bool
	value, ever time.Duration // zero is unknown
	drainAt     units.Time

	// A step of a drain keeps the window within limit, until the stream is acknowledged through stepEnd.
	limit          int // zero outside a drain
	stepEnd        units.Bytes
	before, during time.Duration // the RTT before the step, and the least in it
	descent        ramp.Ramp     // to the limit
	// No drain begins until the stream is acknowledged through repairEnd.
	repairEnd units.Bytes
}

// flight is what a drain needs to know of the sender.
type flight struct {
	through, sent, segment units.Bytes
	window                 int
}

// sample takes an RTT, of which the flows' own queue may explain ownQueue.
func (b *leastRTT) sample(now units.Time, rtt, ownQueue time.Duration, f flight) {
	b.ever = min(cmp.Or(b.ever, rtt), rtt)
	b.value = min(cmp.Or(b.value, rtt), rtt)
	b.during = min(b.during, rtt)
	switch {
	case !b.expires || rtt <= b.ever+ownQueue:
		b.settle(now, b.ever)
	case b.limit == 0:
		if now >= b.drainAt && f.through >= b.repairEnd {
			b.halve(f.window, rtt, f)
		}
	case f.through < b.stepEnd:
	case b.during < b.before-b.before/leastFall:
		b.halve(b.limit, b.during, f)
	default:
		b.settle(now, b.during)
	}
}

// timeOut puts off a drain until what was sent has been repaired. A step would outlast that, at half of the least window.
func (b *leastRTT) timeOut(sent units.Bytes) { b.limit, b.repairEnd = 0, sent }

func (b *leastRTT) halve(window int, rtt time.Duration, f flight) {
	b.limit, b.before, b.during = max(window/2, 1), rtt, rtt
	b.descent = ramp.From(window, f.through, f.sent)
	b.stepEnd = f.sent + units.Bytes(b.limit)*f.segment
}

func (b *leastRTT) settle(now units.Time, value time.Duration) {
	const period = units.Time(drainPeriod)
	b.value, b.limit = value, 0
	b.drainAt = (now.Add(leastDoubt)/period + 1) * period
}
