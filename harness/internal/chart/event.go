package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const eventLetters = 30

var (
	eventColour = color.Gray{Y: 0x50}
	eventStroke = draw.LineStyle{Color: eventColour, Width: 0.5, Dashes: []vg.Length{2, 2}}
)

// Event is a moment on the horizontal axis, drawn as an upright line with its label along it.
type Event struct {
	X     float64 `json:"time"`
	Label string  `json:"label"`
}

// eventPlotter has no range of its own, so an event never stretches an axis.
type eventPlotter []Event

func (events eventPlotter) Plot(c draw.Canvas, p *plot.Plot) {
	toX, _ := p.Transforms(&c)
	style := p.X.Tick.Label
	style.Color, style.Font, style.Rotation = eventColour, sans(smallText), math.Pi/2
	style.XAlign, style.YAlign = draw.XRight, draw.YTop
	free := c.Min.X // where the last label ends
	for _, e := range events {
		if e.X < p.X.Min || e.X > p.X.Max {
			continue
		}
		x := toX(e.X)
		c.StrokeLine2(eventStroke, x, c.Min.Y, x, c.Max.Y)
		if x >= free {
			c.FillText(style, vg.Point{X: x, Y: c.Max.Y - 1}, shorten(e.Label, eventLetters))
			free = x + smallText
		}
	}
}
