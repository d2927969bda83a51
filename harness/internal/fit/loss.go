package fit

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/wale/wale/units"
)

// loss is what became of first transmissions.
type loss struct {
	packets int
	// overflows were dropped by a full queue, and random is the other losses.
	overflows, random int
	// randomBursts counts the runs of random losses.
	randomBursts int
	// queue is the waiting packets at which the buffer overflowed, or else the most that were seen.
	queue int
	// exceeded is set if packets often waited much longer than the queue at which others were dropped.
	exceeded bool
}

func (l loss) probability() units.Probability {
	return units.Probability(l.random) / units.Probability(max(1, l.packets-l.overflows))
}

func (l loss) share() float64 { return float64(l.overflows+l.random) / float64(l.packets) }

// encounter is a packet and the queue that it met.
type encounter struct {
	queueing time.Duration
	lost     bool
}

// lossOf takes a loss for an overflow if it happened at the queue's top, and the top loses more than the rest.
// A full packet has that payload, and takes the link perPacket.
func lossOf(t *timing, perPacket time.Duration, payload units.Bytes) loss {
	met := t.encounters(func(p passage) time.Duration {
		// A longer wait than for all in flight is a delayed ACK or a stall, or no buffer that one flow could fill.
		return min(t.queueing(p), time.Duration(p.inFlight/payload)*perPacket)
	})
	var full time.Duration
	var overflows bool
	if t.hasDelays {
		full, overflows = overflowLevel(slices.Clone(met), 2*perPacket+t.noise)
	} else {
		full, overflows = t.overflowLevelByRepairs(met, perPacket)
	}
	l := loss{packets: len(met)}
	var all, dropped []time.Duration
	for i, e := range met {
		all = append(all, e.queueing)
		switch {
		case !e.lost:
		case overflows && e.queueing >= full:
			dropped = append(dropped, e.queueing)
		default:
			l.random++
			if i == 0 || !met[i-1].lost {
				l.randomBursts++
			}
		}
	}
	level := quantile(all, 0.999)
	l.overflows = len(dropped)
	if l.overflows > 0 {
		level = median(dropped)
		l.exceeded = quantile(all, 0.98) > level*3/2+2*perPacket+t.noise
	}
	// A sender's clock shows the start of its tick, so waits seem longer by half of one.
	level -= (t.noise - timerNoise) / 2
	l.queue = int(max(0, min(mostPackets, math.Ceil(float64(level)/float64(perPacket)))))
	return l
}

// encounters gives each packet the longer wait of the timed packets before and after it,
// since a lost one has no wait of its own. The others are treated alike, or the two could not be compared.
func (t *timing) encounters(wait func(passage) time.Duration) []encounter {
	met := make([]encounter, len(t.passages))
	var before, after time.Duration
	for i, p := range t.passages {
		met[i] = encounter{before, p.lost}
		if p.isTimed() {
			before = wait(p)
		}
	}
	for i, p := range slices.Backward(t.passages) {
		met[i].queueing = max(met[i].queueing, after)
		if p.isTimed() {
			after = wait(p)
		}
	}
	return met
}

// overflowLevel looks for the wait from which on packets were lost more often. It is the split
// into two loss rates that is most likely, if that is clearly more likely than one rate.
// Blur is by how much waits at one length of the queue may differ.
func overflowLevel(met []encounter, blur time.Duration) (level time.Duration, found bool) {
	// clearly is a log-likelihood ratio that chance reaches for about one transfer in a hundred.
	const clearly = 7
	slices.SortFunc(met, func(a, b encounter) int { return cmp.Compare(b.queueing, a.queueing) })
	var lost int
	var lowest time.Duration
	for _, e := range met {
		if e.lost {
			lost++
			lowest = e.queueing
		}
	}
	top := met[len(met)/1000].queueing
	if lost == 0 || top <= blur {
		return 0, false
	}
	if lowest >= top-max(blur, top/10) && lowest > blur {
		return lowest, true // too few losses for statistics, perhaps, but all at the top
	}
	best, lostAbove := likelihood(lost, len(met))+clearly, 0
	for i, e := range met[:len(met)-1] {
		if e.lost {
			lostAbove++
		}
		above := i + 1
		if e.queueing <= blur || e.queueing == met[above].queueing || lostAbove*len(met) <= lost*above {
			continue
		}
		if split := likelihood(lostAbove, above) + likelihood(lost-lostAbove, len(met)-above); split > best {
			best, level, found = split, e.queueing, true
		}
	}
	// An overflow's neighbours need not have met the very top.
	return level - max(blur, level/10), found
}

// likelihood is the logarithm of the chance of these losses at the rate that explains them best.
func likelihood(lost, packets int) float64 {
	if lost == 0 || lost == packets {
		return 0
	}
	share := float64(lost) / float64(packets)
	return float64(lost)*math.Log(share) + float64(packets-lost)*math.Log1p(-share)
}

// overflowLevelByRepairs serves a receiver without timestamps, which sees a round trip only from a gap to
// its repair. It sets the waits of lost packets from that, and takes those near the longest for overflows.
func (t *timing) overflowLevelByRepairs(met []encounter, perPacket time.Duration) (level time.Duration, found bool) {
	const duplicateACKs = 3
	var waits []time.Duration
	var first passage // of the losses of one round trip, whose other repairs wait for the sender's window
	for i, p := range t.passages {
		if !p.lost {
			continue
		}
		if first.packet == nil || p.seen > first.resent {
			first = p
			// After a timeout, the packets that came meanwhile are the better measure.
			meanwhile := sort.Search(len(t.passages)-i, func(n int) bool { return t.passages[i+n].seen > p.resent })
			trip := min(p.resent.Sub(p.seen), time.Duration(meanwhile)*perPacket)
			waits = append(waits, max(0, trip-t.dataRTT-duplicateACKs*perPacket))
		}
		met[i].queueing = waits[len(waits)-1]
	}
	if len(waits) == 0 {
		return 0, false
	}
	// A sender waits up to a quarter of a round trip for a packet that may only be late (RFC 8985).
	level = max(quantile(waits, 0.75)*3/4, t.dataRTT/4+perPacket)
	return level, true
}
