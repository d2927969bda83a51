package plan

import (
	"cmp"
	"slices"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	// replySize is that of a TCP ACK with timestamps.
	replySize            units.Bytes = 52
	unlimitedBufferDelay             = time.Second // a guess at how long such a queue gets
	// longestQueueDelay keeps the sums for absurd buffers in range.
	longestQueueDelay = time.Hour
	// maxSteps bounds the changes of delay on all routes of all cases.
	maxSteps = 10_000_000
)

// Bottleneck returns the slowest direction on a route, or -1 if none has a rate.
func (c *Case) Bottleneck(route Route) int {
	return c.slowest(route, func(d *Direction) units.Rate { return d.Rate })
}

func (c *Case) slowest(route Route, rateOf func(*Direction) units.Rate) int {
	slowest := -1
	for _, i := range route {
		if rate := rateOf(&c.Directions[i]); rate > 0 && (slowest < 0 || rate < rateOf(&c.Directions[slowest])) {
			slowest = i
		}
	}
	return slowest
}

// peakRate returns the most that a route carries at any time of the run, or zero if it has no limit.
func (c *Case) peakRate(route Route) (peak units.Rate) {
	for _, i := range route {
		if fastest := c.Directions[i].fastest; fastest > 0 && (peak == 0 || fastest < peak) {
			peak = fastest
		}
	}
	return peak
}

func (c *Case) mtuOf(route Route) units.Bytes {
	mtu := c.Directions[route[0]].MTU
	for _, i := range route {
		mtu = min(mtu, c.Directions[i].MTU)
	}
	return mtu
}

// step is by how much a direction's delay changes, and when.
type step struct{ at, by time.Duration }

// followChanges sums up the direction's changes once, for all the routes through it.
func (d *Direction) followChanges() {
	d.fastest = d.Rate
	if len(d.Changes) == 0 {
		return
	}
	now := d.Direction
	for _, change := range d.Changes {
		before := now.Delay
		change.Assign(&now)
		d.fastest = max(d.fastest, now.Rate)
		if now.Delay != before {
			d.steps = append(d.steps, step{at: change.At, by: now.Delay - before})
		}
	}
}

func (c *Case) pathOf(route Route, packetSize units.Bytes) protocols.Path {
	var path protocols.Path
	if i := c.Bottleneck(route); i >= 0 {
		path.Bottleneck = c.Directions[i].Rate
	}
	var waiting time.Duration
	var steps []step
	for _, i := range route {
		out, back := &c.Directions[i], &c.Directions[Opposite(i)]
		path.BaseRTT += out.crossing(packetSize) + back.crossing(replySize)
		waiting += out.longestWait() + back.longestWait()
		path.Feedback = path.Feedback || out.helpsProtocols()
		steps = append(append(steps, out.steps...), back.steps...)
	}
	slices.SortFunc(steps, func(a, b step) int { return cmp.Compare(a.at, b.at) })
	rtt, longest := path.BaseRTT, path.BaseRTT
	for i, s := range steps {
		rtt += s.by
		if i+1 == len(steps) || steps[i+1].at != s.at {
			path.Changes, longest = append(path.Changes, protocols.PathChange{At: units.At(s.at), BaseRTT: rtt}), max(longest, rtt)
		}
	}
	path.LongestRTT = longest + waiting
	return path
}

// checkSteps refuses routes that would cost too much to follow through their changes.
func (c *Case) checkSteps(routes []Route, allowed int) error {
	steps := 0
	for _, route := range routes {
		for _, i := range route {
			steps += len(c.Directions[i].steps)
		}
	}
	if steps > allowed {
		return c.At.Errorf("the routes of all cases meet more than %d changes of delay", maxSteps)
	}
	return nil
}

func (d *Direction) crossing(size units.Bytes) time.Duration {
	if d.Rate == 0 {
		return d.Delay
	}
	return d.Delay + d.Overhead + d.Rate.TimeFor(size)
}

func (d *Direction) longestWait() time.Duration {
	wait := d.Jitter + d.Straggling
	if d.DelayTrace != nil {
		least, most := d.DelayTrace.Range()
		wait += most - least
	}
	packets, limited := d.Limit.Holds(emulator.DefaultMTU)
	switch {
	case d.Rate == 0:
		return wait
	case !limited:
		return wait + unlimitedBufferDelay
	}
	most := d.Rate.BytesIn(longestQueueDelay)
	ahead := min(units.Bytes(packets)+1, most) * d.MTU // and the one being sent
	return wait + d.Rate.TimeFor(min(ahead, most))
}
