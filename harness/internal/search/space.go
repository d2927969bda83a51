package search

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
)

// triesForValid is how many points are tried for one whose values go together.
const triesForValid = 200

// Space is a search that has been checked for a mode.
type Space struct {
	*scenario.Search
	// Samples have, among them, each choice and both ends of each range. The first is the plainest.
	Samples []*Sample

	mode                 results.Mode
	seed                 int64
	repeats, runsPerDraw int
	claims               []Claim
}

// Sample is a point that is ready to run.
type Sample struct {
	Point scenario.Point
	// Draw is as it is in the mode.
	scenario.Draw
	Plan *plan.Plan
}

// New takes a scenario that has a Search. It refuses a value that no valid scenario has.
func New(written *scenario.Scenario, mode results.Mode) (*Space, error) {
	inMode := written.In(mode)
	if inMode.AutoRepeats {
		return nil, inMode.RepeatsAt.Errorf("repeats: a search adds repeats by itself where a draw fails; give it a number, or leave it out")
	}
	s := &Space{Search: written.Search, mode: mode, seed: inMode.Cases[0].Seed, repeats: inMode.Repeats, claims: []Claim{runsFinish: {Name: "No run fails"}}}
	for _, e := range s.Expectations() {
		s.claims = append(s.claims, Claim{Name: e.Get("name").Text, Caveat: e.Get("caveat").Text})
	}
	for _, pin := range s.extremes() {
		sample, err := s.sampleWith(pin)
		if err == nil {
			err = checkDivisors(sample)
		}
		if err != nil {
			return nil, err
		}
		s.Samples = append(s.Samples, sample)
	}
	s.runsPerDraw = len(s.Samples[0].Plan.Runs)
	return s, nil
}

// extremes returns edits of a point: none, and then one for each value that must be possible.
func (s *Space) extremes() []func(scenario.Point) {
	pins := []func(scenario.Point){func(scenario.Point) {}}
	for i, v := range s.Variables {
		for c := range v.Choices {
			pins = append(pins, func(p scenario.Point) { p.Choices[i] = c })
		}
	}
	for i, r := range s.Ranges {
		for _, end := range []float64{r.From, r.To} {
			pins = append(pins, func(p scenario.Point) { p.Choices[r.Variable], p.Values[i] = r.Choice, end })
		}
	}
	return pins
}

// sampleWith returns a valid point that has been through pin.
func (s *Space) sampleWith(pin func(scenario.Point)) (*Sample, error) {
	random := s.random("sample")
	var first error
	point := s.plainest()
	for range triesForValid {
		pin(point)
		sample, err := s.prepare(point)
		if err == nil && sample.Plan.LeftOut > 0 {
			return nil, sample.Plan.Why
		}
		if err == nil {
			return sample, nil
		}
		first = cmp.Or(first, err)
		point = s.rounded(s.PointAt(random.Float64))
	}
	return nil, first
}

func (s *Space) prepare(point scenario.Point, overrides ...string) (*Sample, error) {
	draw, err := s.Draw(point, overrides...)
	if err != nil {
		return nil, err
	}
	planned, err := plan.New(draw.Scenario, s.mode)
	draw.Scenario = draw.In(s.mode)
	return &Sample{Point: point, Draw: draw, Plan: planned}, err
}

// checkDivisors refuses a sweep that has been narrowed to one side of a comparison, which would test nothing.
func checkDivisors(sample *Sample) error {
	for _, e := range sample.Presentation().Expectations {
		has := func(selection results.Value) bool {
			return slices.ContainsFunc(sample.Cases, func(c scenario.Case) bool { return scenario.Selects(selection, c.Params) })
		}
		if has(e.Case) && !has(e.Versus) {
			return e.Figure.At.Errorf("the expectation %q compares with %v, which the sweep lacks; give that value to --set too", e.Name, e.Versus)
		}
	}
	return nil
}

// pointOf returns that of a draw, and why it has passed over others.
func (s *Space) pointOf(number int) (point scenario.Point, invalid []error, err error) {
	base := 1
	share := func() float64 {
		base = nextPrime(base)
		return s.halton(number-1, base)
	}
	for range triesForValid {
		point = s.rounded(s.PointAt(share))
		if _, err = s.prepare(point); err == nil {
			return point, invalid, nil
		}
		if invalid == nil {
			share = s.random("again", number).Float64
		}
		invalid = append(invalid, err)
	}
	return point, nil, fmt.Errorf("%d points in a row make no valid scenario, such as this: %w", triesForValid, err)
}

func nextPrime(after int) int {
	next := after + 1
	for !big.NewInt(int64(next)).ProbablyPrime(0) {
		next++
	}
	return next
}

// halton returns a term of Halton's sequence, with Owen's scrambling. Each term is uniform, as a random number is,
// but together they leave smaller gaps. More draws extend the same sequence.
func (s *Space) halton(index, base int) (share float64) {
	const finest = 1e-6
	size, prefix, place := 1.0, 0, 1
	for size > finest {
		digit := index / place % base
		size /= float64(base)
		share += size * float64(s.random("digit", base, place, prefix).Perm(base)[digit])
		prefix, place = prefix+digit*place, place*base
	}
	return share
}

// random returns a stream that depends only on the scenario's seed and on what it is for.
func (s *Space) random(purpose string, numbers ...int) *rand.Rand {
	sum := sha256.Sum256(fmt.Append(nil, s.seed, purpose, numbers))
	return rand.New(rand.NewPCG(binary.BigEndian.Uint64(sum[:]), binary.BigEndian.Uint64(sum[8:])))
}

// seedFor returns a seed for runs, of nine digits at most.
func (s *Space) seedFor(purpose string, numbers ...int) int64 {
	return s.random(purpose, numbers...).Int64N(1e9)
}

// Warnings are about the text of the file, and the keys that do nothing in any sample.
func (s *Space) Warnings() (warnings []string) {
	count := map[plan.Place]int{}
	for _, sample := range s.Samples {
		for _, key := range sample.Plan.UnusedKeys() {
			count[key.Place]++
			if count[key.Place] == len(s.Samples) {
				warnings = append(warnings, key.Warning)
			}
		}
	}
	plainest := s.Samples[0]
	for _, key := range []string{"baseline", "report"} {
		if written := plainest.Cases[0].Written().Get(key); written.Exists() {
			warnings = append(warnings, fmt.Sprintf("%v: %s does nothing: a search reports only on expectations", written.At, key))
		}
	}
	return slices.Concat(plainest.Plan.Warnings(), warnings)
}

// Explain says in lines how each variable is drawn.
func (s *Space) Explain() (lines []string) {
	var plainest []string
	for i, axis := range s.axes() {
		if i < len(s.Variables) {
			plainest = append(plainest, axis.Name+" "+s.textOf(s.plainest(), i))
			if len(axis.Choices) > 1 || !slices.ContainsFunc(s.Ranges, func(r *scenario.Range) bool { return r.Variable == i }) {
				lines = append(lines, fmt.Sprintf("search %s: one of %s", axis.Name, strings.Join(axis.Choices, ", ")))
			}
			continue
		}
		r := s.Ranges[i-len(s.Variables)]
		line := fmt.Sprintf("search %s: %v", axis.Name, r)
		if r.IsWhole {
			line += ", whole numbers"
		}
		if r.IsLog {
			line += ", on a log scale"
		}
		lines = append(lines, line)
	}
	return append(lines, "failures shrink towards: "+strings.Join(plainest, ", "))
}
