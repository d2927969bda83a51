package scenario_test

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/protocols"
)

// compiled also checks the schema against that of its dialect.
var compiled = sync.OnceValues(func() (*jsonschema.Schema, error) {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(scenario.Schema()))
	if err != nil {
		return nil, err
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("scenario.json", document); err != nil {
		return nil, err
	}
	return compiler.Compile("scenario.json")
})

// asJSON makes text of the keys that YAML takes for numbers, as editors do.
func asJSON(t *testing.T, n *yaml.Node) (value any) {
	t.Helper()
	switch n.Kind {
	case yaml.DocumentNode:
		return asJSON(t, n.Content[0])
	case yaml.MappingNode:
		for pair := range slices.Chunk(n.Content, 2) {
			if pair[0].Value != "<<" {
				pair[0].Tag = "!!str"
			}
		}
	default:
	}
	for _, child := range n.Content {
		asJSON(t, child)
	}
	require.NoError(t, n.Decode(&value))
	return value
}

func validate(t *testing.T, text string) error {
	t.Helper()
	validator, err := compiled()
	require.NoError(t, err)
	var document yaml.Node
	require.NoError(t, yaml.Unmarshal([]byte(text), &document))
	return validator.Validate(asJSON(t, &document))
}

func TestTheSchemaAllowsEveryScenarioOfOurs(t *testing.T) {
	hasLinks := regexp.MustCompile(`(?m)^links:`)
	for _, folder := range []string{"experiments", "examples", "harness/internal/scorecard", "harness/testdata"} {
		found := 0
		require.NoError(t, filepath.WalkDir(filepath.Join("../../..", folder), func(name string, _ fs.DirEntry, err error) error {
			if err != nil || filepath.Ext(name) != ".yaml" {
				return err
			}
			text, err := os.ReadFile(name)
			// The example of plug-ins names things that only its own program has, and its own schema.
			if hasLinks.Match(text) && filepath.Base(filepath.Dir(name)) != "plugin" {
				found++
				require.NoError(t, validate(t, string(text)), name)
			}
			return err
		}))
		require.NotZero(t, found, folder)
	}
}

func TestTheSchemaRefusesWhatTheReaderDoes(t *testing.T) {
	const valid = `{links: [{between: [a, b], rate: 1Mbit, queue: {name: codel, target: 1ms}, reverse: {loss: [1%, {name: list, packets: [1]}]},
		policer: {rate: 1Mbit, burst: 9kB}, changes: [{at: 1s, down: true}]}], flows: [{from: a, to: b, protocol: {name: ratcp, beta: 2}}],
		commands: [{host: a, run: x, congestion: {name: cubic, sack: no}, metrics: {t: {json: .t}}}],
		tcp: {stack: modern}, report: {metrics: [goodput]}}`
	_, err := parse(valid)
	require.NoError(t, err)
	require.NoError(t, validate(t, valid))
	for _, edit := range [][2]string{
		{"links", "link"}, {"between", "ends"}, {"target", "limit"}, {"codel", "coddle"}, {"loss", "lose"}, {"packets", "p"}, {", burst: 9kB", ""},
		{"beta", "gamma"}, {"from: a, ", ""}, {"stack", "stak"}, {"metrics: [", "metric: ["}, {"[a, b]", "a"}, {"[a, b]", "[a, b, c]"},
		{"{name: codel, target: 1ms}", "none"}, {"{name: codel, target: 1ms}", ""}, {"{stack: modern}", "none"}, {"{metrics: [goodput]}", "$r"},
		{"down: true", "retries: 1"}, {"down: true", "down: 1"}, {"reverse: {", "reverse: {mtu: 1000, "}, {"sack: no", "receive_window: 9kB"},
		{"json", "jq"}, {"{name: ratcp, beta: 2}", "linux-"},
	} {
		text := strings.Replace(valid, edit[0], edit[1], 1)
		_, err := parse(text)
		require.Error(t, err, edit)
		require.Error(t, validate(t, text), edit)
	}
}

// rule is a schema, as far as an editor takes its offers from it.
type rule struct {
	Ref                     string `json:"$ref"`
	Description             string
	AnyOf                   []*rule
	Enum, Examples          []any
	Required                []string
	Items                   *rule
	Properties, Definitions map[string]*rule
	AdditionalProperties    json.RawMessage
}

func (r *rule) values() []any {
	values := slices.Concat(r.Enum, r.Examples)
	for _, form := range r.AnyOf {
		values = append(values, form.values()...)
	}
	return values
}

type mapping = map[string]any

// surroundings has, for a mapping's path, what it needs besides the first offer of each required key.
// An entry for one of its keys, or for a named thing in it, is laid over that. A null takes a key away.
var surroundings = map[string]string{
	"": `{links: [{between: [server, b], rate: 1Mbit}], commands: [{host: b, run: x}], flows: [{from: server, to: b, protocol: reno}],
		sweep: {v: [1]}, baseline: {v: 1}, figures: [{name: f, metric: goodput, paper: 1, model: {name: padhye, prediction: p}}]}`,
	"links[]":                          "{between: [server, b], rate: 1Mbit}",
	"links[].changes[]":                "{down: true}",
	"links[].reverse.changes[]":        "{down: true}",
	"links[].changes[].rebind":         "{host: b}",
	"links[].reverse.changes[].rebind": "{host: b}",
	"changes[]":                        "{heal: true}",
	"links[].trace":                    "{file: recording}",
	"links[].reverse.trace":            "{file: recording}",
	"links[].delay_trace":              "{file: recording}",
	"links[].reverse.delay_trace":      "{file: recording}",
	"named bernoulli":                  "{p: 1%}",
	"named gilbert-elliott":            "{p: 1%, r: 1%}",
	"named outage":                     "{at: 1s, length: 1s}",
	"named bit-errors":                 "{ber: 1e-6}",
	"named list":                       "{packets: 1}",
	"named bpf":                        "{object: object}",
	"named linux-bpf":                  "{object: object}",
	"flows[]":                          "{from: server, to: b, protocol: reno, size: 1kB}",
	"beside flows[].size.shape":        "{distribution: pareto}",
	"commands[]":                       "{host: b, run: x}",
	"commands[].metrics.t":             "{json: .t}",
	"phases[]":                         "{name: p}",
	"figures[]":                        "{name: f, metric: goodput}",
	"figures[].model":                  "{prediction: p}",
	"expect[]":                         "{name: e, metric: goodput, at_most: 0}",
	"beside expect[].of":               "{metric: null, figure: f}",
	"beside expect[].against":          "{metric: null, figure: f}",
	"beside expect[].at_least":         "{versus: before, at_most: null}",
	"beside expect[].at_most":          "{versus: before}",
	"beside expect[].within":           "{versus: before, at_most: null}",
}

