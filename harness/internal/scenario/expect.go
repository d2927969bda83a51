package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Source is where one of a figure's values comes from.
type Source string

// The sources.
const (
	Measured Source = "measured"
	Model    Source = "model"
	Paper    Source = "paper"
)

// Expectation is a claim, which must hold in every case that it selects.
type Expectation struct {
	Name string
	// Caveat says why the claim may well not hold. With one, that is reported, but no failure.
	Caveat string
	// Ours is set for a claim that the paper does not make. Fitted names any setting that was chosen so that this claim would match the paper.
	Ours   bool
	Fitted string
	// Where narrows the cases further, unless it has no Figure.
	Where Condition
	// Case holds some sweep values; the others range over all of theirs.
	Case results.Value
	// The claim is about the value that Figure has from the source Of. A claim that names a
	// metric has a figure of its own.
	Figure *Figure
	Of     Source

	// A ratio is to the value that Under has from Against, in the case that has the sweep
	// values of Versus instead.
	IsRatio bool
	Under   *Figure
	Against Source
	Versus  results.Value
	// VersusBefore takes that case from earlier results, so only a comparison of two folders can test the claim.
	VersusBefore bool

	// The bounds are infinite if not given.
	AtLeast, AtMost float64
}

// Condition selects the cases in which the value of a figure's model lies within bounds.
type Condition struct {
	Figure          *Figure
	AtLeast, AtMost float64
}

func (d *decoder) conditionFields(c *Condition, find func(figure string) (*Figure, error)) []field {
	return []field{
		parsed(d, "figure", &c.Figure, find).required().takes(anyText, "the name of a figure that has a model"),
		parsed(d, "at_least", &c.AtLeast, metric.Plain.Parse).takes(anyText, "the lower bound of the model's value"),
		parsed(d, "at_most", &c.AtMost, metric.Plain.Parse).takes(anyText, "the upper bound of the model's value"),
	}
}

func (d *decoder) condition(key string, n *node, find func(figure string) (*Figure, error)) Condition {
	c := Condition{AtLeast: math.Inf(-1), AtMost: math.Inf(1)}
	d.mapping(key, n, d.conditionFields(&c, find))
	switch {
	case d.err != nil:
	case !c.Figure.has(Model):
		d.fail(n.at, "%s: the figure %q has no model", key, c.Figure.Name)
	case c.AtLeast > c.AtMost || (math.IsInf(c.AtLeast, 0) && math.IsInf(c.AtMost, 0)):
		d.fail(n.at, "%s needs at_least, at_most or both, in that order of size", key)
	}
	return c
}

// Unit returns the symbol of the bounds' unit.
func (e *Expectation) Unit() string {
	if e.IsRatio {
		return ""
	}
	return e.Figure.Unit
}

var expectationShape = mappingOf(func(d *decoder, own *Figure) []field {
	return d.expectationFields(&Expectation{Figure: own}, &Measurement{}, choices{}, nil)
})

// expectationFields takes an expectation that has a Figure of its own, for a metric to go into.
func (d *decoder) expectationFields(e *Expectation, under *Measurement, c choices, find func(figure string) (*Figure, error)) []field {
	own := e.Figure
	parseBound := func(text string) (float64, error) {
		if e.IsRatio || own.Metric.Of == nil {
			return metric.Plain.Parse(text)
		}
		return own.Metric.Unit.Parse(text)
	}
	name := d.verbatim("name", &e.Name).required().takes(anyText, "the claim, in words")
	return slices.Concat([]field{name}, d.measurement(&own.Measurement, c), []field{
		parsed(d, "figure", &e.Figure, find).
			takes(anyText, "the name of a figure, in place of a metric"),
		choice(d, "of", &e.Of, "which of the figure's values the claim is about (default: measured)", Measured, Model),
		d.selection("case", &e.Case, c).
			takes(aMapping, "the cases that it is about, by their sweep values (default: all)"),
		custom("where", func(key string, n *node) { e.Where = d.condition(key, n, find) }).
			takes(mappingOf(func(d *decoder, c *Condition) []field { return d.conditionFields(c, nil) }), "only the cases in which the model of a figure lies within bounds"),
		d.versus(e, c).
			takes(either(aMapping, oneOf("before")), "divide by the case that differs only in these sweep values; before is the same case in earlier results"),
		parsed(d, "versus_flow", &under.Flow, c.findFlow).
			takes(anyText, "divide by the same metric of this flow"),
		parsed(d, "versus_phase", &under.Phase, c.findPhase).
			takes(anyText, "divide by the same metric in this phase"),
		parsed(d, "versus_figure", &e.Under, find).
			takes(anyText, "divide by this figure"),
		choice(d, "against", &e.Against, "divide by the value that the figure has from this source", Paper, Model),
		parsed(d, "at_least", &e.AtLeast, parseBound).
			takes(anyText, "the lower bound: with the metric's unit, or plain for a ratio or a figure"),
		parsed(d, "at_most", &e.AtMost, parseBound).
			takes(anyText, "the upper bound: with the metric's unit, or plain for a ratio or a figure"),
		custom("within", d.text(e.setWithin)).
			takes(scalarLike("10%"), "bounds for a ratio, on both sides of 1"),
		d.verbatim("caveat", &e.Caveat).
			takes(anyText, "why the claim is known not to hold; it is then reported, but fails nothing"),
		parsed(d, "ours", &e.Ours, protocols.Bool).
			takes(aBool, "true if the paper makes no such claim, so that `wale reproduce` counts it apart"),
		d.verbatim("fitted", &e.Fitted).
			takes(anyText, "the setting that was chosen so that this claim would match the paper; `wale reproduce` counts it apart"),
	})
}

