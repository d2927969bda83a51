package chart

import (
	"encoding/binary"
	"image"
	"image/color"
	"image/draw"
	"math"
	"slices"

	"golang.org/x/image/vector"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pngCanvas paints on white, straight into a palette. With gonum's, a short run's pictures take half as long as the run.
type pngCanvas struct {
	pen
	saved   []pen
	size    vg.Point
	picture *image.Paletted
	// blends holds, by colour, by the index under it and by its strength, one more than the index of their blend.
	blends  map[color.Color]*[256][shades + 1]uint16
	indexes map[color.RGBA]int // in the palette
	*workshop
}

// shades is how many strengths a colour has at an edge.
const shades = 8

// pen is what Push saves.
type pen struct {
	colour color.Color
	width  vg.Length
	dashes []vg.Length
	// origin is in pixels, as are the steps of one point along each axis.
	origin, right, up vg.Point
}

func newPNGCanvas(width, height vg.Length, dpi float64, w *workshop) *pngCanvas {
	pixels := image.Rect(0, 0, int(math.Round(width.Dots(dpi))), int(math.Round(height.Dots(dpi))))
	w.pixels = slices.Grow(w.pixels[:0], pixels.Dx()*pixels.Dy())[:pixels.Dx()*pixels.Dy()]
	clear(w.pixels)
	c := &pngCanvas{
		pen:  pen{origin: vg.Point{Y: vg.Length(pixels.Dy())}, right: vg.Point{X: vg.Length(dpi) / vg.Inch}, up: vg.Point{Y: -vg.Length(dpi) / vg.Inch}},
		size: vg.Point{X: width, Y: height}, picture: &image.Paletted{Pix: w.pixels, Stride: pixels.Dx(), Rect: pixels, Palette: color.Palette{rgb(0xffffff)}},
		blends: map[color.Color]*[256][shades + 1]uint16{}, indexes: map[color.RGBA]int{rgb(0xffffff): 0}, workshop: w,
	}
	vg.Initialize(c)
	return c
}

func (p *pen) SetLineWidth(w vg.Length)                     { p.width = w }
func (p *pen) SetLineDash(pattern []vg.Length, _ vg.Length) { p.dashes = pattern }
func (p *pen) SetColor(colour color.Color)                  { p.colour = orBlack(colour) }
func (p *pen) Translate(to vg.Point)                        { p.origin = p.place(to) }
func (p *pen) place(at vg.Point) vg.Point                   { return p.origin.Add(p.step(at.X, at.Y)) }
func (p *pen) step(x, y vg.Length) vg.Point                 { return p.right.Scale(x).Add(p.up.Scale(y)) }

func (p *pen) Scale(x, y float64) { p.right, p.up = p.step(vg.Length(x), 0), p.step(0, vg.Length(y)) }

func (p *pen) Rotate(radians float64) {
	sin, cos := vg.Length(math.Sin(radians)), vg.Length(math.Cos(radians))
	p.right, p.up = p.step(cos, sin), p.step(-sin, cos)
}

func (c *pngCanvas) Size() (vg.Length, vg.Length) { return c.size.X, c.size.Y }
func (c *pngCanvas) Push()                        { c.saved = append(c.saved, c.pen) }
func (c *pngCanvas) Pop()                         { c.pen, c.saved = c.saved[len(c.saved)-1], c.saved[:len(c.saved)-1] }
func (c *pngCanvas) Fill(path vg.Path)            { c.paint(flatten(path)) }

func (c *pngCanvas) DrawImage(vg.Rectangle, image.Image) { panic("chart: a chart has no images") }

func (c *pngCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.Fill(c.outlineOf(face, at, text))
}

// piecePoints is how much of a line is painted at once. The work is in proportion to the box around it.
const piecePoints = 24

func (c *pngCanvas) Stroke(path vg.Path) {
	for _, line := range flatten(path) {
		for _, dash := range line.dashed(c.dashes) {
			// Pieces share a segment, or a bend between two would have a notch.
			for ; len(dash) > piecePoints; dash = dash[piecePoints-2:] {
				c.paint([]polyline{dash[:piecePoints].widened(c.width)})
			}
			c.paint([]polyline{dash.widened(c.width)})
		}
	}
}

func (c *pngCanvas) paint(edges []polyline) {
	var box image.Rectangle
	for _, edge := range edges {
		for i := range edge {
			edge[i] = c.place(edge[i])
			box = box.Union(image.Rect(0, 0, 1, 1).Add(image.Pt(int(edge[i].X), int(edge[i].Y))))
		}
	}
	box = box.Intersect(c.picture.Rect)
	if box.Empty() {
		return
	}
	if c.blends[c.colour] == nil {
		c.blends[c.colour] = new([256][shades + 1]uint16)
	}
	blends, y := c.blends[c.colour], box.Min.Y
	for covers := range slices.Chunk(c.stencil.cut(edges, box), box.Dx()) {
		row := c.picture.Pix[c.picture.PixOffset(box.Min.X, y):]
		for x := nextCovered(covers, 0); x < len(covers); x = nextCovered(covers, x+1) {
			strength := (int(covers[x])*shades + 0x7f) / 0xff
			blend := &blends[row[x]][strength]
			if *blend == 0 {
				*blend = uint16(c.blend(row[x], strength)) + 1
			}
			row[x] = uint8(*blend - 1)
		}
		y++
	}
}

// nextCovered skips eight pixels at a time, since a line leaves most of its box bare.
func nextCovered(covers []uint8, x int) int {
	for x+8 <= len(covers) && binary.NativeEndian.Uint64(covers[x:]) == 0 {
		x += 8
	}
	for x < len(covers) && covers[x] == 0 {
		x++
	}
	return x
}

// blend returns the index of the pen's colour over another, or of the nearest once the palette is nearly full.
func (c *pngCanvas) blend(index uint8, strength int) int {
	palette := &c.picture.Palette
	under, over := (*palette)[index].(color.RGBA), color.RGBAModel.Convert(c.colour).(color.RGBA)
	mix := func(under, over uint8) uint8 {
		return uint8((int(under)*(shades-strength) + int(over)*strength) / shades)
	}
	mixed := color.RGBA{R: mix(under.R, over.R), G: mix(under.G, over.G), B: mix(under.B, over.B), A: 0xff}
	room := 256
	if index != 0 && strength < shades {
		room /= 2 // crossings must leave some for the colours still to come
	}
	known, isKnown := c.indexes[mixed]
	switch {
	case isKnown:
		return known
	case len(*palette) < room:
		c.indexes[mixed], *palette = len(*palette), append(*palette, mixed)
		return len(*palette) - 1
	}
	return palette.Index(mixed)
}

type stencil struct {
	vector.Rasterizer
	covers []uint8
}

// cut returns how much of each pixel of the box the edges enclose.
func (s *stencil) cut(edges []polyline, box image.Rectangle) []uint8 {
	s.Reset(box.Dx(), box.Dy())
	for _, edge := range edges {
		for i, p := range edge {
			x, y := float32(p.X)-float32(box.Min.X), float32(p.Y)-float32(box.Min.Y)
			if i == 0 {
				s.MoveTo(x, y)
			} else {
				s.LineTo(x, y)
			}
		}
		s.ClosePath()
	}
	s.covers, s.DrawOp = slices.Grow(s.covers[:0], box.Dx()*box.Dy())[:box.Dx()*box.Dy()], draw.Src
	s.Draw(&image.Alpha{Pix: s.covers, Stride: box.Dx(), Rect: s.Bounds()}, s.Bounds(), image.Opaque, image.Point{})
	return s.covers
}
