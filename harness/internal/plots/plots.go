// Package plots decides which charts a report has, and fills them in.
//
//	plots.go     the galleries, and metrics against the sweep
//	figures.go   a scenario's figures beside a paper's and a model's
//	overtime.go  the time series of single runs
//	timelines.go the runs that get a timeline
//	axis.go      an axis for the values of a sweep variable
package plots

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/view"
	"github.com/wale/wale/harness/internal/words"
)

// These keep the page of a large sweep readable. The CSV files hold all the rest.
const (
	mostGroups = 4
	// mostChosen holds where the scenario has chosen its series, and so has few plots for each group.
	mostChosen = 24
	mostLines  = 12
	mostNamed  = 12
)

// Gallery is plots under one heading.
type Gallery struct {
	Title, Note string
	Plots       []*Plot
	// Timelines are in a gallery of their own.
	Timelines []*Timeline
}

// Plot is a chart with its place in the results folder.
type Plot struct {
	*chart.Chart
	File
}

// File is where a picture is saved.
type File struct {
	// Path has the plot's number and then its Name, but no extension.
	Name, Path string
	Drawn      []byte // as SVG, once saved
}

func (g *Gallery) add(c *chart.Chart) {
	if !c.IsEmpty() {
		g.Plots = append(g.Plots, &Plot{Chart: c})
	}
}

// say adds a sentence to the gallery's note, once.
func (g *Gallery) say(sentence string) {
	if !strings.Contains(g.Note, sentence) {
		g.Note = strings.TrimSpace(g.Note + " " + sentence)
	}
}

// pick returns at most most items, and has the Gallery name the others.
func pick[T any](g *Gallery, items []T, most int, label func(T) string) []T {
	picked := spread(items, most)
	var left []string
	for _, item := range items {
		if name := label(item); len(left) < mostNamed && !slices.ContainsFunc(picked, func(p T) bool { return label(p) == name }) {
			left = append(left, name)
		}
	}
	if more := len(items) - len(picked) - len(left); more > 0 {
		left = append(left, fmt.Sprintf("and %d more", more))
	}
	if left != nil {
		g.say("Not plotted: " + strings.Join(left, "; ") + ".")
	}
	return picked
}

func labelOf(g *summary.Group) string { return g.Label }

// Folder holds the plots, within a results folder.
const Folder = "plots"

type plotter struct {
	*view.View
	// skipped says what could not be drawn.
	skipped []string
}

func (p *plotter) skip(line string) {
	if !slices.Contains(p.skipped, line) {
		p.skipped = append(p.skipped, line)
	}
}

func (p *plotter) skipUnread(err error) {
	p.skip(fmt.Sprintf("The plots leave out a time series that cannot be read: %v.", err))
}

// All returns a report's galleries, and sentences on what they had to leave out.
func All(v *view.View) (galleries []*Gallery, skipped []string) {
	if len(v.Cases) == 0 {
		return nil, nil
	}
	p, l := &plotter{View: v}, v.Layout()
	galleries = []*Gallery{p.timelineGallery(mostTimelines), p.figureGallery(), p.sweepGallery(l), p.flowGallery(l)}
	galleries = append(galleries, p.runGalleries(l)...)
	return number(galleries), p.skipped
}

// Published returns the galleries that say most. The comparison comes from the view that has most cases, which may be v.Live.
func Published(v *view.View) []*Gallery {
	if len(v.Cases) == 0 {
		return nil
	}
	p, l := &plotter{View: v}, v.Layout()
	galleries := []*Gallery{p.figureGallery()}
	switch {
	case len(v.Figures) > 0:
	case v.Live != nil && len(v.Live.Cases) > len(v.Cases):
		sweep := (&plotter{View: v.Live}).sweepGallery(v.Live.Layout())
		sweep.say("These plots are of the live runs.")
		galleries = append(galleries, sweep)
	default:
		galleries = append(galleries, p.sweepGallery(l))
	}
	if len(v.Series) > 0 {
		galleries = append(galleries, p.runGalleries(l)...)
	}
	if len(v.Series) > 0 && len(v.Figures) == 0 && len(v.Cases) <= mostGroups {
		galleries = append(galleries, p.timelineGallery(mostGroups))
	}
	return number(galleries)
}

