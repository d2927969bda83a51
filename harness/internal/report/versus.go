package report

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
)

// Versus sets two reports side by side, case by case, and tests the expectations of the second.
type Versus struct{ a, b *Report }

// NewVersus fails if the reports have no case in common, or a figure in different units.
func NewVersus(a, b *Report) (*Versus, error) {
	if !slices.ContainsFunc(a.Cases, func(c *summary.Case) bool { return b.Like(c) != nil }) {
		return nil, fmt.Errorf("%s and %s have no case in common: cases are matched by their sweep values, as written", a.Dir, b.Dir)
	}
	for _, was := range a.OwnMetrics {
		for _, is := range b.OwnMetrics {
			if strings.EqualFold(was.Name, is.Name) && was.Unit.Symbol != is.Unit.Symbol {
				return nil, fmt.Errorf("%s has %s in %q, and %s in %q, so they do not compare", a.Dir, was.Name, was.Unit.Symbol, b.Dir, is.Unit.Symbol)
			}
		}
	}
	after := *b
	after.before, after.Tested = a, slices.Clone(b.Tested)
	for _, e := range b.Regressions {
		after.Tested = append(after.Tested, b.TestAgainst(e, a.Summary))
	}
	return &Versus{a: a, b: &after}, nil
}

// Passed is that of the second report, with its expectations about the first.
func (v *Versus) Passed(strict bool) bool { return v.b.Passed(strict) }

func (v *Versus) table(mostFlows int) *table.Table {
	t := &table.Table{Title: "Comparison", Notes: []string{"B/A pairs the repeats of the two folders; ± is the 95% confidence interval."}}
	var keysOf func(*summary.Case, string) []table.Cell
	t.Columns, keysOf = v.a.keyColumns("")
	metrics := v.a.PlottedMetrics()
	for _, m := range metrics {
		for _, side := range []string{"A", "B"} {
			heading := headingOf(scenario.Column{Metric: m}, false)
			heading.Name, heading.Title = heading.Name+"_"+side, heading.Title+" "+side
			t.Columns = append(t.Columns, heading)
		}
		t.Columns = append(t.Columns, table.Column{Role: table.MainFigure, Name: m.Name + "_ratio", Title: "B/A"})
	}
	t.Columns = append(t.Columns, verdictColumn)
	shared := 0
	for _, a := range v.a.Cases {
		b := v.b.Like(a)
		if b == nil {
			continue
		}
		shared++
		for _, flow := range a.Subjects(mostFlows) {
			row := keysOf(a, flow)
			for _, m := range metrics {
				row = append(row, a.Figure(flow, m), b.Figure(flow, m), summary.Ratio(m, summary.Side{Case: b, Flow: flow}, summary.Side{Case: a, Flow: flow}))
			}
			if flow == summary.AllFlows || slices.ContainsFunc(row, func(cell table.Cell) bool { return cell.Figure.Known() }) {
				t.Rows = append(t.Rows, append(row, summary.Verdict(a, b)))
			}
		}
	}
	t.DropEmptyColumns()
	for i, r := range []*Report{v.a, v.b} {
		for _, note := range stacksOf(r.Cases).notes() {
			t.Notes = append(t.Notes, fmt.Sprintf("%c's %s", 'A'+i, note))
		}
	}
	if onlyA, onlyB := len(v.a.Cases)-shared, len(v.b.Cases)-shared; onlyA+onlyB > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("Cases left out: %d that only A has, and %d that only B has.", onlyA, onlyB))
	}
	return t
}

func (v *Versus) page() *page.Page {
	p := &page.Page{Name: "B against A", Tables: []*table.Table{v.table(summary.FlowsShown)}}
	if sim, live := v.a, v.b; sim.Mode != live.Mode {
		if live.Mode == results.Sim || (sim.Mode == results.Live && live.Mode == results.VM) {
			sim, live = live, sim
		}
		p.Tables = append(p.Tables, sim.Beside(live).figureTables()...)
	}
	if tally := v.b.expectationTally(); tally != "" {
		p.Lead, p.Tables = []string{tally}, append(p.Tables, v.b.ExpectationTable())
	}
	for i, r := range []*Report{v.a, v.b} {
		p.Facts = append(p.Facts, fmt.Sprintf("%c is %s: %s, %s.", 'A'+i, r.Dir, r.Name(), Overview(r.Results)))
		for _, line := range r.Troubles() {
			p.Troubles = append(p.Troubles, fmt.Sprintf("%c: %s", 'A'+i, line))
		}
	}
	for _, key := range scenario.RunKeys {
		if !v.a.Scenario.Get(key).Equals(v.b.Scenario.Get(key)) {
			p.Facts = append(p.Facts, "The scenarios differ in "+key+".")
		}
	}
	return p
}

// Terminal returns the comparison as plain text.
func (v *Versus) Terminal() string { return v.page().Terminal() }

// Save writes the comparison's files.
func (v *Versus) Save(to *store.Folder, strict bool) error {
	v.b.Strict = strict
	f, p := &folder{Folder: to}, v.page()
	f.saveTables("comparison", p, v.table(everyFlow))
	f.savePage("comparison.html", p)
	f.save(junitFile, v.b.junit())
	return errors.Join(f.errs...)
}
