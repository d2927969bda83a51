package report

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
)

// source is one column of a side-by-side table.
type source struct {
	name  string
	value func(*scenario.Figure, *summary.Case) table.Cell
}

// sources returns the paper, the model, these results, and those of Live if there are any.
func (r *Report) sources() []source {
	from := func(name string, kind scenario.Source) source {
		return source{name, func(f *scenario.Figure, c *summary.Case) table.Cell { return r.Value(f, kind, c) }}
	}
	all := []source{from("paper", scenario.Paper), from("model", scenario.Model)}
	for _, runs := range []*Report{r, r.Live} {
		if runs != nil {
			all = append(all, source{string(runs.Mode), func(f *scenario.Figure, c *summary.Case) table.Cell {
				return runs.Value(f, scenario.Measured, runs.Like(c))
			}})
		}
	}
	return all
}

// allCases adds the cases that only Live has, each after the one that it follows there.
func (r *Report) allCases() []*summary.Case {
	cases, place := slices.Clone(r.Cases), 0
	for i := 0; r.Live != nil && i < len(r.Live.Cases); i++ {
		if own := r.Like(r.Live.Cases[i]); own != nil {
			place = slices.Index(cases, own) + 1
		} else {
			cases, place = slices.Insert(cases, place, r.Live.Cases[i]), place+1
		}
	}
	return cases
}

func (r *Report) casesOf(f *scenario.Figure) []*summary.Case {
	return slices.DeleteFunc(r.allCases(), func(c *summary.Case) bool { return !scenario.Selects(f.Case, c.Params) })
}

// figureTables has a table for each unit, so that the digits of a column mean the same.
func (r *Report) figureTables() []*table.Table {
	var units []string
	for i := range r.Figures {
		if unit := r.Figures[i].Unit; !slices.Contains(units, unit) {
			units = append(units, unit)
		}
	}
	var tables []*table.Table
	for _, unit := range units {
		figures := slices.DeleteFunc(slices.Clone(r.Figures), func(f scenario.Figure) bool { return f.Unit != unit })
		t := r.figureTable(figures, len(figures) > 1)
		if t.Title = "Side by side"; len(figures) == 1 {
			t.Title += ": " + figures[0].Name
		}
		if unit != "" {
			t.Title += ", in " + unitInWords(unit)
		}
		t.DropEmptyColumns()
		if slices.ContainsFunc(figures, func(f scenario.Figure) bool { return f.Metric.Of != nil }) {
			t.Notes = stacksOf(r.allCases()).notes()
		}
		tables = append(tables, t)
	}
	if len(tables) > 0 {
		last := tables[len(tables)-1]
		last.Notes = append(last.Notes, r.ModelTroubles...)
	}
	return tables
}

func unitInWords(unit string) string {
	if strings.IndexFunc(unit, unicode.IsDigit) == 0 {
		return "multiples of " + unit
	}
	return unit
}

func (r *Report) figureTable(figures []scenario.Figure, namesFigures bool) *table.Table {
	t, variables, sources := &table.Table{}, r.others(), r.sources()
	if namesFigures = namesFigures || len(variables) == 0; namesFigures {
		t.Columns = append(t.Columns, table.Column{Name: "figure", Title: "figure"})
	}
	for _, variable := range variables {
		t.Columns = append(t.Columns, table.Column{Name: variable, Title: variable})
	}
	for _, s := range sources {
		t.Columns = append(t.Columns, table.Column{Role: table.Figure, Name: s.name, Title: s.name})
	}
	// Each ratio is of two places among the sources.
	ratios := [][2]int{{2, 0}, {3, 2}}[:len(sources)-2]
	for _, pair := range ratios {
		over, under := sources[pair[0]].name, sources[pair[1]].name
		t.Columns = append(t.Columns, table.Column{Role: table.Figure, Name: over + "_to_" + under, Title: over + " / " + under})
	}
	for i := range figures {
		for _, c := range r.casesOf(&figures[i]) {
			var row, values []table.Cell
			if namesFigures {
				row = append(row, table.Text(figures[i].Name))
			}
			for _, variable := range variables {
				row = append(row, table.Text(summary.Label(c.Params.Get(variable))))
			}
			for _, s := range sources {
				values = append(values, s.value(&figures[i], c))
			}
			for _, pair := range ratios {
				values = append(values, summary.Quotient(values[pair[0]], values[pair[1]]))
			}
			t.Rows = append(t.Rows, append(row, values...))
		}
	}
	return t
}

// figuresCSV has all figures, and so a column for the unit.
func (r *Report) figuresCSV() []byte {
	t := r.figureTable(r.Figures, true)
	t.Columns = append(t.Columns, table.Column{Role: table.Remark, Name: "unit"})
	row := 0
	for i := range r.Figures {
		for range r.casesOf(&r.Figures[i]) {
			t.Rows[row] = append(t.Rows[row], table.Text(cmp.Or(r.Figures[i].Unit, "1")))
			row++
		}
	}
	return []byte(t.CSV())
}
