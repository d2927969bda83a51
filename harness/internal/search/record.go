package search

import (
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
)

// recordFormat changes if an older wale would misread a record.
const recordFormat = 1

// Record is the outcome of a search, from which its report is made.
type Record struct {
	Format      int                 `json:"format"`
	Mode        results.Mode        `json:"mode"`
	Environment results.Environment `json:"environment"`
	Scenario    results.Value       `json:"scenario"`
	// Traces has the digest of each file that the scenario names.
	Traces map[string]string `json:"traces,omitempty"`
	// Planned counts the draws of all shards.
	Planned    int            `json:"planned"`
	Shard      *results.Shard `json:"shard,omitempty"`
	IsFinished bool           `json:"finished"`
	// Axes has one for the choice of each variable, and then one for each range.
	Axes   []Axis  `json:"axes"`
	Claims []Claim `json:"claims"`
	Kinds  []Kind  `json:"kinds"`
	Draws  []Draw  `json:"draws"`
}

// Axis is a direction in the space.
type Axis struct {
	Name     string `json:"name"`
	Variable int    `json:"variable"`
	// Choices are empty for a range.
	Choices []string `json:"choices,omitempty"`
	Unit    string   `json:"unit,omitempty"`
	IsLog   bool     `json:"log,omitempty"`
}

// Claim is an expectation, or that no run fails.
type Claim struct {
	Name   string `json:"name"`
	Caveat string `json:"caveat,omitempty"`
}

// Position has the index of a choice, or a value in the axis's unit, for each axis on which a point lies.
type Position map[int]float64

// Draw is a point, and what became of each claim in each case of the sweep.
type Draw struct {
	Number int   `json:"number"`
	Seed   int64 `json:"seed"`
	// Values are those of the variables.
	Values   []string `json:"values"`
	Position Position `json:"position"`
	// Invalid says why points were passed over before this one.
	Invalid []string `json:"invalid,omitempty"`
	Tests   []Test   `json:"tests"`
}

// Outcome is what became of a test or a draw.
type Outcome string

// The outcomes.
const (
	Held   Outcome = "held"
	Failed Outcome = "failed"
	// Unconfirmed failed at first, but not beyond doubt on fresh seeds.
	Unconfirmed Outcome = "unconfirmed"
	// Degraded had no faithful run.
	Degraded Outcome = "degraded"
	// Untested is a draw that no expectation is about.
	Untested Outcome = "untested"
)

// Side is how a claim fails.
type Side string

// The sides.
const (
	Below      Side = "below"
	Above      Side = "above"
	Unmeasured Side = "not measured"
	RunFailed  Side = "run failed"
)

// Test is one claim in one case of a draw.
type Test struct {
	Claim   int     `json:"claim"`
	Case    string  `json:"case,omitempty"`
	Outcome Outcome `json:"outcome"`
	Side    Side    `json:"side,omitempty"`
	// Measured and Reason are from the draw's own seed.
	Measured *float64 `json:"measured,omitempty"`
	Reason   string   `json:"reason,omitempty"`
}

// Kind is failures of one claim in one case that need the same things, with the plainest that was found.
type Kind struct {
	Claim int     `json:"claim"`
	Case  string  `json:"case,omitempty"`
	Side  Side    `json:"side"`
	Needs []Trait `json:"needs"`
	Draws []int   `json:"draws"`
	// Values are those of the variables that it needs, and Seen is what came of them.
	Values   []string      `json:"values"`
	Seen     string        `json:"seen"`
	Position Position      `json:"position"`
	Scenario results.Value `json:"scenario"`

	// failing are points that are plain but for the needs.
	failing []scenario.Point
}

// NewRecord returns that of a search which has not begun. A zero shard is the whole.
func (s *Space) NewRecord(draws int, shard results.Shard, environment results.Environment) *Record {
	plainest := s.Samples[0]
	r := &Record{
		Format: recordFormat, Mode: s.mode, Environment: environment, Scenario: s.Resolved(plainest.Scenario), Traces: map[string]string{},
		Planned: draws, Axes: s.axes(), Claims: s.claims,
	}
	for written, file := range plainest.Files {
		r.Traces[written] = file.Digest()
	}
	if shard.Of > 0 {
		r.Shard = &shard
	}
	return r
}

