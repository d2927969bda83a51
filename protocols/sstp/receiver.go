package sstp

import (
	"time"

	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// lingerRetries is how long a receiver that has everything stays due, in SNAK intervals.
const lingerRetries = 8

// receiver stores packets, and judges each segment as the frontier passes its end. consumer.go
// hands accepted segments to the application, and replies.go has what the receiver sends.
//
// Its deadline is Never before the first packet, and again once it has lingered or failed,
// so a driver can tell when to leave.
type receiver struct {
	terms
	flow  *protocols.Flow
	store store

	limit         segmentNumber // R_h
	frontier      position      // the furthest that any packet has revealed
	end           position
	open          segmentNumber // the first that the frontier has not closed
	senderMessage uint32        // the highest number seen
	freeAt        units.Time    // when the application was done with the last segment

	heardAt   units.Time
	listening bool // silence is being timed
	failed    bool
	senderRTT time.Duration

	replies  ring.Ring[reply]
	owesPACK bool
	controls uint32
	requests ring.Ring[request] // oldest first
	overdue  []segmentNumber    // scratch space
	echo     stamp              // the newest data packet's sentAt, less the time of its arrival
	owesEcho bool
}

func newReceiver(flow *protocols.Flow, t terms) *receiver {
	r := &receiver{terms: t, flow: flow, limit: segmentNumber(t.window - 1), end: endless}
	r.store.terms = &r.terms
	return r
}

func (r *receiver) Receive(now units.Time, message []byte) {
	s, ok := parseSenderMessage(message)
	n := wire.Unwrap(s.segment, r.store.lowest)
	p := r.startOf(n) + position(s.packet)
	if !ok || r.failed || !r.isPlausible(&s, p) {
		return
	}
	r.heardAt, r.listening = now, true
	rise, before := position(int32(s.number-r.senderMessage)), r.frontier
	if rise > 0 {
		r.senderMessage, r.senderRTT = s.number, s.rtt
	}
	if s.kind == kindEndStream {
		r.end = p
	}

	// Earlier segments come first: one that is accepted now may free the slot for this packet.
	r.reveal(now, p)
	explained := r.frontier - before
	if s.kind == kindData {
		if rise > 0 {
			r.echo, r.owesEcho = s.sentAt-stampOf(now), true
		}
		r.onData(now, &s, n, rise > 0 && p < before)
		r.reveal(now, p+1)
		explained++
	} else {
		r.owesPACK = true
	}

	// New packets that were lost move the frontier. Other transmissions that were lost are repairs.
	if rise > explained {
		r.askAgain(now, r.rtd)
	}
}

func (r *receiver) isPlausible(s *senderMessage, p position) bool {
	bound := min(r.startOf(r.limit+1), r.end)
	switch {
	case int(s.packet) >= r.segment:
		return false
	case s.kind == kindData:
		return p < bound && units.Bytes(len(s.data)) <= r.payload
	case s.kind == kindEndStream:
		return p <= bound && p >= r.frontier
	}
	return p <= bound
}

// endOf returns the position after a segment. The last one may be short.
func (r *receiver) endOf(n segmentNumber) position { return min(r.startOf(n)+r.packetsIn(n), r.end) }

// reveal moves the frontier, and accepts or asks for each segment that this closes.
func (r *receiver) reveal(now units.Time, p position) {
	r.frontier = max(r.frontier, p)
	for r.startOf(r.open) < r.end && r.endOf(r.open) <= r.frontier {
		n := r.open
		r.open++
		if !r.accept(now, n) {
			r.ask(now, n)
		}
	}
}

func (r *receiver) onData(now units.Time, s *senderMessage, n segmentNumber, isRepair bool) {
	if !r.store.isPending(n) || r.store.at(n).has(int(s.packet)) {
		return
	}
	if r.store.at(n).slot == nil {
		if victim, evicted := r.store.evictFor(n); evicted && victim < r.open {
			r.ask(now, victim)
		}
		if !r.store.reserve(n, s.began) {
			if isRepair && r.startOf(n)+position(s.packet)+1 == r.endOf(n) {
				r.ask(now, n)
			}
			return
		}
	}
	slot := r.store.at(n).slot
	slot.packets[s.packet] = r.flow.Keep(slot.packets[s.packet], s.data)
	slot.count++
	if n < r.open {
		r.accept(now, n)
	}
}

// accept accepts a closed segment if it lacks no more than is tolerated.
func (r *receiver) accept(now units.Time, n segmentNumber) bool {
	in := r.store.at(n)
	if in.slot == nil || int(r.endOf(n)-r.startOf(n))-in.slot.count > r.tolerance {
		return false
	}
	in.accepted, in.acceptedAt = true, now
	r.replies.Push(reply{kindPACK, n})
	r.consume(now)
	return true
}

func (r *receiver) isComplete() bool { return r.startOf(r.store.lowest) >= r.end }

func (r *receiver) retryInterval() time.Duration { return r.retryAfter(max(r.rtd, r.senderRTT)) }

// leaveAt returns when silence ends the wait for the sender.
func (r *receiver) leaveAt() units.Time {
	switch {
	case !r.listening:
		return units.Never
	case r.isComplete():
		return max(r.heardAt, r.freeAt).Add(lingerRetries * r.retryInterval())
	}
	return r.heardAt.Add(r.timeout)
}

func (r *receiver) Deadline() units.Time {
	if r.failed {
		return units.Never
	}
	return min(r.consumedAt(), r.retryAt(), r.leaveAt())
}

func (r *receiver) Transmit(now units.Time, buf []byte) int {
	if r.failed {
		return 0
	}
	r.consume(now)
	if now >= r.leaveAt() {
		r.listening, r.failed = false, !r.isComplete()
		if r.failed {
			r.flow.Observer.OnFailed(now, r.silence("sender"))
			return 0
		}
	}
	if now >= r.retryAt() {
		r.askAgain(now, r.retryInterval())
	}
	return r.putReply(now, buf)
}
