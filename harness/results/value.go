package results

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Kind is the shape of a Value.
type Kind int

// The kinds.
const (
	Mapping Kind = iota
	List
	Scalar
)

// Value is a piece of a scenario as it was written, with its keys in order.
// The zero value is an empty mapping.
type Value struct {
	Kind Kind
	// Text belongs to a scalar. In JSON it is a number or a boolean if it reads as one.
	Text string
	// Keys names the Items of a mapping.
	Keys  []string
	Items []Value
}

func (v Value) index(key string) int {
	return slices.IndexFunc(v.Keys, func(k string) bool { return strings.EqualFold(k, key) })
}

// Has reports whether a mapping has the key, in any letter case.
func (v Value) Has(key string) bool { return v.index(key) >= 0 }

// Get returns a mapping's value for key, in any letter case, or an empty mapping.
func (v Value) Get(key string) Value {
	if i := v.index(key); i >= 0 {
		return v.Items[i]
	}
	return Value{}
}

// LabelKey is the key that gives a mapping in a sweep a short name.
const LabelKey = "label"

// Name returns a mapping's label, or else the whole value.
func (v Value) Name() string {
	if v.Has(LabelKey) {
		return v.Get(LabelKey).String()
	}
	return v.String()
}

// Matches reports whether two values have the same Name, letter case apart.
func (v Value) Matches(other Value) bool { return strings.EqualFold(v.Name(), other.Name()) }

// Equals reports whether two values are written alike, but for the letter case of keys.
func (v Value) Equals(other Value) bool {
	return v.Kind == other.Kind && v.Text == other.Text &&
		slices.EqualFunc(v.Keys, other.Keys, strings.EqualFold) && slices.EqualFunc(v.Items, other.Items, Value.Equals)
}

// Label returns the names of the items, such as "reno, 1%".
func (v Value) Label() string {
	names := make([]string, len(v.Items))
	for i, item := range v.Items {
		names[i] = item.Name()
	}
	return strings.Join(names, ", ")
}

// String returns the value on one line, in YAML's flow style but without quotes.
func (v Value) String() string {
	if v.Kind == Scalar {
		return v.Text
	}
	parts := make([]string, len(v.Items))
	for i, item := range v.Items {
		parts[i] = item.String()
		if v.Kind == Mapping {
			parts[i] = v.Keys[i] + ": " + parts[i]
		}
	}
	if v.Kind == List {
		return "[" + strings.Join(parts, ", ") + "]"
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

// MarshalJSON implements json.Marshaler.
func (v Value) MarshalJSON() ([]byte, error) { return v.appendJSON(nil), nil }

func (v Value) appendJSON(b []byte) []byte {
	if v.Kind == Scalar {
		if _, err := strconv.ParseFloat(v.Text, 64); v.Text == "true" || v.Text == "false" || (err == nil && json.Valid([]byte(v.Text))) {
			return append(b, v.Text...)
		}
		return appendString(b, v.Text)
	}
	brackets := "{}"
	if v.Kind == List {
		brackets = "[]"
	}
	b = append(b, brackets[0])
	for i, item := range v.Items {
		if i > 0 {
			b = append(b, ',')
		}
		if v.Kind == Mapping {
			b = append(appendString(b, v.Keys[i]), ':')
		}
		b = item.appendJSON(b)
	}
	return append(b, brackets[1])
}

func appendString(b []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // a string always marshals
	return append(b, quoted...)
}

// UnmarshalJSON implements json.Unmarshaler.
func (v *Value) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	return v.decode(decoder)
}

func (v *Value) decode(decoder *json.Decoder) error {
	token, err := decoder.Token()
	switch {
	case err != nil:
		return err
	case token == json.Delim('{'):
		*v = Value{Kind: Mapping}
	case token == json.Delim('['):
		*v = Value{Kind: List}
	default:
		*v = Value{Kind: Scalar, Text: fmt.Sprint(token)}
		return nil
	}
	for decoder.More() {
		if v.Kind == Mapping {
			key, err := decoder.Token()
			if err != nil {
				return err
			}
			v.Keys = append(v.Keys, fmt.Sprint(key))
		}
		var item Value
		if err := item.decode(decoder); err != nil {
			return err
		}
		v.Items = append(v.Items, item)
	}
	_, err = decoder.Token()
	return err
}
