package fit

import (
	"math"
	"time"

	"github.com/wale/wale/harness/internal/pcap"
	"github.com/wale/wale/units"
)

// echo is the first segment of the sender that returned a timestamp of the receiver (RFC 7323).
type echo struct {
	// asked is when that timestamp first passed the capture, and answered when its echo did.
	asked, answered units.Time
	// ticks is the sender's own timestamp, counted from its first.
	ticks float64
}

// senderClock tells from a packet's timestamp when it was sent.
type senderClock struct {
	// roundTrip is the shortest from the capture to the sender and back, or unknown.
	roundTrip time.Duration
	// tick is zero if the clock could not be read.
	tick  time.Duration
	first uint32
	// A packet with a timestamp of n ticks after the first answers an ACK that passed at origin + n*pace.
	origin units.Time
	pace   float64
}

// sent is not the time at the sender, but that at which an ACK had to pass the capture to be there just then.
// So the time from it to the packet's arrival is a round trip.
func (c senderClock) sent(tsval uint32) units.Time {
	return c.origin.Add(time.Duration(float64(int32(tsval-c.first)) * c.pace))
}

// senderClockOf sets the clock by the way of the ACKs, since the queue that is to be measured lies on the other.
func senderClockOf(c *connection) senderClock {
	echoes, first := echoesOf(c)
	clock := senderClock{roundTrip: unknown, first: first}
	for _, e := range echoes {
		clock.roundTrip = min(clock.roundTrip, e.answered.Sub(e.asked))
	}
	if len(echoes) < 3 {
		return clock
	}
	pace := paceOf(echoes)
	if !(pace >= float64(time.Microsecond)/2 && pace <= float64(20*time.Millisecond)) {
		return clock
	}
	e := promptest(echoes, pace)
	clock.tick, clock.pace = time.Duration(pace), pace
	clock.origin = e.asked.Add(-time.Duration(e.ticks * pace))
	return clock
}

func echoesOf(c *connection) (echoes []echo, first uint32) {
	acks := c.acks
	var echoed uint32
	for i := range c.data {
		s := &c.data[i]
		if !s.Has(pcap.Timestamps) || !s.Has(pcap.ACK) || (len(echoes) > 0 && int32(s.TSEcr-echoed) <= 0) {
			continue
		}
		for len(acks) > 0 && acks[0].At <= s.At && (!acks[0].Has(pcap.Timestamps) || int32(acks[0].TSVal-s.TSEcr) < 0) {
			acks = acks[1:]
		}
		// The first timestamp of a capture that starts late may have passed before, too.
		startsLate := len(acks) > 0 && acks[0].TSVal == c.acks[0].TSVal && !c.acks[0].Has(pcap.SYN)
		if len(acks) == 0 || acks[0].At > s.At || acks[0].TSVal != s.TSEcr || startsLate {
			continue
		}
		if len(echoes) == 0 {
			first = s.TSVal
		}
		echoed = s.TSEcr
		echoes = append(echoes, echo{asked: acks[0].At, answered: s.At, ticks: float64(int32(s.TSVal - first))})
	}
	return echoes, first
}

// paceOf returns the nanoseconds of a tick. A short transfer measures that worse than a clock keeps to
// a usual one, and a long transfer better.
func paceOf(echoes []echo) float64 {
	const longTransfer = 20 * time.Second
	between := func(a, b echo) float64 { return float64(b.asked.Sub(a.asked)) / (b.ticks - a.ticks) }
	third := len(echoes) / 3
	early, late := echoes[:third], echoes[len(echoes)-third:]
	pace := between(early[third/2], late[third/2])
	for range 2 {
		pace = between(promptest(early, pace), promptest(late, pace))
	}
	if promptest(late, pace).asked.Sub(promptest(early, pace).asked) > longTransfer {
		return pace
	}
	for _, usual := range []time.Duration{time.Microsecond, time.Millisecond, 4 * time.Millisecond, 10 * time.Millisecond} {
		if math.Abs(pace/float64(usual)-1) < 0.2 {
			return float64(usual)
		}
	}
	return pace
}

// promptest returns the echo that the sender sent soonest after its ACK had passed.
func promptest(echoes []echo, pace float64) echo {
	wait := func(e echo) float64 { return e.ticks*pace - float64(e.asked.Sub(echoes[0].asked)) }
	best := echoes[0]
	for _, e := range echoes {
		if wait(e) < wait(best) {
			best = e
		}
	}
	return best
}
