package harness

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/measure"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

// casesTried bounds the work for a large sweep.
const casesTried = 1000

// wanted is a measurement that a scenario asks for.
type wanted struct {
	scenario.Measurement
	at   scenario.Position
	what string
	// in holds the sweep values of the cases that it is about.
	in []results.Value
	// inEach is set if one case without it is a fault. Otherwise one case with it is enough.
	inEach bool
}

func wantedBy(p scenario.Presentation) (all []wanted) {
	for _, column := range p.Columns {
		if !column.IsRatio {
			all = append(all, wanted{Measurement: scenario.Measurement{Metric: column.Metric}, at: column.At, what: "the column " + column.Name})
		}
	}
	for _, f := range p.Figures {
		all = append(all, wanted{Measurement: f.Measurement, at: f.At, what: fmt.Sprintf("the figure %q", f.Name), in: []results.Value{f.Case}})
	}
	for _, e := range slices.Concat(p.Expectations, p.Regressions) {
		w := wanted{Measurement: e.Figure.Measurement, at: e.Figure.At, what: fmt.Sprintf("the expectation %q", e.Name), inEach: true}
		w.in = []results.Value{e.Case, e.Figure.Case}
		if e.Of == scenario.Measured {
			all = append(all, w)
		}
		if e.IsRatio && e.Against == scenario.Measured && e.Under != e.Figure && len(e.Versus.Keys) == 0 {
			w.Measurement = e.Under.Measurement
			all = append(all, w)
		}
	}
	return slices.DeleteFunc(all, func(w wanted) bool {
		return w.Metric.Of == nil || (w.Metric.IsOfCommands() && w.Phase == "" && w.Flow == "")
	})
}

// neverMeasured names each figure that the scenario asks for and that no run could give.
func neverMeasured(s *scenario.Scenario, planned *plan.Plan) (warnings []string) {
	asked := wantedBy(s.Presentation())
	if len(asked) == 0 || len(planned.Cases) > casesTried {
		return nil
	}
	outlines := &results.Results{}
	for _, c := range planned.Cases {
		outlines.Runs = append(outlines.Runs, *measure.Outline(c))
	}
	cases := summary.New(outlines).Cases
	for _, w := range asked {
		about := slices.DeleteFunc(slices.Clone(cases), func(c *summary.Case) bool {
			return slices.ContainsFunc(w.in, func(selection results.Value) bool { return !scenario.Selects(selection, c.Params) })
		})
		lacking := slices.DeleteFunc(slices.Clone(about), func(c *summary.Case) bool { return w.whyAbsent(c) == "" })
		switch {
		case len(lacking) == 0:
		case len(lacking) == len(about) && planned.LeftOut == 0:
			warnings = append(warnings, fmt.Sprintf("%v: %s can never be measured: %s", w.at, w.what, w.whyAbsent(lacking[0])))
		case w.inEach:
			warnings = append(warnings, fmt.Sprintf("%v: %s can never be measured in the case %s: %s", w.at, w.what, lacking[0].Params.Label(), w.whyAbsent(lacking[0])))
		}
	}
	return warnings
}

// whyAbsent returns nothing if the outline of a case has the figure.
func (w *wanted) whyAbsent(c *summary.Case) string {
	if w.Metric.IsOfCommands() {
		return w.Metric.Name + " belongs to a command, which has no flow or phase"
	}
	flow := w.Flow
	if _, exists := c.Subject(c.Runs[0], flow); !exists && strings.Contains(flow, " to ") {
		flow = measure.OutlinedTraffic
	}
	_, hasFlow := c.Subject(c.Runs[0], flow)
	hasPhase := slices.ContainsFunc(c.Runs[0].Phases, func(p results.Phase) bool { return strings.EqualFold(p.Name, w.Phase) })
	switch {
	case c.During(w.Phase).Figure(flow, w.Metric).Figure.Known():
		return ""
	case !hasFlow:
		return "there is no flow " + w.Flow
	case w.Phase != "" && !hasPhase:
		return "there is no phase " + w.Phase
	case w.Phase != "" && c.Figure(flow, w.Metric).Figure.Known():
		return "a phase has the rates and counts of flows and the figures of links, but no " + w.Metric.Name + "; leave out the phase, and use warmup and duration"
	}
	return w.Metric.Name + " needs " + cmp.Or(w.Metric.Needs, "a flow")
}
