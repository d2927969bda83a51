package scenario

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
)

// schema is the part of JSON Schema that is needed.
type schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Title       string             `json:"title,omitempty"`
	Ref         string             `json:"$ref,omitempty"`
	Description string             `json:"description,omitempty"`
	AnyOf       []*schema          `json:"anyOf,omitempty"`
	Type        []string           `json:"type,omitempty"`
	Enum        []string           `json:"enum,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	Examples    []results.Value    `json:"examples,omitempty"`
	Items       *schema            `json:"items,omitempty"`
	MinItems    int                `json:"minItems,omitempty"`
	MaxItems    int                `json:"maxItems,omitempty"`
	Properties  map[string]*schema `json:"properties,omitempty"`
	Required    []string           `json:"required,omitempty"`
	// Others is false, or the schema of the values of keys that are not among the Properties.
	Others      any                `json:"additionalProperties,omitempty"`
	Definitions map[string]*schema `json:"definitions,omitempty"`
}

// Schema returns the JSON Schema of a scenario file, with the things that are registered now.
// It is made from the same fields that the reader goes by, each of which declares its shape and its help.
func Schema() []byte {
	r, definitions := &caseReader{decoder: &decoder{}}, map[string]*schema{}
	fields := slices.Concat(r.headingFields(&Scenario{}), r.presentationFields(&writtenPresentation{}))
	for _, f := range slices.Concat(r.caseFields(), r.gatewayFields(&Gateway{})) {
		f.shape = swept(f.shape)
		fields = append(fields, f)
	}
	whole := schemaWriter{definitions: definitions}.mapping(fields)
	whole.Dialect, whole.Title, whole.Definitions = "http://json-schema.org/draft-07/schema#", "A scenario of wale", definitions
	text, _ := json.MarshalIndent(whole, "", " ") // these types always marshal
	return append(text, '\n')
}

// schemaWriter turns shapes into schemas.
type schemaWriter struct {
	definitions map[string]*schema
	// variables is set where a sweep variable can stand for a value.
	variables bool
}

// value returns the schema of a key's value or of a list's item.
func (w schemaWriter) value(s shape) *schema {
	own := s(w)
	forms := own.forms()
	takesAnyText := slices.ContainsFunc(forms, func(form *schema) bool { return slices.Contains(form.Type, "string") && form.Pattern == "" })
	if w.variables && !takesAnyText {
		return &schema{AnyOf: append(forms, variable(w))}
	}
	return own
}

func (w schemaWriter) mapping(fields []field) *schema {
	mapping := &schema{Type: []string{"object"}, Properties: map[string]*schema{}, Others: false}
	for _, f := range fields {
		value := w.value(f.shape)
		value.Description, mapping.Properties[f.key] = strings.ReplaceAll(f.help, "`", ""), value
		if f.isRequired {
			mapping.Required = append(mapping.Required, f.key)
		}
	}
	return mapping
}

// forms returns the alternatives of a schema, of which it may be the only one.
func (s *schema) forms() []*schema {
	if s.AnyOf != nil {
		return s.AnyOf
	}
	return []*schema{s}
}
