// Package dctcp is Data Center TCP (RFC 8257), after M. Alizadeh and others, "Data Center TCP (DCTCP)".
// It cuts its window in proportion to the share of its data that queues have marked.
package dctcp

import (
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

const (
	defaultGain = 1.0 / 16
	minWindow   = 2
)

// Define returns the protocol dctcp.
func Define() protocols.Definition {
	return tcp.DefineWithOptions("dctcp", "TCP that cuts its window by the share of marked packets; it needs a queue that marks",
		func(c *tcp.Config) []protocols.Option {
			gain := defaultGain
			c.Stack, c.FixedStack, c.ECN, c.ExactEcho, c.Scalable, c.AllMarkable = tcp.Modern, true, true, true, true, true
			c.NewController = func(c tcp.Connection) tcp.Controller { return &controller{AIMD: *tcp.NewAIMD(c), gain: gain, alpha: 1} }
			return []protocols.Option{
				protocols.NewOption("g", "weight of each round in the mean share of marks (0.0625)", &gain, protocols.Number(0, 1)),
				protocols.NewOption("l4s", "false sends ECT(0) in the place of ECT(1), and so gets dualpi2's classic queue (true)", &c.Scalable, protocols.Bool),
			}
		})
}

// controller is Reno in all but its answer to marks.
type controller struct {
	tcp.AIMD
	gain, alpha float64
	// Of the current round, which ends when an ACK passes roundEnd.
	delivered, marked, roundEnd units.Bytes
	// reducingUpTo is how much was sent when a mark last cut the window, or zero once a loss has too.
	reducingUpTo, sent units.Bytes
}

// OnAck follows section 3.3.
func (c *controller) OnAck(ack *tcp.Ack) {
	c.delivered, c.marked = c.delivered+ack.Delivered, c.marked+ack.Marked
	if ack.Through > c.roundEnd && c.delivered > 0 {
		c.alpha += c.gain * (float64(c.marked)/float64(c.delivered) - c.alpha)
		c.delivered, c.marked, c.roundEnd = 0, 0, ack.Sent
	}
	c.sent = ack.Sent
	if ack.Repairing && ack.Through < c.reducingUpTo {
		// The cut for a mark can be next to nothing, so a loss in the same window gets its own (section 3.5).
		c.reducingUpTo = 0
		c.AIMD.OnLoss(tcp.Loss{Now: ack.Now, Flight: ack.Flight})
	}
	c.AIMD.OnAck(ack)
}

func (c *controller) OnResume(pause tcp.Pause) { c.Cwnd, c.Ssthresh = pause.Apply(c.Cwnd, c.Ssthresh) }

func (c *controller) OnLoss(loss tcp.Loss) {
	window := c.Cwnd
	c.AIMD.OnLoss(loss)
	c.reducingUpTo = 0
	if loss.Marked {
		c.Cwnd = max(window-int(float64(window)*c.alpha/2), minWindow)
		c.Ssthresh, c.reducingUpTo = c.Cwnd, c.sent
	}
}

func (c *controller) Inspect(show func(protocols.Variable, float64)) { show("marked_share", c.alpha) }
