package aqm

import (
	"cmp"
	"math"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

// The constants of Adaptive RED (Floyd, Gummadi and Shenker, 2001), which Linux has too.
const (
	redAdaptEvery                 = 500 * time.Millisecond
	redBandFrom, redBandTo        = 0.4, 0.6 // of the way from Min to Max
	redIncrease, redDecrease      = 0.01, 0.9
	redLeastMaxP, redGreatestMaxP = 0.01, 0.5
)

// RED signals at random as packets arrive, with a probability that follows the average length of
// the queue (Floyd and Jacobson, 1993). It is the gentle variant: the probability rises from 0 at
// Min to MaxProbability at Max, and on to 1 at twice Max. From Max on it drops, even with ECN.
// As in ns-2, and unlike Linux, it spares a packet that finds fewer than two waiting.
//
// The defaults are Adaptive RED (Floyd, Gummadi and Shenker, 2001), for packets of the link's MTU
// at its first rate.
type RED struct {
	// Min and Max are in packets. If only one is set, Max is three times Min. If neither is, Min is
	// what the link sends in 2.5 ms and at least 5, but no more than a quarter of the buffer.
	Min, Max int
	// MaxProbability is 10% by default. If Min and Max are not set either, it only starts there,
	// and moves between 1% and 50% to hold the average halfway between them.
	MaxProbability units.Probability
	// Weight is each arrival's part in the average. By default, the average spans a second.
	Weight float64
}

// New returns the queue of one link.
func (c RED) New(line *emulator.Line, random *rand.Rand) emulator.Queue {
	nextAdaptation := units.Never
	if c.Min == 0 && c.Max == 0 && c.MaxProbability == 0 {
		nextAdaptation = units.At(redAdaptEvery)
	}
	perSecond := packetsPerSecond(line)
	least := max(int(perSecond/400), 5)
	if holds, limited := line.Buffer().Holds(line.MTU()); limited {
		least = min(least, holds/4)
	}
	if c.Max > 0 {
		least = c.Max / 3
	}
	c.Min = cmp.Or(c.Min, least, 1)
	c.Max, c.MaxProbability = cmp.Or(c.Max, 3*c.Min), cmp.Or(c.MaxProbability, 0.1)
	if c.Weight == 0 {
		c.Weight = -math.Expm1(-1 / cmp.Or(perSecond, 500)) // without a rate, the 1993 paper's 0.002
	}
	return &red{config: c, line: line, random: random, maxP: float64(c.MaxProbability), nextAdaptation: nextAdaptation}
}

func packetsPerSecond(line *emulator.Line) float64 {
	return float64(line.Rate()) / float64(8*line.MTU())
}

type red struct {
	config  RED
	line    *emulator.Line
	random  *rand.Rand
	packets emulator.FIFO

	average   float64
	passed    int        // arrivals since the last signal, while the average was above Min
	idleSince units.Time // Never while the link is busy

	maxP           float64    // the probability at Max
	nextAdaptation units.Time // Never if maxP is fixed
}

func (q *red) Enqueue(now units.Time, p *emulator.Packet) {
	q.measure(now)
	if now >= q.nextAdaptation {
		q.adapt(now)
	}
	if !q.line.Overflows() && (!q.picks() || (q.average < float64(q.config.Max) && q.line.Mark(p))) {
		q.packets.Push(p)
	} else {
		q.line.Drop(p)
	}
}

// measure counts idle time as the arrivals at an empty queue that would have fitted in it.
func (q *red) measure(now units.Time) {
	if q.idleSince < now {
		missed := now.Sub(q.idleSince).Seconds() * cmp.Or(packetsPerSecond(q.line), math.Inf(1))
		q.average *= math.Pow(1-q.config.Weight, missed)
	}
	q.idleSince = units.Never
	q.average += q.config.Weight * (float64(q.packets.Len()) - q.average)
}

// adapt takes one step however long ago the last was, as in ns-2, so a pause leaves maxP where the traffic put it.
func (q *red) adapt(now units.Time) {
	switch position := (q.average - float64(q.config.Min)) / float64(q.config.Max-q.config.Min); {
	case position < redBandFrom:
		q.maxP = max(q.maxP*redDecrease, redLeastMaxP)
	case position > redBandTo:
		q.maxP = min(q.maxP+min(redIncrease, q.maxP/4), redGreatestMaxP)
	}
	q.nextAdaptation = now.Add(redAdaptEvery)
}

// picks makes the gaps between signals uniform, where independent draws would bunch them.
func (q *red) picks() bool {
	low, high, top := float64(q.config.Min), float64(q.config.Max), q.maxP
	var probability float64
	switch {
	// The average lags: it stays high after the senders have backed off, when another signal would idle the link.
	case q.average <= low || q.packets.Len() < 2:
		q.passed = 0
		return false
	case q.average < high:
		probability = top * (q.average - low) / (high - low)
	default:
		probability = top + (1-top)*(q.average-high)/high
	}
	picked := q.random.Float64()*(1-float64(q.passed)*probability) < probability
	q.passed++
	if picked {
		q.passed = 0
	}
	return picked
}

func (q *red) Dequeue(now units.Time) *emulator.Packet {
	p := q.packets.Pop()
	if p == nil {
		q.idleSince = min(q.idleSince, now)
	}
	return p
}
