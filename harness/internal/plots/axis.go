package plots

import (
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// axisOf returns an axis for a variable, and the position of each value on it by label.
func (p *plotter) axisOf(variable string) (chart.Axis, map[string]float64) {
	values := p.ValuesOf(variable)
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
	last, _ := units.Split(summary.Label(values[len(values)-1]), "")
	asWritten := metric.Unit{Symbol: last.Unit, Parse: metric.Number(last.Unit)}
	for _, candidate := range []metric.Unit{asWritten, metric.Milliseconds, metric.Megabits, metric.Megabytes, metric.Percent} {
		numbers = nil
		for _, value := range values {
			if n, err := candidate.Parse(summary.Label(value)); err == nil {
				numbers = append(numbers, n)
			}
		}
		if len(numbers) == len(values) {
			return numbers, candidate.Symbol
		}
	}
	return nil, ""
}
