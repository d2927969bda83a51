// Package report renders results. It reads nothing but the results folder, so that it can
// do so again at any time.
package report

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
)

// Report is results, and how their scenario wants them shown.
type Report struct {
	*summary.Summary
	scenario.Presentation
	Findings []summary.Finding
	// Live, if set, is the same experiment in live mode, to show beside this one in sim.
	Live *Report
	// CutShort is set if the results are only the start of their file.
	CutShort bool
	// Strict is that of Passed, for junit.xml to agree with.
	Strict bool

	dir string
	// before is set in a comparison, whose Findings then include the Regressions.
	before    *Report
	cutSeries map[string][]string // the names of such files, by run
	skipped   []string
	pictures  []figureFile // of its dossier, once made
	// columnsAreOurs is set if the scenario did not choose the Columns.
	columnsAreOurs bool
}

// New reports on the results of the folder dir. Overrides change how their scenario wants them shown.
func New(dir string, outcome *results.Results, overrides []string) (*Report, error) {
	presentation, changed, err := scenario.PresentationOf(filepath.Join(dir, results.FileName), outcome.Scenario, overrides)
	if err != nil {
		return nil, err
	}
	shown := *outcome
	shown.Scenario = changed
	r := &Report{Summary: summary.New(&shown), Presentation: presentation, dir: dir, cutSeries: map[string][]string{}}
	for i := range r.Runs {
		if cut := series.CutShort(dir, &r.Runs[i]); cut != nil {
			r.cutSeries[r.Runs[i].ID] = cut
		}
	}
	for _, expectation := range r.Expectations {
		r.Findings = append(r.Findings, r.Test(expectation))
	}
	return r, nil
}

// Beside returns the report with live results next to its figures.
func (r *Report) Beside(live *Report) *Report {
	both := *r
	both.Live = live
	return &both
}

func (r *Report) name() string { return r.Scenario.Get("name").Text }

// overview says in a line what was run.
func (r *Report) overview() string {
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

// showsComparison is false if figures say what the scenario wants to show.
func (r *Report) showsComparison() bool {
	return len(r.Figures) == 0 || len(r.Columns) > 0 || r.Pivot != ""
}

// tables returns those that have rows.
func (r *Report) tables() []*table.Table {
	var all []*table.Table
	if r.showsComparison() {
		all = append(all, r.ownFigures(), r.comparison(summary.FlowsShown), r.phases(summary.FlowsShown), r.completions())
	}
	all = append(append(all, r.figureTables()...), r.commands(), r.expectations())
	return withRows(all)
}

func withRows(tables []*table.Table) []*table.Table {
	return slices.DeleteFunc(tables, func(t *table.Table) bool { return len(t.Rows) == 0 })
}

// Terminal returns the report as plain text.
func (r *Report) Terminal() string {
	p := &page{Lead: r.lead(), Facts: append([]string{r.name() + ", " + r.overview()}, r.circumstances()...), Tables: r.tables(), Troubles: r.troubles()}
	if r.Count(results.Faithful) == len(r.Runs) {
		for _, t := range p.Tables {
			t.Drop(verdictColumn.Name) // the overview says it for all
		}
	}
	return p.terminal()
}

func (p *page) terminal() string {
	paragraph := func(lines []string) (text string) {
		for _, line := range lines {
			text += table.Wrap(line)
		}
		return text
	}
	parts := []string{paragraph(p.Facts)}
	if len(p.Lead) > 0 {
		parts = append([]string{paragraph(p.Lead)}, parts...)
	}
	var noted []string
	for _, t := range p.Tables {
		// On one screen, a note need not be said again.
		t.Notes = slices.DeleteFunc(slices.Clone(t.Notes), func(note string) bool { return slices.Contains(noted, note) })
		noted = append(noted, t.Notes...)
		parts = append(parts, t.Terminal())
	}
	return strings.TrimRight(strings.Join(append(parts, paragraph(p.Troubles)), "\n"), "\n") + "\n"
}
