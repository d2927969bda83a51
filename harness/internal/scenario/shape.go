package scenario

import "github.com/wale/wale/harness/results"

// shape declares what a key takes. It is called only for the schema, so reading costs no more for it.
// Editors offer its words and examples, so the reader must take each of them.
type shape func(schemaWriter) *schema

// The shapes of many keys.
var (
	anyText   = scalarLike()
	aBool     = ofType("boolean", "string") // the string may be yes, no, on or off
	aDuration = scalarLike("20ms")
	aTime     = scalarLike("1s")
	aRate     = scalarLike("10Mbit")
	aSize     = scalarLike("64kB")
	aShare    = scalarLike("1%")
	aCount    = scalarLike("3")
	aMapping  = ofType("object")
	blank     = ofType("null")
	variable  = matching(`^\$`)
)

func ofType(types ...string) shape {
	return func(schemaWriter) *schema { return &schema{Type: types} }
}

func matching(pattern string) shape {
	return func(schemaWriter) *schema { return &schema{Type: []string{"string"}, Pattern: pattern} }
}

// scalarLike is any single value, such as the examples.
func scalarLike(examples ...string) shape {
	return func(schemaWriter) *schema {
		s := &schema{Type: []string{"string", "number", "boolean"}}
		for _, example := range examples {
			s.Examples = append(s.Examples, results.Value{Kind: results.Scalar, Text: example})
		}
		return s
	}
}

// oneOf is one of the words, and nothing else.
func oneOf[T ~string](words ...T) shape {
	return func(schemaWriter) *schema {
		s := &schema{}
		for _, word := range words {
			s.Enum = append(s.Enum, string(word))
		}
		return s
	}
}

func either(shapes ...shape) shape {
	return func(w schemaWriter) *schema {
		s := &schema{}
		for _, form := range shapes {
			s.AnyOf = append(s.AnyOf, form(w).forms()...)
		}
		return s
	}
}

// listOf may be left blank.
func listOf(item shape) shape {
	return func(w schemaWriter) *schema { return &schema{Type: []string{"array", "null"}, Items: w.value(item)} }
}

// boundedListOf has no upper bound if most is zero.
func boundedListOf(item shape, least, most int) shape {
	return func(w schemaWriter) *schema {
		return &schema{Type: []string{"array"}, Items: w.value(item), MinItems: least, MaxItems: most}
	}
}

func oneOrMoreOf(item shape) shape { return either(item, boundedListOf(item, 0, 0)) }

// mappingOf has the keys that a reader's method returns for a target, which is left unused.
func mappingOf[Reader, Target any](fields func(*Reader, *Target) []field) shape {
	return func(w schemaWriter) *schema { return w.mapping(fields(new(Reader), new(Target))) }
}

// namesFor is a mapping whose keys the user chooses.
func namesFor(value shape) shape {
	return func(w schemaWriter) *schema { return &schema{Type: []string{"object"}, Others: w.value(value)} }
}

// swept lets sweep variables stand for a value, and for any part of it.
func swept(s shape) shape {
	return func(w schemaWriter) *schema {
		w.variables = true
		return w.value(s)
	}
}

// defined has the schema spell out a large shape only once.
func defined(name string, s shape) shape {
	return func(w schemaWriter) *schema {
		if w.definitions[name] == nil {
			w.definitions[name] = s(w)
		}
		return &schema{Ref: "#/definitions/" + name}
	}
}

// namedThing is a protocol, a queue or a model, for the schema.
type namedThing struct {
	// name is the shape of its name.
	name    shape
	summary string
	options []field
	// standsAlone is set if it needs none of its options.
	standsAlone bool
}

// namedShape is the name of one of the things, or a mapping of that and its options.
func namedShape(what string, things func() []namedThing) shape {
	return defined(what, func(w schemaWriter) *schema {
		s := &schema{}
		for _, thing := range things() {
			if thing.standsAlone {
				name := thing.name(w)
				name.Description = thing.summary
				s.AnyOf = append(s.AnyOf, name)
			}
			// A variable in the place of the name has a form of its own, below.
			form := w.mapping(thing.options)
			form.Properties["name"] = thing.name(w)
			form.Properties["name"].Description = thing.summary
			form.Required = append(form.Required, "name")
			s.AnyOf = append(s.AnyOf, form)
		}
		name := variable(w)
		name.Description = "a sweep variable that stands for the name"
		s.AnyOf = append(s.AnyOf, &schema{Type: []string{"object"}, Properties: map[string]*schema{"name": name}, Required: []string{"name"}})
		return s
	})
}