// FirstOverTime returns the first chart of a time series, or nil.
func FirstOverTime(v *view.View) *chart.Chart {
	for _, g := range (&plotter{View: v}).runGalleries(v.Layout()) {
		return g.Plots[0].Chart
	}
	return nil
}

// number gives the plots their files and common scales, and drops the galleries that have none. Timelines get the last numbers.
func number(galleries []*Gallery) []*Gallery {
	galleries = slices.DeleteFunc(galleries, func(g *Gallery) bool { return len(g.Plots)+len(g.Timelines) == 0 })
	count := 0
	fileFor := func(title string) File {
		count++
		name := cmp.Or(slug.ASCII(title), "plot")
		return File{Name: name, Path: fmt.Sprintf("%s/%02d-%s", Folder, count, name)}
	}
	var charts []*chart.Chart
	for _, g := range galleries {
		for _, p := range g.Plots {
			charts = append(charts, p.Chart)
			p.File = fileFor(p.Title)
		}
	}
	for _, g := range galleries {
		for _, t := range g.Timelines {
			t.File = fileFor(t.Title)
		}
	}
	chart.ShareScales(charts)
	return galleries
}

// line is what one series of a chart shows: one flow, or all, in some cases.
type line struct {
	label, flow string
	cases       []*summary.Case
	style       chart.Style
}

// linesOf splits cases by the values of a variable, and if byFlow is set, each further by its flows.
func (p *plotter) linesOf(g *Gallery, cases []*summary.Case, variable string, byFlow bool) (lines []line) {
	isProtocol := variable != "" && p.NamesProtocol(variable)
	var protocols []string
	for _, values := range summary.GroupBy(cases, variable) {
		first, label := values.Cases[0], values.Label
		if isProtocol {
			label = strings.TrimPrefix(label, variable+" ")
		}
		if flows := first.Flows(); byFlow && len(flows) > 1 {
			for i := range flows {
				lines = append(lines, line{label: words.Join(label, flows[i].Name+" ("+flows[i].Protocol+")"), flow: flows[i].Name, cases: values.Cases})
			}
		} else {
			lines = append(lines, line{label: cmp.Or(label, first.Protocol(summary.AllFlows)), cases: values.Cases})
		}
	}
	lines = pick(g, lines, mostLines, func(l line) string { return l.label })
	for _, l := range lines {
		protocol := l.cases[0].Protocol(l.flow)
		if isProtocol && l.flow == summary.AllFlows {
			protocol, _, _ = strings.Cut(strings.ToLower(l.label), " ")
		}
		protocols = append(protocols, protocol)
	}
	for i, style := range chart.Styles(protocols) {
		lines[i].style = style
	}
	return lines
}

func axisFor(m metric.Metric) chart.Axis {
	axis := chart.Axis{Label: m.Title, FromZero: true}
	if m.Unit.Symbol != "" {
		axis.Label += " (" + m.Unit.Symbol + ")"
	}
	return axis
}

const barsNote = "Bars are 95% confidence intervals."

func (p *plotter) sweepGallery(l view.Layout) *Gallery {
	g := &Gallery{Title: "Comparison plots"}
	if p.Repeats() > 1 {
		g.Note = barsNote
	}
	for _, facet := range pick(g, summary.GroupBy(p.Cases, p.Others(l.X, l.Series)...), mostGroups, labelOf) {
		lines := p.linesOf(g, facet.Cases, l.Series, l.Series == "")
		if variable := cmp.Or(l.X, l.Series); variable != "" {
			for _, m := range p.PlottedMetrics() {
				shown := lines
				if m.IsOfCommands() && l.Series == "" {
					shown = []line{{label: m.Title, cases: facet.Cases, style: lines[0].style}}
				}
				c := p.metricChart(shown, variable, m)
				c.Title = words.Title(m.Title+" by "+variable, facet.Label)
				g.add(c)
			}
		}
		if len(lines) > 1 || len(facet.Cases) > 1 {
			c := p.tradeOffChart(lines, l.X)
			c.Title = words.Title("throughput against delay", facet.Label)
			g.add(c)
		}
	}
	return g
}

