package emulator

import (
	"time"

	"github.com/wale/wale/units"
)

// transmitter sends one packet at a time, for one direction of a link or for both.
type transmitter struct {
	sending *Packet
	by      *Link
	// The packet's first bit leaves at startAt, after the overhead, and its last at sentAt.
	startAt, sentAt units.Time
	retries         int
	shared          bool
}

func (l *Link) transmit(now units.Time, p *Packet) {
	t := l.transmitter
	t.sending, t.by, t.startAt = p, l, now.Add(l.config.Overhead)
	switch {
	case l.config.Trace != nil:
		t.sentAt = l.cursor.carry(l.config.Trace, t.startAt, p.Size())
	case l.config.Rate > 0 && l.config.Burst > 0:
		t.sentAt = l.credit.borrow(t.startAt, p.Size(), l.config.Rate, l.config.Burst)
	case l.config.Rate > 0:
		t.sentAt = t.startAt.Add(l.timeFor(p.Size()))
	default:
		t.sentAt = t.startAt
	}
	l.usage.busy += t.sentAt.Sub(now)
}

// timeFor rounds a packet's time up to a nanosecond, and credits the rounding to the
// packet that follows back to back. The rate is thus exact, and no packet is early.
func (l *Link) timeFor(size units.Bytes) time.Duration {
	rate := int64(l.config.Rate)
	owed := int64(size)*8*int64(time.Second) - l.surplus
	nanoseconds := (owed + rate - 1) / rate
	l.surplus = nanoseconds*rate - owed
	return time.Duration(nanoseconds)
}

// transmitNext reports whether a packet was waiting.
func (l *Link) transmitNext(now units.Time) bool {
	if l.expedited.len > 0 {
		l.transmit(now, l.expedited.Pop())
		return true
	}
	// Other queues learn from being found empty.
	if l.waiting.packets == 0 && l.config.NewQueue == nil {
		return false
	}
	l.waiting.now = now
	p := l.queue.Dequeue(now)
	if p == nil {
		l.noteQueue(now)
		return false
	}
	l.waiting.release(p)
	p.fetchNext(l.waiting.packets)
	p.waited += now.Sub(p.at)
	l.noteQueue(now)
	l.transmit(now, p)
	return true
}

// catchUp finishes, each at its own time, the transmissions that end by now.
func (l *Link) catchUp(now units.Time) {
	for t := l.transmitter; t.sending != nil && t.sentAt <= now; {
		t.by.finish()
	}
}

func (l *Link) loses(now units.Time, p *Packet) bool {
	if l.packetLoss != nil {
		return l.packetLoss.LosePacket(now, p)
	}
	return l.config.Loss.Lose(now, p.Size())
}

func (l *Link) finish() {
	t := l.transmitter
	p, now := t.sending, t.sentAt
	l.usage.sent += p.Size()
	switch {
	case l.config.Loss == nil || !l.loses(now, p):
		if l.isRough {
			l.propagateRoughly(now, p)
		} else {
			l.line.push(p, now.Add(l.config.Delay))
		}
	case t.retries < l.config.Retries:
		t.retries++
		l.counters.Retried++
		l.transmit(now, p)
		return
	default:
		l.counters.DroppedLoss++
		l.drop(now, p, Lost)
	}
	t.sending, t.retries = nil, 0
	if !t.shared || !l.reverse.transmitNext(now) {
		l.transmitNext(now)
	}
}
