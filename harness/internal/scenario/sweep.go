package scenario

import (
	"slices"

	"github.com/wale/wale/harness/results"
)

// sweepOf returns a copy of the sweep as it stands, in which every value is a list.
func sweepOf(root *node) *node { return asLists(root.get("sweep")) }

func asLists(sweep *node) *node {
	lists := &node{}
	if sweep == nil {
		return lists
	}
	for i, key := range sweep.keys {
		lists.keys, lists.items = append(lists.keys, key), append(lists.items, asList(sweep.items[i]))
	}
	return lists
}

func asList(n *node) *node {
	if n.kind == results.List {
		return n
	}
	return &node{at: n.at, kind: results.List, items: []*node{n}}
}

func spellings(values *node) []string {
	if values == nil {
		return nil
	}
	texts := make([]string, len(values.items))
	for i, item := range values.items {
		texts[i] = item.value().Name()
	}
	return texts
}

func (d *decoder) sweep(n *node, repeats int) *node {
	if n != nil && n.kind != results.Mapping && !n.isBlank() {
		d.fail(n.at, "sweep must be a mapping from names to lists, such as loss: [0%%, 1%%]")
	}
	sweep, runs := asLists(n), repeats
	for i, key := range sweep.keys {
		values := sweep.items[i]
		if !variableName.MatchString(key.text) {
			d.fail(key.at, "sweep: the name %q must be made of letters, digits and _", key.text)
		}
		if len(values.items) == 0 {
			d.fail(values.at, "sweep: %s has no values", key.text)
		}
		runs *= len(values.items)
		if runs > maxRuns {
			d.fail(key.at, "the sweep and its repeats make more than %d runs", maxRuns)
			break
		}
		seen := names{}
		for j, text := range spellings(values) {
			if seen.has(text) {
				d.fail(values.items[j].at, "sweep: %s has the value %s twice; use repeats to run a case again", key.text, text)
			}
			seen.add(text)
		}
	}
	return sweep
}

func (d *decoder) cases(root, sweep *node) []Case {
	count := 1
	for _, values := range sweep.items {
		count *= len(values.items)
	}
	d.checkSize(root, sweep, count)
	var cases []Case
	for i := 0; i < count && d.err == nil; i++ {
		d.bindings = bindingsOf(sweep, i)
		c := d.readCase(root)
		// Judging all cases by the largest so far refuses early.
		if parts := len(c.Links) + len(c.Flows) + len(c.Commands); parts > maxParts/count {
			d.fail(root.at, "%d cases of %d links, flows and commands make more than %d in all", count, parts, maxParts)
		}
		cases = append(cases, c)
	}
	return cases
}

// bindingsOf returns the values of a case, counted from zero.
func bindingsOf(sweep *node, index int) *node {
	bindings := &node{keys: sweep.keys, items: make([]*node, len(sweep.keys))}
	for v, values := range slices.Backward(sweep.items) {
		bindings.items[v], index = values.items[index%len(values.items)], index/len(values.items)
	}
	return bindings
}

func (d *decoder) checkUsed(sweep *node, cases []Case) {
	hasCommands := slices.ContainsFunc(cases, func(c Case) bool { return len(c.Commands) > 0 })
	for _, key := range sweep.keys {
		// Any command may read a variable from its environment.
		if !d.used.has(key.text) && !hasCommands {
			d.fail(key.at, "sweep: nothing uses %s; write $%s where its value belongs", key.text, key.text)
		}
	}
}
