package search

import "github.com/wale/wale/harness/internal/scenario"

// rounds are the numbers of repeats after which a failure is judged. Each keeps the runs of those before.
var rounds = []int{1, 3, 5, 10, 20, 40}

// repeatsForRare is how many repeats may pass before a failure that one run is enough for, such as a crash, is given up.
const repeatsForRare = 10

// standard is how much evidence a failure needs.
type standard struct {
	// least counts repeats, and leastIfFixed those of runs that draw no random number. More than one of
	// these helps against a plug-in with random numbers of its own.
	least, leastIfFixed, most int
	// chance is that of believing, in one round, a failure whose mean lies right on the bound.
	chance float64
}

// A failure is reported only if it meets toConfirm and then toReport, on other seeds each time. The steps between may err.
var (
	toConfirm = standard{least: 3, leastIfFixed: 1, most: 40, chance: 0.01}
	toShrink  = standard{least: 3, leastIfFixed: 1, most: 10, chance: 0.05}
	toReport  = standard{least: 10, leastIfFixed: 3, most: 40, chance: 0.0001}
)

// weigh adds repeats until it is sure that a subject fails, or sees that it holds, or has had the most.
func (w *worker) weigh(point scenario.Point, about subject, seed int64, wanted standard) (o observation, isSure bool) {
	for _, round := range rounds {
		if round > wanted.most {
			break
		}
		repeats := max(round, w.repeats)
		o = w.observe(point, about, seed, repeats)
		figure := o.figure()
		o.isFixed = o.isFixed && (!figure.HasInterval() || figure.IsUnvaried())
		least := wanted.least
		if o.isFixed {
			least = wanted.leastIfFixed
		}
		switch {
		case o.outcome == Held && (o.isFixed || repeats >= patience(about, wanted)):
			return o, false
		case o.outcome == Held:
		case o.outcome != Failed:
			return o, false
		case repeats >= least && (o.isFixed || o.isBeyondDoubt(wanted.chance)):
			return o, true
		}
	}
	return o, false
}

// patience is how many repeats must hold before a failure is given up.
func patience(about subject, wanted standard) int {
	if about.claim == runsFinish {
		return repeatsForRare
	}
	return wanted.least
}

func (o observation) isBeyondDoubt(chance float64) bool {
	figure := o.figure()
	var margin float64
	if figure.HasInterval() {
		margin = figure.MarginAt(chance)
	}
	switch o.side {
	case Below:
		return figure.Value+margin < o.tested.AtLeast
	case Above:
		return figure.Value-margin > o.tested.AtMost
	default: // a run that fails, or has no figure, is no error of measurement
		return true
	}
}
