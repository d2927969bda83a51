// Package chart draws plots as SVG, PDF and PNG.
//
//	chart.go     a Chart, which is one column wide; axis.go, series.go, event.go, legend.go and style.go have its parts
//	timeline.go  a Timeline, which is a page wide; sheet.go lays it out and draws it
//	media.go     the three kinds of file; pdf.go, png.go and outline.go are the canvases of two, and workshop.go has their buffers
package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/internal/plaintext"
)

// A chart is one column of a two-column paper wide, in points.
const (
	width      vg.Length = 240
	plotHeight vg.Length = 150
	margin     vg.Length = 4
	textSize   vg.Length = 8
	smallText  vg.Length = 7
	// Longer text is cut short.
	titleLetters = 60
	labelLetters = 44
)

// Chart is one plot.
type Chart struct {
	// Title is for a caption. It is drawn only if Titled, for a chart that stands alone.
	Title  string
	Titled bool
	X, Y   Axis
	Series []Series
	// Shapes explains the points' shapes, if they stand for something other than their series.
	Shapes []string
	// Events are in order.
	Events []Event
}

// Series is a line, points, or both.
type Series struct {
	Label string
	Style
	Points       []Point
	Joined, Dots bool
}

// Point has error bars where its figures have intervals. A Y without a figure breaks the line.
type Point struct {
	X, Y stats.Estimate
	// Shape counts from 1; zero takes the series' own.
	Shape int
	// Doubtful points have a mark in the tables. They get a red ring.
	Doubtful bool
}

// IsEmpty reports whether there is nothing to draw.
func (c *Chart) IsEmpty() bool {
	for _, s := range c.Series {
		for _, p := range s.Points {
			if c.shows(p) {
				return false
			}
		}
	}
	return true
}

func (c *Chart) shows(p Point) bool { return c.X.holds(p.X) && c.Y.holds(p.Y) }

// SVG draws the chart.
func (c *Chart) SVG() []byte { return asSVG(width, c.height(), c.draw) }

// PDF draws the chart.
func (c *Chart) PDF() []byte { return asPDF(width, c.height(), c.draw) }

// PNG draws the chart.
func (c *Chart) PNG() []byte { return asPNG(width, c.height(), printDPI, c.draw) }

func (c *Chart) height() vg.Length { return plotHeight + c.X.slant() + c.legend().height() }

func (c *Chart) draw(page draw.Canvas) {
	p := plot.New()
	p.BackgroundColor = nil
	if c.Titled {
		p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = shorten(c.Title, titleLetters), sans(textSize), margin
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridColour, gridColour
	p.Add(grid)
	for i, s := range c.Series {
		p.Add(seriesPlotter{s, c, i})
	}
	if len(c.Events) > 0 {
		p.Add(eventPlotter(c.Events))
	}
	c.X.apply(&p.X)
	c.Y.apply(&p.Y)

	legend := c.legend()
	p.Draw(draw.Crop(page, margin, -2*margin, legend.height()+margin, -margin))
	legend.draw(page)
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// CanDraw reports whether PDF and PNG have a letter. An SVG leaves that to its viewer.
func CanDraw(letter rune) bool {
	face := font.DefaultCache.Lookup(sans(textSize), textSize)
	index, _ := face.Face.GlyphIndex(nil, letter)
	return index != 0
}

func shorten(text string, letters int) string {
	if runes := []rune(plaintext.Line(text)); len(runes) > letters {
		return string(runes[:letters-1]) + "…"
	}
	return plaintext.Line(text)
}
