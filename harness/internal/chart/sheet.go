package chart

import (
	"fmt"
	"image/color"
	"slices"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The sizes of a timeline, in points.
const (
	pageWide  vg.Length = 660
	phoneWide vg.Length = 250

	axisRoom     vg.Length = 32
	textRow      vg.Length = 11
	countRow     vg.Length = 9
	panelHeight  vg.Length = 64
	sampleLength vg.Length = 12
	// timeTickRoom and valueTickRoom are the least between two ticks.
	timeTickRoom  vg.Length = 36
	valueTickRoom vg.Length = 13

	mostChangesListed = 12
	// screenDPI makes a PNG as wide as a large screen.
	screenDPI = 210
)

var frameColour = rgb(0x999999)

// SVG draws the timeline.
func (t *Timeline) SVG() []byte {
	s := t.sheet(pageWide)
	return asSVG(pageWide, s.height, s.draw)
}

// NarrowSVG draws the timeline for a phone.
func (t *Timeline) NarrowSVG() []byte {
	s := t.sheet(phoneWide)
	return asSVG(phoneWide, s.height, s.draw)
}

// PDF draws the timeline.
func (t *Timeline) PDF() []byte {
	s := t.sheet(pageWide)
	return asPDF(pageWide, s.height, s.draw)
}

// PNG draws the timeline.
func (t *Timeline) PNG() []byte {
	s := t.sheet(pageWide)
	return asPNG(pageWide, s.height, screenDPI, s.draw)
}

// sheet is a timeline laid out as bands, from the top down.
type sheet struct {
	*Timeline
	left, right, height vg.Length
	bands               []band
}

// band draws itself on a canvas of its height, which reaches from end to end of the time axis.
type band struct {
	height vg.Length
	draw   func(draw.Canvas)
}

func (t *Timeline) sheet(width vg.Length) *sheet {
	s := &sheet{Timeline: t, left: axisRoom, right: width - 2*margin, height: 2 * margin}
	unnamed := s.addChangeLabels()
	for i := range t.Panels {
		p := &t.Panels[i]
		s.addLegend(p)
		s.skip(margin / 2)
		switch {
		case p.hasRows():
			s.add(countRow*vg.Length(len(p.Tracks)), func(c draw.Canvas) { s.drawRows(c, p) })
		case p.Floats: // its lines climb all the way, and lie close together
			s.add(2*panelHeight, func(c draw.Canvas) { s.drawPanel(c, p) })
		default:
			s.add(panelHeight, func(c draw.Canvas) { s.drawPanel(c, p) })
		}
		if i < len(t.Panels)-1 {
			s.skip(margin)
		}
	}
	s.add(2*textRow, s.drawTimeAxis)
	s.listChanges(unnamed)
	return s
}

func (s *sheet) add(height vg.Length, paint func(draw.Canvas)) {
	s.bands = append(s.bands, band{height, paint})
	s.height += height
}

func (s *sheet) skip(height vg.Length) { s.add(height, func(draw.Canvas) {}) }

func (s *sheet) draw(page draw.Canvas) {
	top := s.height - margin
	for _, b := range s.bands {
		page.Rectangle = vg.Rectangle{Min: vg.Point{X: s.left, Y: top - b.height}, Max: vg.Point{X: s.right, Y: top}}
		b.draw(page)
		top -= b.height
	}
}

func (s *sheet) x(time float64) vg.Length {
	return s.left + (s.right-s.left)*vg.Length(min(max(time/s.End, 0), 1))
}

func aligned(to text.XAlignment) text.Style {
	style := legendText()
	style.XAlign = to
	return style
}

// fit cuts a label to a width. It leaves nothing if only a letter or two would remain.
func fit(label string, room vg.Length) string {
	const fewestLetters, mostLetters = 5, 200
	label = shorten(label, mostLetters)
	for letters := len([]rune(label)) - 1; legendText().Width(label) > room; letters-- {
		if letters < fewestLetters {
			return ""
		}
		label = shorten(label, letters)
	}
	return label
}

// addChangeLabels names each change above its line, in the room up to the next. It returns those whose names did not fit whole.
func (s *sheet) addChangeLabels() (unnamed []Event) {
	if len(s.Changes) == 0 {
		return nil
	}
	labels := make([]string, len(s.Changes))
	for i, change := range s.Changes {
		next := s.right
		if i+1 < len(s.Changes) {
			next = s.x(s.Changes[i+1].X)
		}
		labels[i] = fit(change.Label, next-s.x(change.X)-margin)
		if labels[i] != change.Label {
			unnamed = append(unnamed, change)
		}
	}
	s.add(textRow, func(c draw.Canvas) {
		s.drawChanges(c)
		for i, change := range s.Changes {
			if labels[i] != "" {
				c.FillText(legendText(), vg.Point{X: s.x(change.X) + margin/2, Y: c.Center().Y}, labels[i])
			}
		}
	})
	s.skip(margin / 2)
	return unnamed
}

func (s *sheet) drawChanges(c draw.Canvas) {
	last := vg.Length(0)
	for _, change := range s.Changes {
		if x := s.x(change.X); x >= last+1 {
			c.StrokeLine2(eventStroke, x, c.Min.Y, x, c.Max.Y)
			last = x
		}
	}
}

func (s *sheet) listChanges(changes []Event) {
	var lines []string
	for _, change := range changes[:min(len(changes), mostChangesListed)] {
		lines = append(lines, fmt.Sprintf("%.6g s: %s", change.X, change.Label))
	}
	if more := len(changes) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more changes", more))
	}
	for _, line := range lines {
		s.add(legendRow, func(c draw.Canvas) {
			c.FillText(legendText(), vg.Point{X: s.left, Y: c.Center().Y}, fit(line, s.right-s.left))
		})
	}
}

