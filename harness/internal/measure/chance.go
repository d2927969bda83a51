package measure

import (
	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/results"
)

// chance returns a direction's random events so far, or nil if it has left none of their kinds to chance.
func (r *Run) chance(direction int, counters emulator.LinkCounters) *results.Chance {
	losses, losesAtRandom := r.planned.RandomLosses(direction)
	sessions := r.sessions[direction]
	if !losesAtRandom && sessions == nil && r.Settings(direction).Corrupt == 0 {
		return nil
	}
	chance := &results.Chance{Events: losses.Bursts + counters.Corrupted, Losses: losses.Packets, Bursts: losses.Bursts}
	if sessions != nil {
		chance.Events += sessions.arrived
	}
	return chance
}

// chanceSince takes nil for none.
func chanceSince(now, earlier *results.Chance) *results.Chance {
	if now == nil || earlier == nil {
		return now
	}
	return &results.Chance{Events: now.Events - earlier.Events, Losses: now.Losses - earlier.Losses, Bursts: now.Bursts - earlier.Bursts}
}
