package search

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/report"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
)

// Trait is a way in which a point differs from the plain one.
type Trait struct {
	// Axis is an index in the record's Axes.
	Axis int `json:"axis"`
	// Value is the sign of the difference for a range. For a list it is the choice, or anyQuantity.
	Value int `json:"value"`
}

// anyQuantity makes one trait of the values in a list such as [0%, 1%, 5%].
const anyQuantity = -1

func hasAll(traits, wanted []Trait) bool {
	return !slices.ContainsFunc(wanted, func(t Trait) bool { return !slices.Contains(traits, t) })
}

// groupsOf puts together the failures that have the same subject and side.
func groupsOf(failures []*failure) (groups [][]*failure) {
	for _, f := range failures {
		i := slices.IndexFunc(groups, func(g []*failure) bool {
			return g[0].claim == f.claim && g[0].side == f.side && g[0].params.Equals(f.params)
		})
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], f)
	}
	slices.SortStableFunc(groups, func(a, b []*failure) int { return cmp.Compare(a[0].claim, b[0].claim) })
	return groups
}

func (s *shrinker) traitsOf(p scenario.Point) (traits []Trait) {
	used := s.Used(p)
	for i, v := range s.Variables {
		switch c := p.Choices[i]; {
		case c == s.plain.Choices[i] || !used[i]:
		case v.Choices[c].IsQuantity:
			traits = append(traits, Trait{i, anyQuantity})
		default:
			traits = append(traits, Trait{i, c})
		}
	}
	for i, r := range s.Ranges {
		if sign := cmp.Compare(p.Values[i], s.plain.Values[i]); sign != 0 && p.Has(r) && used[r.Variable] {
			traits = append(traits, Trait{len(s.Variables) + i, sign})
		}
	}
	return traits
}

// sortIntoKinds shrinks each failure of a group that no kind so far explains.
func (w *worker) sortIntoKinds(group []*failure) (kinds []Kind) {
	s := &shrinker{worker: w, subject: group[0].subject, side: group[0].side}
	s.choosePlain()
	var doubtful []*failure
	for _, f := range group {
		if s.joinExplaining(kinds, f) {
			continue
		}
		path := s.shrink(f.point)
		if w.isStopped() || join(kinds, s.traitsOf(path[len(path)-1]), f) {
			continue
		}
		if kind, isSure := s.kindOf(f, path); isSure {
			kinds = withKind(kinds, kind)
		} else {
			doubtful = append(doubtful, f)
		}
	}
	for _, f := range doubtful {
		if !w.isStopped() && !join(kinds, s.traitsOf(f.point), f) {
			f.test.Outcome = Unconfirmed
		}
	}
	return kinds
}

// join adds a failure to the first kind that needs only some of the traits.
func join(kinds []Kind, traits []Trait, f *failure) bool {
	i := slices.IndexFunc(kinds, func(k Kind) bool { return hasAll(traits, k.Needs) })
	if i >= 0 {
		kinds[i].Draws = append(kinds[i].Draws, f.draw)
	}
	return i >= 0
}

// joinExplaining adds a failure to a kind if its values of what that needs fail by themselves. To have the needs is not
// enough: a draw with a trace of loss may fail for another reason than a kind that needs much.
func (s *shrinker) joinExplaining(kinds []Kind, f *failure) bool {
	traits := s.traitsOf(f.point)
	for i := range kinds {
		k := &kinds[i]
		if !hasAll(traits, k.Needs) {
			continue
		}
		reduced := s.reduced(f.point, k.Needs)
		if !slices.ContainsFunc(k.failing, func(known scenario.Point) bool { return s.goesAsFar(reduced, known, k.Needs) }) {
			if !s.fails(reduced) {
				continue
			}
			k.failing = append(k.failing, reduced)
		}
		k.Draws = append(k.Draws, f.draw)
		return true
	}
	return false
}

