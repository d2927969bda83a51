package fit

import (
	"errors"
	"slices"
	"sort"
	"time"

	"github.com/wale/wale/units"
)

var (
	errNoACKs = errors.New("has no ACKs in the capture; capture both directions")
	errNoRTT  = errors.New("does not show its round trip, since the capture has neither its handshake nor TCP timestamps; " +
		"start the capture before the connection, or take it at the sender")
)

// view is the end from which a capture sees the path.
type view int

const (
	// atSender sees packets leave, and their ACKs come back.
	atSender view = iota
	// atReceiver sees packets arrive, and reads from their timestamps when they left.
	atReceiver
)

// timerNoise is by how much a host's timing may be off without any queue.
const timerNoise = 100 * time.Microsecond

// passage is a packet's way through the path, in terms that suit both views.
type passage struct {
	*packet
	// sent is on the scale of the ACKs in the capture: the sender knew those up to then.
	sent units.Time
	// through is when the packet showed on the far side of the link, or never if it has no time of its own.
	through units.Time
	lost    bool
	// inFlight is the bytes up to its end that the sender had no ACK for, and window what the receiver allowed, if known.
	inFlight, window units.Bytes
}

func (p passage) isTimed() bool { return p.through != never }

// timing is the passages of a transfer.
type timing struct {
	passages []passage
	view     view
	midPath  bool
	// hasDelays is false at a receiver without timestamps, where the times of sending are guesses.
	hasDelays bool
	// leastDelay is the shortest passage, and noise the error of one.
	leastDelay, noise time.Duration
	// dataRTT is the shortest round trip with a data packet, and handshakeRTT that of the SYN, or unknown.
	dataRTT, handshakeRTT time.Duration
	missed                int
}

// queueing is how long a timed packet waited.
func (t *timing) queueing(p passage) time.Duration { return p.through.Sub(p.sent) - t.leastDelay }

// baseRTT takes the time of sending off the shortest round trip.
func (t *timing) baseRTT(rate units.Rate, packetSize, overhead units.Bytes) time.Duration {
	shortest, sent := t.dataRTT, packetSize+overhead
	if t.handshakeRTT != unknown {
		shortest, sent = min(shortest, t.handshakeRTT), 2*overhead
	}
	// The rate may be only a lower bound.
	return max(shortest-rate.TimeFor(sent), shortest/4, 2*time.Microsecond)
}

// timingOf splits the round trip at the capture, and looks at the side on which packets spend more time.
func timingOf(tracked *tracker, c *connection, h handshake) (*timing, error) {
	clock := senderClockOf(c)
	var downstream, upstream []time.Duration
	for i := range tracked.packets {
		p := &tracked.packets[i]
		if p.timesACK {
			downstream = append(downstream, p.acked.Sub(p.seen))
		}
		if p.endsSegment && clock.tick > 0 {
			upstream = append(upstream, p.seen.Sub(clock.sent(p.tsval))-clock.tick)
		}
	}
	if len(downstream) == 0 {
		return nil, errors.New("has no ACK that answers a single transmission")
	}
	toReceiver, toSender := min(slices.Min(downstream), h.toReceiver), min(clock.roundTrip, h.toSender)
	if clock.roundTrip == unknown && h.whole {
		toSender = min(toSender, windowRoundTrip(tracked))
	}
	if toSender == unknown {
		if toReceiver < time.Millisecond {
			return nil, errNoRTT
		}
		toSender = 0
	}
	if len(upstream) == 0 {
		upstream = append(upstream, toSender)
	}
	t := &timing{hasDelays: true, noise: timerNoise, handshakeRTT: unknown}
	t.dataRTT = slices.Min(downstream) + toSender
	if median(upstream) > median(downstream) {
		t.view, t.hasDelays, t.noise = atReceiver, clock.tick > 0, timerNoise+clock.tick
		t.dataRTT = toSender + toReceiver
	}
	if h.toSender != unknown && h.toReceiver != unknown {
		t.handshakeRTT = h.toSender + h.toReceiver
	}
	t.midPath = min(toSender, toReceiver) > max(time.Millisecond, (toSender+toReceiver)/10)
	t.follow(tracked.packets, clock, toSender, toReceiver)
	t.noteFlights(tracked.acks)
	return t, nil
}

// windowRoundTrip bounds the round trip to a sender without timestamps, whose handshake may have been slow.
// No packet is sent before the ACK that makes room for it. The quickest few may be due to ACKs that the capture missed.
func windowRoundTrip(tracked *tracker) time.Duration {
	var trips []time.Duration
	acks := tracked.acks
	for i := range tracked.packets {
		p := &tracked.packets[i]
		for len(acks) > 0 && acks[0].next+acks[0].window < p.end {
			acks = acks[1:]
		}
		if len(acks) > 0 && len(acks) < len(tracked.acks) && !p.gap && acks[0].at < p.seen {
			trips = append(trips, p.seen.Sub(acks[0].at))
		}
	}
	if len(trips) < fewestPackets {
		return unknown
	}
	return quantile(trips, 0.05)
}

func (t *timing) noteFlights(acks []ack) {
	for i := range t.passages {
		p := &t.passages[i]
		p.inFlight = p.end
		if known := sort.Search(len(acks), func(i int) bool { return acks[i].at > p.sent }); known > 0 {
			p.inFlight, p.window = p.end-max(0, acks[known-1].next), acks[known-1].window
		}
	}
}

func (t *timing) follow(packets []packet, clock senderClock, toSender, toReceiver time.Duration) {
	t.passages = make([]passage, len(packets))
	t.leastDelay = unknown
	// What comes sooner than most of a round trip cannot be an answer.
	repair, answer := (toSender+toReceiver)*3/4, toReceiver*3/4
	for i := range packets {
		p := passage{packet: &packets[i], through: never}
		p.sent = p.seen.Add(-toSender)
		switch {
		case p.gap && p.resent == never:
			t.missed++
		case p.gap:
			p.lost = p.resent.Sub(p.seen) >= repair // or else it was overtaken
		case t.view == atSender:
			p.lost = p.resent != never && p.acked.Sub(p.resent) >= answer && !p.arrivedTwice
			if p.timesACK {
				p.through = p.acked
			}
		default:
			if t.hasDelays {
				p.sent = clock.sent(p.tsval)
			}
			if p.endsSegment {
				p.through = p.seen
			}
		}
		if p.isTimed() {
			t.leastDelay = min(t.leastDelay, p.through.Sub(p.sent))
		}
		t.passages[i] = p
	}
	// A small packet, such as a greeting, crosses a slow link sooner than any full one can.
	if least := t.leastDelayOfLargest(); least != unknown {
		t.leastDelay = least
	}
}

func (t *timing) leastDelayOfLargest() time.Duration {
	var largest uint16
	least := unknown
	for _, p := range t.passages {
		if !p.isTimed() || p.size < largest {
			continue
		}
		if p.size > largest {
			largest, least = p.size, unknown
		}
		least = min(least, p.through.Sub(p.sent))
	}
	return least
}
