package alpha

import (
	"cmp"
	"math"
	"time"

	"github.com/wale/wale/units"
)

const (
	intervalsPerRTT = 5
	minAlphaDivisor = 64   // α never falls below its first value over this
	minRateDivisor  = 1000 // R stays between μ over this,
	maxRateFactor   = 2    // and μ times this
	// If CN has not changed for so many round trips, α is too small for the path. Where CN points toward
	// the flow's share, the rate then closes a quarter of the gap in each.
	steadyRounds, catchUpRounds = 8, 4
	// One echo moves the rate by at most a share over this. Larger steps make a flow's rate a matter of its phase.
	stepsPerShare = 4
	// longestGap keeps times in range when the rate has no floor.
	longestGap = 1000 * time.Hour
)

// rateControl is the second-order law: CN moves the rate, and BCN moves the rate's slope.
type rateControl struct {
	config     config
	packetSize units.Bytes

	rate        units.PacketRate // R
	link, share units.PacketRate // μ and μ/n
	alpha       acceleration
	firstAlpha  acceleration  // α0: what a flow that opened now would start with
	baseRTT     time.Duration // τ
	interval    time.Duration // Δ

	cycle           uint32
	lastCN, lastBCN bool
	steady          time.Duration // since CN last changed
}

// open takes the first values from the opening exchange.
func (c *rateControl) open(echo *control, rtt time.Duration) {
	c.baseRTT = rtt
	c.learnPath(echo, rtt, longestGap)
	c.alpha = c.firstAlpha
	c.setRate(cmp.Or(c.config.initialRate, c.share/4))
}

// learnPath hears an echo, and how long ago the one before came.
func (c *rateControl) learnPath(echo *control, rtt, waited time.Duration) {
	packetBits := units.PacketRate(c.packetSize * 8)
	if link := units.PacketRate(echo.rate) / packetBits; link != c.link && c.link > 0 && !c.config.noFollowing {
		c.rate *= link / c.link
	}
	c.link, c.share = units.PacketRate(echo.rate)/packetBits, units.PacketRate(max(echo.share, 1))/packetBits
	c.baseRTT = min(c.baseRTT, rtt)
	// At most one control packet per data packet of the fair share: else many flows, or a
	// very short path, would fill the link with control packets.
	// It grows no faster than time passes, or the echoes that a stall has held would put the next control packet off for seconds.
	c.interval = cmp.Or(c.config.interval, max(c.baseRTT/intervalsPerRTT, min(gapAt(c.share), c.interval+waited)))
	// This inverts the queue's peak, α(√(2Q_h/α) + τ + Δ)², at Q_goal. It follows Δ, because
	// flows converge to equal rates only if they agree on the step and the floor of α.
	headroom := max(math.Sqrt(float64(echo.goal))-math.Sqrt(2*float64(echo.high)), 0.1)
	root := headroom / (c.baseRTT + c.interval).Seconds()
	before := c.firstAlpha
	c.firstAlpha = cmp.Or(c.config.alpha, acceleration(root*root))
	if before > 0 && !c.config.noFollowing {
		// Else a flow that began alone would keep steps that are many times its share.
		c.alpha *= c.firstAlpha / before
	}
}

func gapAt(rate units.PacketRate) time.Duration {
	return max(time.Duration(min(float64(time.Second)/float64(rate), float64(longestGap))), 1)
}

func (c *rateControl) setRate(rate units.PacketRate) {
	c.rate = rate
	if !c.config.noRateFloor {
		c.rate = max(c.rate, c.link/minRateDivisor)
	}
	if !c.config.noRateLimit {
		c.rate = min(c.rate, maxRateFactor*c.link)
	}
}

// onFeedback applies the law. A sender that is idle has nothing that it may send.
func (c *rateControl) onFeedback(echo *control, idle bool) {
	cn := echo.flags&flagCN != 0
	if c.lastCN && !cn && echo.cycle == c.cycle {
		c.endCycle(echo.flags&flagBCN != 0)
	}
	if c.config.savesEachBCN {
		c.lastBCN = echo.flags&flagBCN != 0
	}
	c.steady += c.interval
	if cn != c.lastCN {
		c.lastCN, c.steady = cn, 0
	}

	change, pull := units.PacketRate(float64(c.alpha)*c.interval.Seconds()), units.PacketRate(0)
	if !c.config.noFollowing {
		change = min(change, c.share/stepsPerShare)
		if round := c.baseRTT + c.interval; c.steady > steadyRounds*round {
			pull = (c.share - c.rate) * units.PacketRate(c.interval) / units.PacketRate(catchUpRounds*round)
		}
	}
	switch {
	case cn && c.config.estimate == wholeLink:
		c.setRate(min(c.rate*decay(change/c.link), c.rate+pull))
	case cn:
		c.setRate(min(c.rate*decay(change/c.share), c.rate+pull))
	case !idle:
		c.setRate(c.rate + max(change, pull))
	}
}

// onFeedbackInPause cuts the rate no further than to the share. Others' congestion would otherwise
// take it to the floor, since the echoes between raise nothing.
func (c *rateControl) onFeedbackInPause(echo *control) {
	least := min(c.rate, c.share)
	c.onFeedback(echo, true)
	c.setRate(max(c.rate, least))
}

func decay(x units.PacketRate) units.PacketRate { return units.PacketRate(math.Exp(-float64(x))) }

// endCycle moves α by whether this cycle's peak, and the last one's, exceeded the goal.
func (c *rateControl) endCycle(bcn bool) {
	switch {
	case c.config.fixedAlpha:
	case bcn && c.config.noAlphaFloor:
		c.alpha *= acceleration(c.config.decrease)
	case bcn:
		c.alpha = max(c.alpha*acceleration(c.config.decrease), c.firstAlpha/minAlphaDivisor)
	case c.lastBCN:
		c.alpha /= acceleration(c.config.decrease)
	default:
		c.alpha += cmp.Or(c.config.step, c.firstAlpha/4)
	}
	c.lastBCN = bcn
	c.cycle++
}

// resume follows a silence.
func (c *rateControl) resume(echo *control) {
	c.setRate(c.rate / 2)
	c.lastCN = echo.flags&flagCN != 0
}
