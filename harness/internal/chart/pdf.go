package chart

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/wale/wale/harness/internal/round"
)

// pdfCanvas is a page of PDF whose text is outlines. Unlike gonum's, it is not limited to
// Western letters, gives the same bytes every time, and has no font for a publisher to miss.
type pdfCanvas struct {
	width, height vg.Length
	*workshop
}

func newPDFCanvas(width, height vg.Length, w *workshop) *pdfCanvas {
	c := &pdfCanvas{width: width, height: height, workshop: w}
	c.content = c.content[:0]
	vg.Initialize(c)
	return c
}

// put writes an operator after its operands.
func (c *pdfCanvas) put(operator string, operands ...float64) {
	for _, operand := range operands {
		c.content = append(round.AppendDecimal(c.content, operand, 3), ' ')
	}
	c.content = append(append(c.content, operator...), '\n')
}

func (c *pdfCanvas) putPoints(operator string, points ...vg.Point) {
	operands := make([]float64, 0, 6)
	for _, p := range points {
		operands = append(operands, p.X.Points(), p.Y.Points())
	}
	c.put(operator, operands...)
}

func (c *pdfCanvas) Size() (vg.Length, vg.Length) { return c.width, c.height }
func (c *pdfCanvas) SetLineWidth(w vg.Length)     { c.put("w", w.Points()) }
func (c *pdfCanvas) Translate(p vg.Point)         { c.put("cm", 1, 0, 0, 1, p.X.Points(), p.Y.Points()) }
func (c *pdfCanvas) Scale(x, y float64)           { c.put("cm", x, 0, 0, y, 0, 0) }
func (c *pdfCanvas) Push()                        { c.put("q") }
func (c *pdfCanvas) Pop()                         { c.put("Q") }
func (c *pdfCanvas) Stroke(path vg.Path)          { c.paint(path, "S") }
func (c *pdfCanvas) Fill(path vg.Path)            { c.paint(path, "f") }

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) { panic("chart: a chart has no images") }

func (c *pdfCanvas) Rotate(radians float64) {
	sin, cos := math.Sincos(radians)
	c.put("cm", cos, sin, -sin, cos, 0, 0)
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.put("[")
	for _, length := range pattern {
		c.put("", length.Points())
	}
	c.put("]")
	c.put("d", offset.Points())
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	r, g, b, _ := orBlack(colour).RGBA()
	parts := []float64{float64(r) / 0xffff, float64(g) / 0xffff, float64(b) / 0xffff}
	c.put("RG", parts...)
	c.put("rg", parts...)
}

func (c *pdfCanvas) paint(path vg.Path, operator string) {
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			c.putPoints("m", part.Pos)
		case vg.ArcComp:
			for _, p := range arcOf(part) {
				c.putPoints("l", p)
			}
		case vg.CurveComp:
			c.putPoints("c", part.Control[0], part.Control[1], part.Pos)
		case vg.CloseComp:
			c.put("h")
		default:
			c.putPoints("l", part.Pos)
		}
	}
	c.put(operator)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if path := c.outlineOf(face, at, text); len(path) > 0 {
		c.Fill(path)
	}
}

func (c *pdfCanvas) document() []byte {
	var stream bytes.Buffer
	compressor := c.compressorTo(&stream)
	_, _ = compressor.Write(c.content) // a Buffer never fails
	_ = compressor.Close()
	objects := []string{
		"<< /Type /Catalog /Pages 2 0 R >>",
		"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
		fmt.Sprintf("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 %g %g] /Resources << >> /Contents 4 0 R >>", c.width.Points(), c.height.Points()),
		fmt.Sprintf("<< /Length %d /Filter /FlateDecode >>\nstream\n%s\nendstream", stream.Len(), &stream),
	}
	out, index := []byte("%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"), fmt.Sprintf("xref\n0 %d\n0000000000 65535 f \n", len(objects)+1)
	for i, object := range objects {
		index += fmt.Sprintf("%010d 00000 n \n", len(out))
		out = fmt.Appendf(out, "%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	return fmt.Appendf(out, "%strailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n", index, len(objects)+1, len(out))
}
