package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
)

// Timeline is panels, one above the other, on one axis of time in seconds. As JSON it is what the page's script draws.
type Timeline struct {
	Title string  `json:"title"`
	End   float64 `json:"end"`
	// Changes are in order, and cross all panels.
	Changes []Event `json:"changes"`
	Panels  []Panel `json:"panels"`
	// Notes say what the picture leaves out. They are for a caption.
	Notes []string `json:"notes"`
}

// Panel has tracks of one unit, or else only Counts.
type Panel struct {
	Title string `json:"title"`
	Unit  string `json:"unit"`
	// Floats is set if the vertical axis need not start at zero.
	Floats bool    `json:"floats"`
	Tracks []Track `json:"tracks"`
}

// Form is how a track's values lie in time, and so how it is drawn.
type Form string

// The forms.
const (
	// Line joins samples.
	Line Form = "line"
	// Held values last until the next.
	Held Form = "held"
	// Means are each of the interval that ends at its time. The first starts at zero.
	Means Form = "means"
	// Area is Means, filled.
	Area Form = "area"
	// Counts are of such intervals too. They get a row, with a bar wherever they are not zero.
	Counts Form = "counts"
	// Crosses and Rings are single events.
	Crosses Form = "crosses"
	Rings   Form = "rings"
)

// Track is one quantity over time.
type Track struct {
	Label string `json:"label"`
	// Row is the word that stands beside Counts.
	Row    string `json:"row,omitempty"`
	Form   Form   `json:"form"`
	Colour Colour `json:"colour"`
	Dashed bool   `json:"dashed,omitempty"`
	// Times rise. A value that is NaN was not measured, and breaks the line.
	Times  Numbers `json:"times"`
	Values Numbers `json:"values"`
}

// Colour is 0xRRGGBB.
type Colour uint32

// MarshalText writes the colour as CSS does.
func (c Colour) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "#%06x", uint32(c)), nil }

func (c Colour) rgba() color.RGBA { return rgb(uint32(c)) }

// Numbers are a column of figures.
type Numbers []float64

// MarshalJSON keeps the nine digits that the files have, and writes null for what is no number.
func (n Numbers) MarshalJSON() ([]byte, error) {
	out := []byte{'['}
	for i, value := range n {
		if i > 0 {
			out = append(out, ',')
		}
		if isNumber(value) {
			out = strconv.AppendFloat(out, value, 'g', 9, 64)
		} else {
			out = append(out, "null"...)
		}
	}
	return append(out, ']'), nil
}

func isNumber(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

// Add appends a value.
func (t *Track) Add(time, value float64) {
	t.Times, t.Values = append(t.Times, time), append(t.Values, value)
}

// IsEmpty reports whether there is nothing to draw.
func (t *Track) IsEmpty() bool {
	if t.Form == Counts {
		return t.Total() == 0
	}
	return !slices.ContainsFunc(t.Values, isNumber)
}

// Total adds up the values.
func (t *Track) Total() (sum float64) {
	for _, value := range t.Values {
		if isNumber(value) {
			sum += value
		}
	}
	return sum
}

// Thin leaves about most samples, if there are more: the lowest and the highest of each short stretch of time, so that no
// peak is lost, and the gaps. It reports whether it has removed any. It is not for Means, Area or Counts.
func (t *Track) Thin(most int) bool {
	count := len(t.Times)
	if count <= most {
		return false
	}
	start := t.Times[0]
	width := (t.Times[count-1] - start) / float64(most/2)
	stretchOf := func(i int) float64 { return math.Floor((t.Times[i] - start) / max(width, math.SmallestNonzeroFloat64)) }
	var kept Track
	for first := 0; first < count; {
		lowest, highest, next := first, first, first+1
		for next < count && stretchOf(next) == stretchOf(first) && isNumber(t.Values[next]) == isNumber(t.Values[first]) {
			if t.Values[next] < t.Values[lowest] {
				lowest = next
			}
			if t.Values[next] >= t.Values[highest] {
				highest = next
			}
			next++
		}
		for _, i := range slices.Compact([]int{min(lowest, highest), max(lowest, highest)}) {
			kept.Add(t.Times[i], t.Values[i])
		}
		first = next
	}
	t.Times, t.Values = kept.Times, kept.Values
	return len(t.Times) < count
}

func (p *Panel) hasRows() bool { return p.Tracks[0].Form == Counts }

// heading names the panel with its unit.
func (p *Panel) heading() string {
	if p.Unit == "" {
		return p.Title
	}
	return p.Title + " (" + p.Unit + ")"
}

// extent returns the range of the vertical axis.
func (p *Panel) extent() (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for i := range p.Tracks {
		for _, value := range p.Tracks[i].Values {
			if isNumber(value) {
				least, most = min(least, value), max(most, value)
			}
		}
	}
	if !p.Floats {
		least = 0
	}
	if most <= least {
		return least, least + 1
	}
	return least, most + (most-least)/20
}
