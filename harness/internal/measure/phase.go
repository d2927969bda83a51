package measure

import (
	"math"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// phase takes readings where a phase starts, and makes its result where it ends.
type phase struct {
	scenario.Phase
	run      *Run
	watches  []emulator.Watch
	counters []emulator.LinkCounters
	chances  []*results.Chance
	tallies  []tally
	settlers []*settler
	result   *results.Phase
}

func newPhase(r *Run, planned scenario.Phase) *phase {
	p := &phase{Phase: planned, run: r}
	for _, link := range r.Network.Links() {
		if planned.SettlesAt > 0 {
			p.settlers = append(p.settlers, &settler{target: planned.SettlesAt, band: planned.Band, since: units.Never})
			link.AddHook(p.settlers[len(p.settlers)-1])
		}
	}
	r.Network.Clock().NewTimer(p.begin).Set(units.At(planned.From))
	r.Network.Clock().NewTimer(p.end).Set(units.At(planned.To))
	return p
}

func (p *phase) begin(units.Time) {
	for i, link := range p.run.Network.Links() {
		p.watches, p.counters = append(p.watches, link.Watch()), append(p.counters, link.Counters())
		p.chances = append(p.chances, p.run.chance(i, p.counters[i]))
	}
	for _, f := range p.run.Flows {
		p.tallies = append(p.tallies, *f.tallyNow())
	}
}

// end is also called when the run ends, which may be before the phase does, or begins.
func (p *phase) end(now units.Time) {
	span := now.Sub(units.At(p.From))
	if p.result != nil || span <= 0 {
		return
	}
	p.result = &results.Phase{Name: p.Name, From: seconds(p.From), To: seconds(now.Sub(0)), Flows: []results.Flow{}}
	for i, link := range p.run.Network.Links() {
		result := p.run.linkResult(i, difference(link.Counters(), p.counters[i]), link.UsageSince(p.watches[i]))
		result.Chance = chanceSince(p.run.chance(i, link.Counters()), p.chances[i])
		if p.settlers != nil && p.settlers[i].since != units.Never {
			result.Settling = new(seconds(max(p.settlers[i].since.Sub(units.At(p.From)), 0)))
		}
		p.result.Links = append(p.result.Links, result)
	}
	for i, f := range p.run.Flows {
		during := f.tallyNow().since(p.tallies[i])
		result := f.counted(during)
		if f.planned.Demand.Start < now && (f.planned.Demand.Stop > units.At(p.From) && !f.finished || during.sent > 0) {
			during.setRates(&result, span)
			result.Queued, result.QueuedPeak = new(queued(during.waited, span)), p.run.sampler.queuedPeak(f, units.At(p.From))
		}
		p.result.Flows = append(p.result.Flows, result)
	}
}

func difference(a, b emulator.LinkCounters) emulator.LinkCounters {
	d := emulator.LinkCounters{
		Arrived: a.Arrived - b.Arrived, Delivered: a.Delivered - b.Delivered, DeliveredBytes: a.DeliveredBytes - b.DeliveredBytes, Held: a.Held - b.Held,
		Marked: a.Marked - b.Marked, Retried: a.Retried - b.Retried, Duplicated: a.Duplicated - b.Duplicated, Corrupted: a.Corrupted - b.Corrupted,
	}
	for _, row := range dropCauses {
		*row.counter(&d) = *row.counter(&a) - *row.counter(&b)
	}
	return d
}

// settler knows since when a queue has stayed near a target.
type settler struct {
	target float64
	band   units.Probability
	since  units.Time // Never while it is away
}

func (*settler) OnArrival(units.Time, *emulator.Packet) emulator.Handling { return 0 }

func (s *settler) OnQueueChange(now units.Time, packets int) {
	if math.Abs(float64(packets)-s.target) > s.target*float64(s.band) {
		s.since = units.Never
	} else {
		s.since = min(s.since, now)
	}
}
