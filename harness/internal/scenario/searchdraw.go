package scenario

import (
	"cmp"
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
)

// Draw is the scenario of a point, in which each of the search's variables is one of the sweep with a single value.
type Draw struct {
	*Scenario
	// Expected has, for each of the scenario's expectations, its index in the search's Expectations.
	Expected []int
}

// Value returns that of a variable at a point.
func (s *Search) Value(p Point, variable int) results.Value { return s.valueAt(p, variable).value() }

func (s *Search) valueAt(p Point, variable int) *node {
	texts := map[*node]string{}
	for i, r := range s.Ranges {
		if r.Variable == variable && p.Has(r) {
			texts[r.node] = r.Text(p.Values[i])
		}
	}
	return withValues(s.Variables[variable].Choices[p.Choices[variable]].node, texts)
}

// Draw reads the scenario of a point. The overrides come after the user's.
func (s *Search) Draw(p Point, overrides ...string) (Draw, error) {
	root := s.root.shallowCopy()
	root.set("search", scalar(s.At, ""))
	var draw Draw
	if expect := root.get("expect"); expect != nil && expect.kind == results.List {
		kept := &node{at: expect.at, kind: results.List}
		for i, e := range s.expectations() {
			if about := s.about(e, p); about != nil {
				kept.items, draw.Expected = append(kept.items, about), append(draw.Expected, i)
			}
		}
		root.set("expect", kept)
	}
	if written := root.get("sweep"); written == nil || written.kind == results.Mapping || written.isBlank() {
		root.set("sweep", s.sweepAt(p))
	}
	var err error
	draw.Scenario, err = readFile(s.source, root, slices.Concat(s.overrides, overrides), s.files)
	return draw, err
}

// Used reports for each variable whether a point's scenario has it. One that only other choices use is not there.
func (s *Search) Used(p Point) []bool {
	users := &node{items: []*node{without(s.root, func(key string) bool { return strings.EqualFold(key, "search") })}}
	hasCommands := s.root.get("commands") != nil
	used := make([]bool, len(s.Variables))
	for before := 0; before < len(users.items); {
		before = len(users.items)
		for i, v := range s.Variables {
			if !used[i] && (hasCommands || mentions(users, v.Name)) {
				used[i], users.items = true, append(users.items, v.Choices[p.Choices[i]].node)
			}
		}
	}
	return used
}

func (s *Search) sweepAt(p Point) *node {
	sweep := sweepOf(s.root)
	sweep.at = s.At
	for i, isUsed := range s.Used(p) {
		if isUsed {
			value := s.valueAt(p, i)
			sweep.set(s.Variables[i].Name, &node{at: value.at, kind: results.List, items: []*node{value}})
		}
	}
	return sweep
}

// expectations leaves out those about a choice that an override has taken away.
func (s *Search) expectations() []*node {
	return slices.DeleteFunc(slices.Clone(cmp.Or(s.root.get("expect"), &node{}).items), func(e *node) bool {
		return slices.ContainsFunc(s.Variables, func(v Variable) bool {
			return !slices.ContainsFunc(v.Choices, func(c Choice) bool { return allows(e, v, c) })
		})
	})
}

// allows reports whether an expectation is about the draws that have a choice.
func allows(expectation *node, v Variable, c Choice) bool {
	wanted := cmp.Or(expectation.get("case"), &node{}).get(v.Name)
	return wanted == nil || strings.EqualFold(wanted.value().Name(), c.Name)
}

// about returns an expectation whose case has only the sweep's variables, or nil if it is not about the point.
func (s *Search) about(expectation *node, p Point) *node {
	for i, v := range s.Variables {
		if !allows(expectation, v, v.Choices[p.Choices[i]]) {
			return nil
		}
	}
	selected := expectation.get("case")
	if selected == nil || selected.kind != results.Mapping {
		return expectation
	}
	expectation = expectation.shallowCopy()
	expectation.set("case", without(selected, s.Has))
	return without(expectation, func(key string) bool { return strings.EqualFold(key, "case") && len(expectation.get(key).keys) == 0 })
}

// without returns a copy of a mapping that lacks some keys.
func without(n *node, isLeftOut func(key string) bool) *node {
	rest := &node{at: n.at}
	for i, key := range n.keys {
		if !isLeftOut(key.text) {
			rest.keys, rest.items = append(rest.keys, key), append(rest.items, n.items[i])
		}
	}
	return rest
}

// Expectations returns those of all draws, as written.
func (s *Search) Expectations() []results.Value {
	return (&node{items: s.expectations()}).value().Items
}

// Resolved is Scenario.Resolved for the whole search, given any of its draws as it is in a mode.
func (s *Search) Resolved(draw *Scenario) results.Value {
	root := nodeOf(draw.Resolved, s.At)
	root.set("live", scalar(s.At, ""))
	root.set("search", s.root.get("search"))
	root.set("expect", scalar(s.At, ""))
	if all := s.expectations(); len(all) > 0 {
		root.set("expect", &node{kind: results.List, items: all})
	}
	sweep := without(sweepOf(root), s.Has)
	root.set("sweep", scalar(s.At, ""))
	return resolved(root, sweep, nil)
}

// Narrowed returns the scenario with one expectation, or with none for a negative index, and only the cases that
// have the sweep values of one of params. It says nothing of how to show results.
func (s *Scenario) Narrowed(expectation int, params []results.Value) results.Value {
	at := Position{Source: s.At.Source}
	whole, root := nodeOf(s.Resolved, at), &node{at: at}
	for _, key := range append([]string{"name"}, RunKeys...) {
		if value := whole.get(key); value != nil {
			root.set(key, value)
		}
	}
	sweep := sweepOf(root)
	if expectation >= 0 {
		e := whole.get("expect").items[expectation]
		root.set("expect", &node{at: at, kind: results.List, items: []*node{e}})
		if cmp.Or(e.get("figure"), e.get("versus_figure"), e.get("where")) != nil {
			// Figures may name any case.
			root.set("figures", whole.get("figures"))
			return resolved(root, sweep, nil)
		}
	}
	for i, variable := range sweep.keys {
		sweep.items[i].items = slices.DeleteFunc(sweep.items[i].items, func(value *node) bool {
			return !slices.ContainsFunc(params, func(p results.Value) bool { return p.Get(variable.text).Equals(value.value()) })
		})
	}
	return resolved(root, sweep, nil)
}
