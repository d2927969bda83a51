package aqm

import (
	"cmp"
	"math"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

// CoDel signals at the head of the queue, ever more often while delay stays high (RFC 8289).
type CoDel struct {
	// Target is the standing delay that it accepts. The default is 5 ms.
	Target time.Duration
	// Interval is how long delay may exceed Target before it acts. The default is 100 ms.
	Interval time.Duration
}

// New returns the queue of one link. It draws no random numbers.
func (c CoDel) New(line *emulator.Line, _ *rand.Rand) emulator.Queue { return c.newQueue(line) }

func (c CoDel) newQueue(line *emulator.Line) *codel {
	c.Target, c.Interval = cmp.Or(c.Target, 5*time.Millisecond), cmp.Or(c.Interval, 100*time.Millisecond)
	return &codel{config: c, line: line, firstAboveTime: units.Never}
}

// codel's variables are those of RFC 8289, section 5.
type codel struct {
	config  CoDel
	line    *emulator.Line
	packets emulator.FIFO
	bytes   units.Bytes

	firstAboveTime, dropNext units.Time
	count, lastCount         int
	dropping                 bool
}

func (q *codel) Enqueue(_ units.Time, p *emulator.Packet) {
	if q.line.Overflows() {
		q.line.Drop(p)
	} else {
		q.push(p)
	}
}

func (q *codel) Dequeue(now units.Time) *emulator.Packet {
	p, okToDrop := q.next(now)
	if okToDrop && !q.dropping {
		q.startDropping(now)
		if !q.line.Mark(p) {
			q.line.Drop(p)
			p, _ = q.next(now)
		}
		return p
	}
	for okToDrop && now >= q.dropNext {
		q.count++
		if q.line.Mark(p) {
			q.dropNext = q.controlLaw(q.dropNext)
			break
		}
		q.line.Drop(p)
		p, okToDrop = q.next(now)
		if okToDrop {
			q.dropNext = q.controlLaw(q.dropNext)
		}
	}
	q.dropping = okToDrop
	return p
}

// startDropping resumes at the rate that last controlled the queue, if that was recent.
func (q *codel) startDropping(now units.Time) {
	delta := q.count - q.lastCount
	q.count = 1
	if delta > 1 && now.Sub(q.dropNext) < 16*q.config.Interval {
		q.count = delta
	}
	q.dropping, q.lastCount, q.dropNext = true, q.count, q.controlLaw(now)
}

func (q *codel) controlLaw(t units.Time) units.Time {
	return t.Add(time.Duration(float64(q.config.Interval) / math.Sqrt(float64(q.count))))
}

// next removes the head, and reports whether delay has been too high for an interval.
func (q *codel) next(now units.Time) (p *emulator.Packet, okToDrop bool) {
	p = q.pop()
	// The last packet's worth is spared to keep the link busy, so all flows' bytes count, as in Linux.
	if p == nil || now.Sub(p.QueuedAt()) < q.config.Target || q.line.Bytes()-p.Size() <= q.line.MTU() {
		q.firstAboveTime = units.Never
	} else {
		q.firstAboveTime = min(q.firstAboveTime, now.Add(q.config.Interval))
	}
	return p, now >= q.firstAboveTime
}

func (q *codel) push(p *emulator.Packet) {
	q.packets.Push(p)
	q.bytes += p.Size()
}

func (q *codel) pop() *emulator.Packet {
	p := q.packets.Pop()
	if p != nil {
		q.bytes -= p.Size()
	}
	return p
}
