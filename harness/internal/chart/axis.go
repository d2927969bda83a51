package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/wale/wale/harness/internal/stats"
)

// Axis is linear, unless it is logarithmic or has categories.
type Axis struct {
	// Label includes the unit.
	Label    string
	FromZero bool
	// Log leaves out the points at zero, and ends at its edge the error bars that reach zero.
	Log bool
	// Categories name the positions 0, 1, 2 and so on.
	Categories []string

	shared *span
}

func (a Axis) holds(e stats.Estimate) bool { return e.Known() && (!a.Log || e.Value > 0) }

// extent returns the room that a figure needs with its error bar. No metric is negative.
func (a Axis) extent(e stats.Estimate) (least, most float64) {
	if a.Log {
		// An interval that nearly reaches zero would otherwise claim many decades.
		return max(e.Value-e.Margin, e.Value/10), e.Value + e.Margin
	}
	return max(e.Value-e.Margin, 0), e.Value + e.Margin
}

// span is the figures that an axis must hold.
type span struct{ least, most float64 }

// ShareScales gives the charts that have the same two labels the same ranges, so that the charts compare at a glance.
func ShareScales(charts []*Chart) {
	type quantity struct {
		x, y          string
		log, vertical bool
	}
	spans := map[quantity]*span{}
	widen := func(c *Chart, a *Axis, vertical bool, least, most float64) {
		q := quantity{c.X.Label, c.Y.Label, a.Log, vertical}
		if spans[q] == nil {
			spans[q] = &span{math.Inf(1), math.Inf(-1)}
		}
		a.shared = spans[q]
		a.shared.least, a.shared.most = min(a.shared.least, least), max(a.shared.most, most)
	}
	for _, c := range charts {
		for _, s := range c.Series {
			left, right, bottom, top := seriesPlotter{Series: s, chart: c}.DataRange()
			widen(c, &c.X, false, left, right)
			widen(c, &c.Y, true, bottom, top)
		}
	}
}

func (a Axis) apply(to *plot.Axis) {
	to.Label.Text, to.Label.TextStyle.Font, to.Tick.Label.Font = shorten(a.Label, labelLetters), sans(textSize), sans(smallText)
	to.Label.Padding, to.Padding, to.Tick.Length = 2, 3, 3
	to.Tick.Marker = plot.TickerFunc(roundTicks)
	if a.shared != nil {
		to.Min, to.Max = a.shared.least, a.shared.most
	}
	if to.Min > to.Max { // there are no points
		to.Min, to.Max = 1, 1
	}
	switch {
	case len(a.Categories) > 0:
		to.Min, to.Max, to.Tick.Marker = -0.5, float64(len(a.Categories))-0.5, a.categoryTicks()
		if a.slant() > 0 {
			to.Tick.Label.Rotation, to.Tick.Label.XAlign, to.Tick.Label.YAlign = math.Pi/4, text.XRight, text.YCenter
			to.Tick.Length = 5
		}
	case a.Log:
		to.Min, to.Max, to.Scale, to.Tick.Marker = to.Min/1.2, to.Max*1.2, plot.LogScale{}, plot.TickerFunc(decadeTicks)
	default:
		if a.FromZero {
			to.Min = 0
		}
		room := max(to.Max-to.Min, math.Abs(to.Max)/10, 1e-9) / 25
		if to.Min == 0 && to.Max == 0 {
			room = 1
		}
		to.Max += room
		if to.Min != 0 {
			to.Min -= room
		}
	}
}

// These many names of categories fit, slanted, with up to that many letters.
const mostCategories, categoryLetters = 20, 24

func (a Axis) categoryTicks() (ticks plot.ConstantTicks) {
	every := (len(a.Categories) + mostCategories - 1) / mostCategories
	for i := 0; i < len(a.Categories); i += every {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(a.Categories[i], categoryLetters)})
	}
	return ticks
}

// slant returns the further height that the names of categories take, if they must be slanted to fit.
func (a Axis) slant() vg.Length {
	const axisWidth = 0.8 * width
	var widest vg.Length
	for _, tick := range a.categoryTicks() {
		widest = max(widest, legendText().Width(tick.Label))
	}
	if (widest+2)*vg.Length(len(a.categoryTicks())) <= axisWidth {
		return 0
	}
	return widest / math.Sqrt2
}

func tick(value float64) plot.Tick {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 9, 64), 64)
	return plot.Tick{Value: value, Label: strconv.FormatFloat(rounded+0, 'f', -1, 64)}
}

// roundTicks steps by 1, 2 or 5 times a power of ten.
func roundTicks(least, most float64) []plot.Tick { return ticksUpTo(least, most, 6) }

// ticksUpTo takes the shortest round step of which the range holds no more than steps.
func ticksUpTo(least, most, steps float64) []plot.Tick {
	step := math.Pow(10, math.Floor(math.Log10((most-least)/steps)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (most-least)/step > steps {
			step *= factor
		}
	}
	var ticks []plot.Tick
	for i := math.Ceil(least / step); i*step <= most && float64(len(ticks)) <= steps+1; i++ {
		ticks = append(ticks, tick(i*step))
	}
	return ticks
}

// decadeTicks marks powers of ten, and adds 2 and 5 times them over a short range.
func decadeTicks(least, most float64) []plot.Tick {
	decades, factors := math.Log10(most/least), []float64{1}
	if decades < 1 {
		return roundTicks(least, most)
	} else if decades < 2.5 {
		factors = []float64{1, 2, 5}
	}
	var ticks []plot.Tick
	for power := math.Floor(math.Log10(least)); math.Pow(10, power) <= most; power += math.Ceil(decades / 8) {
		for _, factor := range factors {
			if value := factor * math.Pow(10, power); value >= least && value <= most {
				ticks = append(ticks, tick(value))
			}
		}
	}
	return ticks
}
