package scenario

import (
	"fmt"
	"strings"

	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
)

// ModelCall is an analytic model with its inputs for one case.
type ModelCall struct {
	protocols.Parameters
	// Inputs is the same for calls that have the same solution.
	Inputs string
	// Prediction is the one that the figure wants, and Course the columns that it plots.
	Prediction string
	Course     []string
}

// Model returns nil if the figure has none for the case.
func (f *Figure) Model(params results.Value) (*ModelCall, error) {
	if f.model == nil {
		return nil, nil
	}
	return f.modelFor(nodeOf(params, f.model.at), names{})
}

func (f *Figure) modelFor(bindings *node, used names) (*ModelCall, error) {
	d := &decoder{bindings: bindings, used: used}
	if strings.EqualFold(d.resolve(f.model).text, "none") {
		return nil, nil
	}
	model, ok := named(d, "model", f.model, catalog.Models.Find)
	if !ok {
		return nil, d.err
	}
	call := &ModelCall{Parameters: model.New(), Inputs: model.Name}
	options := call.Options()
	for i, option := range options {
		options[i].Set = func(text string) error {
			call.Inputs += " " + option.Name + "=" + text
			return option.Set(text)
		}
	}
	d.options(model.Name, f.model, append(d.modelFields(call), d.fieldsOf(options)...))
	return call, d.err
}

// modelFields are the keys that a model has besides its inputs.
func (d *decoder) modelFields(call *ModelCall) []field {
	return []field{
		parsed(d, "prediction", &call.Prediction, parseLabel).required().
			takes(anyText, "the name of the prediction that the figure wants; 'wale model NAME' prints them all"),
		custom("course", d.each(func(n *node) { call.Course = append(call.Course, n.text) })).
			takes(listOf(anyText), "the columns of the model's steps to plot"),
	}
}

var modelShape = swept(either(oneOf("none"), namedShape("model", func() (things []namedThing) {
	d := &decoder{}
	for _, model := range catalog.Models.All() {
		options := append(d.modelFields(&ModelCall{}), d.fieldsOf(model.New().Options())...)
		things = append(things, namedThing{name: oneOf(model.Name), summary: model.Summary, options: options})
	}
	return things
})))

// Predicted returns the named prediction of a solution, in the figure's unit.
func (f *Figure) Predicted(solution protocols.Solution, name string) (float64, error) {
	var names []string
	for _, p := range solution.Predictions {
		names = append(names, p.Name)
		switch {
		case !strings.EqualFold(p.Name, name):
		case p.Unit == f.Unit || (p.Unit == "p" && f.Unit == metric.Packets.Symbol):
			return p.Value, nil
		case p.Unit == "" && f.Unit == "%":
			return 100 * p.Value, nil
		case f.Metric.Of != nil:
			one, err := f.Metric.Unit.Parse(asQuantity(p.Unit))
			if err == nil {
				return p.Value * one / f.Scale, nil
			}
			fallthrough
		default:
			return 0, fmt.Errorf("the model gives %s in %q, and the figure is in %q", p.Name, p.Unit, f.Unit)
		}
	}
	return 0, spelling.Unknown("prediction", name, names)
}
