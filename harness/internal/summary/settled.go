package summary

import (
	"math"
	"slices"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
)

// Narrow is the widest margin, as a share of its figure, at which repeats may stop.
const Narrow = 0.05

// IsSettled reports whether more repeats would be of no use: each figure that the scenario asks for has a narrow
// interval and no mark of chance. The first half of the repeats must have had no mark either, so that one lucky
// stretch does not end them.
func (s *Summary) IsSettled(p scenario.Presentation) bool {
	half := *s.Results
	most := s.Repeats()
	half.Runs = slices.DeleteFunc(slices.Clone(s.Runs), func(run results.Run) bool { return 2*run.Repeat > most })
	isWide := func(cell table.Cell) bool { return cell.Figure.Margin > Narrow*math.Abs(cell.Figure.Value) }
	isMarked := func(cell table.Cell) bool { return slices.ContainsFunc(cell.Marks, IsOfChance) }
	figures := s.askedFor(p)
	return !slices.ContainsFunc(figures, isWide) && !slices.ContainsFunc(slices.Concat(figures, New(&half).askedFor(p)), isMarked)
}

// Repeats returns those of the case that has most.
func (s *Summary) Repeats() (most int) {
	for _, c := range s.Cases {
		most = max(most, len(c.Runs))
	}
	return most
}

// askedFor returns the figures of the chosen metrics, of the scenario's figures and of its expectations. With none chosen, it is goodput.
func (s *Summary) askedFor(p scenario.Presentation) (cells []table.Cell) {
	columns := p.Columns
	if len(columns) == 0 && len(p.Figures) == 0 {
		columns = []scenario.Column{{Metric: metric.Named("goodput")}}
	}
	for _, c := range s.Cases {
		for _, column := range columns {
			for _, flow := range c.Subjects(FlowsShown) {
				cells = append(cells, c.Figure(flow, column.Metric))
			}
		}
		for i := range p.Figures {
			if scenario.Selects(p.Figures[i].Case, c.Params) {
				cells = append(cells, s.Value(&p.Figures[i], scenario.Measured, c))
			}
		}
		for _, e := range p.Expectations {
			if measured, applies := s.measure(e, c, s); applies && isAbout(e, c) {
				// A claim that is decided needs no narrow interval.
				if !measured.Figure.Straddles(e.AtLeast) && !measured.Figure.Straddles(e.AtMost) {
					measured.Figure = measured.Figure.WithoutInterval()
				}
				cells = append(cells, measured)
			}
		}
	}
	return cells
}