// reduced returns the plain point, with p's values where it has one of the traits.
func (s *shrinker) reduced(p scenario.Point, traits []Trait) scenario.Point {
	reduced := clone(s.plain)
	for _, t := range traits {
		if i := t.Axis - len(s.Variables); i >= 0 {
			reduced.Values[i] = p.Values[i]
		} else {
			reduced.Choices[t.Axis] = p.Choices[t.Axis]
		}
	}
	return reduced
}

// goesAsFar reports whether p is at least as far from plain as another point, in each of the traits that both have.
func (s *shrinker) goesAsFar(p, other scenario.Point, traits []Trait) bool {
	return !slices.ContainsFunc(traits, func(t Trait) bool {
		if i := t.Axis - len(s.Variables); i >= 0 {
			return cmp.Compare(p.Values[i], other.Values[i]) == -t.Value
		}
		return p.Choices[t.Axis] != other.Choices[t.Axis]
	})
}

// withKind adds one. Of two that fail alike, one takes in the other if it needs only some of what that needs.
func withKind(kinds []Kind, added Kind) (all []Kind) {
	covers := func(k, other Kind) bool {
		return k.Claim == other.Claim && k.Case == other.Case && k.Side == other.Side && hasAll(other.Needs, k.Needs)
	}
	if i := slices.IndexFunc(kinds, func(k Kind) bool { return covers(k, added) }); i >= 0 {
		kinds[i].Draws = append(kinds[i].Draws, added.Draws...)
		return kinds
	}
	for _, k := range kinds {
		if covers(added, k) {
			added.Draws = append(added.Draws, k.Draws...)
		} else {
			all = append(all, k)
		}
	}
	return append(all, added)
}

// kindOf returns the plainest form of a failure that stands up on seeds which had no part in shrinking it.
func (s *shrinker) kindOf(f *failure, path []scenario.Point) (kind Kind, isSure bool) {
	for i, point := range slices.Backward(path) {
		seed := s.seedFor("report", f.draw, i)
		o, isSure := s.weigh(point, s.subject, seed, toReport)
		if !isSure || o.side != s.side {
			continue
		}
		if o.isFixed {
			o = s.observe(point, s.subject, seed, 1)
		}
		if o.outcome == Failed {
			return s.newKind(f.draw, point, o), true
		}
	}
	return kind, false
}

func (s *shrinker) newKind(draw int, point scenario.Point, o observation) Kind {
	kind := Kind{Claim: s.claim, Case: s.label(), Side: s.side, Needs: s.traitsOf(point), Draws: []int{draw}, Position: s.positionOf(point)}
	kind.failing = []scenario.Point{point}
	axes := s.axes()
	for i, v := range s.Variables {
		if slices.ContainsFunc(kind.Needs, func(t Trait) bool { return axes[t.Axis].Variable == i }) {
			kind.Values = append(kind.Values, v.Name+" "+s.textOf(point, i))
		}
	}
	switch o.side {
	case RunFailed:
		kind.Seen = o.reason
	case Unmeasured:
		kind.Seen = "not measured, wanted " + report.Wanted(o.tested)
	default:
		printed := report.PrintedBesideBound(o.tested)
		if o.figure().HasInterval() && !o.figure().IsUnvaried() {
			printed.Value += " " + printed.Margin
		}
		kind.Seen = fmt.Sprintf("%s, wanted %s", report.WithUnit(printed.Value, o.tested), report.Wanted(o.tested))
	}
	kind.Scenario = o.sample.Narrowed(expectationOf(o.sample, s.claim), o.cases)
	return kind
}

// textOf names a variable's value, with what has been drawn within it.
func (s *Space) textOf(p scenario.Point, variable int) string {
	value := s.Value(p, variable)
	if !value.Has(results.LabelKey) {
		return value.String()
	}
	var drawn []string
	for i, r := range s.Ranges {
		if r.Variable == variable && p.Has(r) {
			drawn = append(drawn, strings.TrimPrefix(r.Name, s.Variables[variable].Name+".")+" "+r.Text(p.Values[i]))
		}
	}
	if drawn == nil {
		return value.Name()
	}
	return value.Name() + " (" + strings.Join(drawn, ", ") + ")"
}
