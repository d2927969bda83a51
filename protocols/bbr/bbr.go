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
	// unpacedSegments begin a connection, as in Linux.
	unpacedSegments = 10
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
	// probedUpTo is the total delivered once the probe's segments have arrived, or -1.
	probedUpTo units.Bytes
	resuming   bool // after a pause, until data is delivered

	rate             units.Rate
	cwnd, priorCwnd  int
	repair           repair
	conservesPackets bool // for the first round of a recovery
}

// repair is what the sender is doing about losses.
type repair int

const (
	noRepair repair = iota
	fastRecovery
	afterTimeout
)

func repairOf(ack *tcp.Ack) repair {
	switch {
	case !ack.Repairing:
		return noRepair
	case ack.InRecovery:
		return fastRecovery
	}
	return afterTimeout
}

func newController(c tcp.Connection, windowGain float64) *controller {
	first := float64(units.Bytes(8*c.InitialWindow)*c.SegmentSize) / cmp.Or(c.RTT, time.Millisecond).Seconds()
	return &controller{
		model:       model{minRTT: c.RTT, minRTTAt: c.Now, aggregate: aggregation{since: c.Now}},
		segmentSize: c.SegmentSize, initialWindow: c.InitialWindow, windowGain: windowGain, random: c.Random,
		cwnd: c.InitialWindow, rate: units.Rate(highGain * first * pacingMargin), probedUpTo: -1,
	}
}

func (c *controller) Window() int      { return c.cwnd }
func (c *controller) OwnsWindow() bool { return true }

func (c *controller) PacingRate() units.Rate {
	if c.delivered == 0 && c.initialWindow <= unpacedSegments {
		return 0
	}
	return c.rate
}

// PacingBurst is what Linux hands to its device at once: a millisecond's worth.
func (c *controller) PacingBurst() int {
	if c.rate < 1200*units.Kbit {
		return 1
	}
	return max(int(min(c.rate.BytesIn(time.Millisecond), 64*units.KB)/c.segmentSize), 2)
}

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
		if c.policer.found {
			return 1, c.windowGain
		}
		return cycle[c.phase], c.windowGain
	default:
		return 1, 1
	}
}

// product returns the segments that a rate puts on the path, times a gain.
func (c *controller) product(rate units.Rate, gain float64) int {
	if c.minRTT == 0 {
		return c.initialWindow
	}
	return c.segments(units.Bytes(gain * float64(rate.BytesIn(c.minRTT))))
}

// withRoom adds three of the bursts that hosts send and acknowledge in, rounds up to whole pairs for delayed ACKs,
// and adds a pair to probe with on a path that holds few.
func (c *controller) withRoom(segments int) int {
	segments += 3 * c.PacingBurst()
	segments += segments % 2
	if c.mode == probeBandwidth && c.phase == 0 {
		segments += 2
	}
	return segments
}

func (c *controller) flightFor(gain float64) int { return c.withRoom(c.product(c.most.rate(), gain)) }

func (c *controller) OnAck(ack *tcp.Ack) {
	if ack.Restore > 0 {
		c.fullAt, c.flatFor, c.policer = 0, 0, policer{} // the losses were none
	}
	// A probe holds the sender back as a lack of data would.
	heldBack := ack.Sample.AppLimited || ack.Sample.PriorDelivered <= c.probedUpTo
	c.onAck(ack, heldBack)
	if ack.Sample.Rate > 0 {
		c.watchForPolicer(ack.Now, ack.Lost > ack.LostByTimer, heldBack)
		c.noteAggregation(ack, units.Bytes(c.cwnd)*c.segmentSize)
	}
	c.changeMode(ack)
	pacingGain, windowGain := c.gains()
	c.setRate(pacingGain)
	c.setWindow(ack, c.withRoom(c.product(c.bandwidth(), windowGain)+int(c.extraAcked()/c.segmentSize)))
}

func (c *controller) setRate(gain float64) {
	if rate := units.Rate(gain * pacingMargin * float64(c.bandwidth())); rate > c.rate || (c.full && rate > 0) {
		c.rate = rate
	}
}

func (c *controller) watchForPolicer(now units.Time, showsLoss, heldBack bool) {
	if !c.policer.found {
		c.policer.sample(c.totals, c.roundBegan, showsLoss, heldBack)
	} else if c.mode == probeBandwidth && c.roundBegan && c.policer.expires() {
		c.cruise(now)
	}
}

