package scenario

import (
	"iter"
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
)

// Written is a value as the file has it, with a case's sweep values in place. The zero value is a key that is not there.
type Written struct {
	// At is the place of its key, or the flag that gave the value.
	At  Position
	Key string

	node, bindings *node
}

// Written returns the whole scenario.
func (c *Case) Written() Written { return Written{At: c.At, node: c.root, bindings: c.bindings} }

// Exists reports whether the file has it.
func (w Written) Exists() bool { return w.node != nil }

// Text returns that of a scalar. Those of a list's items have spaces between them.
func (w Written) Text() string {
	if !w.Exists() {
		return ""
	}
	return asWords(w.node).text
}

// Name returns that of a protocol, a queue or a model, with or without options, in lower case.
func (w Written) Name() string {
	if name := w.Get("name"); name.Exists() {
		w = name
	}
	return strings.ToLower(w.Text())
}

// Get returns the value of a mapping's key.
func (w Written) Get(key string) Written {
	if !w.Exists() || w.node.index(key) < 0 {
		return Written{}
	}
	return w.entry(w.node.index(key))
}

// Entries yields the values of a mapping.
func (w Written) Entries() iter.Seq[Written] {
	return func(yield func(Written) bool) {
		for i := 0; w.Exists() && i < len(w.node.keys); i++ {
			if !yield(w.entry(i)) {
				return
			}
		}
	}
}

// Items returns those of a list, or else the value itself. They have the list's key.
func (w Written) Items() (items []Written) {
	if !w.Exists() || w.node.isBlank() {
		return nil
	}
	for _, item := range asList(w.node).items {
		items = append(items, w.part(w.Key, item.at, item))
	}
	return items
}

func (w Written) entry(i int) Written {
	key, value := w.node.keys[i], w.node.items[i]
	at := key.at
	if value.at.Line == 0 {
		at = value.at
	}
	return w.part(strings.ToLower(key.text), at, value)
}

func (w Written) part(key string, at Position, value *node) Written {
	if strings.HasPrefix(value.text, "$") {
		value = (&decoder{bindings: w.bindings, used: names{}}).resolve(value)
	}
	return Written{At: at, Key: key, node: value, bindings: w.bindings}
}

// SweptKeys yields the keys of those of the case's sweep values that are mappings, and whether a $name or a $name.key stands for each.
func (c *Case) SweptKeys() iter.Seq2[Written, bool] {
	return func(yield func(Written, bool) bool) {
		if !slices.ContainsFunc(c.bindings.items, func(value *node) bool { return value.kind == results.Mapping }) {
			return
		}
		picked := names{}
		addVariables(picked, c.root)
		addVariables(picked, c.bindings)
		for i, variable := range c.bindings.keys {
			for entry := range (Written{node: c.bindings.items[i]}).Entries() {
				isPicked := picked.has(variable.text) || picked.has(variable.text+"."+entry.Key)
				if entry.Key != results.LabelKey && !yield(entry, isPicked) {
					return
				}
			}
		}
	}
}

// addVariables adds the names that stand in n, without their dollar signs. It leaves out the sweep, which may be long.
func addVariables(to names, n *node) {
	if name, isVariable := strings.CutPrefix(n.text, "$"); isVariable {
		to.add(name)
	}
	sweep := n.get("sweep")
	for _, item := range n.items {
		if item != sweep {
			addVariables(to, item)
		}
	}
}