// numbers are those of the draws that the record is to have.
func (r *Record) numbers() (numbers []int) {
	for n := 1; n <= r.Planned; n++ {
		if r.Shard == nil || (n-1)%r.Shard.Of == r.Shard.Number-1 {
			numbers = append(numbers, n)
		}
	}
	return numbers
}

func unitOf(r *scenario.Range) (symbol string, size float64) { return r.Unit(r.Quantile(0.5)) }

func (s *Space) axes() (axes []Axis) {
	for i, v := range s.Variables {
		axis := Axis{Name: v.Name, Variable: i}
		for _, c := range v.Choices {
			axis.Choices = append(axis.Choices, c.Name)
		}
		axes = append(axes, axis)
	}
	for _, r := range s.Ranges {
		axis := Axis{Name: r.Name, Variable: r.Variable, IsLog: r.IsLog}
		axis.Unit, _ = unitOf(r)
		if strings.HasSuffix(axis.Unit, "bit") {
			axis.Unit += "/s"
		}
		v := s.Variables[r.Variable]
		if label := s.Value(withChoice(s.plainest(), r.Variable, r.Choice), r.Variable); label.Has(results.LabelKey) {
			axis.Name = label.Name() + ": " + strings.TrimPrefix(r.Name, v.Name+".")
		}
		axes = append(axes, axis)
	}
	return axes
}

func (s *Space) positionOf(p scenario.Point) Position {
	position, used := Position{}, s.Used(p)
	for i, c := range p.Choices {
		if used[i] {
			position[i] = float64(c)
		}
	}
	for i, r := range s.Ranges {
		if p.Has(r) && used[r.Variable] {
			_, size := unitOf(r)
			position[len(s.Variables)+i] = tidy(p.Values[i] / size)
		}
	}
	return position
}

// Values names those of a point's variables. One that it does not use is empty.
func (s *Space) Values(p scenario.Point) []string {
	values := make([]string, len(s.Variables))
	for i, isUsed := range s.Used(p) {
		if isUsed {
			values[i] = s.textOf(p, i)
		}
	}
	return values
}

func (s *Space) describe(number int, p scenario.Point) Draw {
	return Draw{Number: number, Seed: s.seedFor("draw", number), Values: s.Values(p), Position: s.positionOf(p)}
}

// outcomeOf is the worst of a draw's tests. A claim that has a caveat fails nothing.
func (r *Record) outcomeOf(d *Draw) Outcome {
	for _, outcome := range []Outcome{Failed, Unconfirmed, Degraded} {
		if slices.ContainsFunc(d.Tests, func(t Test) bool { return t.Outcome == outcome && r.Claims[t.Claim].Caveat == "" }) {
			return outcome
		}
	}
	if len(r.Claims) > 1 && !slices.ContainsFunc(d.Tests, func(t Test) bool { return t.Claim != runsFinish }) {
		return Untested
	}
	return Held
}

// countExcused counts the draws that held only because what they failed has a caveat.
func (r *Record) countExcused() (draws int) {
	for i := range r.Draws {
		if d := &r.Draws[i]; r.outcomeOf(d) == Held && slices.ContainsFunc(d.Tests, func(t Test) bool { return t.Outcome == Failed }) {
			draws++
		}
	}
	return draws
}

func (r *Record) count(outcome Outcome) (draws int) {
	for i := range r.Draws {
		if r.outcomeOf(&r.Draws[i]) == outcome {
			draws++
		}
	}
	return draws
}

// untested names the expectations that no draw has put to the test.
func (r *Record) untested() (names []string) {
	isTested := make([]bool, len(r.Claims))
	for _, d := range r.Draws {
		for _, t := range d.Tests {
			isTested[t.Claim] = isTested[t.Claim] || t.Outcome != Degraded
		}
	}
	for i, claim := range r.Claims {
		if !isTested[i] && i != runsFinish {
			names = append(names, claim.Name)
		}
	}
	return names
}

// Passed reports whether the search is finished and no draw failed. If strict, none may be degraded, and no expectation untested.
func (r *Record) Passed(strict bool) bool {
	isDoubtful := r.count(Degraded) > 0 || (len(r.untested()) > 0 && r.Shard == nil)
	return r.IsFinished && r.count(Failed) == 0 && (!strict || !isDoubtful)
}
