package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/words"
	"github.com/wale/wale/harness/results"
)

// WithUnit returns a number in the unit of an expectation's bounds.
func WithUnit(number string, f *summary.Tested) string {
	if f.VersusBefore {
		return number + "× before"
	}
	if f.IsRatio {
		return number + "×"
	}
	if words.IsQuantity(f.Unit()) {
		return number + " × " + f.Unit()
	}
	return strings.TrimSpace(number + " " + f.Unit())
}

// Wanted returns an expectation's bounds.
func Wanted(f *summary.Tested) string {
	least, most := table.FormatNumber(f.AtLeast), table.FormatNumber(f.AtMost)
	switch {
	case math.IsInf(f.AtMost, 0):
		return WithUnit("≥ "+least, f)
	case math.IsInf(f.AtLeast, 0):
		return WithUnit("≤ "+most, f)
	}
	return WithUnit(least+" to "+most, f)
}

func measured(f *summary.Tested) string {
	if f.Outcome == summary.NotRun {
		return "-"
	}
	if !f.Measured.Figure.Known() {
		return "not measured"
	}
	printed := PrintedBesideBound(f)
	if printed.Margin == table.Fixed {
		return WithUnit(printed.Value, f) + " " + printed.Margin + printed.Marks
	}
	return WithUnit(strings.TrimSpace(printed.Value+" "+printed.Margin), f) + printed.Marks
}

// PrintedBesideBound has enough digits to show on which side of a bound a figure lies.
func PrintedBesideBound(f *summary.Tested) table.Printed {
	value := f.Measured.Figure.Value
	decimals := table.Decimals(f.Unit() == metric.Packets.Symbol, value)
	for ; decimals < 12 && f.Outcome == summary.NotHeld; decimals++ {
		if shown, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'f', decimals, 64), 64); shown < f.AtLeast || shown > f.AtMost {
			break
		}
	}
	return table.PrintFigure(f.Measured, decimals)
}

// worstCase names the case that the figure is from, if the claim covers several.
func (r *Report) worstCase(f *summary.Tested) string {
	if f.Cases > 1 {
		return " (worst: " + r.CaseLabel(f.Worst) + ")"
	}
	return ""
}

func outcome(f *summary.Tested) string {
	if f.IsInconclusive() {
		return fmt.Sprintf("inconclusive (mean %s)", f.Outcome)
	}
	if f.Outcome == summary.NotHeld && f.Holding > 0 {
		return fmt.Sprintf("not held in %d of %d", f.Cases-f.Holding, f.Cases)
	}
	return string(f.Outcome)
}

func caveat(f *summary.Tested) string {
	return fmt.Sprintf("Known not to hold, %q: %s", f.Name, f.Caveat)
}

// inconclusive is the outcome where an interval straddles a bound.
const inconclusive = "inconclusive"

// ExpectationTable has a row for each.
func (r *Report) ExpectationTable() *table.Table {
	t := &table.Table{Title: "Expectations", Columns: []table.Column{{Name: "claim", Title: "claim"}}}
	for _, name := range []string{"outcome", "measured", "wanted"} {
		t.Columns = append(t.Columns, table.Column{Role: table.Remark, Name: name, Title: name})
	}
	for i := range r.Tested {
		f := &r.Tested[i]
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(f.Name + r.worstCase(f)), {Text: outcome(f), Tone: f.Tone()}, {Text: measured(f), Figure: f.Measured.Figure, Marks: f.Measured.Marks}, table.Text(Wanted(f)),
		})
	}
	if r.Has(summary.NotRun) {
		t.Notes = []string{"Not run: these results lack runs that the claim is about."}
	}
	if slices.ContainsFunc(r.Tested, func(f summary.Tested) bool { return f.IsInconclusive() }) {
		t.Notes = append(t.Notes, "Inconclusive: an interval straddles the bound, so add repeats. The exit code follows the mean.")
	}
	for i := range r.Tested {
		if why := r.whyNotMeasured(&r.Tested[i]); why != "" {
			t.Notes = append(t.Notes, fmt.Sprintf("%q is not measured: %s.", r.Tested[i].Name, why))
		}
		if f := &r.Tested[i]; f.Unmatched > 0 {
			t.Notes = append(t.Notes, fmt.Sprintf("%q is not tested in %d of its cases, which the earlier results lack.", f.Name, f.Unmatched))
		}
		if f := &r.Tested[i]; f.Outcome == summary.NotHeld && f.Caveat != "" && !slices.Contains(t.Notes, caveat(f)) {
			t.Notes = append(t.Notes, caveat(f))
		}
	}
	return t
}

// whyNotMeasured knows only of the figures of commands, and of divisors.
func (r *Report) whyNotMeasured(f *summary.Tested) string {
	if f.Worst == nil || f.Measured.Figure.Known() {
		return ""
	}
	if why := f.Worst.WhyMissing(f.Figure.Metric); why != "" || !f.IsRatio {
		return why
	}
	divisors, whose := r.Summary, ""
	if f.VersusBefore {
		divisors, whose = r.before.Summary, "before, "
	}
	other := divisors.Divisor(f.Expectation, f.Worst)
	if why := other.WhyMissing(f.Under.Metric); why != "" {
		return whose + why
	}
	if under := divisors.Value(f.Under, f.Against, other).Figure; under.Known() && under.Value == 0 {
		return whose + "the figure to divide by is zero"
	}
	return ""
}

// Has reports whether an expectation had the outcome.
func (r *Report) Has(outcome summary.Outcome) bool {
	return slices.ContainsFunc(r.Tested, func(f summary.Tested) bool { return f.Outcome == outcome })
}

// Passed reports whether no run failed or is missing, and no expectation broke.
// If strict, no run may be degraded or cut a command short, and no expectation go untested either.
func (r *Report) Passed(strict bool) bool {
	broken := !r.isWhole() || slices.ContainsFunc(r.Tested, func(f summary.Tested) bool { return f.Breaks() })
	return !broken && (!strict || !r.isDoubtful())
}

func (r *Report) isWhole() bool {
	return r.Count(results.Failed) == 0 && r.Unfinished == 0 && !r.CutShort &&
		!slices.ContainsFunc(r.Runs, func(run results.Run) bool { return run.CutShort })
}

func (r *Report) isDoubtful() bool {
	isUntested := func(f summary.Tested) bool { return f.Outcome == summary.NotRun || f.Unmatched > 0 }
	if r.before != nil && len(r.Regressions) > 0 && (r.before.Count(results.Degraded) > 0 || !r.before.isWhole()) {
		return true
	}
	return r.Count(results.Degraded) > 0 || slices.ContainsFunc(r.Runs, leftACommand) || (slices.ContainsFunc(r.Tested, isUntested) && r.Shard == nil)
}
