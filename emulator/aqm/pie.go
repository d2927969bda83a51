package aqm

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

// The constants of RFC 8033. As in Linux, the gains stay the same whatever the settings.
const (
	pieAlpha      = 0.125 // per second
	pieBeta       = 1.25
	pieMaxBurst   = 150 * time.Millisecond
	pieMarksBelow = 0.1
)

// PIE signals at random as packets arrive, with a probability that follows the delay and its
// trend. It is the basic scheme of RFC 8033 on timestamps, with ECN (section 5.1) and capped
// steps (section 5.5).
type PIE struct {
	// Target is the mean delay that it steers to. The default is 15 ms.
	Target time.Duration
	// Update is how often it revises the probability. The default is 15 ms.
	Update time.Duration
}

// New returns the queue of one link.
func (c PIE) New(line *emulator.Line, random *rand.Rand) emulator.Queue {
	c.Target, c.Update = cmp.Or(c.Target, 15*time.Millisecond), cmp.Or(c.Update, 15*time.Millisecond)
	return &pie{config: c, line: line, random: random, nextUpdate: units.At(c.Update)}
}

type pie struct {
	config  PIE
	line    *emulator.Line
	random  *rand.Rand
	packets emulator.FIFO

	probability     float64
	delay, oldDelay time.Duration
	burstAllowance  time.Duration
	nextUpdate      units.Time
}

func (q *pie) Enqueue(now units.Time, p *emulator.Packet) {
	q.catchUp(now)
	if q.probability == 0 && max(q.delay, q.oldDelay) < q.config.Target/2 {
		q.burstAllowance = pieMaxBurst
	}
	if !q.line.Overflows() && (!q.picks(p) || (q.probability < pieMarksBelow && q.line.Mark(p))) {
		q.packets.Push(p)
	} else {
		q.line.Drop(p)
	}
}

func (q *pie) picks(p *emulator.Packet) bool {
	calm := q.oldDelay < q.config.Target/2 && q.probability < 0.2
	short := q.line.Bytes()-p.Size() <= 2*q.line.MTU()
	return q.burstAllowance == 0 && !calm && !short && q.random.Float64() < q.probability
}

func (q *pie) Dequeue(now units.Time) *emulator.Packet {
	q.catchUp(now)
	p := q.packets.Pop()
	q.delay = 0
	if p != nil {
		q.delay = now.Sub(p.QueuedAt())
	}
	return p
}

// catchUp makes the updates that a timer would have made by now.
func (q *pie) catchUp(now units.Time) {
	for period := q.config.Update; q.nextUpdate <= now; q.nextUpdate = q.nextUpdate.Add(period) {
		elapsed := period
		if q.probability == 0 && q.delay == 0 && q.oldDelay == 0 { // at rest, so skip to the last
			skipped := now.Sub(q.nextUpdate).Truncate(period)
			q.nextUpdate, elapsed = q.nextUpdate.Add(skipped), period+skipped
		}
		q.update()
		q.burstAllowance = max(q.burstAllowance-elapsed, 0)
	}
}

// update follows RFC 8033, section 4.2.
func (q *pie) update() {
	step := pieAlpha*(q.delay-q.config.Target).Seconds() + pieBeta*(q.delay-q.oldDelay).Seconds()
	if q.probability >= 0.1 {
		step = min(step, 0.02)
	} else {
		step /= 2
	}
	for _, decade := range [...]float64{1e-2, 1e-3, 1e-4, 1e-5, 1e-6} {
		if q.probability < decade {
			step /= 4
		}
	}
	q.probability += step
	if q.delay == 0 && q.oldDelay == 0 {
		q.probability *= 0.98
	}
	q.probability, q.oldDelay = min(max(q.probability, 0), 1), q.delay
}
