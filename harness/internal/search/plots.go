package search

import (
	"cmp"
	"fmt"
	"image/color"
	"maps"
	"math"
	"path"
	"slices"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/plots"
	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/internal/words"
)

const (
	mostMaps = 24
	// binsOfRange is how many parts a range is cut into, with as many draws in each.
	binsOfRange = 6
	// byNumber stands for the draws' numbers, where a search has no second axis.
	byNumber = -1
)

// Each outcome has a shape of its own, so that none depends on colour.
var (
	heldStyle        = chart.Style{Colour: color.RGBA{R: 0xb0, G: 0xb8, B: 0xc0, A: 0xff}, Shape: 8}
	unconfirmedStyle = chart.Style{Colour: color.RGBA{R: 0xe6, G: 0x9f, A: 0xff}, Shape: 6}
	failedStyle      = chart.Style{Colour: color.RGBA{R: 0xcc, G: 0x33, B: 0x11, A: 0xff}, Shape: 1}
	foundStyle       = chart.Style{Colour: color.RGBA{A: 0xff}, Shape: 2}
)

func (r *Record) galleries() (galleries []*plots.Gallery) {
	whole := &tally{draws: map[Outcome][]*Draw{}}
	for i := range r.Draws {
		outcome := r.outcomeOf(&r.Draws[i])
		whole.draws[outcome] = append(whole.draws[outcome], &r.Draws[i])
	}
	places := &plots.Gallery{Title: "Where the failures lie", Note: "Each plot has the two variables that best tell its failures from the draws that held, and only the draws that have both."}
	failing := slices.DeleteFunc(r.tallies(), func(t *tally) bool { return len(t.draws[Failed]) == 0 })
	for _, t := range failing[:min(len(failing), mostMaps)] {
		found := slices.DeleteFunc(slices.Clone(r.Kinds), func(k Kind) bool { return k.Claim != t.claim || k.Case != t.label })
		addTo(places, r.mapOf(words.Join(r.Claims[t.claim].Name, t.label), t, found))
	}
	if len(failing) > mostMaps {
		places.Note += fmt.Sprintf(" %d more are only in draws.csv.", len(failing)-mostMaps)
	}
	if len(failing) == 0 {
		places = &plots.Gallery{Title: "Where the draws lie"}
		addTo(places, r.mapOf("All draws", whole, nil))
	}
	shares := &plots.Gallery{Title: "The share of draws that failed, by variable", Note: "A point stands for one value of a list, or for a sixth of the draws along a range."}
	for axis := range r.Axes {
		if len(whole.draws[Failed]) > 0 && len(r.Axes[axis].Choices) != 1 && len(shares.Plots) < mostMaps {
			addTo(shares, r.sharesOf(whole, axis))
		}
	}
	for i, p := range slices.Concat(places.Plots, shares.Plots) {
		p.Name = slug.Of(p.Title)
		p.Path = path.Join(plots.Folder, fmt.Sprintf("%02d-%s", i+1, p.Name))
	}
	return slices.DeleteFunc([]*plots.Gallery{places, shares}, func(g *plots.Gallery) bool { return len(g.Plots) == 0 })
}

func addTo(g *plots.Gallery, c *chart.Chart) {
	if !c.IsEmpty() {
		g.Plots = append(g.Plots, &plots.Plot{Chart: c})
	}
}

// bin is draws that lie near each other on an axis.
type bin struct {
	places []float64 // in order
	failed int
}

func (b bin) share() float64 { return float64(b.failed) / float64(len(b.places)) }

// binsOf leaves out the draws that do not lie on the axis.
func (r *Record) binsOf(t *tally, axis int) (bins []bin) {
	all, failed := map[float64]int{}, map[float64]int{}
	var total int
	for outcome, draws := range t.draws {
		for _, d := range draws {
			place, isOn := d.Position[axis]
			if !isOn {
				continue
			}
			all[place]++
			total++
			if outcome == Failed {
				failed[place]++
			}
		}
	}
	for _, place := range slices.Sorted(maps.Keys(all)) {
		if len(bins) == 0 || len(r.Axes[axis].Choices) > 0 || len(bins[len(bins)-1].places)*binsOfRange >= total {
			bins = append(bins, bin{})
		}
		last := &bins[len(bins)-1]
		last.places = append(last.places, slices.Repeat([]float64{place}, all[place])...)
		last.failed += failed[place]
	}
	return bins
}

// dependence is Pearson's chi-squared for the bins of an axis, less what chance would give.
func dependence(bins []bin) float64 {
	var failed, total float64
	for _, b := range bins {
		failed, total = failed+float64(b.failed), total+float64(len(b.places))
	}
	mean := failed / total
	if failed == 0 || failed == total {
		return 0
	}
	var sum float64
	for _, b := range bins {
		sum += float64(len(b.places)) * math.Pow(b.share()-mean, 2) / (mean * (1 - mean))
	}
	return sum - float64(len(bins)-1)
}

