package output

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/wale/wale/units"
)

// longestFigure is more than any number and its unit need.
const longestFigure = 1000

// shorten leaves a text that is too long no number.
func shorten[T string | []byte](text T) string {
	if len(text) > longestFigure {
		return string(text[:longestFigure]) + " and more"
	}
	return string(text)
}

var numberAndUnit = regexp.MustCompile(`^([-+]?[\d.]+(?:[eE][-+]?\d+)?) ?(\pL[\pL/]*|%)$`)

// in returns the figure in a metric's unit. One that comes with another unit of the same kind is converted.
func (f found) in(unit string) (float64, error) {
	number, printedUnit := strings.TrimSpace(f.Figure), strings.TrimSpace(f.Unit)
	parts := numberAndUnit.FindStringSubmatch(number)
	if parts != nil {
		number, printedUnit = parts[1], parts[2]
	}
	value, err := strconv.ParseFloat(number, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("it found %.60q, which is no number", f.Figure)
	}
	from, to, isAlike := sizesOf(printedUnit, unit)
	switch {
	case isAlike && !math.IsInf(value*from, 0):
		return value * from / to, nil
	case parts == nil || printedUnit == unit: // a second group need not be a unit
		return value, nil
	case unit == "":
		return 0, fmt.Errorf("it found %.60q, which is no number; give the metric a unit to read it in", f.Figure)
	}
	return 0, fmt.Errorf("it found %.60q, which is no number in %s", f.Figure, unit)
}

// sizesOf reports false unless both are units of time, or of rate, or of size.
func sizesOf(a, b string) (sizeA, sizeB float64, isAlike bool) {
	if a == "" || b == "" {
		return 0, 0, false
	}
	for _, sizeOf := range []func(string) float64{sizer(units.ParseDuration), sizer(units.ParseRate), sizer(units.ParseBytes)} {
		sizeA, sizeB = sizeOf(a), sizeOf(b)
		if sizeA > 0 && sizeB > 0 {
			return sizeA, sizeB, true
		}
	}
	return 0, 0, false
}

// sizer gives zero for what is no unit of that kind.
func sizer[T time.Duration | units.Rate | units.Bytes](parse func(string) (T, error)) func(unit string) float64 {
	return func(unit string) float64 {
		one, err := parse("1 " + unit)
		if err != nil {
			return 0
		}
		return float64(one)
	}
}
