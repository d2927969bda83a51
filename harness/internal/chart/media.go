package chart

import (
	"bytes"
	"image/color"
	"image/png"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// printDPI is what publishers ask of a picture.
const printDPI = 300

// Text is placed by its widths in Liberation Sans. A viewer that lacks that font must take one with the same widths, or
// a legend's entries run into each other.
const (
	ownFont  = `style="font-family:Liberation Sans;`
	likeFont = `style="font-family:Liberation Sans,Arial,Helvetica,Arimo,sans-serif;`
)

func onWhite(canvas vg.CanvasSizer) draw.Canvas {
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	return page
}

func asSVG(width, height vg.Length, paint func(draw.Canvas)) []byte {
	canvas := vgsvg.New(width, height)
	paint(onWhite(canvas))
	var out bytes.Buffer
	_, _ = canvas.WriteTo(&out) // a Buffer never fails
	return bytes.ReplaceAll(out.Bytes(), []byte(ownFont), []byte(likeFont))
}

func asPDF(width, height vg.Length, paint func(draw.Canvas)) []byte {
	w := workshops.Get().(*workshop)
	defer workshops.Put(w)
	canvas := newPDFCanvas(width, height, w)
	paint(onWhite(canvas))
	return canvas.document()
}

func asPNG(width, height vg.Length, dpi float64, paint func(draw.Canvas)) []byte {
	w := workshops.Get().(*workshop)
	defer workshops.Put(w)
	canvas := newPNGCanvas(width, height, dpi, w)
	paint(draw.New(canvas))
	var out bytes.Buffer
	_ = (&png.Encoder{CompressionLevel: png.BestSpeed, BufferPool: w}).Encode(&out, canvas.picture) // a Buffer never fails
	return out.Bytes()
}
