package chart

import (
	"compress/zlib"
	"image/png"
	"io"
	"sync"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/vg"
)

// workshop has the buffers for making one file. They take some megabytes, and so serve one picture after another.
type workshop struct {
	content    []byte // of a PDF's page
	pixels     []uint8
	stencil    stencil
	glyphs     sfnt.Buffer
	outline    vg.Path
	compressor *zlib.Writer
	encoder    png.EncoderBuffer
}

var workshops = sync.Pool{New: func() any { return new(workshop) }}

func (w *workshop) compressorTo(out io.Writer) *zlib.Writer {
	if w.compressor == nil {
		w.compressor, _ = zlib.NewWriterLevel(nil, zlib.BestSpeed) // the level is valid
	}
	w.compressor.Reset(out)
	return w.compressor
}

// Get and Put make it a png.EncoderBufferPool of one.
func (w *workshop) Get() *png.EncoderBuffer { return &w.encoder }
func (*workshop) Put(*png.EncoderBuffer)    {}
