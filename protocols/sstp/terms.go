package sstp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/numbering"
	"github.com/wale/wale/units"
)

const (
	// pathShare leaves a little of the bottleneck free, so that a queue that has formed drains.
	pathShare = 0.99
	// windowRounds is the default window in rounds of acknowledgment. The paper's 2.5 covers
	// one repair, and on a long or lossy path some packet of each window needs several.
	windowRounds = 5
	// replyPackets is the paper's allowance for the receiver to answer, in packet times.
	replyPackets = 3

	leastTimeout   = time.Minute
	timeoutRetries = 20
)

var errNoRate = errors.New("sstp sends at a fixed rate, and no link on its path has one to take; set the option rate, or give a link a rate")

// terms is what the two ends have agreed. There is no handshake: each derives the terms from
// the options, the sizes of packets and chunks, and the path, and from nothing else of the flow.
type terms struct {
	segment, burst int // s, L
	window, buffer int // W₀, B
	laterWindow    int // W₁, which the receiver grants once it has begun to consume
	tolerance      int
	ack            strategy
	payload        units.Bytes      // l
	layout         numbering.Layout // gives each chunk segments of its own

	// In nanoseconds, with fractions, so that the rate is exact.
	period, gap float64 // 1/F, t_p
	cycle       float64 // after which the pattern of packets repeats; zero if the flow has its path to itself

	rtd, timeout time.Duration
	consumeTime  time.Duration // for one segment
}

// averageRate returns A in bits per second, or zero if nothing gives one.
func (c config) averageRate(demand protocols.Demand) float64 {
	path, peak := pathShare*float64(cmp.Or(demand.Path.Share, demand.Path.Bottleneck)), float64(c.peakRate)
	bursts := float64(c.burstRate) * float64(cmp.Or(c.burst, c.segment)) * float64(8*demand.PacketSize)
	return cmp.Or(float64(c.rate), bursts, min(path, peak), path, peak)
}

func (c config) agree(demand protocols.Demand) terms {
	average, packetBits := c.averageRate(demand), float64(8*demand.PacketSize)
	timeFor := func(packets int, rate float64) float64 { return float64(packets) * packetBits * 1e9 / rate }
	t := terms{
		segment: c.segment, burst: cmp.Or(c.burst, c.segment), tolerance: c.tolerance, ack: c.ack,
		payload: demand.PacketSize - dataOverhead, rtd: cmp.Or(c.rtd, demand.Path.BaseRTT),
	}
	t.layout = numbering.New(protocols.Demand{Chunks: demand.Chunks}, t.payload, t.segment)
	t.period, t.gap = timeFor(t.burst, average), timeFor(1, max(float64(c.peakRate), average))

	// A round also takes the segment's own time, and the wait for the next burst.
	segmentTime := timeFor(t.segment, average)
	round := (float64(t.ackDelay(t.rtd))+max(t.period, segmentTime))/segmentTime + 1
	t.window = cmp.Or(c.window, int(min(math.Ceil(windowRounds*round), maxWindow)))
	t.buffer, t.laterWindow = cmp.Or(c.buffer, t.window), t.window
	t.timeout = cmp.Or(c.timeout, max(leastTimeout, timeoutRetries*t.retryAfter(t.rtd)+time.Duration(segmentTime)))

	if consumer := float64(c.consumerRate); consumer > 0 {
		t.consumeTime = time.Duration(timeFor(t.segment, consumer))
		scaled := int(math.Ceil(float64(t.window) * min(consumer/average, 1)))
		switch {
		case consumer >= average:
		case c.resize == withSpare:
			t.laterWindow = min(scaled+1, t.window, t.buffer)
		case c.resize == asPrinted:
			t.laterWindow = scaled
		}
	}
	if path := demand.Path; c.spread && path.Share > 0 && path.Share != path.Bottleneck {
		t.cycle = t.gap
		if float64(c.peakRate) > average {
			t.cycle = t.period
		}
	}
	return t
}

func (c config) whyUnused(option string, demand protocols.Demand) string {
	switch t := c.agree(demand); {
	case option == "ack" && t.buffer >= t.window:
		return "it is for a buffer that is smaller than the window"
	case option == "resize" && (c.consumerRate == 0 || float64(c.consumerRate) >= c.averageRate(demand)):
		return "it is for a consumer_rate below the flow's rate"
	case option == "spread" && demand.Path.Share == demand.Path.Bottleneck:
		return "no other sstp flow shares the flow's bottleneck"
	}
	return ""
}

func (c config) check(demand protocols.Demand) error {
	const rounding = 1e-9
	average := c.averageRate(demand)
	if average == 0 {
		return errNoRate
	}
	if c.peakRate > 0 && average > float64(c.peakRate)*(1+rounding) {
		return fmt.Errorf("peak_rate %v is below the average rate of %v, so bursts would overlap; both count whole IP packets",
			c.peakRate, units.Rate(math.Round(average)))
	}
	t := c.agree(demand)
	bursts := (t.segment + t.burst - 1) / t.burst
	if answer := time.Duration(float64(bursts)*t.period) + t.ackDelay(t.rtd); t.timeout <= answer {
		return fmt.Errorf("timeout %v is too short: a segment and its acknowledgment take %v", t.timeout, answer.Round(time.Microsecond))
	}
	return nil
}

// firstBurst returns when a flow begins. Equal flows that sent at the same instants would overflow a link that has
// room for them all, so each takes its own part of the cycle. Multiples of the golden ratio spread any run of ports evenly.
func (t *terms) firstBurst(start units.Time, port uint16) units.Time {
	if t.cycle == 0 {
		return start
	}
	_, part := math.Modf(float64(float64(port) * math.Phi))
	wait := math.Mod(float64((part+1)*t.cycle)-math.Mod(float64(start), t.cycle), t.cycle)
	return start.Add(time.Duration(wait))
}

// ackDelay returns t_a, the time from a segment's last packet to the answer.
func (t *terms) ackDelay(rtd time.Duration) time.Duration {
	return rtd + time.Duration(replyPackets*t.gap)
}

// retryAfter returns how long a SNAK may stay without effect before it counts as lost.
func (t *terms) retryAfter(rtd time.Duration) time.Duration {
	return t.ackDelay(rtd)*5/4 + time.Duration(2*t.period)
}

func (t *terms) startOf(n segmentNumber) position { return position(n) * position(t.segment) }

func (t *terms) segmentOf(p position) segmentNumber { return segmentNumber(p / position(t.segment)) }

// packetsIn is fewer than a segment's at the end of a chunk.
func (t *terms) packetsIn(n segmentNumber) position {
	return position(t.layout.Filled(int64(t.startOf(n)), int64(t.segment)))
}

func (t *terms) silence(peer string) error {
	return fmt.Errorf("nothing heard from the %s for %v", peer, t.timeout)
}
