package tcp

import (
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// From Linux.
const (
	// So many ACKs leave at once when the sender's window is likely to be small: at the start, after a
	// silence as long as a timeout, and after a duplicate.
	quickAcks          = 16
	quickAcksAfterMark = 2
	// longestBurst is the most that one ACK covers, as it is the most that receive offload joins.
	longestBurst = 64 * units.KiB
	// openingShare is the part of the receive buffer for which each segment is acknowledged, because the window is still
	// opening. It starts at half of the buffer, and grows by twice each segment up to the 5/8 that full packets leave for payload.
	openingShare = 16
)

// afterBurst is a wait that ends once the driver has handed over the packets that are due.
const afterBurst = time.Nanosecond

// ackWait is what an ACK is waiting for.
type ackWait uint8

const (
	forNothing ackWait = iota
	forSecondSegment
	forEndOfBurst
)

// ackPolicy is when the modern stack acknowledges data that arrives in order. It is Linux's.
type ackPolicy struct {
	quickLeft int
	opening   units.Bytes   // what has yet to arrive until the window is open
	delay     time.Duration // how long a second segment is likely to take; Linux's ato
	rtt       time.Duration // of the handshake; zero is unknown
	heardAt   units.Time    // or when the SYN-ACK left
	// gap is before the latest segment.
	gap, meanGap time.Duration
	waiting      ackWait
}

func newAckPolicy(path protocols.Path, config Config) ackPolicy {
	p := ackPolicy{quickLeft: quickAcks, delay: ackDelay}
	if config.ReceiveWindow == 0 {
		p.opening = path.Window() / openingShare
	}
	return p
}

func (p *ackPolicy) onHandshakeDone(now units.Time) {
	if p.rtt == 0 {
		p.rtt, p.heardAt = max(now.Sub(p.heardAt), 1), now
	}
}

func (p *ackPolicy) hurry(acks int) { p.quickLeft, p.delay = max(p.quickLeft, acks), ackDelay }

func (p *ackPolicy) onSegment(now units.Time, size units.Bytes) {
	if p.opening > 0 {
		p.opening, p.quickLeft = p.opening-size, max(p.quickLeft, 1)
	}
	p.onHandshakeDone(now)
	p.gap, p.heardAt = now.Sub(p.heardAt), now
	p.meanGap += (p.gap - p.meanGap) / 8
	switch {
	case p.gap <= ackDelay/2:
		p.delay = p.delay/2 + ackDelay/2
	case p.gap < p.delay:
		p.delay = min(p.delay/2+p.gap, longestAckDelay)
	case p.gap > p.rtt+max(2*p.rtt, defaultMinRTO): // the timeout that the handshake gives
		p.quickLeft = quickAcks
	}
	if p.waiting == forSecondSegment {
		p.waiting = forNothing
	}
}

// wait returns how long the ACK for so many segments and bytes may wait. Pushed data is the last for now.
//
// Segments that arrive together draw one ACK, as Linux answers them when the application reads. Waiting
// for the end of a burst takes no time, but costs a timer, so it is done only after a short gap.
func (p *ackPolicy) wait(segments int, bytes units.Bytes, pushed bool) time.Duration {
	switch {
	case p.quickLeft > 0 || pushed || bytes >= longestBurst:
		return 0
	case segments < 2:
		p.waiting = forSecondSegment
		return min(p.delay, max(p.rtt, ackDelay))
	case p.waiting == forEndOfBurst || 4*p.gap < p.meanGap:
		p.waiting = forEndOfBurst
		return afterBurst
	}
	return 0
}

func (p *ackPolicy) onAckSent() {
	if p.waiting == forSecondSegment {
		p.delay = min(2*p.delay, longestAckDelay)
	}
	p.quickLeft, p.waiting = max(p.quickLeft-1, 0), forNothing
}
