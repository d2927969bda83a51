package view

import (
	"slices"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
)

// Source is one column of a side-by-side table.
type Source struct {
	Name  string
	Value func(*scenario.Figure, *summary.Case) table.Cell
}

// Sources returns the paper, the model, these results, and those of Live if there are any.
func (v *View) Sources() []Source {
	from := func(name string, kind scenario.Source) Source {
		return Source{name, func(f *scenario.Figure, c *summary.Case) table.Cell { return v.Value(f, kind, c) }}
	}
	all := []Source{from("paper", scenario.Paper), from("model", scenario.Model)}
	for _, runs := range []*View{v, v.Live} {
		if runs != nil {
			all = append(all, Source{string(runs.Mode), func(f *scenario.Figure, c *summary.Case) table.Cell {
				return runs.Value(f, scenario.Measured, runs.Like(c))
			}})
		}
	}
	return all
}

// AllCases adds the cases that only Live has, each after the one that it follows there.
func (v *View) AllCases() []*summary.Case {
	cases, place := slices.Clone(v.Cases), 0
	for i := 0; v.Live != nil && i < len(v.Live.Cases); i++ {
		if own := v.Like(v.Live.Cases[i]); own != nil {
			place = slices.Index(cases, own) + 1
		} else {
			cases, place = slices.Insert(cases, place, v.Live.Cases[i]), place+1
		}
	}
	return cases
}

// CasesOf returns those of AllCases that a figure is about.
func (v *View) CasesOf(f *scenario.Figure) []*summary.Case {
	return slices.DeleteFunc(v.AllCases(), func(c *summary.Case) bool { return !scenario.Selects(f.Case, c.Params) })
}
