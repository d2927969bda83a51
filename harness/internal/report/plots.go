package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/internal/summary"
)

// These keep the page of a large sweep readable. The CSV files hold all the rest.
const (
	mostGroups = 4
	// mostChosen holds where the scenario has chosen its series, and so has few plots for each group.
	mostChosen  = 24
	mostLines   = 12
	mostMetrics = 3
	mostNamed   = 12
)

// gallery is plots under one heading.
type gallery struct {
	Title, Note string
	Plots       []*plot
	// isChosen is set for the galleries that say most, which a dossier shows too.
	isChosen bool
}

// plot is a chart with its place in the results folder.
type plot struct {
	*chart.Chart
	Path  string // without an extension
	Drawn []byte // as SVG, once saved
}

func (g *gallery) add(c *chart.Chart) {
	if !c.IsEmpty() {
		g.Plots = append(g.Plots, &plot{Chart: c})
	}
}

// say adds a sentence to the gallery's note, once.
func (g *gallery) say(sentence string) {
	if !strings.Contains(g.Note, sentence) {
		g.Note = strings.TrimSpace(g.Note + " " + sentence)
	}
}

// pick returns at most most items, and has the gallery name the others.
func pick[T any](g *gallery, items []T, most int, label func(T) string) []T {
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

func (r *Report) galleries() []*gallery {
	if len(r.Cases) == 0 {
		return nil
	}
	l := r.layout()
	overTime := r.runGalleries(l)
	figures, sweep := r.figureGallery(), r.sweepGallery(l)
	figures.isChosen, sweep.isChosen = true, len(r.Figures) == 0
	return number(append([]*gallery{figures, sweep, r.flowGallery(l)}, overTime...))
}

// number gives the plots their files and common scales, and drops the galleries that have none.
func number(galleries []*gallery) []*gallery {
	galleries = slices.DeleteFunc(galleries, func(g *gallery) bool { return len(g.Plots) == 0 })
	var charts []*chart.Chart
	for _, g := range galleries {
		for _, p := range g.Plots {
			charts = append(charts, p.Chart)
			p.Path = fmt.Sprintf("%s/%02d-%s", plotFolder, len(charts), cmp.Or(slug.ASCII(p.Title), "plot"))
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
func (r *Report) linesOf(g *gallery, cases []*summary.Case, variable string, byFlow bool) (lines []line) {
	isProtocol := variable != "" && r.namesProtocol(variable)
	var protocols []string
	for _, values := range summary.GroupBy(cases, variable) {
		first, label := values.Cases[0], values.Label
		if isProtocol {
			label = strings.TrimPrefix(label, variable+" ")
		}
		if flows := first.Flows(); byFlow && len(flows) > 1 {
			for i := range flows {
				lines = append(lines, line{label: joined(label, flows[i].Name+" ("+flows[i].Protocol+")"), flow: flows[i].Name, cases: values.Cases})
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

func joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(p string) bool { return p == "" }), ", ")
}

// title leaves a Greek letter as it is, since its capital would be another symbol.
func title(parts ...string) string {
	text := joined(parts...)
	if text != "" && text[0] < utf8.RuneSelf {
		return strings.ToUpper(text[:1]) + text[1:]
	}
	return text
}

func axisFor(m metric.Metric) chart.Axis {
	axis := chart.Axis{Label: m.Title, FromZero: true}
	if m.Unit.Symbol != "" {
		axis.Label += " (" + m.Unit.Symbol + ")"
	}
	return axis
}

func (r *Report) plottedMetrics() []metric.Metric {
	if len(r.Columns) == 0 {
		return append(slices.Clone(r.OwnMetrics[:min(len(r.OwnMetrics), mostMetrics)]), metric.Named("goodput"), metric.Named("completion"), metric.Named("rtt_p95"))
	}
	var metrics []metric.Metric
	for _, column := range r.Columns {
		if !column.IsRatio && len(metrics) < mostMetrics {
			metrics = append(metrics, column.Metric)
		}
	}
	return metrics
}

const barsNote = "Bars are 95% confidence intervals."

func (r *Report) sweepGallery(l layout) *gallery {
	g := &gallery{Title: "Comparison plots"}
	if r.Repeats() > 1 {
		g.Note = barsNote
	}
	for _, facet := range pick(g, summary.GroupBy(r.Cases, r.others(l.x, l.series)...), mostGroups, labelOf) {
		lines := r.linesOf(g, facet.Cases, l.series, l.series == "")
		if variable := cmp.Or(l.x, l.series); variable != "" {
			for _, m := range r.plottedMetrics() {
				shown := lines
				if m.IsOfCommands() && l.series == "" {
					shown = []line{{label: m.Title, cases: facet.Cases, style: lines[0].style}}
				}
				c := r.metricChart(shown, variable, m)
				c.Title = title(m.Title+" by "+variable, facet.Label)
				g.add(c)
			}
		}
		if len(lines) > 1 || len(facet.Cases) > 1 {
			c := r.tradeOffChart(lines, l.x)
			c.Title = title("throughput against delay", facet.Label)
			g.add(c)
		}
	}
	return g
}

func (r *Report) metricChart(lines []line, variable string, m metric.Metric) *chart.Chart {
	x, positions := r.axisOf(variable)
	quantities, _ := asNumbers(r.valuesOf(variable)) // nothing lies between two names, so no line joins them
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
func (r *Report) flowGallery(l layout) *gallery {
	g, m, variable := &gallery{Title: "Each flow"}, metric.Named("goodput"), cmp.Or(r.Overlay, l.series, l.x)
	shared := slices.DeleteFunc(slices.Clone(r.Cases), func(c *summary.Case) bool { return len(c.Subjects(summary.FlowsShown)) < 2 })
	if r.Repeats() > 1 {
		g.Note = barsNote
	}
	for _, facet := range pick(g, summary.GroupBy(shared, r.others(variable)...), mostGroups, labelOf) {
		c := &chart.Chart{Title: title("goodput of each flow", facet.Label), X: chart.Axis{Label: "flow"}, Y: axisFor(m)}
		for _, l := range r.linesOf(g, facet.Cases, variable, false) {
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
func (r *Report) tradeOffChart(lines []line, variable string) *chart.Chart {
	rate, delay := metric.Named("throughput"), metric.Named("rtt_p95")
	c := &chart.Chart{X: axisFor(delay), Y: axisFor(rate)}
	c.X.FromZero = false
	quantities, _ := asNumbers(r.valuesOf(variable))
	if values := summary.GroupBy(r.Cases, variable); variable != "" && len(values) <= chart.MostShapes && (len(lines) == 1 || quantities != nil) {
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
