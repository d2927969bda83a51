package plan

import (
	"cmp"
	"slices"
	"time"

	"github.com/wale/wale/units"
)

// flowClass is the flows of one protocol on one direction.
type flowClass struct {
	direction int
	protocol  string
}

// peakFlows returns how many flows of each class may be active at once. Those of a stream of arrivals count as one.
func (c *Case) peakFlows() map[flowClass]int {
	type change struct {
		at time.Duration
		by int
	}
	changes := map[flowClass][]change{}
	for i := range c.Flows {
		flow := &c.Flows[i]
		if flow.Protocol.OfferedRate == nil || (flow.Arrivals > 0 && c.isCopy(i)) {
			continue // only a flow that heeds no feedback needs to be told
		}
		for _, direction := range flow.Route {
			key := flowClass{direction, flow.Protocol.Name}
			changes[key] = append(changes[key], change{flow.Start, 1}, change{cmp.Or(flow.Stop, c.Duration), -1})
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
		if rate, flows := c.Directions[direction].Rate, peaks[flowClass{direction, flow.Protocol.Name}]; rate > 0 && flows > 0 {
			own := max(rate/units.Rate(flows), 1)
			share = min(cmp.Or(share, own), own)
		}
	}
	return share
}