func (d *decoder) expectation(n *node, c choices, find func(figure string) (*Figure, error)) Expectation {
	has := func(keys ...string) bool {
		return slices.ContainsFunc(keys, func(key string) bool { return n.get(key) != nil })
	}
	own, under := &Figure{At: n.at, Scale: 1}, Measurement{}
	e := Expectation{
		Figure: own, Of: Measured, AtLeast: math.Inf(-1), AtMost: math.Inf(1),
		IsRatio: has("versus", "versus_flow", "versus_phase", "versus_figure", "against"),
	}
	d.mapping("expectation", n, d.expectationFields(&e, &under, c, find))
	if d.err != nil {
		return e
	}
	own.Unit, e.Against, e.Under = own.Metric.Unit.Symbol, cmp.Or(e.Against, e.Of), cmp.Or(e.Under, e.Figure)
	if other := *e.Under; cmp.Or(under.Flow, other.Flow) != other.Flow || cmp.Or(under.Phase, other.Phase) != other.Phase {
		other.Flow, other.Phase = cmp.Or(under.Flow, other.Flow), cmp.Or(under.Phase, other.Phase)
		e.Under = &other
	}
	switch {
	case has("metric") == has("figure") || (has("figure") && has("flow", "phase")):
		d.fail(n.at, "the expectation %q needs either a metric, perhaps with flow and phase, or a figure", e.Name)
	case own.Metric.IsOfCommands() && has("flow", "phase", "versus_flow", "versus_phase"):
		d.fail(n.at, "the expectation %q is about a command, which has no flow or phase; to name the command, write metric: NAME.%s", e.Name, own.Metric.Name)
	case !e.Figure.has(e.Of) || (e.IsRatio && !e.Under.has(e.Against)):
		d.fail(n.at, "the expectation %q is about a value that no figure gives; see of and against", e.Name)
	case math.IsInf(e.AtLeast, 0) && math.IsInf(e.AtMost, 0):
		d.fail(n.at, "the expectation %q needs at_least, at_most or both", e.Name)
	case e.AtLeast > e.AtMost:
		d.fail(n.at, "the expectation %q can never hold: at_least is more than at_most", e.Name)
	case e.VersusBefore && (e.Of != Measured || e.Against != Measured):
		d.fail(n.at, "the expectation %q has versus: before, which compares what two folders measured, so it takes neither of nor against", e.Name)
	case e.IsRatio && !e.VersusBefore && e.Under == e.Figure && e.Against == e.Of && Selects(e.Versus, e.Case):
		d.fail(n.at, "the expectation %q compares a figure with itself", e.Name)
	}
	return e
}

// versus reads sweep values, or the word before.
func (d *decoder) versus(e *Expectation, c choices) field {
	values := d.selection("versus", &e.Versus, c)
	word := d.text(func(text string) error {
		e.VersusBefore = strings.EqualFold(text, "before")
		if !e.VersusBefore {
			return fmt.Errorf("%q is neither before nor a mapping of sweep values, such as {protocol: reno}", text)
		}
		return nil
	})
	return field{key: values.key, read: func(key string, n *node) {
		if n.kind == results.Scalar {
			word(key, n)
		} else {
			values.read(key, n)
		}
	}}
}

func (e *Expectation) setWithin(text string) error {
	if !e.IsRatio || !math.IsInf(e.AtLeast, 0) || !math.IsInf(e.AtMost, 0) {
		return errors.New("takes the place of at_least and at_most, and needs versus or against")
	}
	share, err := units.ParseProbability(text)
	e.AtLeast, e.AtMost = 1-float64(share), 1+float64(share)
	return err
}

func (f *Figure) has(source Source) bool {
	switch source {
	case Measured:
		return f.Metric.Of != nil
	case Model:
		return f.model != nil
	case Paper:
		return f.paper.Text != "" || len(f.paper.Keys) > 0
	}
	return false
}

// Selects reports whether params has all the sweep values of the selection.
func Selects(selection, params results.Value) bool {
	for i, variable := range selection.Keys {
		if !params.Has(variable) || !params.Get(variable).Matches(selection.Items[i]) {
			return false
		}
	}
	return true
}
