package search

import (
	"math"
	"slices"
	"strconv"

	"github.com/wale/wale/harness/internal/scenario"
)

// grid returns the nearest of some round numbers below and above a positive value. Both are the value if it is one of them.
type grid func(value float64) (below, above float64)

// grids go from the roundest numbers to the least round.
var grids = []grid{among(1, 10), among(1, 2, 5, 10), withDigits(1), withDigits(2)}

// tidy drops the noise of floating point.
func tidy(value float64) float64 {
	tidied, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 12, 64), 64)
	return tidied
}

func decadeOf(value float64) float64 { return math.Pow(10, math.Floor(tidy(math.Log10(value)))) }

// among is the grid of those multiples of each power of ten.
func among(factors ...float64) grid {
	return func(value float64) (below, above float64) {
		decade := decadeOf(value)
		i, isExact := slices.BinarySearch(factors, tidy(value/decade))
		if isExact {
			return value, value
		}
		return tidy(factors[max(i-1, 0)] * decade), tidy(factors[min(i, len(factors)-1)] * decade)
	}
}

func withDigits(digits int) grid {
	return func(value float64) (below, above float64) {
		step := decadeOf(value) / math.Pow(10, float64(digits-1))
		steps := tidy(value / step)
		return tidy(math.Floor(steps) * step), tidy(math.Ceil(steps) * step)
	}
}

func (g grid) nearest(value float64) float64 {
	below, above := g(value)
	if value-below <= above-value {
		return below
	}
	return above
}

// rounded gives a point's values three digits, or in a narrow range as many as tell a hundred values apart.
func (s *Space) rounded(p scenario.Point) scenario.Point {
	for i, r := range s.Ranges {
		if r.IsWhole || p.Values[i] == 0 {
			continue
		}
		digits := 3 + max(int(math.Log10(decadeOf(r.To)/(r.To-r.From))+0.99), 0)
		p.Values[i] = min(max(withDigits(digits).nearest(p.Values[i]), r.From), r.To)
	}
	return p
}

// roundNear returns a round value that lies within a share of the range of a quantile.
func roundNear(r *scenario.Range, share, within float64) float64 {
	value := r.Quantile(share)
	if value == 0 {
		return 0
	}
	for _, g := range append(grids[:len(grids):len(grids)], withDigits(3)) {
		if round := g.nearest(value); round >= r.Quantile(share-within) && round <= r.Quantile(share+within) {
			return round
		}
	}
	return value
}
