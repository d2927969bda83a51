// Package publish makes the pages that show experiments in a repository.
//
//	experiment.go  the page of one experiment, in sim and live
//	claims.go      what became of each claim, over all experiments that test it
//	index.go       the page of a paper, and its part of the front page
package publish

import (
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/plots"
	"github.com/wale/wale/harness/internal/report"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
)

// agreement is how close live figures should be to those of sim.
const agreement = 0.1

// Experiment is the report of one in sim, and perhaps in live mode.
type Experiment struct {
	*report.Report
	// live is nil if there are no such results.
	live *report.Report
	// pictures are its plots, once its Files have been made.
	pictures []picture
}

// picture is a plot among an experiment's files. Its name is the file's, without the number.
type picture struct{ file, name, title string }

// NewExperiment takes nil for no live report.
func NewExperiment(sim, live *report.Report) *Experiment {
	if live != nil {
		sim = sim.Beside(live)
	}
	return &Experiment{Report: sim, live: live}
}

// Files returns, by name, those that show the experiment in a repository. They hold no
// date or version of the sim runs, so the same runs give the same bytes.
func (e *Experiment) Files() map[string][]byte {
	parts := []string{
		"# " + table.EscapeMarkdown(e.Name()), table.EscapeMarkdown(e.Scenario.Get("description").Text),
		fmt.Sprintf("`wale show %[1]s` prints the scenario, and `wale reproduce %[1]s` makes this page.", e.Name()),
	}
	for _, line := range e.facts() {
		parts = append(parts, table.EscapeMarkdown(line))
	}
	for _, t := range e.Tables() {
		parts = append(parts, strings.TrimSpace(t.Markdown()))
	}
	files := map[string][]byte{"sim.csv": []byte(e.Comparison().CSV())}
	if len(e.Figures) > 0 {
		files = map[string][]byte{"figures.csv": e.FiguresCSV()}
	}

	var shown []string
	e.pictures = nil
	show := func(file plots.File, title string, svg []byte) {
		f := picture{file: path.Base(file.Path) + ".svg", name: file.Name + ".svg", title: title}
		files[f.file], e.pictures = svg, append(e.pictures, f)
		shown = append(shown, fmt.Sprintf("**%s**\n\n![%[1]s](%s)", table.EscapeMarkdown(f.title), f.file))
	}
	for _, g := range plots.Published(e.View) {
		if g.Note != "" {
			shown = append(shown, table.EscapeMarkdown(g.Note))
		}
		for _, p := range g.Plots {
			show(p.File, p.Title, p.SVG())
		}
		for _, t := range g.Timelines {
			show(t.File, t.Title, t.SVG())
		}
	}
	if len(shown) > 0 {
		parts = append(append(parts, "## Plots"), shown...)
	}
	files[page.MarkdownFile] = []byte(strings.Join(parts, "\n\n") + "\n")
	return files
}

// mostComplete returns the live report if that has cases which sim lacks.
func (e *Experiment) mostComplete() *report.Report {
	if e.live != nil && len(e.live.Cases) > len(e.Cases) {
		return e.live
	}
	return e.Report
}

func (e *Experiment) facts() []string {
	facts := slices.Concat(e.mostComplete().Lead(), []string{report.Overview(e.Results) + "."}, e.Troubles())
	if e.live != nil {
		facts = append(append(facts, report.Overview(e.live.Results)+"; "+e.live.Machine()+". "+e.liveAgreement()), e.live.Troubles()...)
	}
	return facts
}

// Tables returns those of both modes.
func (e *Experiment) Tables() []*table.Table {
	tables := e.Measurements()
	if e.live == nil || e.Has(summary.Held) || e.Has(summary.NotHeld) {
		tables = append(tables, e.ExpectationTable())
	}
	if e.live != nil {
		live := []*table.Table{e.live.ExpectationTable()}
		if e.live.ShowsComparison() {
			live = append(live, e.live.Comparison())
		}
		for _, t := range live {
			t.Title += ", " + string(e.live.Mode)
		}
		tables = append(tables, live...)
	}
	return slices.DeleteFunc(tables, func(t *table.Table) bool { return len(t.Rows) == 0 })
}

// liveAgreement sums up how the figures that both modes have compare.
func (e *Experiment) liveAgreement() string {
	figures := e.Figures
	if len(figures) == 0 {
		figures = []scenario.Figure{{Name: "goodput", Measurement: scenario.Measurement{Metric: metric.Named("goodput")}, Scale: 1}}
	}
	var compared, near int
	worst, where := 1.0, ""
	for i := range figures {
		f := &figures[i]
		for _, c := range e.CasesOf(f) {
			ratio := summary.Quotient(e.live.Value(f, scenario.Measured, e.live.Like(c)), e.Value(f, scenario.Measured, e.Like(c))).Figure
			if !ratio.Known() {
				continue
			}
			compared++
			if math.Abs(ratio.Value-1) <= agreement {
				near++
			}
			if math.Abs(ratio.Value-1) >= math.Abs(worst-1) {
				worst, where = ratio.Value, f.Name+", "+e.CaseLabel(c)
			}
		}
	}
	if compared == 0 {
		return ""
	}
	subject := "Live"
	if e.live.Mode == results.VM {
		subject = "vm mode"
	}
	return fmt.Sprintf("%s is within %g%% of sim in %d of %d values; the farthest is %.2f times sim (%s).", subject, 100*agreement, near, compared, worst, where)
}
