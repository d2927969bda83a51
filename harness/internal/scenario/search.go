package scenario

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/units"
)

const (
	maxRanges = 100
	// pointsTried is how many points may be invalid before the file is.
	pointsTried = 100
)

// impairments are the keys under which less of a quantity makes a plainer network.
var impairments = []string{"jitter", "loss", "reorder", "duplicate", "corrupt", "overhead", "sessions", "count"}

// Search is the space of scenarios that a file with the key "search" stands for.
type Search struct {
	At        Position
	Variables []Variable
	// Ranges are those in all choices of all variables.
	Ranges []*Range

	source    string
	root      *node // with the overrides of the search, the sweep and the expectations applied
	overrides []string
	files     Files
}

// Variable is drawn by picking one of its choices, and then a value from each range in that.
type Variable struct {
	Name    string
	Choices []Choice
}

// Choice is a value that may be a range, or have some in it.
type Choice struct {
	Name string
	// IsOff is set for a value such as 0% or none, and IsQuantity for a number or a range.
	IsOff, IsQuantity bool

	node *node
}

// Point is one scenario of a search.
type Point struct {
	// Choices has an index for each variable.
	Choices []int
	// Values has one for each range, of which only those in the chosen values count.
	Values []float64
}

// Has reports whether the range is in one of the point's choices.
func (p Point) Has(r *Range) bool { return p.Choices[r.Variable] == r.Choice }

// PointAt returns a point for shares from 0 to 1, which it asks for in a fixed order. The ranges within
// mappings come last, since a sequence spreads its first dimensions most evenly.
func (s *Search) PointAt(share func() float64) Point {
	p := Point{Choices: make([]int, len(s.Variables)), Values: make([]float64, len(s.Ranges))}
	drawRanges := func(areInner bool) {
		for i, r := range s.Ranges {
			if isInner := r.node != s.Variables[r.Variable].Choices[r.Choice].node; isInner == areInner {
				p.Values[i] = r.Quantile(share())
			}
		}
	}
	drawRanges(false)
	for i, v := range s.Variables {
		if len(v.Choices) > 1 {
			p.Choices[i] = min(int(share()*float64(len(v.Choices))), len(v.Choices)-1)
		}
	}
	drawRanges(true)
	return p
}

// IsOnePoint reports whether nothing is left to draw.
func (s *Search) IsOnePoint() bool {
	return len(s.Ranges) == 0 && !slices.ContainsFunc(s.Variables, func(v Variable) bool { return len(v.Choices) > 1 })
}

// Has reports whether a variable is the search's.
func (s *Search) Has(name string) bool { return s.root.get("search").get(name) != nil }

// searchShape is that of the whole key. A choice may be anything.
var searchShape = either(namesFor(either(rangeShape, ofType("array", "object", "string", "number", "boolean"))), blank)

func keyOf(override string) string {
	key, _, _ := strings.Cut(override, "=")
	return strings.ToLower(strings.TrimSpace(key))
}

func hasSearch(root *node, overrides []string) bool {
	if written := root.get("search"); written != nil && !written.isBlank() {
		return true
	}
	return sweepOf(root).get("search") == nil && slices.ContainsFunc(overrides, func(o string) bool { return keyOf(o) == "search" })
}

// parseSearch returns the scenario of some valid point, with the Search.
func parseSearch(source string, root *node, overrides []string) (*Scenario, error) {
	s := &Search{source: source, root: root.shallowCopy(), files: Files{}}
	for _, override := range overrides {
		if err := s.apply(override); err != nil {
			return nil, err
		}
	}
	d := &decoder{}
	d.readSearch(s)
	d.checkSearch(s, asLists(root.get("search")))
	if d.err != nil {
		return nil, d.err
	}
	random := rand.New(rand.NewPCG(defaultSeed, 0))
	var first error
	for range pointsTried {
		draw, err := s.Draw(s.PointAt(random.Float64))
		if err == nil {
			draw.Search = s
			draw.Warnings = append(draw.Warnings, commaWarnings(asLists(root.get("search")))...)
			return draw.Scenario, nil
		}
		first = cmp.Or(first, err)
	}
	return nil, first
}

// apply keeps for each draw the overrides that do not shape the search.
func (s *Search) apply(override string) error {
	switch key, variables := keyOf(override), asLists(s.root.get("search")); {
	case variables.get(key) != nil:
		asSweep := &node{at: s.root.at}
		asSweep.set("sweep", variables)
		if err := apply(asSweep, override); err != nil {
			return err
		}
		changed := asSweep.get("sweep")
		changed.at = s.root.get("search").at
		s.root.set("search", changed)
	case slices.Contains([]string{"search", "sweep", "expect"}, key):
		return apply(s.root, override)
	case !slices.Contains(slices.Concat(topLevelKeys, bottleneckKeys), key) && sweepOf(s.root).get(key) == nil && strings.Contains(override, "="):
		known := slices.Concat(variables.value().Keys, sweepOf(s.root).value().Keys, topLevelKeys, bottleneckKeys)
		return Position{Source: "--set " + override}.Errorf("%w", spelling.Unknown("variable or top-level key", key, known))
	default:
		s.overrides = append(s.overrides, override)
	}
	return nil
}