func (p *plotter) metricChart(lines []line, variable string, m metric.Metric) *chart.Chart {
	x, positions := p.axisOf(variable)
	quantities, _ := asNumbers(p.ValuesOf(variable)) // nothing lies between two names, so no line joins them
	c := &chart.Chart{X: x, Y: axisFor(m)}
	for _, l := range lines {
		s := chart.Series{Label: l.label, Style: l.style, Joined: quantities != nil, Dots: true}
		for _, each := range l.cases {
			cell := each.Figure(l.flow, m)
			s.Points = append(s.Points, chart.Point{
				X: stats.Exact(positions[summary.Label(each.Params.Get(variable))]), Y: cell.Figure, Doubtful: len(cell.Marks) > 0,
			})
		}
		slices.SortStableFunc(s.Points, func(a, b chart.Point) int { return cmp.Compare(a.X.Value, b.X.Value) })
		c.Series = append(c.Series, s)
	}
	return c
}

// flowGallery shows how the flows of a case share the path.
func (p *plotter) flowGallery(l view.Layout) *Gallery {
	g, m, variable := &Gallery{Title: "Each flow"}, metric.Named("goodput"), cmp.Or(p.Overlay, l.Series, l.X)
	shared := slices.DeleteFunc(slices.Clone(p.Cases), func(c *summary.Case) bool { return len(c.Subjects(summary.FlowsShown)) < 2 })
	if p.Repeats() > 1 {
		g.Note = barsNote
	}
	for _, facet := range pick(g, summary.GroupBy(shared, p.Others(variable)...), mostGroups, labelOf) {
		c := &chart.Chart{Title: words.Title("goodput of each flow", facet.Label), X: chart.Axis{Label: "flow"}, Y: axisFor(m)}
		for _, l := range p.linesOf(g, facet.Cases, variable, false) {
			s, flows := chart.Series{Label: l.label, Style: l.style, Dots: true}, l.cases[0].Subjects(summary.FlowsShown)
			for _, flow := range flows[:len(flows)-1] {
				if !slices.Contains(c.X.Categories, flow) {
					c.X.Categories = append(c.X.Categories, flow)
				}
				cell := l.cases[0].Figure(flow, m)
				s.Points = append(s.Points, chart.Point{X: stats.Exact(float64(slices.Index(c.X.Categories, flow))), Y: cell.Figure, Doubtful: len(cell.Marks) > 0})
			}
			c.Series = append(c.Series, s)
		}
		g.add(c)
	}
	return g
}

// tradeOffChart gives each value of the variable a shape, if there are enough, and if the lines can do without:
// because there is only one, or because they join quantities and so have dashes.
func (p *plotter) tradeOffChart(lines []line, variable string) *chart.Chart {
	rate, delay := metric.Named("throughput"), metric.Named("rtt_p95")
	c := &chart.Chart{X: axisFor(delay), Y: axisFor(rate)}
	c.X.FromZero = false
	quantities, _ := asNumbers(p.ValuesOf(variable))
	if values := summary.GroupBy(p.Cases, variable); variable != "" && len(values) <= chart.MostShapes && (len(lines) == 1 || quantities != nil) {
		for _, g := range values {
			c.Shapes = append(c.Shapes, g.Label)
		}
	}
	for _, l := range lines {
		s := chart.Series{Label: l.label, Style: l.style, Dots: true, Joined: c.Shapes != nil && quantities != nil}
		for _, g := range summary.GroupBy(l.cases, variable) {
			y := g.Cases[0].Figure(l.flow, rate)
			s.Points = append(s.Points, chart.Point{
				X: g.Cases[0].Figure(l.flow, delay).Figure, Y: y.Figure, Shape: slices.Index(c.Shapes, g.Label) + 1, Doubtful: len(y.Marks) > 0,
			})
		}
		c.Series = append(c.Series, s)
	}
	return c
}

// spread returns at most most items, evenly spaced from the first to the last.
func spread[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	picked := make([]T, most)
	for i := range picked {
		picked[i] = items[i*(len(items)-1)/(most-1)]
	}
	return picked
}
