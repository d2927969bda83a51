package ratcp

import (
	"cmp"
	"math/bits"
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

const (
	// minRateWindow is ours: a window of one would wait out every delayed ACK.
	minRateWindow = 2
	renoInflation = 3
	// pacingGain is Linux's in congestion avoidance. It leaves the window in charge, and only spreads bursts.
	pacingGain = 1.2
	// minPacedWindow lets a flow go on when one packet or ACK is lost. Pacing then holds it to its rate.
	minPacedWindow = 5
)

// controller is the standard one until it knows both a rate and the base RTT.
type controller struct {
	tcp.AIMD
	beta        int
	leastWindow int
	packetSize  units.Bytes
	rate        units.Rate
	base        leastRTT
	paces       bool
	growsFast   bool // on the modern stack
	undrained   int  // the window before a drain, or the one that slow start was heading for; zero outside one
	payload     units.Bytes
	sent        units.Bytes // as of the latest ACK
	rateWindow  int         // W_rate; zero while unknown
	raised      bool        // W_rate is the least allowed, which is more than the rate needs
}

func newController(c tcp.Connection, beta int) *controller {
	return &controller{AIMD: *tcp.NewAIMD(c), beta: beta, leastWindow: minRateWindow, packetSize: c.PacketSize, payload: c.SegmentSize}
}

func (c *controller) OnAck(ack *tcp.Ack) {
	c.sent = ack.Sent
	c.updateRateWindow(ack)
	if c.rateWindow == 0 {
		c.AIMD.OnAck(ack)
		return
	}
	if ack.InRecovery {
		// One ACK can undo a timeout and show a loss. The recovery then starts from the window before.
		c.Cwnd = max(c.Cwnd, min(ack.Restore, c.rateWindow))
		return
	}
	fast := ack.Modern && c.growsFast
	if fast && c.paces {
		c.Ssthresh = c.rateWindow // pacing keeps it to its rate however fast the window opens
	}
	if c.base.limit == 0 && c.undrained > 0 {
		c.Ssthresh, c.undrained = max(c.Ssthresh, c.undrained), 0 // slow start gives the window back without a burst
	}
	if ack.Flight <= c.Cwnd || fast {
		c.AIMD.OnAck(ack)
	}
	if c.Cwnd > c.rateWindow {
		c.avoidCongestionAt(c.rateWindow)
	}
}

func (c *controller) updateRateWindow(ack *tcp.Ack) {
	if option := findRateOption(ack.Options); option != nil {
		c.rate = option.rate()
	}
	if ack.RTT > 0 {
		// Every flow keeps β packets queued, and one more for its delayed ACKs.
		ownQueue := max(c.rate, 1).TimeFor(units.Bytes(c.beta+1) * c.packetSize)
		c.base.sample(ack.Now, ack.RTT, ownQueue, flight{through: ack.Through, sent: ack.Sent, segment: c.payload, window: c.Cwnd})
	}
	if c.rate == 0 || c.base.value == 0 {
		return
	}
	// In integers, as a product that is exactly whole must not round down.
	high, low := bits.Mul64(uint64(c.rate), uint64(min(c.base.value, time.Minute)))
	packets, _ := bits.Div64(high, low, uint64(c.packetSize)*8*uint64(time.Second))
	least, window := c.leastWindow, int(min(packets, 1<<30))+c.beta
	if ack.Modern && c.paces {
		least = max(least, minPacedWindow)
	}
	c.rateWindow, c.raised = max(window, least), window < least
	if c.base.limit > 0 {
		limit := c.base.limit
		if !ack.Modern {
			limit = c.base.descent.Toward(limit, ack.Through) // as that stack cannot pace
		}
		c.rateWindow = min(c.rateWindow, max(limit, c.leastWindow))
		c.undrained = cmp.Or(c.undrained, max(c.Cwnd, c.Ssthresh))
	}
}

func (c *controller) avoidCongestionAt(window int) { c.Cwnd, c.Ssthresh = window, window }

// OnLoss does not halve: the routers, not the loss, say what the path can carry.
func (c *controller) OnLoss(loss tcp.Loss) {
	before := c.Cwnd
	c.AIMD.OnLoss(loss)
	switch {
	case c.rateWindow == 0:
	case loss.Signal == tcp.DuplicateAcks:
		c.avoidCongestionAt(min(before, c.rateWindow))
	default:
		c.Ssthresh = c.rateWindow
		c.base.timeOut(c.sent)
	}
}

func (c *controller) PacingRate() units.Rate {
	if !c.paces {
		return 0
	}
	rate := float64(c.rate) * float64(c.payload) / float64(c.packetSize)
	if !c.raised {
		rate *= pacingGain
	}
	return units.Rate(rate)
}

func (c *controller) Inflation() int {
	if c.rateWindow == 0 {
		return renoInflation
	}
	return 0
}

func (c *controller) OnRecovered(inflated int) {
	if c.rateWindow > 0 {
		c.avoidCongestionAt(min(inflated, c.rateWindow))
	}
}

func (c *controller) Inspect(show func(protocols.Variable, float64)) {
	if c.rateWindow > 0 {
		show("rate_window_packets", float64(c.rateWindow))
		show("fair_rate_bps", float64(c.rate))
		show(protocols.BaseRTT, 1000*c.base.value.Seconds())
	}
}
