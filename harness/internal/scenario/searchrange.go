package scenario

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// logSpan is the ratio of its ends from which a range is drawn on a logarithmic scale.
const logSpan = 10

// Range is all values of a quantity between two ends, which are among them.
type Range struct {
	At Position
	// Name is that of its variable, followed by the keys that lead to it, as in queue.target.
	Name string
	// Variable and Choice say which of the search's values has the range.
	Variable, Choice int
	From, To         float64
	IsLog, IsWhole   bool
	// IsImpairment is set if less of it makes a plainer network.
	IsImpairment bool

	measure measure
	node    *node
}

// measure is a kind of quantity.
type measure struct {
	parse func(string) (float64, error)
	// units go from small to large.
	units []multiple
}

type multiple struct {
	symbol string
	size   float64
}

func inBaseUnit[T ~int64 | ~float64](parse func(string) (T, error)) func(string) (float64, error) {
	return func(text string) (float64, error) {
		value, err := parse(text)
		return float64(value), err
	}
}

// measures are those that have several units. The ends of any other range must have the same one.
var measures = []measure{
	{inBaseUnit(units.ParseDuration), []multiple{{"ns", 1}, {"us", 1e3}, {"ms", 1e6}, {"s", float64(time.Second)}}},
	{inBaseUnit(units.ParseRate), []multiple{{"bit", 1}, {"kbit", 1e3}, {"Mbit", 1e6}, {"Gbit", 1e9}}},
	{inBaseUnit(units.ParseBytes), []multiple{{"B", 1}, {"kB", 1e3}, {"MB", 1e6}, {"GB", 1e9}}},
	{inBaseUnit(units.ParsePacketRate), []multiple{{"pps", 1}}},
}

// Unit returns the one that suits a value, and its size.
func (r *Range) Unit(value float64) (symbol string, size float64) {
	chosen := r.measure.units[0]
	for _, unit := range r.measure.units {
		if unit.size <= cmp.Or(value, r.To) {
			chosen = unit
		}
	}
	return chosen.symbol, chosen.size
}

// Text spells a value for a scenario.
func (r *Range) Text(value float64) string {
	symbol, size := r.Unit(value)
	const digits = 12 // fewer than would show the noise of the division
	number, _ := strconv.ParseFloat(strconv.FormatFloat(value/size, 'g', digits, 64), 64)
	return strconv.FormatFloat(number, 'f', -1, 64) + symbol
}

func (r *Range) String() string { return r.Text(r.From) + " to " + r.Text(r.To) }

// Quantile returns the value below which a share of the range lies.
func (r *Range) Quantile(share float64) float64 {
	end := r.To
	if r.IsWhole {
		end++ // so that the last number gets its share
	}
	value := r.From + share*(end-r.From)
	if r.IsLog {
		value = r.From * math.Pow(end/r.From, share)
	}
	if r.IsWhole {
		value = math.Floor(value)
	}
	return min(max(value, r.From), r.To)
}

// isRange tells one from a flow, a phase or a change, which may have those keys too.
func isRange(n *node) bool {
	if n.get("from") == nil {
		return n.get("to") != nil && len(n.keys) == 1
	}
	return n.get("protocol") == nil && n.get("name") == nil && n.get("at") == nil
}

type writtenRange struct{ from, to, scale string }

var rangeShape = mappingOf((*decoder).rangeFields)

func (d *decoder) rangeFields(w *writtenRange) []field {
	asWritten := func(text string) (string, error) { return text, nil }
	return []field{
		parsed(d, "from", &w.from, asWritten).required().takes(anyText, "the least value, with its unit"),
		parsed(d, "to", &w.to, asWritten).required().takes(anyText, "the greatest value"),
		choice(d, "scale", &w.scale, "how values are spread (default: log if to is ten times from or more, and from is not zero)", "linear", "log"),
	}
}

func (d *decoder) readRange(n *node, r *Range) {
	var w writtenRange
	d.mapping("the range of "+r.Name, n, d.rangeFields(&w))
	if d.err != nil {
		return
	}
	r.At, r.node = n.at, n
	if err := r.setEnds(w.from, w.to); err != nil {
		d.fail(n.at, "the range of %s %w", r.Name, err)
	}
	r.IsLog = w.scale == "log" || (w.scale == "" && r.From > 0 && r.To >= logSpan*r.From)
	switch {
	case r.From > r.To:
		d.fail(n.at, "the range of %s is empty: %s is more than %s", r.Name, w.from, w.to)
	case r.From == r.To:
		d.fail(n.at, "the range of %s is empty: it ends where it starts; for one value, write just %s", r.Name, w.from)
	case r.IsLog && r.From == 0:
		d.fail(n.at, "the range of %s cannot start at 0 on a log scale; to draw 0 too, write a list: [%s, {from: ..., to: %s}]", r.Name, w.from, w.to)
	}
}

// setEnds returns the end of a sentence as its error.
func (r *Range) setEnds(from, to string) error {
	lower, lowerErr := units.Split(from, "10ms")
	upper, upperErr := units.Split(to, "10ms")
	if err := cmp.Or(lowerErr, upperErr); err != nil {
		return fmt.Errorf("needs quantities: %w; other values go in a list", err)
	}
	for _, m := range measures {
		r.measure = m
		r.From, lowerErr = m.parse(from)
		r.To, upperErr = m.parse(to)
		if lowerErr == nil && upperErr == nil {
			return nil
		}
	}
	isBareZero := func(q units.Quantity) bool { return q.Value == 0 && q.Unit == "" }
	if !isSameUnit(lower.Unit, upper.Unit) && !isBareZero(lower) && !isBareZero(upper) {
		return fmt.Errorf("has unlike units at its ends, %s and %s", from, to)
	}
	unit := cmp.Or(lower.Unit, upper.Unit)
	r.From, r.To, r.measure = lower.Value, upper.Value, measure{units: []multiple{{unit, 1}}}
	isCount := unit == "" || strings.HasPrefix(strings.ToLower(unit), "p") // packets, however spelled
	r.IsWhole = isCount && digits.MatchString(lower.Number) && digits.MatchString(upper.Number)
	return nil
}

// withValues returns a copy of n that has a value in the place of each range.
func withValues(n *node, valueOf map[*node]string) *node {
	if text, found := valueOf[n]; found {
		return scalar(n.at, text)
	}
	if n.kind == results.Scalar {
		return n
	}
	n = n.shallowCopy()
	for i, item := range n.items {
		n.items[i] = withValues(item, valueOf)
	}
	return n
}

// isSameUnit lets letter case pass only where it cannot be that of a prefix, as in mb and Mb.
func isSameUnit(a, b string) bool {
	return a == b || (strings.EqualFold(a, b) && !strings.ContainsAny(a[:1], "mM"))
}
