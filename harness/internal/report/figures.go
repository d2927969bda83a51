package report

import (
	"cmp"
	"slices"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/words"
)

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
		t.Title = "Side by side"
		if len(figures) == 1 {
			t.Title += ": " + figures[0].Name
		}
		if unit != "" {
			t.Title += ", in " + words.Unit(unit)
		}
		t.DropEmptyColumns()
		if slices.ContainsFunc(figures, func(f scenario.Figure) bool { return f.Metric.Of != nil }) {
			t.Notes = stacksOf(r.AllCases()).notes()
		}
		tables = append(tables, t)
	}
	if len(tables) > 0 {
		last := tables[len(tables)-1]
		last.Notes = append(last.Notes, r.ModelTroubles...)
	}
	return tables
}

func (r *Report) figureTable(figures []scenario.Figure, namesFigures bool) *table.Table {
	t, variables, sources := &table.Table{}, r.Others(), r.Sources()
	namesFigures = namesFigures || len(variables) == 0
	if namesFigures {
		t.Columns = append(t.Columns, table.Column{Name: "figure", Title: "figure"})
	}
	for _, variable := range variables {
		t.Columns = append(t.Columns, table.Column{Name: variable, Title: variable})
	}
	for _, s := range sources {
		t.Columns = append(t.Columns, table.Column{Role: table.Figure, Name: s.Name, Title: s.Name})
	}
	// Each ratio is of two places among the sources.
	ratios := [][2]int{{2, 0}, {3, 2}}[:len(sources)-2]
	for _, pair := range ratios {
		over, under := sources[pair[0]].Name, sources[pair[1]].Name
		t.Columns = append(t.Columns, table.Column{Role: table.Figure, Name: over + "_to_" + under, Title: over + " / " + under})
	}
	for i := range figures {
		for _, c := range r.CasesOf(&figures[i]) {
			var row, values []table.Cell
			if namesFigures {
				row = append(row, table.Text(figures[i].Name))
			}
			for _, variable := range variables {
				row = append(row, table.Text(summary.Label(c.Params.Get(variable))))
			}
			for _, s := range sources {
				values = append(values, s.Value(&figures[i], c))
			}
			for _, pair := range ratios {
				values = append(values, summary.Quotient(values[pair[0]], values[pair[1]]))
			}
			t.Rows = append(t.Rows, append(row, values...))
		}
	}
	return t
}

// FiguresCSV has all figures, and so a column for the unit.
func (r *Report) FiguresCSV() []byte {
	t := r.figureTable(r.Figures, true)
	t.Columns = append(t.Columns, table.Column{Role: table.Remark, Name: "unit"})
	row := 0
	for i := range r.Figures {
		for range r.CasesOf(&r.Figures[i]) {
			t.Rows[row] = append(t.Rows[row], table.Text(cmp.Or(r.Figures[i].Unit, "1")))
			row++
		}
	}
	return []byte(t.CSV())
}