// offer is a scenario with something in it that the schema offers.
type offer struct {
	path     string
	scenario any
	// onlyKey is set if the schema offers the key, and the value is made up.
	onlyKey bool
}

// offerWalker collects the offers of a schema, and the keys that lack a description.
type offerWalker struct {
	t           *testing.T
	root        *rule
	offers      []offer
	undescribed []string
}

func offersOf(t *testing.T, schema []byte) *offerWalker {
	t.Helper()
	w := &offerWalker{t: t}
	require.NoError(t, json.Unmarshal(schema, &w.root))
	w.walk(w.root, "", func(whole any) any { return whole })
	return w
}

// walk takes a function that puts a value at that path of a scenario.
func (w *offerWalker) walk(r *rule, at string, place func(any) any) {
	if r.Ref != "" {
		w.walk(w.root.Definitions[path.Base(r.Ref)], at, place)
	}
	for _, form := range r.AnyOf {
		w.walk(form, at, place)
	}
	for _, value := range slices.Concat(r.Enum, r.Examples) {
		w.offers = append(w.offers, offer{path: at, scenario: place(value)})
	}
	if r.Items != nil {
		w.walk(r.Items, at+"[]", func(item any) any { return place([]any{item}) })
	}
	var named *rule
	if json.Unmarshal(r.AdditionalProperties, &named) == nil {
		w.walk(named, at+".t", func(value any) any { return place(mapping{"t": value}) })
	}
	for key, property := range r.Properties {
		inner := strings.TrimPrefix(at+"."+key, ".")
		put := func(value any) any {
			m := w.around(r, at, inner)
			m[key] = value
			return place(m)
		}
		if property.Description == "" {
			w.undescribed = append(w.undescribed, inner)
		}
		if property.values() == nil {
			w.offers = append(w.offers, offer{path: inner, scenario: put("?"), onlyKey: true})
		}
		w.walk(property, inner, put)
	}
}

// around returns a valid mapping of the rule, for a key at the inner path to go into.
func (w *offerWalker) around(r *rule, at, inner string) mapping {
	m := mapping{}
	for _, key := range r.Required {
		if values := r.Properties[key].values(); values != nil {
			m[key] = values[0]
		}
	}
	name, _ := m["name"].(string)
	for _, layer := range []string{surroundings[at], surroundings["named "+name], surroundings["beside "+inner]} {
		var keys mapping
		require.NoError(w.t, yaml.Unmarshal([]byte(layer), &keys))
		maps.Copy(m, keys)
	}
	maps.DeleteFunc(m, func(_ string, value any) bool { return value == nil })
	return m
}

func (w *offerWalker) paths() (paths []string) {
	for _, o := range w.offers {
		paths = append(paths, o.path)
	}
	return paths
}

// refused returns the reader's errors for the offers.
func (w *offerWalker) refused() (refusals []string) {
	w.t.Chdir(w.t.TempDir())
	require.NoError(w.t, os.WriteFile("object", []byte("\x7fELF"), 0o600))
	for _, o := range w.offers {
		text, err := json.Marshal(o.scenario)
		require.NoError(w.t, err)
		_, err = parse(string(text))
		if err != nil && (!o.onlyKey || strings.Contains(err.Error(), "unknown key")) {
			refusals = append(refusals, o.path+": "+err.Error())
		}
	}
	return refusals
}

func TestEveryKeyOfTheSchemaHasADescription(t *testing.T) {
	require.Empty(t, offersOf(t, scenario.Schema()).undescribed)
}

func TestTheReaderTakesAllThatTheSchemaOffers(t *testing.T) {
	w := offersOf(t, scenario.Schema())
	require.Subset(t, w.paths(), []string{"links[].reverse.changes[].loss[].match", "commands[].metrics.t.better", "figures[].model.rtt", "report.series[]"})
	require.Empty(t, strings.Join(w.refused(), "\n"))
}

func TestAWrongOfferWouldBeFound(t *testing.T) {
	w := offersOf(t, []byte(`{"properties": {"links": {"items": {"properties": {"queue": {"enum": ["red", "none"]}, "colour": {}}}}}}`))
	require.Len(t, w.undescribed, 3)
	require.Len(t, w.refused(), 2)
}

func TestAPlugInIsInTheSchemaWithItsOptions(t *testing.T) {
	catalog.Queues.Add(catalog.Part[catalog.NewQueue]{Name: "own", Summary: "A plug-in", New: func() catalog.Settings[catalog.NewQueue] {
		return catalog.Settings[catalog.NewQueue]{Options: []protocols.Option{protocols.NewOption("eager", "its option", new(bool), protocols.Bool)}}
	}})
	require.Contains(t, offersOf(t, scenario.Schema()).paths(), "links[].queue.eager")
}