// addLegend has the panel's heading and then its tracks, in as many rows as they need.
func (s *sheet) addLegend(p *Panel) {
	const gap = 2.5 * margin
	bold := legendText()
	bold.Font = sans(textSize)
	bold.Font.Weight = xfont.WeightBold
	heading := fit(p.heading(), 0.8*(s.right-s.left))
	rows := [][]func(draw.Canvas){{func(c draw.Canvas) { c.FillText(bold, vg.Point{X: s.left, Y: c.Center().Y}, heading) }}}
	free := s.left + bold.Width(heading) + gap
	for i := range p.Tracks {
		track := &p.Tracks[i]
		label := fit(track.Label, 0.8*(s.right-s.left))
		if track.Form == Counts {
			label += fmt.Sprintf(": %.0f", track.Total())
		}
		needs := sampleLength + margin/2 + legendText().Width(label)
		if free+needs > s.right {
			rows, free = append(rows, nil), s.left
		}
		x := free
		rows[len(rows)-1] = append(rows[len(rows)-1], func(c draw.Canvas) {
			drawSample(c, track, vg.Point{X: x, Y: c.Center().Y})
			c.FillText(legendText(), vg.Point{X: x + sampleLength + margin/2, Y: c.Center().Y}, label)
		})
		free += needs + gap
	}
	for _, row := range rows {
		s.add(textRow, func(c draw.Canvas) {
			for _, entry := range row {
				entry(c)
			}
		})
	}
}

func (s *sheet) timeTicks() []float64 {
	var times []float64
	for _, t := range ticksUpTo(0, s.End, float64((s.right-s.left)/timeTickRoom)) {
		times = append(times, t.Value)
	}
	return times
}

func (s *sheet) drawTimeAxis(c draw.Canvas) {
	for _, time := range s.timeTicks() {
		c.FillText(aligned(text.XCenter), vg.Point{X: s.x(time), Y: c.Max.Y - textRow/2}, tick(time).Label)
	}
	c.FillText(aligned(text.XCenter), vg.Point{X: c.Center().X, Y: c.Min.Y + textRow/2}, "time (s)")
}

// drawFrame goes over areas and under lines.
func (s *sheet) drawFrame(c draw.Canvas) {
	for _, time := range s.timeTicks() {
		c.StrokeLine2(hairline(gridColour), s.x(time), c.Min.Y, s.x(time), c.Max.Y)
	}
	c.StrokeLine2(hairline(frameColour), c.Min.X, c.Min.Y, c.Max.X, c.Min.Y)
}

func hairline(colour color.Color) draw.LineStyle { return draw.LineStyle{Color: colour, Width: 0.4} }

