package aqm

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// The constants of RFC 9332, appendix A.
const (
	dualLongestRTT = 100 * time.Millisecond
	dualCoupling   = 2
	// dualOverload is the classic probability from which marks no longer do.
	dualOverload = 1.0 / (dualCoupling * dualCoupling)
	// dualLeastQueue is the packets that the low-latency queue may hold without marks of its own.
	dualLeastQueue = 1
	// dualTurns is how many low-latency packets may go before a classic one that waits.
	dualTurns = 15
)

// DualPI2 is the coupled dual queue of L4S (RFC 9332, with the overload handling of appendix A.2).
// Packets with ECT(1) or CE get a queue that is kept short by many marks. The others get one
// whose probability is the square of half of that, so that both kinds of flow get similar rates.
type DualPI2 struct {
	// Target is the delay that the classic queue steers to. The default is 15 ms.
	Target time.Duration
	// Threshold is the delay from which the low-latency queue marks, and Range how much later it
	// marks all. The defaults are 800 and 400 µs.
	Threshold, Range time.Duration
}

// New returns the queue of one link. It draws no random numbers: it signals whenever probabilities have added up to 1.
func (c DualPI2) New(line *emulator.Line, _ *rand.Rand) emulator.Queue {
	c.Target = cmp.Or(c.Target, 15*time.Millisecond)
	c.Threshold, c.Range = cmp.Or(c.Threshold, 800*time.Microsecond), cmp.Or(c.Range, 400*time.Microsecond)
	update := min(c.Target, dualLongestRTT/3)
	return &dualPI2{
		config: c, line: line, update: update, nextUpdate: units.At(update),
		alpha: 0.1 * update.Seconds() / (dualLongestRTT.Seconds() * dualLongestRTT.Seconds()), beta: 0.3 / dualLongestRTT.Seconds(),
	}
}

type dualPI2 struct {
	config              DualPI2
	line                *emulator.Line
	lowLatency, classic subqueue
	passedOver          int // low-latency packets that have gone while a classic one waited

	alpha, beta      float64
	update, oldDelay time.Duration
	nextUpdate       units.Time
	base             float64 // p′
}

type subqueue struct {
	emulator.FIFO
	likelihood float64
}

func (s *subqueue) delay(now units.Time) time.Duration {
	if s.Len() == 0 {
		return 0
	}
	return max(now.Sub(s.Front().QueuedAt()), 0)
}

func (s *subqueue) picks(probability float64) bool {
	s.likelihood += probability
	if s.likelihood <= 1 {
		return false
	}
	s.likelihood--
	return true
}

func (q *dualPI2) Enqueue(now units.Time, p *emulator.Packet) {
	q.catchUp(now)
	switch {
	case q.line.Overflows():
		q.line.Drop(p)
	case wire.IP(p.Data).ECN()&wire.ECT1 != 0:
		q.lowLatency.Push(p)
	default:
		q.classic.Push(p)
	}
}

func (q *dualPI2) Dequeue(now units.Time) *emulator.Packet {
	q.catchUp(now)
	for q.lowLatency.Len()+q.classic.Len() > 0 {
		var p *emulator.Packet
		var passes bool
		if q.lowLatency.Len() > 0 && (q.classic.Len() == 0 || q.passedOver < dualTurns) {
			q.passedOver += min(q.classic.Len(), 1)
			p = q.lowLatency.Pop()
			passes = q.passesLowLatency(p, now.Sub(p.QueuedAt()))
		} else {
			q.passedOver, p = 0, q.classic.Pop()
			passes = !q.classic.picks(q.base*q.base) || (q.base*q.base < dualOverload && q.line.Mark(p))
		}
		if passes {
			return p
		}
		q.line.Drop(p)
	}
	return nil
}

func (q *dualPI2) passesLowLatency(p *emulator.Packet, waited time.Duration) bool {
	probability := dualCoupling * q.base
	switch {
	case probability >= 1:
		return !q.lowLatency.picks(q.base*q.base) && q.line.Mark(p)
	case q.lowLatency.Len() > dualLeastQueue:
		probability = max(probability, min(float64(waited-q.config.Threshold)/float64(q.config.Range), 1))
	}
	return !q.lowLatency.picks(probability) || q.line.Mark(p)
}

// catchUp makes the updates that a timer would have made by now.
func (q *dualPI2) catchUp(now units.Time) {
	for ; q.nextUpdate <= now; q.nextUpdate = q.nextUpdate.Add(q.update) {
		if q.base == 0 && q.lowLatency.Len()+q.classic.Len() == 0 { // at rest, so skip to the last
			q.nextUpdate = q.nextUpdate.Add(now.Sub(q.nextUpdate).Truncate(q.update))
		}
		delay := max(q.classic.delay(q.nextUpdate), q.lowLatency.delay(q.nextUpdate))
		q.base += q.alpha*(delay-q.config.Target).Seconds() + q.beta*(delay-q.oldDelay).Seconds()
		q.base, q.oldDelay = min(max(q.base, 0), 1), delay
	}
}
