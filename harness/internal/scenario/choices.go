package scenario

import (
	"cmp"
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
)

// names is a set of names in any letter case.
type names map[string]bool

func (n names) add(name string)      { n[strings.ToLower(name)] = true }
func (n names) has(name string) bool { return n[strings.ToLower(name)] }

// choices are what figures, expectations and the baseline can name.
// Where values or cases is nil, any value, or any flow and phase, passes.
type choices struct {
	sweep         *node
	values        map[string]names // by variable, in lower case
	cases         []Case
	flows, phases names
	metrics       ownMetrics
}

// newChoices includes the values that were written in the file and that an override took out,
// so that narrowing a sweep leaves the rest of the file valid.
func newChoices(sweep, written *node, cases []Case) choices {
	c := choices{sweep: sweep, values: map[string]names{}, cases: cases, flows: names{}, phases: names{}}
	for i, variable := range sweep.keys {
		values := names{}
		for _, text := range slices.Concat(spellings(sweep.items[i]), spellings(written.get(variable.text))) {
			values.add(text)
		}
		c.values[strings.ToLower(variable.text)] = values
	}
	for i := range cases {
		for j := range cases[i].Flows {
			c.flows.add(cases[i].Flows[j].Name)
			c.flows.add(cases[i].Flows[j].Group)
		}
		for _, phase := range cases[i].Phases {
			c.phases.add(phase.Name)
		}
	}
	return c
}

func (c choices) findFlow(name string) (string, error) {
	// The traffic of commands is named only once it has been seen.
	if c.cases == nil || c.flows.has(name) || (len(c.cases[0].Commands) > 0 && strings.Contains(name, " to ")) {
		return name, nil
	}
	var known []string
	for _, flow := range c.cases[0].Flows {
		known = append(known, cmp.Or(flow.Group, flow.Name))
	}
	return "", spelling.Unknown("flow", name, known)
}

func (c choices) findPhase(name string) (string, error) {
	if c.cases == nil || c.phases.has(name) {
		return name, nil
	}
	var known []string
	for _, phase := range c.cases[0].Phases {
		known = append(known, phase.Name)
	}
	return "", spelling.Unknown("phase", name, known)
}

func (c choices) findVariable(name string) (string, error) {
	if i := c.sweep.index(name); i >= 0 {
		return c.sweep.keys[i].text, nil
	}
	return "", spelling.Unknown("sweep variable", name, c.sweep.value().Keys)
}

// selection returns a field that gives values to some of the sweep's variables.
func (d *decoder) selection(key string, target *results.Value, c choices) field {
	return field{key: key, read: func(key string, n *node) {
		if n.kind != results.Mapping {
			d.fail(n.at, "%s must be a mapping of sweep values, such as {protocol: reno}", key)
		}
		for i, variable := range n.keys {
			if _, err := c.findVariable(variable.text); err != nil {
				d.fail(variable.at, "%s: %w", key, err)
			}
			d.checkOffered(key, variable.text, n.items[i], c)
		}
		*target = n.value()
	}}
}

func (d *decoder) checkOffered(key, variable string, n *node, c choices) {
	if value := n.value().Name(); d.err == nil && c.values != nil && !c.values[strings.ToLower(variable)].has(value) {
		d.fail(n.at, "%s: %w", key, spelling.Unknown("value of "+variable, value, spellings(c.sweep.get(variable))))
	}
}
