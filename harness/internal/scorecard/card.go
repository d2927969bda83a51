package scorecard

import (
	"slices"

	"github.com/wale/wale/harness/internal/constant"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

// Grade is the outcome of a criterion for one protocol.
type Grade int

// The grades, from best to worst.
const (
	Met Grade = iota
	// Undecided is neither met nor missed: other seeds might decide otherwise, or no run was faithful.
	Undecided
	Missed
)

// Card sets criteria against protocols. The zero value is empty.
type Card struct {
	Columns  []Column
	Criteria []Criterion
}

// Column is a protocol under test.
type Column struct {
	// Name is its label, or else the protocol with its options.
	Name string
	// IsControl is set if it ignores congestion by design, to show what a criterion is worth.
	IsControl bool
	// IsToldItsRate is set if it takes its rate from its options or the scenario, and never seeks one.
	IsToldItsRate bool
	// Stack is the user-space TCP under it, if any.
	Stack string
}

// Criterion is a row.
type Criterion struct {
	Name, Scenario string
	Scores         []Score // by column
}

// Score is how one protocol did on one criterion.
type Score struct {
	// Tested has one for each expectation of the criterion's name.
	Tested []summary.Tested
	// RoutersHelped is set if the bottleneck gave the protocol a signal of its own.
	RoutersHelped bool
}

// Add gives the card the criteria of a scenario, from the results of its cases.
// Each scenario must sweep the same protocols.
func (c *Card) Add(outcome *results.Results, cases []scenario.Case, expectations []scenario.Expectation) {
	var rows []Criterion
	c.Columns = nil
	for column, protocol := range outcome.Scenario.Get("sweep").Get(Protocol).Items {
		isOwn := func(params results.Value) bool { return params.Get(Protocol).Matches(protocol) }
		own := *outcome
		own.Runs = slices.DeleteFunc(slices.Clone(outcome.Runs), func(run results.Run) bool { return !isOwn(run.Params) })
		summed := summary.New(&own)
		// The cases of one protocol differ in neither of the things that are taken from this one.
		sample := &cases[slices.IndexFunc(cases, func(c scenario.Case) bool { return isOwn(c.Params) })]
		c.Columns = append(c.Columns, newColumn(protocol.Name(), sample))

		for _, expectation := range expectations {
			i := slices.IndexFunc(rows, func(row Criterion) bool { return row.Name == expectation.Name })
			if i < 0 {
				i = len(rows)
				rows = append(rows, Criterion{Name: expectation.Name, Scenario: outcome.Scenario.Get("name").Text})
			}
			row := &rows[i]
			if len(row.Scores) == column {
				row.Scores = append(row.Scores, Score{RoutersHelped: routersHelp(sample)})
			}
			row.Scores[column].Tested = append(row.Scores[column].Tested, summed.Test(expectation))
		}
	}
	c.Criteria = append(c.Criteria, rows...)
}

// tested returns the protocol of a case's first flow. An override can leave it none.
func tested(c *scenario.Case) *scenario.Protocol {
	if len(c.Flows) == 0 {
		return &scenario.Protocol{}
	}
	return c.Flows[0].Protocol
}

func newColumn(name string, c *scenario.Case) Column {
	protocol := tested(c)
	return Column{
		Name: name, Stack: protocol.Stack, IsToldItsRate: protocol.OfferedRate != nil,
		IsControl: protocol.Name == constant.Rate || protocol.Name == constant.Window,
	}
}

// routersHelp relies on the scenarios, which turn feedback off only at their bottlenecks.
func routersHelp(c *scenario.Case) bool {
	withholds := func(link scenario.Link) bool { return !link.Forward.Feedback }
	return tested(c).Router != nil && !slices.ContainsFunc(c.Links, withholds)
}

// gradeOf takes a figure that faithful runs lack, as when a flow never finished, for a miss.
func gradeOf(f *summary.Tested) Grade {
	switch {
	case f.Outcome == summary.NotRun || !hasFaithfulRun(f.Worst) || f.IsInconclusive():
		return Undecided
	case f.Outcome == summary.Held:
		return Met
	}
	return Missed
}

func hasFaithfulRun(c *summary.Case) bool {
	return slices.ContainsFunc(c.Trusted, func(run *results.Run) bool { return run.Verdict == results.Faithful })
}

// Deciding returns the first of the findings with the worst grade.
func (s Score) Deciding() *summary.Tested {
	worst := &s.Tested[0]
	for i := range s.Tested {
		if gradeOf(&s.Tested[i]) > gradeOf(worst) {
			worst = &s.Tested[i]
		}
	}
	return worst
}

// Grade returns the worst of the findings' grades.
func (s Score) Grade() Grade { return gradeOf(s.Deciding()) }

// Verdict sums up a column.
type Verdict struct {
	// RuledOut has the conditions in which it missed a criterion.
	RuledOut []Condition
	// Undecided has the Where of the other conditions in which it did not meet all.
	Undecided []string
	// These count criteria.
	Met, Helped int
}

// Verdict lists conditions in the order of the criteria.
func (c *Card) Verdict(column int) Verdict {
	var v Verdict
	for _, criterion := range c.Criteria {
		score := criterion.Scores[column]
		if score.RoutersHelped {
			v.Helped++
		}
		switch score.Grade() {
		case Met:
			v.Met++
		case Undecided:
			v.Undecided = including(v.Undecided, criterion.Condition(column).Where)
		case Missed:
			v.RuledOut = including(v.RuledOut, criterion.Condition(column))
		}
	}
	for _, condition := range v.RuledOut {
		v.Undecided = slices.DeleteFunc(v.Undecided, func(where string) bool { return where == condition.Where })
	}
	return v
}

func including[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
