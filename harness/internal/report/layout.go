package report

import (
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// layout gives the sweep's variables their parts in plots. Either may be empty.
// Each combination of the other variables gets plots of its own.
type layout struct {
	// x runs along the horizontal axis, and series has a line for each value.
	x, series string
}

// valuesOf returns the values of a variable that have cases, in order.
func (r *Report) valuesOf(variable string) []results.Value {
	var values []results.Value
	for _, g := range summary.GroupBy(r.Cases, variable) {
		values = append(values, g.Cases[0].Params.Get(variable))
	}
	return values
}

func (r *Report) namesProtocol(variable string) bool {
	c := r.Cases[0]
	name, _, _ := strings.Cut(summary.Label(c.Params.Get(variable)), " ")
	return slices.ContainsFunc(c.Flows(), func(f results.Flow) bool { return strings.EqualFold(f.Protocol, name) })
}

func (r *Report) layout() layout {
	var l layout
	counts := map[string]int{}
	var varying []string
	for _, variable := range r.Variables {
		if counts[variable] = len(r.valuesOf(variable)); counts[variable] < 2 {
			continue
		}
		if l.series == "" && r.namesProtocol(variable) {
			l.series = variable
		} else {
			varying = append(varying, variable)
		}
	}
	slices.SortStableFunc(varying, func(a, b string) int { return counts[b] - counts[a] })
	if i := slices.Index(varying, r.Pivot); i >= 0 {
		varying[0], varying[i] = varying[i], varying[0]
	}
	if len(varying) > 0 {
		l.x = varying[0]
	}
	if l.series == "" && len(varying) > 1 {
		l.series = varying[len(varying)-1]
	}
	return l
}

// others returns the variables that vary, apart from the given ones.
func (r *Report) others(apart ...string) []string {
	return slices.DeleteFunc(slices.Clone(r.Variables), func(v string) bool { return slices.Contains(apart, v) || len(summary.GroupBy(r.allCases(), v)) < 2 })
}

// spread returns at most most items, evenly spaced from the first to the last.
func spread[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	picked := make([]T, most)
	for i := range picked {
		picked[i] = items[i*(len(items)-1)/(most-1)]
	}
	return picked
}

// axisOf returns an axis for a variable, and the position of each value on it by label.
func (r *Report) axisOf(variable string) (chart.Axis, map[string]float64) {
	values := r.valuesOf(variable)
	axis := chart.Axis{Label: variable}
	numbers, unit := asNumbers(values)
	if numbers != nil {
		// Values over several decades need a logarithmic axis, on which zero has no place,
		// unless they are spread so evenly that it would crowd them at its top.
		positive := slices.DeleteFunc(slices.Clone(numbers), func(n float64) bool { return n == 0 })
		slices.Sort(positive)
		last := len(positive) - 1
		axis.Log = last >= 2 && positive[last] >= 50*positive[0] && positive[last] > 3*positive[last/2]
		if axis.Log && len(positive) < len(numbers) {
			numbers, axis.Log = nil, false
		} else if unit != "" {
			axis.Label += " (" + unitName(unit) + ")"
		}
	}
	positions := map[string]float64{}
	for i, value := range values {
		if numbers != nil {
			positions[summary.Label(value)] = numbers[i]
		} else {
			positions[summary.Label(value)], axis.Categories = float64(i), append(axis.Categories, summary.Label(value))
		}
	}
	return axis, positions
}

// unitName spells out a unit that scenarios shorten.
func unitName(written string) string {
	switch {
	case written == "p":
		return metric.Packets.Symbol
	case strings.EqualFold(written, "bdp"):
		return "BDP"
	case strings.HasSuffix(written, "bit"):
		return written + "/s"
	}
	return written
}

// asNumbers returns nil unless all values are quantities of one kind.
func asNumbers(values []results.Value) (numbers []float64, unit string) {
	last, _ := units.Split(values[len(values)-1].Text, "")
	asWritten := metric.Unit{Symbol: last.Unit, Parse: metric.Number(last.Unit)}
	for _, candidate := range []metric.Unit{asWritten, metric.Milliseconds, metric.Megabits, metric.Megabytes, metric.Percent} {
		numbers = nil
		for _, value := range values {
			if n, err := candidate.Parse(value.Text); err == nil {
				numbers = append(numbers, n)
			}
		}
		if len(numbers) == len(values) {
			return numbers, candidate.Symbol
		}
	}
	return nil, ""
}
