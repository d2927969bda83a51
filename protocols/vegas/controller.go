package vegas

import (
	"cmp"
	"math"
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/ramp"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

// minWindow is 2, not the paper's 0, because an empty window yields no further sample.
const minWindow = 2

const waryRounds = 8

// controller updates the window once per round. A round ends with the ACK that covers the
// first packet sent in it, which has seen the queue that the previous window left.
type controller struct {
	law         law
	base        baseRTT
	segmentSize units.Bytes

	window    float64
	carry     float64 // the fraction of a segment owed from earlier rounds
	allowed   int
	slowStart bool
	threshold float64     // slow start ends here at the latest
	doubled   bool        // the round's first packet saw the queue of the window before
	marked    units.Bytes // offset of the round's first packet
	drained   bool        // the latest ACK left nothing in flight

	// After a timeout, the stream is repaired up to repairEnd, which the next ACK tells.
	repairing bool
	repairEnd units.Bytes

	// The paper times the round's first packet. Jitter sways the least RTT of the round less.
	takesLeast bool
	least      time.Duration
	paces      bool
	// wary counts down the rounds after a loss in which the window grows no faster than Reno's.
	wary   int
	isBold bool // it is never wary

	// The classic stack cannot pace, so there the window ramps into a probe and out of it.
	ramps   bool
	ramp    ramp.Ramp
	through units.Bytes // as of the latest ACK
}

func newController(c tcp.Connection, law law, mode baseMode) *controller {
	controller := &controller{law: law, base: baseRTT{mode: mode, path: c.Path}, segmentSize: c.SegmentSize, slowStart: true, threshold: math.Inf(1)}
	if mode == known {
		controller.base.value = c.Path.BaseRTT
	}
	controller.setWindow(float64(c.InitialWindow))
	return controller
}

func (c *controller) Window() int {
	switch {
	case !c.base.isProbing():
		return c.ramp.Toward(c.allowed, c.through)
	case c.probeWindow() > minWindow:
		return c.ramp.Toward(c.probeWindow(), c.through)
	case c.drained:
		return minWindow
	}
	// A probe's two packets must leave together. Apart, each would wait out a delayed ACK,
	// and that wait would pass for base RTT.
	return 1
}

// PacingRate spreads a window over the base RTT, so that a new or restored one is no burst.
func (c *controller) PacingRate() units.Rate {
	if !c.paces || c.base.value == 0 || c.Window() <= minWindow {
		return 0
	}
	return units.Rate(float64(8*c.segmentSize) * float64(c.allowed+1) / c.base.value.Seconds())
}

// probeWindow drains the flow's own queue twice over. Any less would come back as a needless burst.
func (c *controller) probeWindow() int {
	return int(min(c.window/2, c.window-2*c.law.target(c.window, c.base.value)))
}

// rampFrom leaves out a probe of two packets, which must stay together.
func (c *controller) rampFrom(window int, ack *tcp.Ack) {
	if c.ramps && c.probeWindow() > minWindow {
		c.ramp = ramp.From(window, ack.Through, ack.Sent)
	}
}

// beginProbe reports whether one was due.
func (c *controller) beginProbe(ack *tcp.Ack) bool {
	if c.slowStart || !c.base.probeIfStale(ack.Now) {
		return false
	}
	c.rampFrom(c.allowed, ack)
	return true
}

func (c *controller) setWindow(window float64) {
	c.window = min(max(window, minWindow), 1<<30)
	whole, fraction := math.Modf(c.window + c.carry)
	c.allowed, c.carry = int(whole), fraction
}

func (c *controller) OnAck(ack *tcp.Ack) {
	c.through, c.drained = ack.Through, ack.Through == ack.Sent
	if float64(ack.Restore) > c.window {
		c.slowStart, c.repairing = false, false
		c.setWindow(float64(ack.Restore))
	}
	if ack.RTT > 0 {
		c.base.sample(ack.Now, ack.RTT)
		c.least = min(cmp.Or(c.least, ack.RTT), ack.RTT)
	}
	if ack.InRecovery || c.repair(ack) || c.beginProbe(ack) {
		c.marked, c.least = ack.Sent, 0
		return
	}
	if ack.Through <= c.marked {
		return
	}

	rtt := ack.RTT
	if c.takesLeast && !c.slowStart {
		rtt = c.least
	}
	c.marked, c.least = ack.Sent, 0
	switch {
	case rtt == 0:
		// The ACK covers a retransmission, so the round starts over.
	case c.base.isProbing():
		before := c.base.value
		c.base.endProbeRound()
		if !c.base.isProbing() {
			if c.base.value > before*3/2 {
				// The law has been taking the longer path for a queue, and has shrunk the window to next to nothing.
				c.slowStart, c.doubled, c.threshold = true, false, math.Inf(1)
			}
			c.rampFrom(c.probeWindow(), ack)
			// The restored window leaves into an empty queue: no sample to act on.
			c.marked = ack.Through + units.Bytes(c.allowed)*c.segmentSize
		}
	default:
		c.update(rtt, ack.Flight)
	}
}

// repair grows the window as Reno does while a timeout's losses are sent again, and reports whether it has taken the ACK.
// Such data gives no samples and ends no round, so the law would keep the least window for however many were lost.
func (c *controller) repair(ack *tcp.Ack) bool {
	if !c.repairing {
		return false
	}
	c.repairEnd = cmp.Or(c.repairEnd, ack.Sent)
	c.repairing = ack.Through < c.repairEnd
	if !c.repairing && ack.RTT > 0 {
		return false
	}
	if ack.Acked == 0 {
		return true
	}
	credit := float64(max(ack.Credit, 1))
	if c.window < c.threshold {
		c.setWindow(min(c.window+credit, c.threshold))
	} else {
		c.setWindow(c.window + min(credit/c.window, 1))
	}
	c.slowStart = c.window < c.threshold
	return true
}

func (c *controller) update(rtt time.Duration, flight int) {
	base := c.base.value
	queued := c.window * (1 - float64(base)/float64(max(rtt, base)))
	target := c.law.target(c.window, base)
	switch {
	case c.wary > 0 && !c.slowStart && !c.isBold:
		c.wary--
		c.setWindow(c.window + min(c.law.step(c.window, queued, base), 1))
	case !c.slowStart:
		c.setWindow(c.window + c.law.step(c.window, queued, base))
	case queued > target:
		c.slowStart = false
		c.setWindow(c.window - queued + target)
	case c.doubled:
		// As in Brakmo and Peterson, the window rests every other round. Else it would double
		// twice before its queue is seen, and overflow a buffer of one BDP.
		c.doubled = false
	case 2*flight > c.allowed:
		// A window that the receiver's keeps half empty would otherwise double for ever.
		c.setWindow(min(2*c.window, c.threshold))
		c.doubled, c.slowStart = true, c.window < c.threshold
	}
}

// OnLoss keeps a threshold as RFC 5681 does. Without one, a slow start that overflows a small
// buffer would end in a timeout, and so in the same slow start, for ever.
func (c *controller) OnLoss(loss tcp.Loss) {
	c.wary, c.ramp = waryRounds, ramp.Ramp{}
	if loss.Signal == tcp.DuplicateAcks || loss.Signal == tcp.Timeout {
		c.threshold = max(c.window/2, minWindow)
	}
	c.slowStart, c.doubled = loss.Signal != tcp.DuplicateAcks, false
	if c.slowStart {
		c.repairing, c.repairEnd = true, 0
		c.base.dropProbe()
		c.setWindow(minWindow)
	} else {
		c.setWindow(c.threshold)
	}
}

func (c *controller) Inspect(show func(protocols.Variable, float64)) {
	base := c.base.value
	if base == 0 {
		return
	}
	show(protocols.BaseRTT, 1000*base.Seconds())
	if law, ok := c.law.(deltaLaw); ok {
		show("delta_ms", 1000*base.Seconds()*law.gain(c.window, base))
	}
}
