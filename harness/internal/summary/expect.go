package summary

import (
	"math"
	"slices"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/internal/table"
)

// Outcome is what became of an expectation.
type Outcome string

// The outcomes.
const (
	Held    Outcome = "held"
	NotHeld Outcome = "not held"
	// NotRun means that the results lack the cases, as when an override narrowed the sweep.
	NotRun Outcome = "not run"
)

// Tested is an expectation with the case that comes closest to breaking it, or breaks it most.
// If it is inconclusive, that is a case whose interval straddles a bound.
type Tested struct {
	scenario.Expectation
	Outcome Outcome
	Worst   *Case
	// Measured has no figure if that case lacks the metric, which does not count as holding.
	Measured table.Cell
	// Cases counts those that the claim is about, and Holding those in which it holds.
	Cases, Holding int
	// Undecided counts those whose interval straddles a bound, and Refuted those that fail beyond doubt.
	Undecided, Refuted int
	// Unmatched counts the cases that were left out since the earlier results lack them.
	Unmatched int
}

// Tone is that of the outcome.
func (f *Tested) Tone() table.Tone {
	switch {
	case f.IsInconclusive() || f.Outcome == NotRun:
		return table.Doubtful
	case f.Outcome == Held:
		return table.Good
	}
	return table.Bad
}

// IsInconclusive reports whether other seeds might well give another Outcome, which is that of the means.
func (f *Tested) IsInconclusive() bool { return f.Undecided > 0 && f.Refuted == 0 }

// Breaks reports whether it makes the results a failure.
func (f *Tested) Breaks() bool { return f.Outcome == NotHeld && f.Caveat == "" }

// Test tests the mean over repeats against the bounds. A shard has too few of the runs to tell.
func (s *Summary) Test(e scenario.Expectation) Tested { return s.TestAgainst(e, s) }

func isAbout(e scenario.Expectation, c *Case) bool {
	return scenario.Selects(e.Case, c.Params) && scenario.Selects(e.Figure.Case, c.Params)
}

func (s *Summary) meets(where scenario.Condition, c *Case) bool {
	if where.Figure == nil {
		return true
	}
	value := s.Value(where.Figure, scenario.Model, c).Figure
	return value.Known() && value.Value >= where.AtLeast && value.Value <= where.AtMost
}

// TestAgainst is Test with the divisors of ratios taken from other results.
func (s *Summary) TestAgainst(e scenario.Expectation, divisors *Summary) Tested {
	f := Tested{Expectation: e, Outcome: NotRun}
	least := math.Inf(1)
	var doubtful *Case
	for _, c := range s.Cases {
		if s.Shard != nil || !isAbout(e, c) || !s.meets(e.Where, c) {
			continue
		}
		measured, applies := s.measure(e, c, divisors)
		if !applies && e.VersusBefore {
			f.Unmatched++
		}
		if !applies {
			continue
		}
		slack := math.Inf(-1)
		value := measured.Figure.Value
		if measured.Figure.Known() {
			// Arithmetic must not break a bound that is met exactly.
			slack = min(value-e.AtLeast, e.AtMost-value) + 1e-12*math.Abs(value)
		}
		f.Cases++
		if slack < least {
			least, f.Worst, f.Measured = slack, c, measured
		}
		if slack >= 0 {
			f.Holding++
		}
		if measured.Figure.Straddles(e.AtLeast) || measured.Figure.Straddles(e.AtMost) {
			f.Undecided++
			if doubtful == nil || f.Worst == c {
				doubtful = c
			}
		} else if slack < 0 {
			f.Refuted++
		}
	}
	if f.IsInconclusive() {
		// A case that meets a bound exactly has less slack, but is in no doubt.
		f.Worst = doubtful
		f.Measured, _ = s.measure(e, doubtful, divisors)
	}
	switch {
	case f.Cases == 0:
	case f.Holding == f.Cases:
		f.Outcome = Held
	default:
		f.Outcome = NotHeld
	}
	return f
}

func (s *Summary) measure(e scenario.Expectation, c *Case, divisors *Summary) (measured table.Cell, applies bool) {
	if !e.IsRatio {
		return s.Value(e.Figure, e.Of, c), hasSource(e.Figure, e.Of, c)
	}
	other := divisors.Divisor(e, c)
	isItself := other == c && e.Under == e.Figure && e.Against == e.Of && !e.VersusBefore
	if other == nil || isItself || !hasSource(e.Figure, e.Of, c) || !hasSource(e.Under, e.Against, other) {
		return measured, false
	}
	over, under := s.Value(e.Figure, e.Of, c), divisors.Value(e.Under, e.Against, other)
	measured = Quotient(over, under)
	// Two folders may have different numbers of repeats, and pairing would leave some out.
	canPair := !e.VersusBefore || len(c.Runs) == len(other.Runs)
	if e.Of == scenario.Measured && e.Against == scenario.Measured && e.Figure.Metric.Name == e.Under.Metric.Name && canPair {
		measured = Ratio(e.Figure.Metric, Side{c.During(e.Figure.Phase), e.Figure.Flow}, Side{other.During(e.Under.Phase), e.Under.Flow})
	}
	// No errors before and none now is no regression.
	if e.VersusBefore && over.Figure.Known() && under.Figure.Known() && over.Figure.Value == 0 && under.Figure.Value == 0 {
		measured.Figure = stats.Exact(1)
	}
	return measured, true
}

// Divisor returns the case of these results by which an expectation divides c, or nil.
func (s *Summary) Divisor(e scenario.Expectation, c *Case) *Case {
	if e.VersusBefore {
		return s.Like(c)
	}
	return s.Vary(c, e.Versus)
}

// hasSource is false where a paper printed no value, or a figure names no model.
func hasSource(f *scenario.Figure, source scenario.Source, c *Case) bool {
	if source == scenario.Paper {
		_, published := f.Published(c.Params)
		return published
	}
	call, err := f.Model(c.Params)
	return source == scenario.Measured || call != nil || err != nil
}

// Quotient divides two figures that share no luck.
func Quotient(over, under table.Cell) table.Cell {
	cell := table.Cell{Figure: over.Figure.DividedBy(under.Figure), Marks: slices.Clone(over.Marks)}
	cell.Marks = withMarks(cell.Marks, under.Marks)
	if !cell.Figure.HasInterval() {
		cell.Marks = slices.DeleteFunc(cell.Marks, IsOfChance)
	}
	return cell
}

func withMarks(marks, more []table.Mark) []table.Mark {
	for _, mark := range more {
		if !slices.Contains(marks, mark) {
			marks = append(marks, mark)
		}
	}
	return marks
}
