package chart

import (
	"hash/fnv"
	"image/color"
	"maps"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Style tells a series from the others.
type Style struct {
	Colour color.RGBA
	// Dash and Shape count from 1, and go round.
	Dash, Shape int
}

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

func orBlack(colour color.Color) color.Color {
	if colour == nil {
		return color.Black
	}
	return colour
}

// These are from the palettes for colour-blind readers of Okabe and Ito, and of Paul Tol.
var (
	protocolColours = map[string]uint32{
		"linux-reno": 0x000000, "reno": 0x0072b2, "newreno": 0x56b4e9, "alpha": 0xd55e00, "ratcp": 0x009e73,
		"vegas-delta": 0xcc79a7, "linux-cubic": 0xe69f00, "linux-bbr": 0x332288, "vegas": 0x882255, "oldtahoe": 0x999933,
		"sstp": 0xaa4499, "cubic": 0x997700, "bbr": 0x6699cc, "dctcp": 0x661100, "linux-ratcp": 0x005a41, "linux-vegas-delta": 0x7a3060,
		"udp": 0x777777, "ping": 0xbbbbbb,
	}
	spareColours = []uint32{0x117733, 0xcc3311, 0x004488, 0xee7733, 0x44aa99, 0xee3377, 0x33bbee, 0x444444}
	// rampColours run from dark to light along viridis, and stop short of its yellow, which is faint on white.
	rampColours = []uint32{0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c, 0x22a884, 0x3bb56b}

	gridColour = rgb(0xe4e4e4)
	neutral    = rgb(0x555555)
	doubtRing  = draw.GlyphStyle{Color: rgb(0xcc0000), Radius: 4.5, Shape: draw.RingGlyph{}}

	dashes = [][]vg.Length{nil, {3.5, 1.5}, {1, 1.2}, {5, 1.2, 1, 1.2}, {7, 2}, {2, 2}, {4, 1, 1, 1, 1, 1}, {1, 3}}
	shapes = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.PlusGlyph{}, draw.RingGlyph{},
	}
)

// MostShapes is how many shapes differ.
const MostShapes = 8

// ColourOf returns the colour that a protocol has in every chart. What belongs to no one
// protocol, the empty name, is grey.
func ColourOf(protocol string) color.RGBA {
	if protocol == "" {
		return neutral
	}
	if hex, fixed := protocolColours[protocol]; fixed {
		return rgb(hex)
	}
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(protocol))
	return rgb(spareColours[hash.Sum32()%uint32(len(spareColours))])
}

// Styles returns a style for each series, given its protocol. Each has dashes and a shape of its own, so that none
// depends on colour. Series of one protocol share its colour, unless they are all there are.
func Styles(protocols []string) []Style {
	styles, seen := make([]Style, len(protocols)), map[string]color.RGBA{}
	for i, protocol := range protocols {
		if _, known := seen[protocol]; !known {
			colour := ColourOf(protocol)
			for _, spare := range spareColours {
				if slices.Contains(slices.Collect(maps.Values(seen)), colour) {
					colour = rgb(spare)
				}
			}
			seen[protocol] = colour
		}
		styles[i] = Style{Colour: seen[protocol], Dash: i + 1, Shape: i + i/MostShapes + 1} // in the second round, other pairs
	}
	if len(seen) == 1 && len(styles) > 2 {
		for i := range styles {
			styles[i].Colour = rgb(rampColours[i*(len(rampColours)-1)/(len(styles)-1)])
		}
	}
	return styles
}

func (s Style) line() draw.LineStyle {
	return draw.LineStyle{Color: s.Colour, Width: 0.9, Dashes: dashes[max(s.Dash-1, 0)%len(dashes)]}
}

func glyph(colour color.RGBA, shape int) draw.GlyphStyle {
	return draw.GlyphStyle{Color: colour, Radius: 2.1, Shape: shapes[max(shape-1, 0)%len(shapes)]}
}