func (d *decoder) readSearch(s *Search) {
	written := s.root.get("search")
	s.At = written.at
	if written.kind != results.Mapping || len(written.keys) == 0 {
		d.fail(written.at, "search must be a mapping from names to ranges or lists, such as rate: {from: 1Mbit, to: 100Mbit}")
	}
	for i, key := range written.keys {
		values := asList(written.items[i])
		switch {
		case !variableName.MatchString(key.text):
			d.fail(key.at, "search: the name %q must be made of letters, digits and _", key.text)
		case sweepOf(s.root).get(key.text) != nil:
			d.fail(key.at, "search: %s is under sweep too; a variable is either drawn or swept", key.text)
		case len(values.items) == 0:
			d.fail(values.at, "search: %s has no values", key.text)
		}
		v, seen := Variable{Name: key.text}, names{}
		for c, value := range values.items {
			place := Range{Name: key.text, Variable: i, Choice: c, IsImpairment: standsForImpairment(s.root, key.text, false)}
			d.findRanges(s, value, place)
			if d.err != nil {
				return
			}
			choice := s.newChoice(value)
			if seen.has(choice.Name) {
				d.fail(value.at, "search: %s has the value %s twice", key.text, choice.Name)
			}
			seen.add(choice.Name)
			v.Choices = append(v.Choices, choice)
		}
		s.Variables = append(s.Variables, v)
	}
}

func (d *decoder) findRanges(s *Search, n *node, place Range) {
	if isRange(n) {
		place.Name = s.distinctName(place)
		d.readRange(n, &place)
		s.Ranges = append(s.Ranges, &place)
		if len(s.Ranges) > maxRanges {
			d.fail(n.at, "search has more than %d ranges", maxRanges)
		}
		return
	}
	for i, item := range n.items {
		inner := place
		if n.kind == results.Mapping {
			inner.Name += "." + n.keys[i].text
			inner.IsImpairment = place.IsImpairment || isImpairment(n.keys[i])
		}
		if d.err == nil {
			d.findRanges(s, item, inner)
		}
	}
}

// distinctName adds a number if the same choice has a range of that name, as in a list of changes.
func (s *Search) distinctName(r Range) string {
	name := r.Name
	isTaken := func(other *Range) bool { return other.Name == name && other.Choice == r.Choice }
	for number := 2; slices.ContainsFunc(s.Ranges, isTaken); number++ {
		name = fmt.Sprint(r.Name, " ", number)
	}
	return name
}

func isImpairment(key *node) bool { return slices.Contains(impairments, strings.ToLower(key.text)) }

// standsForImpairment reports whether $name is found under such a key.
func standsForImpairment(n *node, name string, isUnder bool) bool {
	for i, item := range n.items {
		if standsForImpairment(item, name, isUnder || (n.kind == results.Mapping && isImpairment(n.keys[i]))) {
			return true
		}
	}
	return isUnder && strings.EqualFold(n.text, "$"+name)
}

func (s *Search) newChoice(n *node) Choice {
	spans := map[*node]string{}
	for _, r := range s.Ranges {
		spans[r.node] = r.String()
	}
	c := Choice{Name: withValues(n, spans).value().Name(), node: n}
	quantity, err := units.Split(n.text, "")
	c.IsQuantity = err == nil || isRange(n)
	isEmpty := n.kind != results.Scalar && len(n.items) == 0
	c.IsOff = (err == nil && quantity.Value == 0) || isEmpty || slices.Contains([]string{"none", "false", "off", "no"}, strings.ToLower(c.Name))
	return c
}

// mentions reports whether $name or $name.key stands anywhere in n.
func mentions(n *node, name string) bool {
	if text, isVariable := strings.CutPrefix(n.text, "$"); isVariable {
		text, _, _ = strings.Cut(text, ".")
		return strings.EqualFold(text, name)
	}
	return slices.ContainsFunc(n.items, func(item *node) bool { return mentions(item, name) })
}

// checkSearch refuses what no search can do. Written is the variables before any override.
func (d *decoder) checkSearch(s *Search, written *node) {
	if d.err != nil {
		return
	}
	root := s.root
	for _, key := range root.get("search").keys {
		// Any command may read a variable from its environment.
		if !mentions(root, key.text) && root.get("commands") == nil {
			d.fail(key.at, "search: nothing uses %s; write $%s where its value belongs", key.text, key.text)
		}
		if live := root.get("live"); live != nil && live.get(key.text) != nil {
			d.fail(live.get(key.text).at, "live: %s is drawn, and alike in every mode; give it other values with --set", key.text)
		}
		if strings.EqualFold(key.text, "seed") || strings.EqualFold(key.text, "repeats") {
			d.fail(key.at, "search: %s cannot be drawn; a search takes fresh seeds, and adds repeats where it needs them", key.text)
		}
	}
	if seed := root.get("seed"); seed != nil && strings.HasPrefix(seed.text, "$") {
		d.fail(seed.at, "seed: a search takes fresh seeds by itself; give it one number to derive them from")
	}
	if expect := root.get("expect"); expect != nil && expect.kind == results.List {
		for _, e := range expect.items {
			d.checkSearched(s, e, written)
		}
	}
}

func (d *decoder) checkSearched(s *Search, expectation, written *node) {
	versus, selected := cmp.Or(expectation.get("versus"), &node{}), cmp.Or(expectation.get("case"), &node{})
	if strings.EqualFold(versus.text, "before") {
		d.fail(versus.at, "versus: before compares two results folders, which a search does not have")
	}
	for _, v := range s.Variables {
		if other := versus.get(v.Name); other != nil {
			d.fail(other.at, "versus: each draw has one value of %s; to compare its values within a draw, move it from search to sweep", v.Name)
		}
		value := selected.get(v.Name)
		if value == nil {
			continue
		}
		known := spellings(written.get(v.Name))
		for _, c := range v.Choices {
			known = append(known, c.Name)
		}
		name := value.value().Name()
		if !slices.ContainsFunc(known, func(other string) bool { return strings.EqualFold(other, name) }) {
			d.fail(value.at, "case: %w", spelling.Unknown("value of "+v.Name, name, known[len(known)-len(v.Choices):]))
		}
	}
}