func (s *sheet) drawRows(c draw.Canvas, p *Panel) {
	const thinnest vg.Length = 0.8
	s.drawFrame(c)
	s.drawChanges(c)
	for row := range p.Tracks {
		track := &p.Tracks[row]
		top := c.Max.Y - vg.Length(row)*countRow
		c.FillText(aligned(text.XRight), vg.Point{X: s.left - margin/2, Y: top - countRow/2}, track.Row)
		var bars vg.Path
		since := 0.0
		for i, until := range track.Times {
			if track.Values[i] > 0 {
				bar := vg.Rectangle{Min: vg.Point{X: s.x(since), Y: top - countRow + 1}, Max: vg.Point{X: max(s.x(until), s.x(since)+thinnest), Y: top - 1}}
				bars = append(bars, bar.Path()...)
			}
			since = until
		}
		c.SetColor(track.Colour.rgba())
		c.Fill(bars)
	}
}

func (s *sheet) drawPanel(c draw.Canvas, p *Panel) {
	least, most := p.extent()
	y := func(value float64) vg.Length { return c.Min.Y + c.Size().Y*vg.Length((value-least)/(most-least)) }
	s.drawFrame(c)
	for _, t := range ticksUpTo(least, most, float64(c.Size().Y/valueTickRoom)) {
		if t.Value > least {
			c.StrokeLine2(hairline(gridColour), c.Min.X, y(t.Value), c.Max.X, y(t.Value))
		}
		c.FillText(aligned(text.XRight), vg.Point{X: s.left - margin/2, Y: y(t.Value)}, t.Label)
	}
	for _, track := range p.Tracks {
		if track.Form != Means && track.Form != Area {
			track.Thin(2 * int(s.right-s.left))
		}
		for _, piece := range s.pieces(&track, y) {
			drawPiece(c, &track, piece, y(least))
		}
	}
	s.drawChanges(c)
}

// pieces returns the corners of each unbroken part of a track.
func (s *sheet) pieces(t *Track, y func(float64) vg.Length) (pieces [][]vg.Point) {
	var piece []vg.Point
	since := 0.0
	for i, time := range t.Times {
		at := vg.Point{X: s.x(time), Y: y(t.Values[i])}
		switch {
		case !isNumber(t.Values[i]):
			pieces, piece = append(pieces, piece), nil
		case t.Form == Means || t.Form == Area:
			piece = append(piece, vg.Point{X: s.x(since), Y: at.Y}, at)
		case t.Form == Held && piece != nil:
			piece = append(piece, vg.Point{X: at.X, Y: piece[len(piece)-1].Y}, at)
		default:
			piece = append(piece, at)
		}
		since = time
	}
	return slices.DeleteFunc(append(pieces, piece), func(piece []vg.Point) bool { return piece == nil })
}

func drawPiece(c draw.Canvas, t *Track, piece []vg.Point, floor vg.Length) {
	stroke := draw.LineStyle{Color: t.Colour.rgba(), Width: 0.9}
	if t.Dashed {
		stroke.Dashes = dashes[1]
	}
	switch {
	case t.Form == Area || t.Form == Counts:
		c.FillPolygon(stroke.Color, append(piece, vg.Point{X: piece[len(piece)-1].X, Y: floor}, vg.Point{X: piece[0].X, Y: floor}))
	case t.Form == Crosses || t.Form == Rings:
		drawMarks(c, t, piece)
	case len(piece) == 1:
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: stroke.Color, Radius: 1, Shape: draw.CircleGlyph{}}, piece[0])
	default:
		c.StrokeLines(stroke, piece)
	}
}

// drawMarks leaves out a mark that the one before would hide.
func drawMarks(c draw.Canvas, t *Track, places []vg.Point) {
	mark := draw.GlyphStyle{Color: t.Colour.rgba(), Radius: 2.4, Shape: draw.CrossGlyph{}}
	if t.Form == Rings {
		mark.Shape = draw.RingGlyph{}
	}
	var last vg.Point
	for _, at := range places {
		if distance(last, at) >= mark.Radius {
			c.DrawGlyphNoClip(mark, at)
			last = at
		}
	}
}

// drawSample shows in a legend what a track looks like.
func drawSample(c draw.Canvas, t *Track, at vg.Point) {
	const half = 2.5
	end := at.Add(vg.Point{X: sampleLength})
	switch t.Form {
	case Crosses, Rings:
		drawMarks(c, t, []vg.Point{between(at, end, 0.5)})
	case Area, Counts:
		up := vg.Point{Y: half}
		drawPiece(c, t, []vg.Point{at.Add(up), end.Add(up)}, at.Y-half)
	default:
		drawPiece(c, t, []vg.Point{at, end}, at.Y)
	}
}
