package limit

import (
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

// memory is the weight that the counts of packets keep from one round to the next, as a round may have only a few.
const memory = 0.75

// pathState is how a flow's links were used in one round.
type pathState struct {
	// busy is the share of the time for which the link that matters was, or the share of its policer's rate that passed.
	busy float64
	// share is the flow's of that link's packets, and ofEqualShare the same as a multiple of an equal one.
	share, ofEqualShare float64
	// overflow is the share of the flow's packets that queues and policers dropped.
	overflow float64
	// repliesQueue is set if a link on the way back is full, and has a queue.
	repliesQueue bool
	// strays is set if packets took other links than these.
	strays bool
}

// hop is one link of a flow's path.
type hop struct {
	link  *emulator.Link
	flows *int // that are metered on it now

	// As of the start of the round.
	busy, busyBack time.Duration
	delivered      units.Bytes

	arrived fadingCount
}

// fadingCount follows a total, and weighs its recent growth most.
type fadingCount struct {
	total  int64
	recent float64
}

func (c *fadingCount) update(total int64) {
	c.recent, c.total = memory*c.recent+float64(total-c.total), total
}

// path reads a flow's links.
type path struct {
	hops             []hop
	since            units.Time
	sent, overflowed fadingCount
	mayStray         bool
	// corrupts is set once a link has corrupted a packet, which a host's kernel then drops unseen.
	corrupts bool
}

func (p *path) beginRound(now units.Time) {
	p.since = now
	for i := range p.hops {
		h := &p.hops[i]
		h.busy, h.busyBack, h.delivered = h.link.BusyTime(), h.link.Reverse().BusyTime(), h.link.Counters().DeliveredBytes
	}
}

// endRound begins the next. It takes the flow's totals.
func (p *path) endRound(now units.Time, sent, overflowed int64) (state pathState) {
	span := float64(now.Sub(p.since))
	p.since = now
	p.sent.update(sent)
	p.overflowed.update(overflowed)
	for i := range p.hops {
		h := &p.hops[i]
		counters, busy, busyBack := h.link.Counters(), h.link.BusyTime(), h.link.Reverse().BusyTime()
		used := float64(busy-h.busy) / span
		if policer, _ := h.link.Policer(); policer.Rate > 0 {
			used = max(used, float64(policer.Rate.TimeFor(counters.DeliveredBytes-h.delivered))/span)
		}
		h.arrived.update(counters.Arrived)
		share := p.sent.recent / max(h.arrived.recent, 1)
		ofEqualShare := share * float64(*h.flows)

		// Of several full links, the one on which the flow has the most is its bottleneck.
		if (state.busy < full && used > state.busy) || (used >= full && ofEqualShare > state.ofEqualShare) {
			state.busy, state.share, state.ofEqualShare = used, share, ofEqualShare
		}
		state.repliesQueue = state.repliesQueue || (float64(busyBack-h.busyBack) >= full*span && h.link.Reverse().QueueLength() > 0)
		p.corrupts = p.corrupts || counters.Corrupted > 0
		h.busy, h.busyBack, h.delivered = busy, busyBack, counters.DeliveredBytes
	}
	state.overflow = p.overflowed.recent / max(p.sent.recent, 1)
	state.strays = p.mayStray && len(p.hops) > 0 && p.hops[0].arrived.recent+1 < alone*p.sent.recent
	return state
}
