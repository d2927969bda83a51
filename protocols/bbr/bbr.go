// Package bbr is version 1 of BBR, after N. Cardwell, Y. Cheng, C. S. Gunn, S. H. Yeganeh and V. Jacobson,
// "BBR: Congestion-Based Congestion Control", and draft-cardwell-iccrg-bbr-congestion-control-00.
// It paces at the bottleneck's rate, as measured, and keeps about one bandwidth-delay product in flight.
package bbr

import (
	"cmp"
	"math"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

const (
	highGain     = 2 / math.Ln2 // doubles the rate each round
	cruisingGain = 2            // of the window
	minWindow    = 4
	probeRTTTime = 200 * time.Millisecond
	// pacingMargin lets a queue drain slowly, as in Linux.
	pacingMargin = 0.99
)

// cycle holds the pacing gains that probe for bandwidth, each for a round trip.
var cycle = [...]float64{1.25, 0.75, 1, 1, 1, 1, 1, 1}

// Define returns the protocol bbr.
func Define() protocols.Definition {
	return tcp.DefineWithOptions("bbr", "TCP that paces at the bottleneck's measured rate (BBR version 1)", func(c *tcp.Config) []protocols.Option {
		gain := float64(cruisingGain)
		c.Stack, c.FixedStack = tcp.Modern, true
		c.NewController = func(c tcp.Connection) tcp.Controller { return newController(c, gain) }
		return []protocols.Option{
			protocols.NewOption("window_gain", "bandwidth-delay products allowed in flight (2)", &gain, protocols.Number(0, 1000)),
		}
	})
}

type mode int

const (
	startup mode = iota
	drain
	probeBandwidth
	probeRTT
)

// controller counts its windows in segments.
type controller struct {
	model
	segmentSize   units.Bytes
	initialWindow int
	windowGain    float64
	random        *rand.Rand

	mode       mode
	phase      int // in the cycle
	phaseBegan units.Time
	// probeEndsAt is Never until the flight has shrunk for probeRTT.
	probeEndsAt    units.Time
	probedForRound bool
	probedUpTo     units.Bytes // the total delivered once the probe's segments have arrived

	rate             units.Rate
	cwnd, priorCwnd  int
	repairing        bool
	conservesPackets bool // for the first round of a recovery
}

func newController(c tcp.Connection, windowGain float64) *controller {
	first := float64(units.Bytes(8*c.InitialWindow)*c.SegmentSize) / cmp.Or(c.RTT, time.Millisecond).Seconds()
	return &controller{
		segmentSize: c.SegmentSize, initialWindow: c.InitialWindow, windowGain: windowGain, random: c.Random,
		cwnd: c.InitialWindow, rate: units.Rate(highGain * first * pacingMargin),
	}
}

func (c *controller) Window() int            { return c.cwnd }
func (c *controller) PacingRate() units.Rate { return c.rate }
func (c *controller) OwnsWindow() bool       { return true }

func (c *controller) segments(bytes units.Bytes) int {
	return int((bytes + c.segmentSize - 1) / c.segmentSize)
}

func (c *controller) gains() (pacing, window float64) {
	switch c.mode {
	case startup:
		return highGain, highGain
	case drain:
		return 1 / highGain, highGain
	case probeBandwidth:
		return cycle[c.phase], c.windowGain
	default:
		return 1, 1
	}
}

// flightFor returns the product times a gain, with room for three of the bursts that hosts send and acknowledge in.
func (c *controller) flightFor(gain float64) int {
	if c.minRTT == 0 {
		return c.initialWindow
	}
	burst := 1
	if c.rate >= 1200*units.Kbit {
		burst = max(int(min(c.rate.BytesIn(time.Millisecond), 64*units.KB)/c.segmentSize), 2)
	}
	return c.segments(units.Bytes(gain*float64(c.bandwidth.BytesIn(c.minRTT)))) + 3*burst
}

func (c *controller) OnAck(ack *tcp.Ack) {
	// A probe holds the sender back as a lack of data would.
	c.onAck(ack, ack.Sample.AppLimited || ack.Sample.PriorDelivered < c.probedUpTo)
	if ack.Sample.Rate > 0 {
		c.noteAggregation(ack, units.Bytes(c.cwnd)*c.segmentSize)
	}
	c.changeMode(ack)
	pacingGain, windowGain := c.gains()
	if rate := units.Rate(pacingGain * pacingMargin * float64(c.bandwidth)); rate > c.rate || (c.full && rate > 0) {
		c.rate = rate
	}
	c.setWindow(ack, c.flightFor(windowGain)+c.segments(c.extraAcked()))
}

func (c *controller) changeMode(ack *tcp.Ack) {
	if c.mode == probeBandwidth && c.phaseIsOver(ack) {
		c.phase, c.phaseBegan = (c.phase+1)%len(cycle), ack.Now
	}
	if c.mode == startup && c.full {
		c.mode = drain
	}
	if c.mode == drain && c.segments(ack.InFlight) <= c.flightFor(1) {
		c.cruise(ack.Now)
	}
	if c.noteRTT(ack.Now, ack.RTT) && c.mode != probeRTT {
		c.saveWindow()
		c.mode, c.probeEndsAt = probeRTT, units.Never
	}
	if c.mode == probeRTT {
		c.followProbe(ack)
	}
}

func (c *controller) phaseIsOver(ack *tcp.Ack) bool {
	switch gain, elapsed := cycle[c.phase], ack.Now.Sub(c.phaseBegan) > c.minRTT; {
	case gain > 1:
		return elapsed && (ack.Lost > 0 || ack.Flight >= c.flightFor(gain))
	case gain < 1:
		return elapsed || ack.Flight <= c.flightFor(1)
	default:
		return elapsed
	}
}

// cruise starts in any phase but the one that drains, so that flows do not probe together.
func (c *controller) cruise(now units.Time) {
	c.mode, c.phase, c.phaseBegan = probeBandwidth, (2+c.random.IntN(len(cycle)-1))%len(cycle), now
}

func (c *controller) followProbe(ack *tcp.Ack) {
	c.probedForRound, c.probedUpTo = c.probedForRound || c.roundBegan, ack.Sample.Delivered+ack.InFlight
	switch {
	case c.probeEndsAt == units.Never && c.segments(ack.InFlight) <= minWindow:
		c.probeEndsAt, c.probedForRound, c.roundEndsAt = ack.Now.Add(probeRTTTime), false, ack.Sample.Delivered
	case c.probedForRound && ack.Now > c.probeEndsAt:
		c.minRTTAt, c.cwnd = ack.Now, max(c.cwnd, c.priorCwnd)
		c.mode = startup
		if c.full {
			c.cruise(ack.Now)
		}
	}
}

// saveWindow keeps the last window that neither a recovery nor a probe had cut.
func (c *controller) saveWindow() {
	if !c.repairing && c.mode != probeRTT {
		c.priorCwnd = 0
	}
	c.priorCwnd = max(c.priorCwnd, c.cwnd)
}

func (c *controller) setWindow(ack *tcp.Ack, target int) {
	delivered, flight := c.segments(ack.Delivered), c.segments(ack.InFlight)
	c.conservesPackets = c.conservesPackets && !c.roundBegan
	switch {
	case ack.Repairing && !c.repairing:
		c.saveWindow()
		c.cwnd, c.conservesPackets, c.roundEndsAt = flight+delivered, true, ack.Sample.Delivered
	case !ack.Repairing && c.repairing:
		c.cwnd, c.conservesPackets = max(c.cwnd, c.priorCwnd), false
	default:
		c.cwnd -= c.segments(ack.Lost)
	}
	c.repairing = ack.Repairing
	switch {
	case c.conservesPackets:
		c.cwnd = max(c.cwnd, flight+delivered)
	case c.full:
		c.cwnd = min(c.cwnd+delivered, target)
	case c.cwnd < target || c.segments(ack.Sample.Delivered) < c.initialWindow:
		c.cwnd += delivered
	}
	c.cwnd = max(c.cwnd, minWindow)
	if c.mode == probeRTT {
		c.cwnd = minWindow
	}
}

// OnLoss heeds only a timeout: other losses show in the ACKs, and marks mean nothing to this version.
func (c *controller) OnLoss(loss tcp.Loss) {
	if loss.Signal != tcp.DuplicateAcks {
		c.saveWindow()
		c.cwnd, c.repairing, c.conservesPackets, c.fullAt = 1, true, false, 0
	}
}

func (c *controller) Inspect(show func(protocols.Variable, float64)) {
	if c.minRTT > 0 {
		show(protocols.BaseRTT, 1000*c.minRTT.Seconds())
		show("bandwidth_bps", float64(c.bandwidth))
	}
}
