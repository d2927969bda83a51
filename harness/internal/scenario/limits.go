package scenario

import (
	"slices"
	"strings"

	"github.com/wale/wale/units"
)

// Limits lie well above real use. They bound the time and memory that a file can cost.
const (
	MaxFileSize = 4 * units.MB
	// MaxFlows is the most flows in a run, copies included.
	MaxFlows = 10_000
	MaxNodes = 2_000

	maxRuns     = 100_000
	maxDepth    = 32
	maxKeys     = 64
	maxValues   = 200_000
	maxLinks    = 10_000
	maxLabel    = 200 // characters
	maxCommands = 1_000
	maxPhases   = 100
	maxDilation = 10_000
	// maxSeed keeps seeds exact in every reader of JSON.
	maxSeed = 1<<53 - 1

	// maxParts bounds the links, flows and commands of all cases together, and maxSweptValues their values.
	maxParts       = 1_000_000
	maxSweptValues = 10_000_000
	// bytesPerValue is how much of a long text counts as one more value.
	bytesPerValue = 32
)

// checkSize refuses a sweep whose cases would be too large, before any of them is read.
func (d *decoder) checkSize(root, sweep *node, cases int) {
	left := maxSweptValues
	for i := 0; i < cases && d.err == nil; i++ {
		bindings := bindingsOf(sweep, i)
		s := sizer{bindings: bindings, used: map[*node]bool{}}
		for k, key := range root.keys {
			if !slices.Contains([]string{"sweep", "live", "description"}, strings.ToLower(key.text)) {
				s.add(root.items[k], 0)
			}
		}
		for _, value := range bindings.items {
			if !s.used[value] {
				s.add(value, 0)
			}
		}
		left -= s.values
		switch {
		case s.tooDeep != nil:
			d.fail(s.tooDeep.at, "sweep variables are nested more than %d deep here; does one stand for itself?", maxDepth)
		case s.values > maxValues:
			d.fail(root.at, "with its sweep variables in place, the scenario has more than %d values", maxValues)
		case left < 0:
			d.fail(root.at, "the %d cases of the sweep have more than %d values in all", cases, maxSweptValues)
		}
	}
}

// sizer counts the values of one case, and stops at the limits.
type sizer struct {
	bindings *node
	used     map[*node]bool
	values   int
	tooDeep  *node
}

func (s *sizer) add(n *node, depth int) {
	s.values += 1 + len(n.keys) + len(n.text)/bytesPerValue
	if s.values > maxValues || s.tooDeep != nil {
		return
	}
	if depth > maxDepth {
		s.tooDeep = n
	}
	for _, item := range n.items {
		s.add(item, depth+1)
	}
	if name, isVariable := strings.CutPrefix(n.text, "$"); isVariable {
		name, key, hasKey := strings.Cut(name, ".")
		value := s.bindings.get(name)
		if value != nil && hasKey {
			value = value.get(key)
		}
		if value != nil {
			s.used[value] = true
			s.add(value, depth+1)
		}
	}
}
