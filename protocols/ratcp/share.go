package ratcp

import (
	"slices"
	"time"

	"github.com/wale/wale/protocols/internal/flowtable"
	"github.com/wale/wale/units"
)

const (
	// usagePeriod is longer than most round trips, so that a flow's bursts even out.
	usagePeriod = time.Second
	// heldBackBelow is the part of a share under which a flow is taken to be limited elsewhere.
	// One that uses more is given all of it, or each would be offered the others' small remainders.
	heldBackBelow = 0.75
)

// usage is the rate at which a flow's data arrives.
type usage struct {
	since    units.Time
	bytes    units.Bytes
	rate     units.Rate // in the last whole period
	measured bool
}

func (u *usage) add(now units.Time, size units.Bytes) {
	if u.bytes == 0 {
		u.since = now
	} else if span := now.Sub(u.since); span >= usagePeriod {
		*u = usage{since: now, rate: units.Rate(8 * float64(u.bytes) / span.Seconds()), measured: true}
	}
	u.bytes += size
}

// maxMinAllocator finds a link's fair rate: an equal share of what the flows that are held back elsewhere leave.
type maxMinAllocator struct {
	flows *flowtable.Table[flowState]
	equal bool

	// The last answer holds for a while, unless the link or the number of flows changes.
	fair, link units.Rate
	active     int
	until      units.Time
	rates      []units.Rate
}

func (d *maxMinAllocator) fairRate(now units.Time, link units.Rate) units.Rate {
	active := max(d.flows.Active(now), 1)
	if d.equal {
		return link / units.Rate(active)
	}
	if now >= d.until || link != d.link || active != d.active {
		d.link, d.active, d.until = link, active, now.Add(usagePeriod/10)
		d.fair = d.fill()
	}
	return d.fair
}

func (d *maxMinAllocator) fill() units.Rate {
	d.rates = d.rates[:0]
	for state := range d.flows.States {
		if state.usage.measured {
			d.rates = append(d.rates, state.usage.rate)
		}
	}
	slices.Sort(d.rates)
	left, takers := d.link, units.Rate(d.active)
	// Flows that are all slow are no sign that any could take more.
	busiest := units.Rate(0)
	if len(d.rates) > 0 {
		busiest = d.rates[len(d.rates)-1]
	}
	for _, rate := range d.rates {
		if float64(rate) >= heldBackBelow*float64(min(left/takers, busiest)) {
			break
		}
		left, takers = left-rate, takers-1
	}
	return left / takers
}
