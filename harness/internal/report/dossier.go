package report

import (
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
)

// PageName is the page of a dossier, and of the index of them all.
const PageName = "README.md"

// agreement is how close live figures should be to those of sim.
const agreement = 0.1

// Dossier returns the files, by name, that show an experiment in a repository. They hold no
// date or version of the sim runs, so the same runs give the same bytes.
func (r *Report) Dossier() map[string][]byte {
	parts := []string{
		"# " + table.EscapeMarkdown(r.name()), table.EscapeMarkdown(r.Scenario.Get("description").Text),
		fmt.Sprintf("`wale show %[1]s` prints the scenario, and `wale reproduce %[1]s` makes this page.", r.name()),
	}
	for _, line := range r.facts() {
		parts = append(parts, table.EscapeMarkdown(line))
	}
	for _, t := range r.DossierTables() {
		parts = append(parts, strings.TrimSpace(t.Markdown()))
	}
	files := map[string][]byte{"sim.csv": []byte(r.comparison(summary.FlowsShown).CSV())}
	if len(r.Figures) > 0 {
		files = map[string][]byte{"figures.csv": r.figuresCSV()}
	}

	var plots []string
	r.pictures = nil
	for _, g := range r.dossierGalleries() {
		if g.Note != "" {
			plots = append(plots, table.EscapeMarkdown(g.Note))
		}
		for _, p := range g.Plots {
			f := figureFile{file: path.Base(p.Path) + ".svg", title: p.Title}
			files[f.file], r.pictures = p.SVG(), append(r.pictures, f)
			plots = append(plots, fmt.Sprintf("**%s**\n\n![%[1]s](%s)", table.EscapeMarkdown(f.title), f.file))
		}
	}
	if len(plots) > 0 {
		parts = append(append(parts, "## Plots"), plots...)
	}
	files[PageName] = []byte(strings.Join(parts, "\n\n") + "\n")
	return files
}

// figureFile is a plot in a dossier.
type figureFile struct{ file, title string }

// mostComplete returns the live report if that has cases which sim lacks.
func (r *Report) mostComplete() *Report {
	if r.Live != nil && len(r.Live.Cases) > len(r.Cases) {
		return r.Live
	}
	return r
}

// dossierGalleries are those that say most. The comparison comes from the mode that has all cases.
func (r *Report) dossierGalleries() []*gallery {
	galleries := slices.DeleteFunc(r.galleries(), func(g *gallery) bool { return !g.isChosen })
	if live := r.mostComplete(); live != r && len(r.Figures) == 0 {
		sweep := live.sweepGallery(live.layout())
		sweep.say("These plots are of the live runs.")
		galleries = append([]*gallery{sweep}, slices.DeleteFunc(galleries, func(g *gallery) bool { return g.Title == sweep.Title })...)
	}
	return number(galleries)
}

func (r *Report) facts() []string {
	facts := slices.Concat(r.mostComplete().lead(), []string{r.overview() + "."}, r.troubles())
	if r.Live != nil {
		facts = append(append(facts, r.Live.overview()+"; "+r.Live.machine()+". "+r.liveAgreement()), r.Live.troubles()...)
	}
	return facts
}

// DossierTables returns the tables of both modes.
func (r *Report) DossierTables() []*table.Table {
	tables := r.tables()
	if r.Live != nil {
		if !r.has(summary.Held) && !r.has(summary.NotHeld) {
			tables = slices.DeleteFunc(tables, func(t *table.Table) bool { return t.Title == expectationsTitle })
		}
		live := []*table.Table{r.Live.expectations()}
		if r.Live.showsComparison() {
			live = append(live, r.Live.comparison(summary.FlowsShown))
		}
		for _, t := range live {
			if t.Title += ", live"; len(t.Rows) > 0 {
				tables = append(tables, t)
			}
		}
	}
	return tables
}

// liveAgreement sums up how the figures that both modes have compare.
func (r *Report) liveAgreement() string {
	figures := r.Figures
	if len(figures) == 0 {
		figures = []scenario.Figure{{Name: "goodput", Measurement: scenario.Measurement{Metric: metric.Named("goodput")}, Scale: 1}}
	}
	var compared, near int
	worst, where := 1.0, ""
	for i := range figures {
		f := &figures[i]
		for _, c := range r.casesOf(f) {
			ratio := summary.Quotient(r.Live.Value(f, scenario.Measured, r.Live.Like(c)), r.Value(f, scenario.Measured, r.Like(c))).Figure
			if !ratio.Known() {
				continue
			}
			if compared++; math.Abs(ratio.Value-1) <= agreement {
				near++
			}
			if math.Abs(ratio.Value-1) >= math.Abs(worst-1) {
				worst, where = ratio.Value, f.Name+", "+r.caseLabel(c)
			}
		}
	}
	if compared == 0 {
		return ""
	}
	return fmt.Sprintf("Live is within %g%% of sim in %d of %d values; the farthest is %.2f times sim (%s).", 100*agreement, near, compared, worst, where)
}
