package cubic

import (
	"math"
	"time"

	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

// From Linux 6.12.
const (
	linuxBeta = 717.0 / 1024
	// renoPace is the windows of ACKs for which the Reno-friendly window grows by a segment. Unlike the RFC's,
	// it never rises to Reno's own growth.
	renoPace = 15.0 / 8
	// A segment is added for at least so many that are acknowledged, and for at most so many until the first loss.
	fastestGrowth, slowestFirstGrowth = 2, 20
	// plateauPace is the windows of ACKs for a segment, where the curve is no higher than the window.
	plateauPace = 100
	// The curve is read again when the window changes, or after this long.
	curveInterval = time.Second / 32
	// settlingTime begins each epoch. Its RTTs are left out.
	settlingTime = time.Second
)

// linuxController counts whole segments. It adds one whenever so many are acknowledged as the curve asks for.
type linuxController struct {
	cwnd, ssthresh int
	// priorSsthresh is what an undo goes back to. The curve is not restored.
	priorSsthresh int
	acked         int // toward the next segment
	curve         linuxCurve
	hystart       linuxHystart

	segmentSize, oddBytes units.Bytes
}

// linuxCurve is what a timeout forgets.
type linuxCurve struct {
	minRTT  time.Duration
	lastMax int // zero before the first loss

	avoiding bool
	epoch    units.Time
	plateau  int
	k        float64 // seconds from epoch to the plateau

	renoWindow, renoAcked int

	perSegment int // to be acknowledged for one more
	readAt     units.Time
	readFor    int // the window then
}

func newLinuxController(c tcp.Connection) *linuxController {
	return &linuxController{cwnd: c.InitialWindow, ssthresh: math.MaxInt, segmentSize: c.SegmentSize}
}

func (c *linuxController) Window() int { return c.cwnd }

func (c *linuxController) OnAck(ack *tcp.Ack) {
	if ack.RTT > 0 && (!c.curve.avoiding || ack.Now.Sub(c.curve.epoch) >= settlingTime) {
		c.onRTT(ack)
	}
	if ack.Restore > 0 {
		c.cwnd, c.ssthresh = max(c.cwnd, ack.Restore), max(c.ssthresh, c.priorSsthresh)
	}
	credit := c.credit(ack)
	inSlowStart := min(credit, max(c.ssthresh-c.cwnd, 0))
	c.cwnd += inSlowStart
	if credit > inSlowStart {
		c.avoidCongestion(ack.Now, credit-inSlowStart)
	}
}

func (c *linuxController) onRTT(ack *tcp.Ack) {
	if c.curve.minRTT == 0 || ack.RTT < c.curve.minRTT {
		c.curve.minRTT = ack.RTT
	}
	if c.cwnd < c.ssthresh && c.hystart.endsSlowStart(ack, c.cwnd, c.curve.minRTT) {
		c.ssthresh = c.cwnd
	}
}

// credit returns the segments that count toward growth. The classic stack leaves that to its controller.
func (c *linuxController) credit(ack *tcp.Ack) int {
	switch {
	case ack.Modern && c.cwnd < c.ssthresh:
		return ack.Credit + ack.SlowStartCredit
	case ack.Modern:
		return ack.Credit
	case ack.InRecovery || ack.Flight < c.cwnd:
		return 0
	}
	c.oddBytes += ack.Acked
	segments := int(c.oddBytes / c.segmentSize)
	c.oddBytes %= c.segmentSize
	if c.cwnd < c.ssthresh && c.ssthresh < math.MaxInt {
		return min(segments, maxGrowthAfterTimeout)
	}
	return segments
}

func (c *linuxController) avoidCongestion(now units.Time, segments int) {
	c.curve.follow(now, c.cwnd, segments)
	perSegment := c.curve.perSegment
	if c.acked >= perSegment {
		c.cwnd, c.acked = c.cwnd+1, 0 // what was saved up at a slower pace buys only one
	}
	c.acked += segments
	c.cwnd, c.acked = c.cwnd+c.acked/perSegment, c.acked%perSegment
}

// follow sets perSegment, so that the window reaches the curve, or Reno's window, within a round trip.
func (v *linuxCurve) follow(now units.Time, cwnd, segments int) {
	v.renoAcked += segments
	if cwnd == v.readFor && now.Sub(v.readAt) <= curveInterval {
		return
	}
	v.readAt, v.readFor = now, cwnd
	if !v.avoiding {
		v.avoiding, v.epoch, v.renoWindow, v.renoAcked = true, now, cwnd, segments
		v.plateau = max(v.lastMax, cwnd)
		v.k = math.Cbrt(float64(v.plateau-cwnd) / scale)
	}

	t := (now.Sub(v.epoch) + v.minRTT).Seconds() - v.k
	v.perSegment = plateauPace * cwnd
	if target := v.plateau + int(scale*t*t*t); target > cwnd {
		v.perSegment = cwnd / (target - cwnd)
	}
	if v.lastMax == 0 {
		v.perSegment = min(v.perSegment, slowestFirstGrowth)
	}
	for step := int(renoPace * float64(cwnd)); v.renoAcked > step; v.renoAcked -= step {
		v.renoWindow++
	}
	if v.renoWindow > cwnd {
		v.perSegment = min(v.perSegment, cwnd/(v.renoWindow-cwnd))
	}
	v.perSegment = max(v.perSegment, fastestGrowth)
}

// OnLoss cuts once for a window of data, even if a timeout follows.
func (c *linuxController) OnLoss(loss tcp.Loss) {
	if loss.Signal == tcp.DuplicateAcks || loss.Signal == tcp.Timeout {
		c.priorSsthresh = max(c.ssthresh, c.cwnd/2+c.cwnd/4)
		c.ssthresh = max(int(linuxBeta*float64(c.cwnd)), minWindow)
	}
	c.acked = 0
	if loss.Signal != tcp.DuplicateAcks {
		c.cwnd, c.curve, c.hystart = loss.InFlight+1, linuxCurve{}, linuxHystart{}
		return
	}
	lastMax := c.cwnd
	if c.cwnd < c.curve.lastMax {
		lastMax = int(float64(c.cwnd) * (1 + linuxBeta) / 2) // fast convergence
	}
	c.cwnd, c.curve.lastMax, c.curve.avoiding = c.ssthresh, lastMax, false
}

// OnResume keeps the time since data last left off the curve's clock.
func (c *linuxController) OnResume(pause tcp.Pause) {
	c.curve.epoch = min(c.curve.epoch.Add(pause.Length), pause.Now)
	c.cwnd, c.ssthresh = pause.Apply(c.cwnd, c.ssthresh)
}
