package search

import (
	"math"
	"slices"

	"github.com/wale/wale/harness/internal/scenario"
)

func clone(p scenario.Point) scenario.Point {
	return scenario.Point{Choices: slices.Clone(p.Choices), Values: slices.Clone(p.Values)}
}

func withChoice(p scenario.Point, variable, choice int) scenario.Point {
	p = clone(p)
	p.Choices[variable] = choice
	return p
}

func withValue(p scenario.Point, index int, value float64) scenario.Point {
	p = clone(p)
	p.Values[index] = value
	return p
}

func isLeastPlainest(r *scenario.Range) bool { return r.IsImpairment || r.From == 0 }

// plainest has impairments off or at their least, and the first of other choices. Other quantities are round, and in
// the middle of their ranges: at an end, a shrunk failure would often turn into another one.
func (s *Space) plainest() scenario.Point {
	p := s.PointAt(func() float64 { return 0 })
	for i, v := range s.Variables {
		p.Choices[i] = max(slices.IndexFunc(v.Choices, func(c scenario.Choice) bool { return c.IsOff }), 0)
	}
	for i, r := range s.Ranges {
		if !isLeastPlainest(r) {
			p.Values[i] = roundNear(r, 0.5, 0.2)
		}
	}
	return p
}

// shrinker makes the failures of one subject plainer.
type shrinker struct {
	*worker
	subject
	side Side
	// plain is the point that failures are moved towards.
	plain scenario.Point
}

func (s *shrinker) weighOnce(p scenario.Point) (observation, bool) {
	return s.weigh(p, s.subject, s.seedFor("shrink"), toShrink)
}

func (s *shrinker) fails(p scenario.Point) bool {
	o, isSure := s.weighOnce(p)
	return isSure && o.side == s.side
}

// choosePlain takes the plainest point, or if that fails, a neighbour that holds. Otherwise all failures would shrink to it,
// and look like one kind.
func (s *shrinker) choosePlain() {
	s.plain = s.plainest()
	if !s.fails(s.plain) {
		return
	}
	var neighbours []scenario.Point
	for i, r := range s.Ranges {
		if s.plain.Has(r) && !isLeastPlainest(r) {
			neighbours = append(neighbours, withValue(s.plain, i, roundNear(r, 0.9, 0.1)), withValue(s.plain, i, roundNear(r, 0.1, 0.1)))
		}
	}
	for i, v := range s.Variables {
		for c := range v.Choices {
			if own := s.plain.Choices[i]; c != own && !v.Choices[own].IsOff {
				neighbours = append(neighbours, withChoice(s.plain, i, c))
			}
		}
	}
	// Less is not always milder, as with the time between outages.
	for i, r := range s.Ranges {
		if s.plain.Has(r) && isLeastPlainest(r) {
			neighbours = append(neighbours, withValue(s.plain, i, roundNear(r, 0.5, 0.2)), withValue(s.plain, i, roundNear(r, 0.9, 0.1)))
		}
	}
	for _, p := range neighbours {
		if o, _ := s.weighOnce(p); o.outcome == Held {
			s.plain = p
			return
		}
	}
}

// shrink returns ever plainer points that fail, from the first.
func (s *shrinker) shrink(first scenario.Point) []scenario.Point {
	path := []scenario.Point{first}
	step := func(candidates func(scenario.Point) []scenario.Point) {
		for _, p := range candidates(path[len(path)-1]) {
			if s.fails(p) {
				path = append(path, p)
				return
			}
		}
	}
	for length := 0; length < len(path); {
		length = len(path)
		for i := range s.Variables {
			step(func(p scenario.Point) []scenario.Point { return s.plainerChoices(p, i) })
		}
		// Impairments go first, while the rest of the network is still that which failed.
		for _, ofImpairments := range []bool{true, false} {
			for i, r := range s.Ranges {
				if isLeastPlainest(r) == ofImpairments {
					step(func(p scenario.Point) []scenario.Point { return s.plainValue(p, i) })
				}
			}
		}
		for i := range s.Ranges {
			step(func(p scenario.Point) []scenario.Point { return s.rounderValues(p, i) })
		}
	}
	return path
}

// plainerChoices has the plain one, and for a quantity those that are listed before it.
func (s *shrinker) plainerChoices(p scenario.Point, variable int) (candidates []scenario.Point) {
	own, plain, choices := p.Choices[variable], s.plain.Choices[variable], s.Variables[variable].Choices
	if own == plain {
		return nil
	}
	base := clone(p)
	for i, r := range s.Ranges {
		if r.Variable == variable {
			base.Values[i] = s.plain.Values[i]
		}
	}
	candidates = append(candidates, withChoice(base, variable, plain))
	for c := range own {
		if c != plain && choices[c].IsQuantity && choices[own].IsQuantity {
			candidates = append(candidates, withChoice(base, variable, c))
		}
	}
	return candidates
}

func (s *shrinker) plainValue(p scenario.Point, index int) []scenario.Point {
	if !p.Has(s.Ranges[index]) || p.Values[index] == s.plain.Values[index] {
		return nil
	}
	return []scenario.Point{withValue(p, index, s.plain.Values[index])}
}

// rounderValues has the roundest first, and of two that are as round, the plainer. All lie on the same side of the plain value.
func (s *shrinker) rounderValues(p scenario.Point, index int) (candidates []scenario.Point) {
	r, value, plain := s.Ranges[index], p.Values[index], s.plain.Values[index]
	if !p.Has(r) || value == plain || value == 0 {
		return nil
	}
	for _, g := range grids {
		nearer, further := g(value)
		if nearer == further {
			break
		}
		if value < plain {
			nearer, further = further, nearer
		}
		for _, round := range []float64{nearer, further} {
			isInRange := round >= r.From && round <= r.To && (!r.IsWhole || round == math.Floor(round))
			if isInRange && (round-plain)*(value-plain) > 0 {
				candidates = append(candidates, withValue(p, index, round))
			}
		}
	}
	return candidates
}
