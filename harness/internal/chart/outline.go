package chart

import (
	"math"
	"slices"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// outlineOf returns text as a path to fill. Its curves are cubic. It lasts until the next call.
func (w *workshop) outlineOf(face font.Face, at vg.Point, text string) vg.Path {
	// At this size, outlines come in whole units of the font's own grid.
	size := fixed.Int26_6(face.Face.UnitsPerEm())
	scale := face.Font.Size / vg.Length(size)
	w.outline = w.outline[:0]
	var previous sfnt.GlyphIndex
	for _, letter := range text {
		// What the font lacks becomes its glyph for that, and a glyph that fails to load is left out.
		index, _ := face.Face.GlyphIndex(&w.glyphs, letter)
		kerning, _ := face.Face.Kern(&w.glyphs, previous, index, size, 0)
		advance, _ := face.Face.GlyphAdvance(&w.glyphs, index, size, 0)
		segments, _ := face.Face.LoadGlyph(&w.glyphs, index, size, nil)
		at.X += vg.Length(kerning) * scale
		for _, segment := range segments {
			var points [3]vg.Point
			for i, p := range segment.Args {
				points[i] = at.Add(vg.Point{X: vg.Length(p.X), Y: vg.Length(-p.Y)}.Scale(scale))
			}
			extend(&w.outline, segment.Op, points[0], points[1], points[2])
		}
		at.X, previous = at.X+vg.Length(advance)*scale, index
	}
	return w.outline
}

func extend(path *vg.Path, op sfnt.SegmentOp, first, second, third vg.Point) {
	switch op {
	case sfnt.SegmentOpMoveTo:
		path.Move(first)
	case sfnt.SegmentOpLineTo:
		path.Line(first)
	case sfnt.SegmentOpQuadTo:
		pen := (*path)[len(*path)-1].Pos
		path.CubeTo(between(pen, first, 2.0/3), between(second, first, 2.0/3), second)
	case sfnt.SegmentOpCubeTo:
		path.CubeTo(first, second, third)
	}
}

func between(from, to vg.Point, share vg.Length) vg.Point { return from.Add(to.Sub(from).Scale(share)) }

func distance(from, to vg.Point) vg.Length {
	return vg.Length(math.Sqrt(to.Sub(from).Dot(to.Sub(from)).Points()))
}

// polyline is a path of straight pieces.
type polyline []vg.Point

// arcOf is only ever a dot's circle, which is small enough for straight pieces.
func arcOf(part vg.PathComp) polyline {
	const pieces = 32
	arc := make(polyline, pieces+1)
	for i := range arc {
		sin, cos := math.Sincos(part.Start + part.Angle*float64(i)/pieces)
		arc[i] = part.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(part.Radius))
	}
	return arc
}

// flatten is fine enough for the curves of small letters.
func flatten(path vg.Path) (lines []polyline) {
	line := make(polyline, 0, 2*len(path))
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			lines, line = append(lines, line), append(line[len(line):], part.Pos)
		case vg.ArcComp:
			line = append(line, arcOf(part)...)
		case vg.CurveComp:
			pen := line[len(line)-1]
			for _, t := range []vg.Length{0.25, 0.5, 0.75, 1} {
				middle := between(part.Control[0], part.Control[1], t)
				line = append(line, between(between(between(pen, part.Control[0], t), middle, t), between(middle, between(part.Control[1], part.Pos, t), t), t))
			}
		case vg.CloseComp:
			line = append(line, line[0])
		default:
			line = append(line, part.Pos)
		}
	}
	return slices.DeleteFunc(append(lines, line), func(l polyline) bool { return len(l) < 2 })
}

// dashed takes the lengths of dashes and gaps in turn.
func (l polyline) dashed(pattern []vg.Length) (dashes []polyline) {
	if len(pattern) == 0 {
		return []polyline{l}
	}
	piece, turn, left := polyline{l[0]}, 0, pattern[0]
	for i, to := range l[1:] {
		from := l[i]
		for distance(from, to) > left {
			from = between(from, to, left/distance(from, to))
			if turn%2 == 0 {
				dashes = append(dashes, append(piece, from))
			}
			turn++
			piece, left = polyline{from}, pattern[turn%len(pattern)]
		}
		piece, left = append(piece, to), left-distance(from, to)
	}
	if turn%2 == 0 {
		dashes = append(dashes, piece)
	}
	return dashes
}

// widened returns the edge of a stroke, up one side and down the other.
func (l polyline) widened(width vg.Length) (edge polyline) {
	l, edge = slices.Compact(slices.Clone(l)), make(polyline, 0, 5*len(l))
	for range 2 {
		for i := 1; i < len(l); i++ {
			ahead := l[i].Sub(l[i-1])
			aside := vg.Point{X: -ahead.Y, Y: ahead.X}.Scale(width / 2 / distance(l[i-1], l[i]))
			edge = append(edge, l[i-1].Add(aside), l[i].Add(aside))
			if i+1 < len(l) && l[i+1].Sub(l[i]).Dot(aside) > 0 {
				edge = append(edge, l[i]) // a short cut inside a bend would leave a hole
			}
		}
		slices.Reverse(l)
	}
	return edge
}
