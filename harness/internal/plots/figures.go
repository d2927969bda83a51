package plots

import (
	"cmp"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/view"
	"github.com/wale/wale/harness/internal/words"
	"github.com/wale/wale/protocols"
)

// leastPositions along an axis make a plot say more than the table does.
const leastPositions = 3

// figureGallery plots each figure against the sweep variable that has most values, and the
// courses of its model.
func (p *plotter) figureGallery() *Gallery {
	g := &Gallery{Title: "Side by side"}
	for i := range p.Figures {
		f := &p.Figures[i]
		cases, x := p.CasesOf(f), ""
		for _, variable := range p.Variables {
			numbers, _ := asNumbers(p.ValuesOf(variable))
			if count := len(summary.GroupBy(cases, variable)); numbers != nil && count >= max(leastPositions, len(summary.GroupBy(cases, x))) {
				x = variable
			}
		}
		if x != "" && f.IsPlotted {
			for _, c := range p.figureCharts(f, x, pick(g, summary.GroupBy(cases, p.Others(x)...), mostLines, func(g *summary.Group) string { return words.Join(f.Name, g.Label) })) {
				p.markRegion(c, f, x)
				g.add(c)
			}
		}
		cases = slices.DeleteFunc(cases, func(c *summary.Case) bool {
			call, _ := p.Solve(f, c)
			return call == nil || len(call.Course) == 0
		})
		for _, c := range pick(g, cases, mostLines, func(c *summary.Case) string { return "the model of " + p.CaseLabel(c) }) {
			call, solution := p.Solve(f, c)
			g.add(courseChart(words.Title("model", p.CaseLabel(c)), call.Course, solution.Course))
		}
	}
	return g
}

// figureCharts has a chart for each group, with a line for each source. If there is only one
// source, the groups share a chart instead.
func (p *plotter) figureCharts(f *scenario.Figure, x string, groups []*summary.Group) []*chart.Chart {
	axis, positions := p.axisOf(x)
	line := func(s view.Source, cases []*summary.Case) (series chart.Series, known bool) {
		for _, c := range cases {
			if cell := s.Value(f, c); cell.Figure.Known() {
				series.Points = append(series.Points, chart.Point{
					X: stats.Exact(positions[summary.Label(c.Params.Get(x))]), Y: cell.Figure, Doubtful: len(cell.Marks) > 0,
				})
			}
		}
		slices.SortStableFunc(series.Points, func(a, b chart.Point) int { return cmp.Compare(a.X.Value, b.X.Value) })
		return series, len(series.Points) > 0
	}
	y := chart.Axis{Label: withUnitName(f.Name, f.Unit), FromZero: f.Unit != "%"}
	var charts []*chart.Chart
	together := &chart.Chart{Title: words.Title(f.Name + " by " + x), X: axis, Y: y}
	var names []string
	for _, g := range groups {
		c := &chart.Chart{Title: words.Title(f.Name, g.Label), X: axis, Y: y}
		for i, s := range p.Sources() {
			if series, known := line(s, g.Cases); known {
				series.Label, series.Style = s.Name, chart.Style{Colour: chart.ColourOf(sourceColours[i]), Dash: sourceDashes[i], Shape: i + 1}
				series.Joined, series.Dots = true, true
				c.Series = append(c.Series, series)
			}
		}
		charts = append(charts, c)
		if len(c.Series) > 0 {
			only := c.Series[0]
			only.Label = g.Label
			together.Series, names = append(together.Series, only), append(names, g.Cases[0].Protocol(f.Flow))
		}
	}
	if len(groups) == 1 || slices.ContainsFunc(charts, func(c *chart.Chart) bool { return len(c.Series) > 1 }) {
		return charts
	}
	for i, style := range chart.Styles(names) {
		together.Series[i].Style = style
	}
	return []*chart.Chart{together}
}

// markRegion adds a point for each case to the chart of a boundary.
func (p *plotter) markRegion(c *chart.Chart, boundary *scenario.Figure, x string) {
	region := boundary.Region
	if region.Figure == nil {
		return
	}
	const ring, cross = 8, 4
	bound := strings.TrimSpace(table.FormatNumber(region.UpTo) + " " + region.Figure.Unit)
	inside := chart.Series{Label: region.Figure.Name + " ≤ " + bound, Dots: true, Style: chart.Style{Colour: chart.ColourOf("reno"), Shape: ring}}
	outside := chart.Series{Label: "above", Dots: true, Style: chart.Style{Colour: chart.ColourOf("alpha"), Shape: cross}}
	_, positions := p.axisOf(x)
	for _, each := range p.CasesOf(region.Figure) {
		measured := p.Value(region.Figure, scenario.Measured, p.Like(each)).Figure
		y, err := metric.Number(boundary.Unit)(summary.Label(each.Params.Get(region.Variable)))
		if err != nil || !measured.Known() {
			continue
		}
		side := &inside
		if measured.Value > region.UpTo {
			side = &outside
		}
		side.Points = append(side.Points, chart.Point{X: stats.Exact(positions[summary.Label(each.Params.Get(x))]), Y: stats.Exact(y)})
	}
	for i := range c.Series {
		c.Series[i].Dots = false
	}
	c.Title, c.Y.Label = words.Title(boundary.Name+" by "+x), withUnitName(region.Variable, boundary.Unit)
	c.Series = append(c.Series, inside, outside)
}

// The sources borrow the colours of protocols, which such a chart does not tell apart.
var (
	sourceColours = []string{"linux-reno", "linux-cubic", "reno", "ratcp"}
	sourceDashes  = []int{3, 2, 1, 4}
)

func withUnitName(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + " (" + words.Unit(unit) + ")"
}

// coursePoints bounds the size of a plot.
const coursePoints = 1200

func courseChart(heading string, wanted []string, course []protocols.Column) *chart.Chart {
	c := &chart.Chart{Title: heading}
	for _, column := range course {
		if !slices.ContainsFunc(wanted, func(name string) bool { return strings.EqualFold(name, column.Name) }) {
			continue
		}
		s := chart.Series{Label: column.Name, Joined: true, Style: chart.Style{Colour: chart.ColourOf(sourceColours[(len(c.Series)+2)%4]), Dash: len(c.Series) + 1, Shape: len(c.Series) + 1}}
		for i, value := range column.Values {
			s.Points = append(s.Points, chart.Point{X: stats.Exact(course[0].Values[i]), Y: stats.Exact(value)})
		}
		s.Points = spread(s.Points, coursePoints)
		c.X = chart.Axis{Label: withUnitName(course[0].Name, course[0].Unit), FromZero: true}
		c.Y = chart.Axis{Label: withUnitName(strings.Join(wanted, ", "), column.Unit), FromZero: true}
		c.Series = append(c.Series, s)
	}
	return c
}
