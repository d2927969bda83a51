// Package cubic is the congestion control of RFC 9438, whose first slow start is HyStart++ (RFC 9406),
// and in linux.go the CUBIC that Linux has.
package cubic

import (
	"math"
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

// From RFC 9438.
const (
	scale     = 0.4 // C, in segments per second cubed
	beta      = 0.7
	alpha     = 3 * (1 - beta) / (1 + beta) // as fast as Reno on average, given beta
	maxGrowth = 1.5                         // in one round trip
	minWindow = 2
)

// maxGrowthAfterTimeout is in segments for each ACK, which may then cover much old data (RFC 3465, section 2.3).
const maxGrowthAfterTimeout = 1

// variant is whose CUBIC it is, where Linux and RFC 9438 part.
type variant string

const (
	asInRFC   variant = "rfc9438"
	asInLinux variant = "linux"
)

// Define returns the protocol cubic.
func Define() protocols.Definition {
	return tcp.DefineWithOptions("cubic", "TCP whose window grows as a cubic function of the time since a loss", func(c *tcp.Config) []protocols.Option {
		var chosen variant
		c.NewController = func(c tcp.Connection) tcp.Controller {
			if chosen == asInLinux || (chosen == "" && c.Modern) {
				return newLinuxController(c)
			}
			return newController(c)
		}
		return []protocols.Option{
			protocols.NewOption("variant", "rfc9438 or linux (linux on the modern stack, else rfc9438)", &chosen, protocols.Choice(asInRFC, asInLinux)),
		}
	})
}

type controller struct {
	state
	prior       state // before the latest cut
	segmentSize units.Bytes
	srtt        time.Duration
	lastAck     units.Time
}

// state is what a loss changes. It counts windows in segments.
type state struct {
	cwnd, ssthresh float64
	cwndPrior      float64 // before the latest reduction
	wMax           float64 // the curve's plateau; zero puts it where congestion avoidance begins
	hystart        hystart

	// The current stage of congestion avoidance, if avoiding.
	avoiding bool
	epoch    units.Time
	k        float64 // seconds from epoch to the plateau
	wEst     float64 // the window that Reno would have
}

func newController(c tcp.Connection) *controller {
	return &controller{segmentSize: c.SegmentSize, state: state{cwnd: float64(c.InitialWindow), ssthresh: math.Inf(1)}}
}

func (c *controller) Window() int { return int(c.cwnd) }

func (c *controller) OnAck(ack *tcp.Ack) {
	if ack.Restore > 0 && c.cwnd < c.prior.cwnd {
		c.state = c.prior // section 4.9
	}
	segments, unused := float64(ack.Acked)/float64(c.segmentSize), ack.Flight < c.Window()
	if ack.Modern {
		segments, unused = float64(ack.Credit), ack.WindowUnused
	}
	if ack.Acked == 0 && segments == 0 {
		return
	}
	c.smooth(ack.RTT)
	switch {
	case ack.InRecovery:
	case unused:
		// A window that is not used proves nothing, so the curve's clock stops (section 5.8).
		c.epoch = c.epoch.Add(ack.Now.Sub(c.lastAck))
	case math.IsInf(c.ssthresh, 1):
		growth, done := c.hystart.onAck(ack, segments)
		c.cwnd += growth
		if done {
			c.ssthresh, c.cwndPrior = c.cwnd, c.cwnd // section 4.10
		}
	case c.cwnd < c.ssthresh && ack.Modern:
		c.cwnd = min(c.cwnd+segments, c.ssthresh) // old data is no part of the credit
	case c.cwnd < c.ssthresh:
		c.cwnd = min(c.cwnd+min(segments, maxGrowthAfterTimeout), c.ssthresh)
	default:
		c.avoidCongestion(ack.Now, segments)
	}
	c.lastAck = ack.Now
}

// OnResume keeps a pause off the curve's clock (section 5.8).
func (c *controller) OnResume(pause tcp.Pause) {
	if !pause.AppLimited {
		return
	}
	c.epoch, c.lastAck = c.epoch.Add(pause.Now.Sub(c.lastAck)), pause.Now
	if pause.Restart > 0 && pause.Restart < c.Window() {
		c.cwnd, c.ssthresh = float64(pause.Restart), max(c.ssthresh, c.cwnd*3/4)
		c.hystart = hystart{}
	}
}

func (c *controller) smooth(rtt time.Duration) {
	switch {
	case c.srtt == 0:
		c.srtt = rtt
	case rtt > 0:
		c.srtt += (rtt - c.srtt) / 8
	}
}

// avoidCongestion follows the cubic curve, or Reno where that is faster (sections 4.2 to 4.5).
func (c *controller) avoidCongestion(now units.Time, segments float64) {
	if !c.avoiding {
		if c.wMax == 0 {
			c.wMax = c.cwnd
		}
		c.avoiding, c.epoch, c.wEst, c.k = true, now, c.cwnd, math.Cbrt((c.wMax-c.cwnd)/scale)
	}
	share := min(segments/c.cwnd, 1) // of a round trip
	if c.wEst < c.cwndPrior {
		c.wEst += alpha * share
	} else {
		c.wEst += share
	}

	elapsed := now.Sub(c.epoch)
	if c.curve(elapsed) < c.wEst {
		c.cwnd = max(c.cwnd, c.wEst)
		return
	}
	target := min(max(c.curve(elapsed+c.srtt), c.cwnd), maxGrowth*c.cwnd)
	c.cwnd += (target - c.cwnd) * share
}

// curve is W_cubic.
func (c *controller) curve(elapsed time.Duration) float64 {
	t := elapsed.Seconds() - c.k
	return scale*t*t*t + c.wMax
}

// OnLoss follows sections 4.6 to 4.8. A lost retransmission cuts twice (RFC 5681, section 4.3).
func (c *controller) OnLoss(loss tcp.Loss) {
	if loss.Signal == tcp.DuplicateAcks || loss.Signal == tcp.Timeout {
		c.prior = c.state
	}
	c.avoiding = false
	if loss.Signal != tcp.RepeatedTimeout {
		used := c.cwnd
		if loss.Flight < c.Window() {
			used = float64(loss.Flight)
		}
		c.cwndPrior, c.ssthresh = c.cwnd, max(beta*used, minWindow)
	}
	switch {
	case loss.Signal != tcp.DuplicateAcks:
		c.cwnd, c.wMax = 1, 0
	case c.cwnd < c.wMax:
		// Fast convergence: a flow whose share shrinks leaves room for newcomers.
		c.cwnd, c.wMax = c.ssthresh, c.cwnd*(1+beta)/2
	default:
		c.cwnd, c.wMax = c.ssthresh, c.cwnd
	}
}
