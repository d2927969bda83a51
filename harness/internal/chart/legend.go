package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendRow   vg.Length = 9
	sampleWidth vg.Length = 18
	// entryGap is wide enough that a sample belongs plainly to the label after it.
	entryGap vg.Length = 10
)

// legend flows in rows under the plot, where it hides no data.
type legend [][]legendEntry

type legendEntry struct {
	label string
	x     vg.Length
	line  *draw.LineStyle
	glyph *draw.GlyphStyle
}

// sample returns the width of what stands before the label.
func (e *legendEntry) sample() vg.Length {
	if e.line == nil {
		return 2 * e.glyph.Radius
	}
	return sampleWidth
}

func legendText() text.Style {
	return text.Style{Color: color.Black, Font: sans(smallText), YAlign: text.YCenter, Handler: plot.DefaultTextHandler}
}

func (c *Chart) legend() legend {
	var series, marks []legendEntry
	doubtful := false
	for _, s := range c.Series {
		if !slices.ContainsFunc(s.Points, c.shows) {
			continue
		}
		entry := legendEntry{label: s.Label, line: new(s.line())}
		if (s.Dots || c.marksLines()) && len(c.Shapes) == 0 {
			entry.glyph = new(glyph(s.Colour, s.Shape))
			if !s.Joined {
				entry.line = nil
			}
		}
		if s.Label != "" {
			series = append(series, entry)
		}
		doubtful = doubtful || slices.ContainsFunc(s.Points, func(p Point) bool { return p.Doubtful && c.shows(p) })
	}
	for i, label := range c.Shapes {
		marks = append(marks, legendEntry{label: label, glyph: new(glyph(neutral, i+1))})
	}
	if doubtful {
		marks = append(marks, legendEntry{label: "has a mark in the tables", glyph: &doubtRing})
	}
	return append(flow(series), flow(marks)...)
}

// flow breaks entries into centred rows.
func flow(entries []legendEntry) legend {
	var rows legend
	for len(entries) > 0 {
		var used vg.Length
		fit := 0
		for ; fit < len(entries); fit++ {
			entry := &entries[fit]
			entry.label, entry.x = shorten(entry.label, labelLetters), used
			needs := entry.sample() + margin/2 + legendText().Width(entry.label) + entryGap
			if fit > 0 && used+needs-entryGap > width-2*margin {
				break
			}
			used += needs
		}
		for i := range fit {
			entries[i].x += (width - used + entryGap) / 2
		}
		rows, entries = append(rows, entries[:fit]), entries[fit:]
	}
	return rows
}

func (l legend) height() vg.Length { return vg.Length(len(l)) * legendRow }

func (l legend) draw(c draw.Canvas) {
	for i, row := range l {
		y := l.height() - vg.Length(i)*legendRow - margin/2
		for _, entry := range row {
			if entry.line != nil {
				c.StrokeLine2(*entry.line, entry.x, y, entry.x+sampleWidth, y)
			}
			if entry.glyph != nil {
				c.DrawGlyphNoClip(*entry.glyph, vg.Point{X: entry.x + entry.sample()/2, Y: y})
			}
			c.FillText(legendText(), vg.Point{X: entry.x + entry.sample() + margin/2, Y: y}, entry.label)
		}
	}
}
