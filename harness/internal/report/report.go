// Package report makes the tables of a results folder, says what went wrong in its runs, and saves all that with its findings
// and plots. It reads nothing but the folder, so that it can do so again at any time.
package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/view"
	"github.com/wale/wale/harness/results"
)

// Report is a view with its expectations tested.
type Report struct {
	*view.View
	Tested []summary.Tested
	// CutShort is set if the results are only the start of their file.
	CutShort bool
	// Strict is that of Passed, for junit.xml to agree with.
	Strict bool

	// before is set in a comparison, which has Tested the Regressions too.
	before *Report
	// skipped says what the plots left out, once they have been made.
	skipped []string
	// columnsAreOurs is set if the scenario did not choose the Columns.
	columnsAreOurs bool
}

// New reports on the results of the folder dir. Overrides change how their scenario wants them shown.
func New(dir string, outcome *results.Results, overrides []string) (*Report, error) {
	v, err := view.New(dir, outcome, overrides)
	if err != nil {
		return nil, err
	}
	r := &Report{View: v}
	for _, expectation := range r.Expectations {
		r.Tested = append(r.Tested, r.Test(expectation))
	}
	return r, nil
}

// withView returns a copy of the report whose view has been edited.
func (r *Report) withView(edit func(*view.View)) *Report {
	copied, v := *r, *r.View
	edit(&v)
	copied.View = &v
	return &copied
}

// Beside returns the report with live results next to its figures.
func (r *Report) Beside(live *Report) *Report {
	return r.withView(func(v *view.View) { v.Live = live.View })
}

// Overview says in a line what was run.
func Overview(r *results.Results) string {
	var verdicts []string
	for _, verdict := range []results.Verdict{results.Faithful, results.Degraded, results.Failed} {
		if count := r.Count(verdict); count > 0 {
			verdicts = append(verdicts, fmt.Sprint(count, " ", verdict))
		}
	}
	runs := "runs"
	if len(r.Runs) == 1 {
		runs = "run"
	}
	if r.Shard != nil {
		runs += " of shard " + r.Shard.String()
	}
	return strings.TrimSuffix(fmt.Sprintf("%d %s %s: %s", len(r.Runs), r.Mode, runs, strings.Join(verdicts, ", ")), ": ")
}

// ShowsComparison is false if figures say what the scenario wants to show.
func (r *Report) ShowsComparison() bool {
	return len(r.Figures) == 0 || len(r.Columns) > 0 || r.Pivot != ""
}

func (r *Report) tables() []*table.Table {
	return withRows(append(r.Measurements(), r.ExpectationTable()))
}

// Measurements returns the tables that have rows, but for that of the expectations.
func (r *Report) Measurements() []*table.Table {
	var all []*table.Table
	if r.ShowsComparison() {
		all = append(all, r.ownFigures(), r.comparison(summary.FlowsShown), r.phases(summary.FlowsShown), r.completions())
	}
	all = append(append(all, r.figureTables()...), r.faults(), r.commands())
	return withRows(all)
}

func withRows(tables []*table.Table) []*table.Table {
	return slices.DeleteFunc(tables, func(t *table.Table) bool { return len(t.Rows) == 0 })
}

// Terminal returns the report as plain text.
func (r *Report) Terminal() string {
	p := &page.Page{Lead: r.Lead(), Facts: append([]string{r.Name() + ", " + Overview(r.Results)}, r.circumstances()...), Tables: r.tables(), Troubles: r.Troubles()}
	if r.Count(results.Faithful) == len(r.Runs) {
		for _, t := range p.Tables {
			t.Drop(verdictColumn.Name) // the overview says it for all
		}
	}
	return p.Terminal()
}
