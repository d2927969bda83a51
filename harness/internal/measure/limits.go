package measure

import (
	"slices"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/harness/internal/limit"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/internal/sending"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// A program that gets less than one reply for so many packets, after the first few, has no feedback to wait for.
const packetsPerReply, openingReplies = 100, 2

// AccountBy is for a sender that the flow has not made itself.
func (f *Flow) AccountBy(sender sending.Accountable) { f.account = sender }

// meteredFlow is a flow as its limit.Meter sees it.
type meteredFlow struct{ *Flow }

func (f meteredFlow) Links() []*emulator.Link {
	links := make([]*emulator.Link, len(f.planned.Route))
	for i, direction := range f.planned.Route {
		links[i] = f.run.Network.Links()[direction]
	}
	return links
}

func (f meteredFlow) Evidence(now units.Time) limit.Evidence {
	demand := &f.planned.Demand
	e := limit.Evidence{Sent: f.sent, Retransmitted: f.retransmitted, Delivered: f.delivered, BaseRTT: demand.Path.BaseRTTAt(now)}
	switch {
	case f.account != nil:
		e.State = f.account.Account()
	case f.planned.Protocol.OfferedRate != nil:
		e.Wait = sending.NoData
	}
	if counter, ok := f.account.(ownCounter); ok {
		e.Sent, e.Retransmitted = counter.Counts()
	}
	e.IsOver = now >= demand.Stop && e.Flight == 0
	return e
}

// ownCounter is an account that also has the counts of packets, as of its latest State.
type ownCounter interface {
	Counts() (sent, retransmitted int64)
}

func (f meteredFlow) OnLimit(cause limit.Cause) { f.run.recorder.onLimit(f.planned.Name, cause) }

func (c *recorder) onLimit(flow string, cause limit.Cause) {
	if c.wants(c.now()) {
		c.add(events.Event{At: c.now(), Kind: events.Limit, Flow: flow, Cause: cause.String()})
	}
}

// meteredTraffic is programs' traffic as its limit.Meter sees it.
type meteredTraffic struct {
	*traffic
	run        *Run
	directions []int
}

func (r *Run) meter(t *traffic, now units.Time) *limit.Meter {
	metered := meteredTraffic{traffic: t, run: r}
	for _, link := range metered.Links() {
		metered.directions = append(metered.directions, slices.Index(r.Network.Links(), link))
	}
	return r.limits.Observe(metered, max(now, units.At(r.planned.Warmup)))
}

func (t meteredTraffic) Links() []*emulator.Link { return t.from.Path(t.to) }

func (t meteredTraffic) Evidence(units.Time) limit.Evidence {
	e := limit.Evidence{Sent: t.sent, Retransmitted: t.packets.Retransmitted, Delivered: t.delivered, BaseRTT: t.baseRTT()}
	switch {
	case t.protocol == wire.ProtoTCP:
		e.State = t.packets.Account()
	case t.protocol == wire.ProtoICMP, t.reverse == nil, (t.reverse.sent-openingReplies)*packetsPerReply < t.sent:
		e.Wait = sending.NoData
	}
	return e
}

func (t meteredTraffic) baseRTT() (rtt time.Duration) {
	for _, direction := range t.directions {
		rtt += t.run.Settings(direction).Delay + t.run.Settings(plan.Opposite(direction)).Delay
	}
	return rtt
}

func (t meteredTraffic) OnLimit(cause limit.Cause) {
	if t.carriesData() {
		t.run.recorder.onLimit(t.name, cause)
	}
}
