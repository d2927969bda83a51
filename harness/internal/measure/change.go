package measure

import (
	"fmt"
	"strings"
	"time"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// changedLink is a direction whose settings are no longer the first ones.
type changedLink struct {
	// now has all changes, and planned only those of the scenario.
	now, planned scenario.Direction
	// sizedAt is when a change last asked for its buffer to be sized.
	sizedAt units.Time
}

// ScheduleChanges starts the clock of the links whose changes count from a command's start, or for no name from the run's.
func (r *Run) ScheduleChanges(command string) {
	clock := r.Network.Clock()
	for i := range r.planned.Directions {
		if strings.EqualFold(r.planned.LinkOf(i).ChangesFrom, command) {
			for _, change := range r.planned.Directions[i].Changes {
				clock.NewTimer(func(units.Time) { r.change(i, change, true) }).Set(clock.Now().Add(change.At))
			}
		}
	}
}

// Steer applies a change that the scenario does not have to one of the plan's directions, now, and records it.
func (r *Run) Steer(direction int, change scenario.Change) {
	change.At = r.Network.Clock().Now().Sub(0)
	link := r.Network.Links()[direction]
	r.steered = append(r.steered, results.Change{At: seconds(change.At), From: link.From().Name(), To: link.To().Name(),
		Parallel: r.planned.LinkOf(direction).Parallel, Settings: change.Written})
	r.change(direction, change, false)
}

// Settings returns those that a direction has now.
func (r *Run) Settings(direction int) *scenario.Direction {
	if changed := r.changed[direction]; changed != nil {
		return &changed.now
	}
	return &r.planned.Directions[direction].Direction
}

// PlannedSettings returns those that a direction would have now, had nobody steered it.
func (r *Run) PlannedSettings(direction int) *scenario.Direction {
	if changed := r.changed[direction]; changed != nil {
		return &changed.planned
	}
	return r.Settings(direction)
}

// RoundTrip returns the delays, as they are now, of the longest route through a direction.
func (r *Run) RoundTrip(direction int) (rtt time.Duration) {
	for _, i := range r.planned.Directions[direction].LongestRoute {
		rtt += r.Settings(i).Delay + r.Settings(plan.Opposite(i)).Delay
	}
	return rtt
}

func (r *Run) change(direction int, change scenario.Change, isPlanned bool) {
	link, now := r.Network.Links()[direction], r.Network.Clock().Now()
	changed := r.changed[direction]
	if changed == nil {
		first := r.Settings(direction)
		changed = &changedLink{now: *first, planned: *first, sizedAt: units.Never}
		r.changed[direction] = changed
	}
	running := scenario.RunningLink{
		Link: link, SetRate: link.SetRate, SizeBuffer: func() { changed.sizedAt = now },
		Streams: r.planned.Streams(direction, fmt.Sprint(r.planned.NameOf(direction), " at ", change.At)),
	}
	if s := r.sessions[direction]; s != nil {
		running.SetRate = s.setWhole
	}
	change.Apply(&changed.now, running)
	r.recorder.onChange(link, change.Written, !isPlanned)
	if isPlanned {
		change.Assign(&changed.planned)
	}
	// The two directions change one after the other, and a buffer's size hangs on both delays.
	for _, i := range []int{direction, plan.Opposite(direction)} {
		if other := r.changed[i]; other != nil && other.sizedAt == now {
			r.sizeBuffer(i, &other.now)
			r.Network.Links()[i].SetBuffer(other.now.Limit)
			if isPlanned {
				r.sizeBuffer(i, &other.planned)
			}
		}
	}
}

func (r *Run) sizeBuffer(direction int, settings *scenario.Direction) {
	settings.LongestRTT = r.RoundTrip(direction)
	settings.SizeBuffer()
}

// WasSteered reports whether anything has been changed from outside the scenario.
func (r *Run) WasSteered() bool {
	return (&results.Run{Changes: r.steered, Faults: r.faults}).WasSteered()
}

// BufferWarning says that a buffer which was sized from the path has become too small for it, or returns nothing.
func (r *Run) BufferWarning(direction int) string {
	now := r.Settings(direction)
	resized := *now
	r.sizeBuffer(direction, &resized)
	holds, isLimited := now.Limit.Holds(now.MTU)
	wouldHold, _ := resized.Limit.Holds(now.MTU)
	if !isLimited || now.Rate == 0 || wouldHold < 2*holds {
		return ""
	}
	return fmt.Sprintf("the buffer of %s stays at %d packets, where a new link would get %d, so TCP may not fill the link; add buffer=1bdp to size it anew",
		r.planned.NameOf(direction), holds, wouldHold)
}
