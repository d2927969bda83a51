package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
)

// Measurement says what to take from a case's runs.
type Measurement struct {
	Metric metric.Metric
	// Flow is empty for all flows together, and Phase for the whole run.
	Flow, Phase string
}

// Figure is a quantity for which a paper, a model and the runs may each have a value.
type Figure struct {
	At   Position
	Name string
	// Measurement has no Metric.Of if the runs have no value.
	Measurement
	// Case holds some sweep values; the figure is of all cases that have them.
	Case results.Value
	// Unit is that of all the values, and Scale its size in the metric's unit.
	Unit  string
	Scale float64
	// IsPlotted is false for a figure that only a table shows.
	IsPlotted bool
	// Region has no Figure unless the figure is the boundary of one.
	Region Region

	by    []string
	paper results.Value // numbers, in a mapping for each variable of by
	model *node
}

// Region has the plot of a boundary mark every case, as inside if the measured value of another figure is at most UpTo.
type Region struct {
	// Variable is the sweep variable that the boundary limits, and whose values have its unit.
	Variable string
	Figure   *Figure
	UpTo     float64
}

func (d *decoder) regionFields(r *Region, c choices, find func(figure string) (*Figure, error)) []field {
	return []field{
		parsed(d, "of", &r.Variable, c.findVariable).required().takes(anyText, "the sweep variable that this figure limits"),
		parsed(d, "figure", &r.Figure, find).required().takes(anyText, "an earlier figure, whose measured value marks each case"),
		parsed(d, "up_to", &r.UpTo, metric.Plain.Parse).required().takes(anyText, "the most of that figure for a case to be marked as inside"),
	}
}

func (d *decoder) checkRegion(f *Figure, c choices) {
	if !f.Region.Figure.has(Measured) {
		d.fail(f.At, "region: the figure %q has no metric", f.Region.Figure.Name)
	}
	for _, item := range c.sweep.get(f.Region.Variable).items {
		if _, err := metric.Number(f.Unit)(item.value().Name()); err != nil {
			d.fail(item.at, "the figure %q is a limit of %s, whose values must have its unit: %w", f.Name, f.Region.Variable, err)
		}
	}
}

// Published returns the paper's value for a case, if it has one.
func (f *Figure) Published(params results.Value) (value float64, ok bool) {
	found := f.paper
	for _, variable := range f.by {
		found = found.Get(params.Get(variable).Name())
	}
	value, err := strconv.ParseFloat(found.Text, 64)
	return value, err == nil
}

func (d *decoder) measurement(m *Measurement, c choices) []field {
	return []field{
		parsed(d, "metric", &m.Metric, c.metrics.find).
			takes(metricShape, "what is measured: a built-in metric, or one of a command"),
		parsed(d, "flow", &m.Flow, c.findFlow).
			takes(anyText, "the flow that is measured (default: all together)"),
		parsed(d, "phase", &m.Phase, c.findPhase).
			takes(anyText, "the phase that is measured (default: all after the warm-up)"),
	}
}

func metricShape(w schemaWriter) *schema {
	var names []string
	for _, m := range metric.All() {
		names = append(names, m.Name)
	}
	return scalarLike(names...)(w)
}

var figureShape = mappingOf(func(d *decoder, f *Figure) []field { return d.figureFields(f, choices{}, nil) })

func (d *decoder) figureFields(f *Figure, c choices, find func(figure string) (*Figure, error)) []field {
	readVariable := func(n *node) {
		f.by = append(f.by, "")
		parsed(d, "by", &f.by[len(f.by)-1], c.findVariable).read("by", n)
	}
	name := d.verbatim("name", &f.Name).required().takes(anyText, "the figure's name, by which expectations refer to it")
	return slices.Concat([]field{name}, d.measurement(&f.Measurement, c), []field{
		d.selection("case", &f.Case, c).
			takes(aMapping, "the cases that it is about, by their sweep values (default: all)"),
		custom("unit", d.text(f.setUnit)).
			takes(anyText, "that of all its values, such as kB/s, or a quantity such as 80Mbit (default: the metric's)"),
		custom("by", d.each(readVariable)).
			takes(listOf(anyText), "the sweep variables by which the paper's values are given"),
		custom("paper", func(_ string, n *node) { f.paper = d.published(n, f.by, c) }).
			takes(either(anyText, aMapping), "the published value, or one level of mapping for each variable under by"),
		parsed(d, "plot", &f.IsPlotted, protocols.Bool).
			takes(aBool, "false leaves the figure to the table (default: true)"),
		custom("region", func(key string, n *node) { d.mapping(key, n, d.regionFields(&f.Region, c, find)) }).
			takes(mappingOf(func(d *decoder, r *Region) []field { return d.regionFields(r, c, nil) }), "plots the figure as a boundary, with every case marked by its outcome"),
		ignored("model").
			takes(modelShape, "an analytic model with its inputs and the prediction to take, or none"),
	})
}

func (d *decoder) figure(n *node, c choices, earlier []Figure, index figureIndex) Figure {
	f := Figure{At: n.at, Scale: 1, IsPlotted: true, model: n.get("model")}
	d.mapping("figure", n, d.figureFields(&f, c, func(name string) (*Figure, error) { return index.find(earlier, name) }))
	if n.get("unit") == nil {
		f.Unit = f.Metric.Unit.Symbol
	}
	if d.err == nil && f.Region.Figure != nil {
		d.checkRegion(&f, c)
	}
	if !index.add(f.Name) {
		d.fail(n.at, "two figures are named %q", f.Name)
	}
	if f.Metric.Of == nil && f.model == nil {
		d.fail(n.at, "the figure %q needs a metric, a model or both", f.Name)
	}
	for i := 0; i < len(c.cases) && f.model != nil && d.err == nil; i++ {
		if Selects(f.Case, c.cases[i].Params) {
			_, d.err = f.modelFor(c.cases[i].bindings, d.used)
		}
	}
	return f
}

func (f *Figure) setUnit(text string) (err error) {
	f.Unit = text
	if f.Metric.Of == nil {
		return nil
	}
	f.Scale, err = f.Metric.Unit.Parse(asQuantity(text))
	if err == nil && f.Scale == 0 {
		err = errors.New("cannot be zero")
	}
	return err
}

// asQuantity turns a unit such as kB/s into 1kB/s, and leaves one such as 80Mbit alone.
func asQuantity(unit string) string {
	if strings.IndexFunc(unit, unicode.IsDigit) == 0 {
		return unit
	}
	return "1" + unit
}

func (d *decoder) published(n *node, by []string, c choices) results.Value {
	if len(by) == 0 {
		d.text(func(text string) error {
			if _, err := metric.Number("")(text); err != nil {
				return fmt.Errorf("%w; the figure's unit applies to it", err)
			}
			return nil
		})("paper", n)
		return n.value()
	}
	if n.kind != results.Mapping {
		d.fail(n.at, "paper: this must be a mapping from values of %s", by[0])
	}
	for i, key := range n.keys {
		d.checkOffered("paper", by[0], key, c)
		d.published(n.items[i], by[1:], c)
	}
	return n.value()
}

// figureIndex has the places of figures in their list, by name in lower case.
type figureIndex map[string]int

func (x figureIndex) add(name string) (isNew bool) {
	place := len(x)
	x[strings.ToLower(name)] = place
	return len(x) > place
}

func (x figureIndex) find(figures []Figure, name string) (*Figure, error) {
	if i, known := x[strings.ToLower(name)]; known {
		return &figures[i], nil
	}
	var known []string
	for i := range figures {
		known = append(known, figures[i].Name)
	}
	return nil, spelling.Unknown("figure", name, known)
}
