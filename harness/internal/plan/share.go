package plan

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/wale/wale/units"
)

// flowClass is the flows of one protocol on one direction.
type flowClass struct {
	direction int
	protocol  string
}

// peakFlows returns how many flows of each class may be active at once. Those of a stream of arrivals count as one,
// until a run has drawn them.
func (c *Case) peakFlows() map[flowClass]int {
	return c.overlaps(func(i int) time.Duration {
		flow := &c.Flows[i]
		if flow.Arrivals > 0 && c.isCopy(i) {
			return flow.Start
		}
		return cmp.Or(flow.Stop, c.Duration)
	})
}

// divideAmongArrivals gives the flows of a drawn run shares that hold however they overlap. A smaller share
// makes transfers last longer and so overlap more, until the two agree.
func (c *Case) divideAmongArrivals() {
	peaks := map[flowClass]int{}
	for {
		found := c.overlaps(func(i int) time.Duration { return c.lastSending(&c.Flows[i], peaks) })
		if maps.Equal(found, peaks) {
			break
		}
		peaks = found
	}
	for i := range c.Flows {
		c.Flows[i].Demand.Path.Share = c.shareOf(&c.Flows[i], peaks)
	}
}

// lastSending returns when a flow is done at its share.
func (c *Case) lastSending(flow *Flow, peaks map[flowClass]int) time.Duration {
	if flow.Arrivals == 0 {
		return cmp.Or(flow.Stop, c.Duration)
	}
	if flow.Size == 0 {
		return c.Duration
	}
	demand := flow.Demand
	demand.Path.Share = c.shareOf(flow, peaks)
	payload := max(flow.PacketSize-flow.Protocol.MinPacketSize, 1)
	packets := math.Ceil(float64(flow.Size) / float64(payload))
	seconds := packets * float64(8*flow.PacketSize) / float64(max(flow.Protocol.OfferedRate(demand), 1))
	return min(flow.Start+time.Duration(min(seconds, c.Duration.Seconds())*float64(time.Second))+1, c.Duration)
}

// overlaps returns the most flows of each class that are between their start and that end at once.
func (c *Case) overlaps(endOf func(flow int) time.Duration) map[flowClass]int {
	type change struct {
		at time.Duration
		by int
	}
	changes := map[flowClass][]change{}
	for i := range c.Flows {
		flow := &c.Flows[i]
		if flow.Protocol.OfferedRate == nil {
			continue // only a flow that heeds no feedback needs to be told
		}
		end := endOf(i)
		if end <= flow.Start {
			continue
		}
		for _, direction := range flow.Route {
			key := flowClass{direction, flow.Protocol.Name}
			changes[key] = append(changes[key], change{flow.Start, 1}, change{end, -1})
		}
	}
	peaks := map[flowClass]int{}
	for key, all := range changes {
		slices.SortFunc(all, func(a, b change) int { return cmp.Or(cmp.Compare(a.at, b.at), a.by-b.by) })
		active := 0
		for _, change := range all {
			active += change.by
			peaks[key] = max(peaks[key], active)
		}
	}
	return peaks
}

func (c *Case) shareOf(flow *Flow, peaks map[flowClass]int) (share units.Rate) {
	for _, direction := range flow.Route {
		if rate, flows := c.Directions[direction].lastingRate(), peaks[flowClass{direction, flow.Protocol.Name}]; rate > 0 && flows > 0 {
			own := max(rate/units.Rate(flows), 1)
			share = min(cmp.Or(share, own), own)
		}
	}
	return share
}
