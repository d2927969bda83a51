package sstp

import "github.com/wale/wale/units"

// consumedAt returns when the application will be done with the lowest segment.
func (r *receiver) consumedAt() units.Time {
	in := r.store.at(r.store.lowest)
	if !in.accepted {
		return units.Never
	}
	return max(r.freeAt, in.acceptedAt).Add(r.consumeTime)
}

func (r *receiver) consume(now units.Time) {
	for at := r.consumedAt(); at <= now; at = r.consumedAt() {
		r.deliver(now, r.store.lowest)
		r.store.advance()
		r.limit = max(r.limit, r.store.lowest+segmentNumber(r.laterWindow-1))
		r.freeAt, r.owesPACK = at, true
	}
}

// deliver also reports the segment's delay, since until now soft ACK could take an acceptance back.
func (r *receiver) deliver(now units.Time, n segmentNumber) {
	in := r.store.at(n)
	r.flow.Observer.OnOneWayDelay(now, stampOf(in.acceptedAt).since(in.slot.began))
	for i, data := range in.slot.packets {
		switch {
		case len(data) == 0:
		case r.tolerance == 0:
			r.flow.Sink.OnData(now, data, dataOverhead)
		default:
			// The offsets show the application what is missing.
			offset, _ := r.layout.Packet(int64(r.startOf(n)) + int64(i))
			r.flow.Sink.OnDatagram(now, offset, 0, data, dataOverhead)
		}
	}
}
