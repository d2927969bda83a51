package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// seriesPlotter draws one series. Error bars stop at the edge of the plot.
type seriesPlotter struct {
	Series
	chart *Chart
	place int // among the chart's
}

func (s seriesPlotter) DataRange() (xmin, xmax, ymin, ymax float64) {
	xmin, xmax, ymin, ymax = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, p := range s.Points {
		if s.chart.shows(p) {
			left, right := s.chart.X.extent(p.X)
			bottom, top := s.chart.Y.extent(p.Y)
			xmin, xmax, ymin, ymax = min(xmin, left), max(xmax, right), min(ymin, bottom), max(ymax, top)
		}
	}
	return xmin, xmax, ymin, ymax
}

func (s seriesPlotter) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	lines := [][]vg.Point{nil}
	for _, point := range s.Points {
		last := len(lines) - 1
		if s.chart.shows(point) {
			lines[last] = append(lines[last], vg.Point{X: toX(point.X.Value), Y: toY(point.Y.Value)})
		} else {
			lines = append(lines, nil)
		}
	}
	if s.Joined {
		c.StrokeLines(s.line(), lines...)
	}
	s.mark(c, slices.Concat(lines...))
	bar := draw.LineStyle{Color: s.Colour, Width: 0.6}
	const serif vg.Length = 1.5
	for _, point := range s.Points {
		if !s.Dots || !s.chart.shows(point) {
			continue
		}
		at := vg.Point{X: toX(point.X.Value + s.aside(point)), Y: toY(point.Y.Value)}
		for _, side := range []float64{-1, 1} {
			if point.Y.Margin > 0 {
				end := toY(max(point.Y.Value+side*point.Y.Margin, p.Y.Min, 0))
				c.StrokeLines(bar, []vg.Point{at, {X: at.X, Y: end}}, []vg.Point{{X: at.X - serif, Y: end}, {X: at.X + serif, Y: end}})
			}
			if point.X.Margin > 0 {
				end := toX(max(point.X.Value+side*point.X.Margin, p.X.Min, 0))
				c.StrokeLines(bar, []vg.Point{at, {X: end, Y: at.Y}}, []vg.Point{{X: end, Y: at.Y - serif}, {X: end, Y: at.Y + serif}})
			}
		}
		c.DrawGlyphNoClip(glyph(s.Colour, cmp.Or(point.Shape, s.Shape)), at)
		if point.Doubtful {
			c.DrawGlyphNoClip(doubtRing, at)
		}
	}
}

// marksLines reports whether lines without dots bear their shapes now and then, which tells them apart in grey.
func (c *Chart) marksLines() bool { return len(c.Series) > 1 }

func (s seriesPlotter) mark(c draw.Canvas, points []vg.Point) {
	const marks = 4
	if s.Dots || !s.chart.marksLines() || len(points) == 0 {
		return
	}
	// The series take turns, or their marks would hide one another.
	turn := (float64(s.place) + 0.5) / float64(len(s.chart.Series))
	for i := range marks {
		c.DrawGlyphNoClip(glyph(s.Colour, s.Shape), points[int((float64(i)+turn)/marks*float64(len(points)))])
	}
}

// aside sets the points of one category next to each other.
func (s seriesPlotter) aside(point Point) float64 {
	all := s.chart.Series
	hasCompany := slices.ContainsFunc(all, func(other Series) bool {
		return other.Label != s.Label && slices.ContainsFunc(other.Points, func(p Point) bool { return p.X == point.X })
	})
	if s.Joined || len(s.chart.X.Categories) == 0 || !hasCompany {
		return 0
	}
	return (float64(s.place) - float64(len(all)-1)/2) * min(0.75/float64(len(all)), 0.16)
}