func (c *controller) changeMode(ack *tcp.Ack) {
	if c.mode == probeBandwidth && c.phaseIsOver(ack) {
		c.phase, c.phaseBegan = (c.phase+1)%len(cycle), c.deliveredAt
	}
	if c.mode == startup && c.full {
		c.mode = drain
	}
	if c.mode == drain && c.segments(ack.InFlight) <= c.flightFor(1) {
		c.cruise(ack.Now)
	}
	// A pause has drained the queue as well as a probe would.
	if c.noteRTT(ack.Now, ack.RTT) && c.mode != probeRTT && !c.resuming {
		c.mode, c.probeEndsAt = probeRTT, units.Never
		c.saveWindow()
	}
	if c.mode == probeRTT {
		c.followProbe(ack)
	}
	c.resuming = c.resuming && ack.Delivered == 0
}

func (c *controller) phaseIsOver(ack *tcp.Ack) bool {
	gain, _ := c.gains()
	elapsed := c.deliveredAt.Sub(c.phaseBegan) > c.minRTT
	switch {
	case gain > 1:
		return elapsed && (ack.Lost > ack.LostByTimer || ack.Flight+c.PacingBurst() >= c.flightFor(gain))
	case gain < 1:
		return elapsed || ack.Flight <= c.flightFor(1)
	}
	return elapsed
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
	case c.probedForRound:
		c.endProbeIfOver(ack.Now)
	}
}

func (c *controller) endProbeIfOver(now units.Time) {
	if now <= c.probeEndsAt {
		return
	}
	c.minRTTAt, c.cwnd, c.mode = now, max(c.cwnd, c.priorCwnd), startup
	if c.full {
		c.cruise(now)
	}
}

// saveWindow keeps the last window that neither a recovery nor a probe had cut.
func (c *controller) saveWindow() {
	if c.repair == noRepair && c.mode != probeRTT {
		c.priorCwnd = 0
	}
	c.priorCwnd = max(c.priorCwnd, c.cwnd)
}

func (c *controller) setWindow(ack *tcp.Ack, target int) {
	c.conservesPackets = c.conservesPackets && !c.roundBegan
	if ack.Delivered > 0 {
		c.followDelivery(ack, target)
	}
	if c.mode == probeRTT {
		c.cwnd = min(c.cwnd, minWindow)
	}
}

func (c *controller) followDelivery(ack *tcp.Ack, target int) {
	delivered, flight, repair := c.segments(ack.Delivered), c.segments(ack.InFlight), repairOf(ack)
	switch {
	case repair == fastRecovery && c.repair != fastRecovery:
		c.saveWindow()
		c.cwnd, c.conservesPackets, c.roundEndsAt = flight+delivered, true, ack.Sample.Delivered
	case repair == noRepair && c.repair != noRepair:
		c.cwnd, c.conservesPackets = max(c.cwnd, c.priorCwnd), false
	default:
		c.cwnd = max(c.cwnd-c.segments(ack.Lost-ack.LostByTimer), 1)
	}
	c.repair = repair
	switch {
	case c.conservesPackets:
		c.cwnd = max(c.cwnd, flight+delivered)
		return
	case c.full:
		c.cwnd = min(c.cwnd+delivered, target)
	case c.cwnd < target || c.segments(ack.Sample.Delivered) < c.initialWindow:
		c.cwnd += delivered
	}
	c.cwnd = max(c.cwnd, minWindow)
}

// OnLoss heeds only a timeout: other losses show in the ACKs, and marks mean nothing to this version.
func (c *controller) OnLoss(loss tcp.Loss) {
	if loss.Signal == tcp.DuplicateAcks {
		return
	}
	c.saveWindow()
	c.cwnd, c.repair, c.fullAt = loss.InFlight+1, afterTimeout, 0
	// A timeout counts as the end of a round. The next ACK reports its losses again.
	c.roundBegan = true
	c.lost += loss.Lost
	c.watchForPolicer(loss.Now, true, false)
	c.lost -= loss.Lost
}

// OnResume goes on at the path's rate after a pause, without a probe's excess.
func (c *controller) OnResume(pause tcp.Pause) {
	if !pause.AppLimited && c.delivered > c.probedUpTo {
		return
	}
	c.resuming, c.aggregate.since, c.aggregate.acked = true, pause.Now, 0
	switch c.mode {
	case probeBandwidth:
		c.setRate(1)
	case probeRTT:
		c.endProbeIfOver(pause.Now)
	case startup, drain:
	}
}

func (c *controller) Inspect(show func(protocols.Variable, float64)) {
	if c.minRTT > 0 && c.delivered > 0 {
		show(protocols.BaseRTT, 1000*c.minRTT.Seconds())
		show("bandwidth_bps", float64(c.bandwidth()))
	}
}
