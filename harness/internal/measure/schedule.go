package measure

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/units"
)

// schedule sets the timers that change links during the run.
func (r *Run) schedule() {
	clock := r.Network.Clock()
	for i := range r.planned.Directions {
		d := &r.planned.Directions[i]
		if d.Sessions.Arrivals > 0 {
			r.sessions[i] = newSessions(r, i)
		}
	}
	r.ScheduleChanges("")
	if len(r.planned.Faults) > 0 {
		r.scheduleFaults()
	}
	for _, f := range r.Flows {
		if len(r.sessions) > 0 {
			clock.NewTimer(func(units.Time) { f.setActive(!f.finished) }).Set(f.planned.Demand.Start)
			clock.NewTimer(func(units.Time) { f.setActive(false) }).Set(f.planned.Demand.Stop)
		}
	}
}

func (f *Flow) setActive(active bool) {
	if active == f.active {
		return
	}
	step := -1
	if active {
		step = 1
	}
	f.active = active
	for _, direction := range f.planned.Route {
		if s := f.run.sessions[direction]; s != nil {
			s.flows += step
			s.update()
		}
	}
}

// sessions share a link's rate equally with the flows that are active on it, as in Karnik and
// Kumar's emulator. The link serves the flows' shares together.
type sessions struct {
	scenario.Sessions
	link          *emulator.Link
	clock         *emulator.Clock
	timer         *emulator.Timer
	random        *rand.Rand
	whole         units.Rate
	flows, active int
	arrived       int64
}

func newSessions(r *Run, direction int) *sessions {
	link := r.Network.Links()[direction]
	s := &sessions{
		Sessions: r.planned.Directions[direction].Sessions, link: link, clock: r.Network.Clock(), whole: link.Rate(),
		random: r.planned.Random("sessions " + r.planned.NameOf(direction)),
	}
	s.timer = s.clock.NewTimer(s.onEvent)
	s.update()
	return s
}

func (s *sessions) setWhole(rate units.Rate) {
	s.whole = rate
	s.update()
}

// share returns the rate of one flow or session. An idle link is ready for one flow.
func (s *sessions) share(active int) float64 {
	return float64(s.whole) / float64(max(s.flows, 1)+active)
}

// departures returns how many sessions end per second.
func (s *sessions) departures(active int) float64 {
	return float64(active) * s.share(active) / float64(8*s.Size)
}

// update may draw the next event anew, as the process has no memory.
func (s *sessions) update() {
	s.link.SetRate(max(units.Rate(float64(max(s.flows, 1))*s.share(s.active)), 1))
	wait := s.random.ExpFloat64() / (float64(s.Arrivals) + s.departures(s.active))
	s.timer.Set(s.clock.Now().Add(time.Duration(min(wait, 1e9) * float64(time.Second))))
}

func (s *sessions) onEvent(units.Time) {
	if s.random.Float64()*(float64(s.Arrivals)+s.departures(s.active)) < float64(s.Arrivals) {
		s.active = min(s.active+1, s.Most)
		s.arrived++
	} else {
		s.active--
	}
	s.update()
}

// longRunRate returns the link's mean rate in the steady state of its present flows.
func (s *sessions) longRunRate() units.Rate {
	weight, weights, rates := 1.0, 0.0, 0.0
	for active := 0; active <= s.Most; active++ {
		weights, rates = weights+weight, rates+weight*float64(max(s.flows, 1))*s.share(active)
		// Scaling by the sum keeps an overloaded process in range.
		weight, rates, weights = weight*float64(s.Arrivals)/s.departures(active+1)/weights, rates/weights, 1
	}
	return units.Rate(math.Round(rates))
}
