package harness

import (
	"errors"
	"fmt"
	"slices"

	"github.com/wale/wale/harness/internal/mode"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

// checkAutoRepeats says why a scenario cannot choose its repeats under the options, or returns nil.
func checkAutoRepeats(s *scenario.Scenario, options *Options) error {
	s = s.In(options.Mode)
	switch {
	case !s.AutoRepeats:
		return nil
	case mode.Of(options.Mode).WallClock:
		return s.RepeatsAt.Errorf("repeats: auto may take %d repeats, so it is for virtual time; add --mode sim, or give live mode a number with live: {repeats: 3}", s.Repeats)
	case options.Shard.Of > 0:
		return errors.New("a shard sees too few runs to tell when the intervals are narrow; give repeats a number in the place of auto")
	}
	return nil
}

// firstRepeats is how many to begin with.
func firstRepeats(s *scenario.Scenario) int {
	if s.AutoRepeats {
		return min(scenario.LeastAutoRepeats, s.Repeats)
	}
	return s.Repeats
}

func upToRepeat(runs []plan.Run, repeats int) []plan.Run {
	return slices.DeleteFunc(slices.Clone(runs), func(r plan.Run) bool { return r.Repeat > repeats })
}

// moreRepeats returns the runs of a further round, or reports false if there is none. Each round doubles the repeats.
func (w *sweep) moreRepeats(all []plan.Run, retries int) (pending []plan.Run, goesOn bool) {
	if w.repeats >= w.scenario.Repeats || w.err != nil {
		return nil, false
	}
	// A resumed sweep may have runs of later rounds already, and must decide as it did then.
	sofar := w.results()
	sofar.Runs = slices.DeleteFunc(sofar.Runs, func(r results.Run) bool { return r.Repeat > w.repeats })
	if len(sofar.Runs) < w.planned || summary.New(sofar).IsSettled(w.scenario.Presentation()) {
		return nil, false
	}
	w.repeats = min(2*w.repeats, w.scenario.Repeats)
	runs := upToRepeat(all, w.repeats)
	w.planned = len(runs)
	if err := w.folder.SaveResults(w.results()); err != nil {
		w.err = fmt.Errorf("cannot save the results: %w", err)
		return nil, false
	}
	return w.pending(runs, retries), true
}
