package fit

import (
	"cmp"
	"slices"
	"time"

	"github.com/wale/wale/units"
)

// rateBasis is what a rate rests on.
type rateBasis int

const (
	// fullLink had a queue for round trips on end.
	fullLink rateBasis = iota
	// bursts were spread out by the link, which was idle between them.
	bursts
	// fastestDelivery is only a lower bound: no packets were seen to wait.
	fastestDelivery
)

// rate is that of the link, in bytes of IP.
type rate struct {
	value units.Rate
	basis rateBasis
	// low and high hold the middle four fifths of the measurements.
	low, high units.Rate
}

// stretch is some packets that left the link one after the other.
type stretch struct {
	packets int
	bytes   units.Bytes
	time    time.Duration
	// waited is set if one of them clearly met a queue.
	waited bool
}

func (s stretch) rate() units.Rate {
	const slowest, fastest = 1e3, 1e12
	return units.Rate(max(slowest, min(fastest, 8*float64(s.bytes)/max(s.time, 1).Seconds())))
}

func (s *stretch) add(more stretch) {
	s.packets += more.packets
	s.bytes += more.bytes
	s.time += more.time
	s.waited = s.waited || more.waited
}

// shortestTrain is the fewest packets whose spacing counts.
const shortestTrain = 6

// rateOf measures trains: packets of which each had reached the queue before the one ahead left it.
// The link was busy all through a train, whatever the sender did. The longest trains decide,
// since the hosts' timing blurs them least.
func rateOf(t *timing, overhead units.Bytes) rate {
	var trains []stretch
	if t.hasDelays {
		trains = t.stretches(overhead, max(t.dataRTT, 20*time.Millisecond), func(step stretch, sameTick bool) bool {
			// The sender's clock hides the first waits of a burst.
			return step.waited || (sameTick && t.view == atReceiver)
		})
		trains = slices.DeleteFunc(trains, func(s stretch) bool { return !s.waited })
	}
	if len(trains) == 0 {
		fastest := fastestOf(t, overhead)
		return rate{value: fastest, basis: fastestDelivery, low: fastest, high: fastest}
	}
	longest := slices.MaxFunc(trains, func(a, b stretch) int { return cmp.Compare(a.time, b.time) })
	r := rate{basis: bursts}
	if longest.time >= t.dataRTT {
		r.basis = fullLink
	}
	most := slices.MaxFunc(trains, func(a, b stretch) int { return cmp.Compare(a.packets, b.packets) }).packets
	var rates []units.Rate
	for _, train := range trains {
		if train.packets >= most/3 {
			rates = append(rates, train.rate())
		}
	}
	r.value, r.low, r.high = median(rates), quantile(rates, 0.1), quantile(rates, 0.9)
	return r
}

// stretches cuts the transfer wherever a step from one timed packet to the next does not continue
// the last, and once a stretch has lasted long enough. It also cuts at losses and retransmissions,
// which may or may not have used the link.
func (t *timing) stretches(overhead units.Bytes, enough time.Duration, continues func(step stretch, sameTick bool) bool) []stretch {
	var all []stretch
	var current, step stretch
	cut := func() {
		if current.packets >= shortestTrain && current.time > 0 {
			all = append(all, current)
		}
		current = stretch{}
	}
	last := never
	var lastTick uint32
	for _, p := range t.passages {
		if p.lost || p.resendBefore != never || p.resent != never {
			last = never
		}
		step.add(stretch{packets: 1, bytes: units.Bytes(p.size) + overhead})
		if !p.isTimed() {
			continue
		}
		step.time = p.through.Sub(last)
		step.waited = t.queueing(p) > max(t.noise, step.time/2)
		if p.through >= last && continues(step, p.tsval == lastTick) {
			current.add(step)
		} else {
			cut()
		}
		if current.time >= enough && current.packets >= 2*shortestTrain {
			cut()
		}
		last, lastTick, step = p.through, p.tsval, stretch{}
	}
	cut()
	return all
}

// fastestOf returns a rate that the path kept up for a while, leaving out the fastest tenth as the hosts' doing.
func fastestOf(t *timing, overhead units.Bytes) units.Rate {
	var rates []units.Rate
	enough := max(t.dataRTT/8, 2*time.Millisecond)
	for _, s := range t.stretches(overhead, enough, func(stretch, bool) bool { return true }) {
		if s.time >= enough {
			rates = append(rates, s.rate())
		}
	}
	first, last := t.passages[0], t.passages[len(t.passages)-1]
	whole := stretch{bytes: last.end + overhead*units.Bytes(len(t.passages)), time: last.acked.Sub(first.sent)}
	if len(rates) == 0 {
		return whole.rate()
	}
	return max(quantile(rates, 0.9), whole.rate())
}
