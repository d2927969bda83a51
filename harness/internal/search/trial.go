package search

import (
	"fmt"
	"math"
	"slices"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

// runsFinish is the claim that every search makes. The expectations follow it.
const runsFinish = 0

// subject is a claim about one case of the sweep.
type subject struct {
	claim int
	// params are the case's values that are not drawn.
	params results.Value
}

func (s subject) label() string {
	named := results.Value{Kind: results.List}
	for _, value := range s.params.Items {
		named.Items = append(named.Items, results.Value{Kind: results.Scalar, Text: summary.Label(value)})
	}
	return named.Label()
}

// observation is what some runs say of a subject.
type observation struct {
	subject
	// outcome is Held, Failed, Degraded, or nothing if the claim is not about these runs.
	outcome Outcome
	side    Side
	// tested is nil for runsFinish, which has the reason why a run failed.
	tested *summary.Tested
	reason string
	// isFixed is set if every seed gives the same.
	isFixed bool
	sample  *Sample
	// cases are the subject's own, and that of its divisor.
	cases []results.Value
}

func (o observation) figure() stats.Estimate {
	if o.tested == nil {
		return stats.Estimate{}
	}
	return o.tested.Measured.Figure
}

func (o observation) test() Test {
	t := Test{Claim: o.claim, Case: o.label(), Outcome: o.outcome, Side: o.side, Reason: o.reason}
	if value := o.figure().Value; o.figure().Known() && !math.IsInf(value, 0) && !math.IsNaN(value) {
		t.Measured = &value
	}
	return t
}

// undrawn returns a case's values but for those that the search has chosen.
func (s *Space) undrawn(sample *Sample, params results.Value) (rest results.Value) {
	for i, name := range params.Keys {
		// A drawn folder of traces is swept.
		if !s.Has(name) || len(sample.Resolved.Get("sweep").Get(name).Items) > 1 {
			rest.Keys, rest.Items = append(rest.Keys, name), append(rest.Items, params.Items[i])
		}
	}
	return rest
}

// expectationOf returns a claim's place among the sample's expectations, or a negative number.
func expectationOf(sample *Sample, claim int) int { return slices.Index(sample.Expected, claim-1) }

func (w *worker) summarize(sample *Sample, runs []plan.Run) *summary.Summary {
	return summary.New(&results.Results{Mode: w.mode, Scenario: sample.Resolved, Runs: w.results(runs)})
}

// observeAll runs every case of a valid point.
func (w *worker) observeAll(point scenario.Point, seed int64) (all []observation) {
	sample, err := w.prepare(point, fmt.Sprint("seed=", seed))
	if err != nil {
		w.err = err
		return nil
	}
	runs := w.summarize(sample, sample.Plan.Runs)
	for claim := range w.claims {
		for _, c := range runs.Cases {
			if o := judge(sample, runs, c, subject{claim, w.undrawn(sample, c.Params)}); o.outcome != "" {
				all = append(all, o)
			}
		}
	}
	return all
}

// observe runs only the cases that a subject needs. An invalid point has no outcome.
func (w *worker) observe(point scenario.Point, about subject, seed int64, repeats int) observation {
	sample, err := w.prepare(point, fmt.Sprint("seed=", seed), fmt.Sprint("repeats=", repeats))
	if err != nil {
		return observation{}
	}
	var versus results.Value
	if i := expectationOf(sample, about.claim); i >= 0 {
		versus = sample.Presentation().Expectations[i].Versus
	} else if about.claim != runsFinish {
		return observation{}
	}
	divisor := results.Value{Keys: about.params.Keys, Items: slices.Clone(about.params.Items)}
	for i, name := range divisor.Keys {
		if versus.Has(name) {
			divisor.Items[i] = versus.Get(name)
		}
	}
	runs := w.summarize(sample, slices.DeleteFunc(slices.Clone(sample.Plan.Runs), func(r plan.Run) bool {
		return !scenario.Selects(about.params, r.Params) && !scenario.Selects(divisor, r.Params)
	}))
	for _, c := range runs.Cases {
		if scenario.Selects(about.params, c.Params) {
			return judge(sample, runs, c, about)
		}
	}
	return observation{}
}

func firstFailed(c *summary.Case) *results.Run {
	for _, run := range c.Runs {
		if run.Verdict == results.Failed {
			return run
		}
	}
	return nil
}

func judge(sample *Sample, runs *summary.Summary, c *summary.Case, about subject) observation {
	o := observation{subject: about, outcome: Held, sample: sample, cases: []results.Value{c.Params}, isFixed: true}
	needed := []*summary.Case{c}
	if about.claim == runsFinish {
		if run := firstFailed(c); run != nil {
			o.outcome, o.side, o.reason = Failed, RunFailed, run.Reason
		}
	} else {
		divisor, applies := o.testExpectation(runs, c)
		if !applies {
			return observation{}
		}
		needed, o.cases = append(needed, divisor), append(o.cases, divisor.Params)
	}
	for _, each := range needed {
		o.isFixed = o.isFixed && !slices.ContainsFunc(each.Runs, func(r *results.Run) bool { return !r.Deterministic })
		if o.side != RunFailed && slices.Contains(each.Marks(), summary.Degraded) {
			o.outcome, o.side = Degraded, ""
		}
	}
	return o
}

// testExpectation returns the case that c is divided by, or else c.
func (o *observation) testExpectation(runs *summary.Summary, c *summary.Case) (divisor *summary.Case, applies bool) {
	i := expectationOf(o.sample, o.claim)
	if i < 0 {
		return nil, false
	}
	e := o.sample.Presentation().Expectations[i]
	divisor = runs.Divisor(e, c)
	if !scenario.Selects(e.Case, c.Params) || divisor == nil {
		return nil, false
	}
	e.Case = c.Params
	tested := runs.Test(e)
	o.tested = &tested
	figure := o.figure()
	switch {
	case tested.Outcome == summary.NotRun:
		return nil, false
	case tested.Outcome == summary.Held:
	case figure.Known() && figure.Value < e.AtLeast:
		o.outcome, o.side = Failed, Below
	case figure.Known():
		o.outcome, o.side = Failed, Above
	case firstFailed(c) != nil || firstFailed(divisor) != nil: // that is the failure
		return nil, false
	case e.IsRatio && hasNoQuotient(runs, e, c, divisor):
		return nil, false
	default:
		o.outcome, o.side = Failed, Unmeasured
	}
	return divisor, true
}

// hasNoQuotient reports whether a ratio is zero over zero, or infinite with no upper bound. Neither breaks a claim.
func hasNoQuotient(runs *summary.Summary, e scenario.Expectation, c, divisor *summary.Case) bool {
	over, under := runs.Value(e.Figure, e.Of, c).Figure, runs.Value(e.Under, e.Against, divisor).Figure
	return over.Known() && under.Known() && under.Value == 0 && (over.Value == 0 || math.IsInf(e.AtMost, 1))
}
