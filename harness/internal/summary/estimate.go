package summary

import (
	"fmt"
	"slices"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
)

// samples returns a figure for each trusted repeat, in order. If one lacks it, as when a flow
// did not finish, there are none: the mean of the others would flatter.
func (c *Case) samples(flow string, m metric.Metric) (repeats []int, values []float64) {
	if m.IsOfCommands() && (flow != AllFlows || c.WhyMissing(m) != "") {
		return nil, nil
	}
	for _, run := range c.Trusted {
		subject, exists := c.Subject(run, flow)
		if !exists {
			return nil, nil
		}
		value, measured := m.Of(subject)
		if !measured {
			return nil, nil
		}
		repeats, values = append(repeats, run.Repeat), append(values, value)
	}
	return repeats, values
}

// WhyMissing says why a figure of commands is missing from some repeat, a failed one included, or returns nothing.
func (c *Case) WhyMissing(m metric.Metric) string {
	for _, run := range c.Runs {
		if m.IsOfCommands() && m.Missing(run) != "" {
			return fmt.Sprintf("in run %s, %s", run.ID, m.Missing(run))
		}
	}
	return ""
}

// Figure returns the mean of a metric over the repeats.
func (c *Case) Figure(flow string, m metric.Metric) table.Cell {
	_, values := c.samples(flow, m)
	figure := stats.Mean(values)
	if c.isDeterministic() && (figure.Samples == 1 || figure.IsUnvaried()) {
		figure.Spread = stats.Fixed
	}
	if figure.Samples >= leastRepeatsOfBursts && c.events(flow).StallInBursts() {
		figure = figure.WithUnseen()
	}
	return table.Cell{Figure: figure, Marks: c.marksOf(flow, m, figure)}
}

func (c *Case) isDeterministic() bool {
	return !slices.ContainsFunc(c.Trusted, func(run *results.Run) bool { return !run.Deterministic })
}

// Side is one side of a ratio.
type Side struct {
	Case *Case
	Flow string
}

// Pairs returns the two sides' figures in the repeats that both have. Those shared a seed.
func Pairs(m metric.Metric, over, under Side) (above, below []float64) {
	overRepeats, overValues := over.Case.samples(over.Flow, m)
	underRepeats, underValues := under.Case.samples(under.Flow, m)
	for i, repeat := range overRepeats {
		if j, paired := slices.BinarySearch(underRepeats, repeat); paired {
			above, below = append(above, overValues[i]), append(below, underValues[j])
		}
	}
	return above, below
}

// Ratio returns one side's figure over the other's, from their Pairs.
func Ratio(m metric.Metric, over, under Side) table.Cell {
	if over.Case == nil || under.Case == nil {
		return table.Cell{}
	}
	cell := table.Cell{Figure: stats.Ratio(Pairs(m, over, under))}
	above, below := over.Case.Figure(over.Flow, m), under.Case.Figure(under.Flow, m)
	switch {
	case !cell.Figure.Known():
	case over == under:
		cell.Figure = stats.Exact(1)
	case above.Figure.Spread == stats.Fixed && below.Figure.Spread == stats.Fixed:
		cell.Figure.Spread = stats.Fixed
	}
	if cell.Figure.Covers(1) && cell.Figure.Spread != stats.Fixed {
		cell.Marks = append(cell.Marks, WithinNoise)
	}
	cell.Marks = withMarks(cell.Marks, slices.Concat(above.Marks, below.Marks))
	if cell.Figure.Spread == stats.Skewed {
		cell.Marks = withMarks(cell.Marks, []table.Mark{Skewed})
	}
	if !cell.Figure.HasInterval() {
		cell.Marks = slices.DeleteFunc(cell.Marks, IsOfChance)
	}
	return cell
}
