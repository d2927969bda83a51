package scenario

import (
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
)

// node is a value with its place. Scalars stay text, whatever YAML would make of them.
type node struct {
	at    Position
	kind  results.Kind
	text  string
	keys  []*node // of a mapping
	items []*node
}

func scalar(at Position, text string) *node { return &node{at: at, kind: results.Scalar, text: text} }

func (n *node) index(key string) int {
	return slices.IndexFunc(n.keys, func(k *node) bool { return strings.EqualFold(k.text, key) })
}

// get returns a mapping's value for key, in any letter case, or nil.
func (n *node) get(key string) *node {
	if i := n.index(key); i >= 0 {
		return n.items[i]
	}
	return nil
}

func (n *node) set(key string, value *node) {
	if i := n.index(key); i >= 0 {
		n.items[i] = value
	} else {
		n.keys, n.items = append(n.keys, scalar(value.at, key)), append(n.items, value)
	}
}

func (n *node) shallowCopy() *node {
	return &node{at: n.at, kind: n.kind, text: n.text, keys: slices.Clone(n.keys), items: slices.Clone(n.items)}
}

func (n *node) isBlank() bool { return n.kind == results.Scalar && n.text == "" }

func (n *node) value() results.Value {
	v := results.Value{Kind: n.kind, Text: n.text}
	for _, key := range n.keys {
		v.Keys = append(v.Keys, key.text)
	}
	for _, item := range n.items {
		v.Items = append(v.Items, item.value())
	}
	return v
}
