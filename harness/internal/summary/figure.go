package summary

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols"
)

// During returns the case with each run cut down to one of its phases, or as it is for no phase.
// A run that never reached the phase has no figures in it.
func (c *Case) During(phase string) *Case {
	if phase == "" {
		return c
	}
	runs := make([]*results.Run, len(c.Runs))
	for i, whole := range c.Runs {
		runs[i] = &results.Run{ID: whole.ID, Repeat: whole.Repeat, Verdict: whole.Verdict, CutShort: whole.CutShort, Deterministic: whole.Deterministic, RandomFlows: whole.RandomFlows}
		for _, p := range whole.Phases {
			if strings.EqualFold(p.Name, phase) {
				runs[i].Warmup, runs[i].Duration, runs[i].Flows, runs[i].Links = p.From, p.To, p.Flows, p.Links
			}
		}
	}
	return newCase(c.Params, runs)
}

// Value returns what a source has for a figure in a case, in the figure's unit.
func (s *Summary) Value(f *scenario.Figure, source scenario.Source, c *Case) table.Cell {
	switch {
	case c == nil:
	case source == scenario.Measured && f.Metric.Of != nil:
		cell := c.During(f.Phase).Figure(f.Flow, f.Metric)
		cell.Figure = cell.Figure.Over(f.Scale)
		return cell
	case source == scenario.Paper:
		if value, published := f.Published(c.Params); published {
			return table.Number(value)
		}
	case source == scenario.Model:
		if call, solution := s.Solve(f, c); call != nil {
			value, err := f.Predicted(solution, call.Prediction)
			if err == nil {
				return table.Number(value)
			}
			s.noteTrouble(f, err)
		}
	}
	return table.Cell{}
}

// Solve returns a nil call if the figure has no model for the case, or that has no solution.
func (s *Summary) Solve(f *scenario.Figure, c *Case) (*scenario.ModelCall, protocols.Solution) {
	call, err := f.Model(c.Params)
	if call == nil && err == nil {
		return nil, protocols.Solution{}
	}
	var solution protocols.Solution
	if err == nil {
		var solved bool
		solution, solved = s.solutions[call.Inputs]
		if !solved {
			solution, err = call.Solve()
		}
	}
	if err != nil {
		s.noteTrouble(f, err)
		return nil, solution
	}
	s.solutions[call.Inputs] = solution
	return call, solution
}

func (s *Summary) noteTrouble(f *scenario.Figure, err error) {
	if line := fmt.Sprintf("The model of %q has no value in some cases: %v.", f.Name, err); !slices.Contains(s.ModelTroubles, line) {
		s.ModelTroubles = append(s.ModelTroubles, line)
	}
}
