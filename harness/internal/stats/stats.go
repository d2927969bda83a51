// Package stats estimates figures from repeats.
package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// falseAlarms is the chance that an interval misses, or that a test finds a difference where there is none.
	falseAlarms = 0.05
	// alike is the range of samples, as a share of their mean, that three digits do not show.
	alike = 0.001
	// slight is the range within which a skew is of no consequence.
	slight = 0.02
)

// Estimate is a figure with its 95% confidence interval, Value ± Margin.
type Estimate struct {
	Value, Margin float64
	// Samples is zero if there is no figure. One sample gives no interval.
	Samples int
	Spread  Spread
}

// Spread says how samples lie about their mean.
type Spread int

// The spreads.
const (
	// Varied samples give an interval that can be believed, as far as they can show it.
	Varied Spread = iota
	// Alike samples agree so closely that they say nothing of how far another could lie.
	Alike
	// Skewed samples have too long a tail for Student's interval, at their number.
	Skewed
	// Fixed figures cannot vary. No samples can show that: only whoever made them knows.
	Fixed
)

// Exact returns a figure that was not estimated.
func Exact(value float64) Estimate { return Estimate{Value: value, Samples: 1, Spread: Fixed} }

// Known reports whether there is a figure.
func (e Estimate) Known() bool { return e.Samples > 0 }

// HasInterval reports whether Margin means anything.
func (e Estimate) HasInterval() bool { return e.Samples > 1 }

// IsUnvaried reports whether several samples all gave this figure, but for the noise of floating point.
func (e Estimate) IsUnvaried() bool { return e.HasInterval() && e.Margin <= 1e-9*math.Abs(e.Value) }

// IsSteady reports whether the figure is Fixed, or its samples Alike.
func (e Estimate) IsSteady() bool { return e.Spread == Fixed || e.Spread == Alike }

// Straddles reports whether the interval has values on both sides of a bound.
func (e Estimate) Straddles(bound float64) bool { return !e.IsUnvaried() && e.Covers(bound) }

// Covers reports whether there is an interval, and value lies in it.
func (e Estimate) Covers(value float64) bool {
	return e.HasInterval() && math.Abs(e.Value-value) <= e.Margin
}

// Mean returns the mean, with Student's interval.
func Mean(samples []float64) Estimate {
	if len(samples) == 0 {
		return Estimate{}
	}
	mean := stat.Mean(samples, nil)
	return Estimate{Value: mean, Margin: margin(samples, falseAlarms), Samples: len(samples), Spread: spreadOf(samples, mean)}
}

// margin is half the width of an interval that misses with the given chance.
func margin(samples []float64, chance float64) float64 {
	if slices.Min(samples) == slices.Max(samples) {
		return 0
	}
	n := float64(len(samples))
	return distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1-chance/2) * stat.StdDev(samples, nil) / math.Sqrt(n)
}

// spreadOf takes the size of the figure that the samples are about.
func spreadOf(samples []float64, size float64) Spread {
	switch width := slices.Max(samples) - slices.Min(samples); {
	case len(samples) < 2:
		return Varied
	case width <= alike*math.Abs(size):
		return Alike
	case width > slight*math.Abs(size) && isSkewed(samples):
		return Skewed
	}
	return Varied
}

// isSkewed reports a skewness g that is both real and harmful. It is real beyond three standard errors of what normal
// samples give. By the Edgeworth expansion it costs the interval g²/4n of its coverage, so 2.5 points at n = 10g².
func isSkewed(samples []float64) bool {
	n := float64(len(samples))
	g := stat.Moment(3, samples, nil) / math.Pow(stat.Moment(2, samples, nil), 1.5)
	variance := 6 * (n - 2) / ((n + 1) * (n + 3))
	return n > 2 && g*g > 9*variance && n < 10*g*g
}

// Exceeds reports whether the first samples' mean is above that of the second, with which they are paired by index.
// It is one of that many tests, which together err with a chance of at most 5% (Bonferroni).
func Exceeds(first, second []float64, tests int) bool {
	differences := make([]float64, len(first))
	for i := range first {
		differences[i] = first[i] - second[i]
	}
	return len(first) > 1 && stat.Mean(differences, nil) > margin(differences, falseAlarms/float64(tests))
}

// Ratio returns the ratio of two means, whose samples are paired by index. The interval is
// by the delta method, so luck that both sides shared cancels.
func Ratio(over, under []float64) Estimate {
	base := Mean(under).Value
	if base == 0 {
		return Estimate{}
	}
	ratio := Mean(over).Value / base
	residuals := make([]float64, len(over))
	for i := range over {
		residuals[i] = over[i] - ratio*under[i]
	}
	return Estimate{Value: ratio, Margin: margin(residuals, falseAlarms) / math.Abs(base), Samples: len(over), Spread: spreadOf(residuals, ratio*base)}
}

// Jain returns Jain's fairness index: 1 if all shares are equal, 1/n if one has everything.
// It needs two shares, not both zero.
func Jain(shares []float64) (index float64, ok bool) {
	var sum, squares float64
	for _, share := range shares {
		sum, squares = sum+share, squares+share*share
	}
	if len(shares) < 2 || squares == 0 {
		return 0, false
	}
	return sum * sum / (float64(len(shares)) * squares), true
}

// Quantile returns the smallest sample that the fraction q of them do not exceed.
// An infinite sample stands for one that is only known to be large, and is no answer.
func Quantile(q float64, samples []float64) (value float64, ok bool) {
	if len(samples) == 0 {
		return 0, false
	}
	value = stat.Quantile(q, stat.Empirical, slices.Sorted(slices.Values(samples)), nil)
	return value, !math.IsInf(value, 0)
}

// MarginAt returns how far the truth lies above the estimate, or below it, with at most that chance. It needs an interval.
func (e Estimate) MarginAt(chance float64) float64 {
	student := distuv.StudentsT{Sigma: 1, Nu: float64(e.Samples - 1)}
	return e.Margin * student.Quantile(1-chance) / student.Quantile(1-falseAlarms/2)
}
