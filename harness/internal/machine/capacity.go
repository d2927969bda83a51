package machine

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/wale/wale/harness/internal/blame"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// LeastTolerance is the lateness that every run allows its packets.
const LeastTolerance = 200 * time.Microsecond

const (
	// trivialLoad is carried by any machine, so it needs no probe.
	trivialLoad units.PacketRate = 2000
	// crowding is how much dearer a packet is among many runs, whose hosts crowd the caches.
	crowding = 2.5
	// waitingCrowding is the same for runs that wait, whose packets come in batches.
	waitingCrowding = 1.5
	// idleProbe is long enough to meet stalls that delay 1% of packets.
	idleProbe = 500 * time.Millisecond
	// roomyTolerance is the least that lets a run share the loop at full load.
	roomyTolerance = 2 * time.Millisecond
)

// speedProbe is a flow that runs flat out. The loop keeps time up to the headroom's part of its speed.
type speedProbe struct {
	protocol string
	headroom float64
}

var (
	singleProbe = speedProbe{"{name: newreno, receive_window: 128kB, initial_window: 64}", 0.5}
	// Behind a rate, few packets are due together, so far fewer are joined than in a probe.
	offloadedProbe = speedProbe{"linux-reno", 0.15}
)

// Capacity estimates what this machine can keep faithful, by running flat out for a moment.
type Capacity struct {
	ctx    context.Context
	probe  Probe
	limits map[speedProbe]units.PacketRate
	// idleLateness is the least lateness that an idle run has lately had, at idleMeasuredAt.
	idleLateness   time.Duration
	idleMeasuredAt time.Time
}

// NewCapacity measures nothing until it is asked.
func NewCapacity(ctx context.Context, probe Probe) *Capacity {
	return &Capacity{ctx: ctx, probe: probe, limits: map[speedProbe]units.PacketRate{}}
}

func (c *Capacity) limit(s speedProbe) units.PacketRate {
	if limit, known := c.limits[s]; known {
		return limit
	}
	c.limits[s] = trivialLoad
	// The better of two tries, as a stall can spoil one.
	for range 2 {
		result, err := c.probe(c.ctx, Trial{Link: "delay: 1us", Protocol: s.protocol, Duration: 80 * time.Millisecond})
		if err == nil && result.Verdict != results.Failed {
			// A busy machine is not a slow one, and smaller waves would not help it.
			away := blame.Host.Share(&result) + blame.OtherProcesses.Share(&result) + blame.Pause.Share(&result)
			packets := float64(result.Flows[0].PacketsSent) / float64(result.Duration) / max(1-away/100, 0.1)
			c.limits[s] = max(c.limits[s], units.PacketRate(s.headroom*packets))
		}
	}
	return c.limits[s]
}

// IsDisturbed reports whether even an idle run would miss the tolerance, three times in a row.
func (c *Capacity) IsDisturbed(tolerance time.Duration) bool {
	if time.Since(c.idleMeasuredAt) > idleProbe {
		c.idleLateness = math.MaxInt64
		for range 3 {
			result, err := c.probe(c.ctx, Trial{Link: "delay: 10ms", Protocol: "{name: ping, interval: 2ms}", Duration: idleProbe})
			if err == nil && result.Lateness != nil {
				c.idleLateness = min(c.idleLateness, time.Duration(result.Lateness.P99*1000))
			}
			if c.idleLateness <= LeastTolerance {
				break
			}
		}
		c.idleMeasuredAt = time.Now()
	}
	return c.idleLateness > tolerance
}

// use returns the part of the machine's capacity that a load takes.
func (c *Capacity) use(load plan.Load) float64 {
	var use float64
	if load.Single > 0 {
		use += float64(load.Single / c.limit(singleProbe))
	}
	if load.Offloaded > 0 {
		use += float64(load.Offloaded / c.limit(offloadedProbe))
	}
	return use
}

// Demand is what a run takes of a wave.
type Demand struct {
	// Share is of what one loop keeps faithful, or for a run that waits, of one core.
	Share float64
	// Precise runs need the timing that only a lone loop has.
	Precise bool
}

// DemandOf returns what a case takes of a wave, if its packets may be that late.
func (c *Capacity) DemandOf(planned *plan.Case, tolerance time.Duration) Demand {
	if len(planned.Commands) > 0 {
		return Demand{Share: math.Inf(1), Precise: true} // they may use every core
	}
	if planned.CanWait() {
		return Demand{Share: min(c.use(planned.Load())*singleProbe.headroom*waitingCrowding, 1)}
	}
	tightness := float64(roomyTolerance) / (float64(tolerance) * planned.Dilate)
	return Demand{Share: c.use(planned.Load()) * crowding * max(tightness, 1), Precise: tightness > 2}
}

// Overload warns of the first run that asks for more than the machine holds, or returns nothing.
func (c *Capacity) Overload(runs []plan.Run) string {
	seen := map[*plan.Case]bool{}
	for _, run := range runs {
		if seen[run.Case] {
			continue
		}
		seen[run.Case] = true
		if warning := c.overload(run.Case); warning != "" {
			return fmt.Sprintf("run %s %s", run.ID, warning)
		}
	}
	return ""
}

// overload says how a case asks for more than the machine holds, or nothing if it does not.
func (c *Capacity) overload(planned *plan.Case) string {
	load := planned.Load()
	if load.Offloaded == 0 && len(planned.Commands) > 0 {
		// Commands might fill their fastest path.
		load.Offloaded = planned.CommandLoad
	}
	packets := load.Single + load.Offloaded
	if packets <= trivialLoad {
		return ""
	}
	use, megabits := c.use(load), float64(packets)*float64(plan.FullPackets(1))/float64(units.Mbit)
	switch slowdown := use * singleProbe.headroom; {
	case planned.CanWait() && math.IsInf(use, 1):
		return "has a flow on a path without a rate: its clock will wait for the machine, perhaps for long; --mode sim is faster"
	case planned.CanWait() && slowdown >= 2:
		return fmt.Sprintf("asks for the packets of %.0f Mbit/s, so its clock will wait for the machine and it will take about %.0f times as long; --mode sim is faster", megabits, slowdown)
	case planned.CanWait() || use <= 1:
		return ""
	case math.IsInf(use, 1):
		return "has a flow on a path without a rate: the machine will be its bottleneck, and the run degraded"
	}
	return fmt.Sprintf("asks for the packets of %.0f Mbit/s, and this machine keeps about %.0f Mbit/s of them faithful; lower the rate", megabits, megabits/use)
}