// tellingAxes returns two on which all failures lie. Those that the kinds need go first, then those on which failing depends most.
func (r *Record) tellingAxes(t *tally, found []Kind) (x, y int) {
	var axes []int
	needed, depends := map[int]int{}, map[int]float64{}
	for _, k := range found {
		for _, trait := range k.Needs {
			needed[trait.Axis] += len(k.Draws)
		}
	}
	for axis := range slices.Backward(r.Axes) {
		isOff := func(d *Draw) bool {
			_, isOn := d.Position[axis]
			return !isOn
		}
		if bins := r.binsOf(t, axis); len(bins) > 1 && !slices.ContainsFunc(t.draws[Failed], isOff) {
			axes, depends[axis] = append(axes, axis), dependence(bins)
		}
	}
	isList := func(axis int) int { return min(len(r.Axes[axis].Choices), 1) }
	slices.SortFunc(axes, func(a, b int) int {
		return cmp.Or(cmp.Compare(needed[b], needed[a]), cmp.Compare(depends[b], depends[a]), cmp.Compare(isList(a), isList(b)), cmp.Compare(a, b))
	})
	axes = append(axes, byNumber)
	x = axes[0]
	// A range that is one of a variable's choices says all that the choice does.
	rest := slices.DeleteFunc(axes[1:], func(axis int) bool {
		return axis != byNumber && r.Axes[axis].Variable == r.Axes[x].Variable && isList(axis)+isList(x) > 0
	})
	y = append(rest, byNumber)[0]
	// Only the horizontal axis has room for many names.
	if y != byNumber && isList(y) > isList(x) {
		return y, x
	}
	return x, y
}

func (r *Record) chartAxis(axis int) chart.Axis {
	if axis == byNumber {
		return chart.Axis{Label: "draw"}
	}
	a := r.Axes[axis]
	drawn := chart.Axis{Label: a.Name, Log: a.IsLog, Categories: a.Choices}
	if a.Unit != "" {
		drawn.Label += " (" + a.Unit + ")"
	}
	return drawn
}

// placeOn spreads the draws of one choice a little, or they would hide one another. A found scenario has no number.
func (r *Record) placeOn(axis int, position Position, number int, step float64) stats.Estimate {
	place, isOn := position[axis]
	switch {
	case axis == byNumber:
		return stats.Exact(float64(number))
	case !isOn:
		return stats.Estimate{}
	case len(r.Axes[axis].Choices) > 0 && number > 0:
		const width = 0.6
		place += width * (math.Mod(float64(number)*step, 1) - 0.5)
	}
	return stats.Exact(place)
}

func (r *Record) mapOf(title string, t *tally, found []Kind) *chart.Chart {
	x, y := r.tellingAxes(t, found)
	c := &chart.Chart{Title: title, X: r.chartAxis(x), Y: r.chartAxis(y)}
	pointOf := func(position Position, number int) chart.Point {
		return chart.Point{X: r.placeOn(x, position, number, math.Phi), Y: r.placeOn(y, position, number, math.Sqrt2)}
	}
	styles := map[Outcome]chart.Style{Held: heldStyle, Unconfirmed: unconfirmedStyle, Failed: failedStyle}
	for _, outcome := range []Outcome{Held, Unconfirmed, Failed} {
		series := chart.Series{Label: string(outcome), Style: styles[outcome], Dots: true}
		for _, d := range t.draws[outcome] {
			series.Points = append(series.Points, pointOf(d.Position, d.Number))
		}
		c.Series = append(c.Series, series)
	}
	shrunk := chart.Series{Label: "shrunk", Style: foundStyle, Dots: true}
	for _, k := range found {
		shrunk.Points = append(shrunk.Points, pointOf(k.Position, 0))
	}
	c.Series = slices.DeleteFunc(append(c.Series, shrunk), func(s chart.Series) bool { return len(s.Points) == 0 })
	return c
}

func (r *Record) sharesOf(t *tally, axis int) *chart.Chart {
	series := chart.Series{Style: failedStyle, Dots: true, Joined: len(r.Axes[axis].Choices) == 0}
	for _, b := range r.binsOf(t, axis) {
		series.Points = append(series.Points, chart.Point{X: stats.Exact(b.places[len(b.places)/2]), Y: stats.Exact(100 * b.share())})
	}
	return &chart.Chart{
		Title: "Failures by " + r.Axes[axis].Name, X: r.chartAxis(axis), Y: chart.Axis{Label: "draws that failed (%)", FromZero: true},
		Series: []chart.Series{series},
	}
}
