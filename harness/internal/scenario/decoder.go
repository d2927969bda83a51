package scenario

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
)

var variableName = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)

// decoder reads nodes, putting one case's values in place of sweep variables.
// It keeps the first error, after which it reads nothing.
type decoder struct {
	bindings *node // a mapping from variable to value
	used     names
	files    Files
	open     bool // the cases are Open
	err      error
}

// field is a key that a mapping may have, and what to do with its value.
type field struct {
	key        string
	read       func(key string, value *node)
	isRequired bool
	// The shape and the help are for the schema.
	shape shape
	help  string
}

// takes declares the shape of the value, and says in a line what it means.
func (f field) takes(s shape, help string) field {
	f.shape, f.help = s, help
	return f
}

func (f field) required() field {
	f.isRequired = true
	return f
}

func (d *decoder) fail(at Position, format string, args ...any) {
	if d.err == nil {
		d.err = at.Errorf(format, args...)
	}
}

// resolve returns the value that n stands for.
func (d *decoder) resolve(n *node) *node {
	name, isVariable := strings.CutPrefix(n.text, "$")
	if !isVariable || d.bindings == nil {
		return n
	}
	name, key, hasKey := strings.Cut(name, ".")
	if value := d.bindings.get(name); value != nil {
		d.used.add(name)
		if !hasKey {
			return value
		}
		if part := value.get(key); part != nil {
			return part
		}
		d.fail(value.at, "this value of %s has no key %q, which %v asks for", name, key, n.at)
		return n
	}
	if variableName.MatchString(name) {
		d.fail(n.at, "%w", spelling.Unknown("sweep variable", name, d.bindings.value().Keys))
	} else {
		d.fail(n.at, "%q is not a sweep variable; $name stands for a whole value", n.text)
	}
	return n
}

// expand returns the value of n, with that of each variable in its place.
func (d *decoder) expand(n *node) results.Value {
	resolved := d.resolve(n)
	v := resolved.value()
	for i, item := range resolved.items {
		if resolved == n { // a sweep's own values hold no variables
			v.Items[i] = d.expand(item)
		}
	}
	return v
}

// mapping reads the keys that are there in the order of fields, and insists on the required ones.
func (d *decoder) mapping(what string, n *node, fields []field) {
	n = d.resolve(n)
	if n.kind != results.Mapping {
		d.fail(n.at, "%s must be a mapping, with keys such as %s", what, fields[0].key)
	}
	isSwept := d.bindings != nil && slices.Contains(d.bindings.items, n)
	for _, key := range n.keys {
		if isSwept && strings.EqualFold(key.text, results.LabelKey) {
			continue
		}
		if !slices.ContainsFunc(fields, func(f field) bool { return strings.EqualFold(f.key, key.text) }) {
			d.fail(key.at, "%s: %w", what, unknownKey(key.text, fields))
		}
	}
	for _, f := range fields {
		switch value := n.get(f.key); {
		case d.err != nil:
		case value != nil:
			f.read(f.key, value)
		case f.isRequired:
			d.fail(n.at, "%s needs the key %q", what, f.key)
		}
	}
}

func unknownKey(key string, fields []field) error {
	if before, after, found := strings.Cut(key, ":"); found {
		return fmt.Errorf("unknown key %q; did you mean \"%s: %s\", with a space?", key, before, after)
	}
	keys := make([]string, len(fields))
	for i, f := range fields {
		keys[i] = f.key
	}
	if other, known := otherWords[strings.ToLower(key)]; known && slices.Contains(keys, other.key) {
		return fmt.Errorf("unknown key %q; did you mean %q%s?", key, other.key, other.caution)
	}
	return spelling.Unknown("key", key, keys)
}

// otherWords are what other tools call our keys.
var otherWords = map[string]struct{ key, caution string }{
	"rtt": {"delay", ", which is one way and so half of it"}, "latency": {"delay", ", which is one way"},
	"bandwidth": {key: "rate"}, "bw": {key: "rate"}, "speed": {key: "rate"}, "capacity": {key: "rate"},
	"drop": {key: "loss"}, "plr": {key: "loss"}, "limit": {key: "buffer"}, "queue_size": {key: "buffer"},
	"qdisc": {key: "queue"}, "aqm": {key: "queue"}, "cc": {key: "protocol"}, "src": {key: "from"}, "dst": {key: "to"},
}

// each returns a reader of a list.
func (d *decoder) each(read func(item *node)) func(string, *node) {
	return func(key string, n *node) {
		n = d.resolve(n)
		if n.kind != results.List && !n.isBlank() {
			d.fail(n.at, "%s must be a list: start each item with a dash", key)
		}
		for _, item := range n.items {
			if d.err == nil {
				read(d.resolve(item))
			}
		}
	}
}

// oneOrMore returns the items of a list, or else the value itself.
func (d *decoder) oneOrMore(n *node) []*node {
	return asList(d.resolve(n)).items
}

// text returns a reader of a scalar.
func (d *decoder) text(set func(text string) error) func(string, *node) {
	return func(key string, n *node) {
		var err error
		n = d.resolve(n)
		switch {
		case n.kind != results.Scalar:
			err = errors.New("takes a single value, not a list or a mapping")
		case n.isBlank():
			err = errors.New("has no value")
		default:
			err = set(n.text)
		}
		if err != nil {
			d.fail(n.at, "%s: %w", key, err)
		}
	}
}

// parsed returns a field whose value goes through parse into target.
func parsed[T any](d *decoder, key string, target *T, parse func(string) (T, error)) field {
	return field{key: key, read: d.text(func(text string) (err error) {
		*target, err = parse(text)
		return err
	})}
}

// choice returns a field whose value is one of the words.
func choice[T ~string](d *decoder, key string, target *T, help string, words ...T) field {
	return parsed(d, key, target, protocols.Choice(words...)).takes(oneOf(words...), help)
}

// located also notes where the value was written.
func (d *decoder) located(at *Position, f field) field {
	read := f.read
	f.read = func(key string, n *node) {
		*at = d.resolve(n).at
		read(key, n)
	}
	return f
}

// verbatim returns a field of free text, in which a dollar sign means nothing.
func (d *decoder) verbatim(key string, target *string) field {
	return field{key: key, read: func(key string, n *node) {
		*target = n.text
		if n.kind != results.Scalar {
			d.fail(n.at, "%s: takes text, not a list or a mapping; put it in quotes", key)
		}
	}}
}

// ignored is a key that its mapping lets pass, as it is read elsewhere.
func ignored(key string) field { return field{key: key, read: func(string, *node) {}} }

// custom is a key with a reader of its own.
func custom(key string, read func(key string, n *node)) field { return field{key: key, read: read} }
