package scenario

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"unicode"

	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// named reads the name of a thing that is written as a name, or as a mapping of name and options.
func named[T any](d *decoder, key string, n *node, find func(string) (T, error)) (thing T, ok bool) {
	n = d.resolve(n)
	if n.kind == results.Mapping {
		if n.get("name") == nil {
			d.fail(n.at, "%s needs the key \"name\"; `wale list` has the names", key)
			return thing, false
		}
		n = n.get("name")
	}
	parsed(d, key, &thing, find).read(key, n)
	return thing, d.err == nil
}

// options reads the options of a named thing.
func (d *decoder) options(what string, n *node, options []field) {
	n = d.resolve(n)
	if n.kind != results.Mapping {
		n = &node{at: n.at}
	}
	d.mapping(what, n, append([]field{ignored("name")}, options...))
}

var optionShape = ofType("string", "number", "boolean", "array")

func (d *decoder) fieldsOf(options []protocols.Option, required ...string) (fields []field) {
	for _, option := range options {
		f := custom(option.Name, func(key string, value *node) { d.text(option.Set)(key, asWords(d.resolve(value))) })
		f.isRequired = slices.Contains(required, option.Name)
		fields = append(fields, f.takes(optionShape, option.Help))
	}
	return fields
}

// asWords turns a list of scalars into one, with spaces between.
func asWords(n *node) *node {
	var words []string
	for _, item := range n.items {
		if n.kind != results.List || item.kind != results.Scalar {
			return n
		}
		words = append(words, item.text)
	}
	if len(words) == 0 {
		return n
	}
	return scalar(n.at, strings.Join(words, " "))
}

func part[T any](d *decoder, key string, n *node, registry *catalog.Registry[catalog.Part[T]], common ...protocols.Option) catalog.Settings[T] {
	kind, ok := named(d, key, n, registry.Find)
	if !ok {
		return catalog.Settings[T]{}
	}
	settings := kind.New()
	d.options(kind.Name, n, partFields(d, settings, common))
	if settings.Check != nil {
		if err := settings.Check(); err != nil {
			d.fail(d.resolve(n).at, "%s: %w", kind.Name, err)
		}
	}
	return settings
}

// partFields adds the options that all parts of a kind have. A plug-in's own option of the same name goes first.
func partFields[T any](d *decoder, settings catalog.Settings[T], common []protocols.Option) []field {
	options := slices.Clone(settings.Options)
	for _, option := range common {
		if !slices.ContainsFunc(options, func(own protocols.Option) bool { return own.Name == option.Name }) {
			options = append(options, option)
		}
	}
	return d.fieldsOf(options, settings.Required...)
}

func partShape[T any](what string, registry *catalog.Registry[catalog.Part[T]], common ...protocols.Option) shape {
	return namedShape(what, func() (things []namedThing) {
		for _, kind := range registry.All() {
			settings := kind.New()
			things = append(things, namedThing{
				name: oneOf(kind.Name), summary: kind.Summary, options: partFields(&decoder{}, settings, common), standsAlone: len(settings.Required) == 0,
			})
		}
		return things
	})
}

var (
	queueShape = partShape("queue", catalog.Queues)
	lossShape  = oneOrMoreOf(either(aShare, partShape("loss", catalog.Losses, new(catalog.Match).Option())))
)

// Queue is a discipline with its options applied. The zero value is drop-tail.
type Queue struct {
	Text string
	New  catalog.NewQueue
}

func readQueue(d *decoder, key string, n *node) assignment {
	settings := part(d, key, n, catalog.Queues)
	queue := Queue{Text: d.resolve(n).value().String(), New: settings.Make}
	return func(to *Direction) { to.Queue, to.ECN = queue, to.ECN || settings.NeedsECN }
}

// Loss is the models that each lose packets of a link; none if it loses none.
type Loss struct {
	Text   string
	Models []catalog.NewLoss
	// Matches has one for each of the Models.
	Matches []catalog.Match

	written results.Value
}

func resemblesLossModel(text string) bool {
	if strings.IndexFunc(text, unicode.IsLetter) != 0 {
		return false
	}
	var known []string
	for _, model := range catalog.Losses.All() {
		known = append(known, model.Name)
	}
	_, found := spelling.Nearest(text, known)
	return found
}

// readLoss reads a percentage, a model, or a list of these.
func readLoss(d *decoder, key string, n *node) assignment {
	n = d.resolve(n)
	loss := Loss{Text: n.value().String(), written: d.expand(d.without(n, results.LabelKey))}
	for _, item := range d.oneOrMore(n) {
		item = d.resolve(item)
		if item.kind == results.Mapping || resemblesLossModel(item.text) {
			var match catalog.Match
			loss.Models = append(loss.Models, part(d, key, item, catalog.Losses, match.Option()).Make)
			loss.Matches = append(loss.Matches, match)
			continue
		}
		var p units.Probability
		parsed(d, key, &p, units.ParseProbability).read(key, item)
		if p > 0 {
			loss.Models = append(loss.Models, func(random *rand.Rand) lossmodule.Model { return lossmodule.Bernoulli(p, random) })
			loss.Matches = append(loss.Matches, nil)
		}
	}
	return func(to *Direction) { to.Loss = loss }
}

func (l Loss) String() string {
	if len(l.Models) == 0 {
		return "0%"
	}
	return l.Text
}

// model makes the models into one, which is nil if there are none.
func (l Loss) model(streams Streams) lossmodule.Model {
	models := make([]lossmodule.Model, len(l.Models))
	for i, newModel := range l.Models {
		if len(models) == 1 {
			models[i] = streams.LossModel("loss", newModel)
		} else {
			models[i] = streams.LossModel(fmt.Sprint("loss ", i+1), newModel)
		}
	}
	switch {
	case len(models) == 0:
		return nil
	case slices.ContainsFunc(l.Matches, func(m catalog.Match) bool { return m != nil }):
		return catalog.Matching{Models: models, Matches: l.Matches}
	case len(models) == 1:
		return models[0]
	}
	return lossmodule.Any(models...)
}
