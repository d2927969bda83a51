package plan_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/wale/wale/experiments"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/plots"
	"github.com/wale/wale/harness/internal/report"
	"github.com/wale/wale/harness/internal/run"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/scorecard"
	"github.com/wale/wale/harness/results"
)

// This test knows no rule for a warning. It adds each key of the schema to a few scenarios, and looks at what comes out.

// anyValues are tried for every key, after the words of its description. The reader picks those that fit.
var anyValues = strings.Fields(`true false 1 40 0.3 90% 20% 1ms 700ms 100ms 300kbit 5Mbit 3kB 600 30kB 30pps 8/s 5p/s2
	udp a b main other early queue_mean x`)

// valuesOf are for the keys that none of those fit, or too many.
var valuesOf = map[string][]string{
	"baseline": {"{x: 1ms}"}, "case": {"{x: 2ms}"}, "versus": {"{x: 2ms}"}, "by": {"[x]"}, "paper": {"7"}, "between": {"[b, a]"},
	"metrics": {"[rtt_p95]"}, "series": {"[queue]"}, "course": {"[queue]"}, "packets": {"[5, 9]"}, "prediction": {"min_queue"},
	"settles_at": {"1p", "3p", "10p"}, "chunks": {"{size: 9kB, every: 500ms}"}, "trace": {"steps.csv"}, "delay_trace": {"steps.csv"}, "file": {"other.csv"},
	"column": {"spare_ms", "spare_kbps"}, "format": {"csv"}, "offset": {"1s"}, "time_column": {"spare_s"}, "decimal": {"comma"}, "unit": {"kB/s", "us"}, "time_unit": {"ms"},
	"name": {"renamed"}, "description": {"words"}, "caveat": {"words"}, "sweep": {"{x: [3ms]}"}, "live": {"{seed: 9}"},
}

// containers are the least that a key's mapping must have.
var containers = map[string]string{
	"policer": "{rate: 1Mbit, burst: 10kB}", "sessions": "{arrivals: 20/s, size: 50kB}", "reorder": "{share: 5%, delay: 20ms}",
	"trace": "{file: steps.csv}", "delay_trace": "{file: steps.csv}", "size": "{distribution: pareto, mean: 50kB}",
	"changes": "{at: 50ms, jitter: 3ms}", "commands": "{host: a, run: 'true'}", "bernoulli": "{p: 5%}", "gilbert-elliott": "{p: 3%, r: 30%}",
	"outage": "{at: 60ms, length: 100ms}", "bit-errors": "{ber: 1e-5}", "list": "{packets: [4]}",
	"figures": "{name: first, metric: goodput}", "expect": "{name: claim, metric: packets_sent, at_most: 0.5}", "chunks": "{size: 9kB, every: 500ms}",
}

// mayBeSilent lists the keys that can change nothing and yet be no mistake, with the reason. All others must
// change the output of every base, or be refused there, or be warned of.
var mayBeSilent = map[string]string{
	"the values that a base takes say what holds anyway":                `^(outside|flows\.(from|to)|links\.(reverse\.)?policer|.*\.(stack|receiver)|expect\.of|(expect|figures)\.flow|figures\.model|.*trace\.format)$`,
	"a figure with too few cases has no plot anyway":                    `^figures\.plot$`,
	"it is for live mode":                                               `^live$`,
	"it is for pages, which this test does not render":                  `^(description|expect\.(fitted|ours))$`,
	"the run may end sooner, or the queue may never settle":             `^(duration|phases\.settles_at)$`,
	"it acts only on a loss, a timeout or a mark":                       `\.(min_rto|sack|partial_ack_timer|recovery|variant|caution|g|l4s|tolerance|timeout|rtd|heed_silence|mark_drops)$`,
	"it acts only once the flow has left its start, or fills a queue":   `:(bbr\.window_gain|vegas(-delta)?\.(base_rtt|rtt|delta|gamma)|ratcp\.(base_rtt|growth)|sstp\.(buffer|burst))$|\.delayed_ack$`,
	"it is a bound or a branch of the law, which a run may never reach": `:alpha\.(alpha_step|alpha_factor|alpha_floor|last_bcn|rate_floor|rate_limit)$`,
	"it tells only among flows that differ":                             `:(ratcp\.shares|alpha\.(bw_est|peak)|fq_codel\.(flows|quantum)|dualpi2\.(range|threshold))$`,
	"ACKs alone may never fill it":                                      `^links\.reverse\.(buffer|changes\.buffer|queue|policer\..*)$`,
}

func baseScenarios(random *rand.Rand) map[string]string {
	path := func() string {
		return fmt.Sprintf("rate: %dkbit, delay: %dms", 1500+random.IntN(1000), 10+random.IntN(15))
	}
	const rest = "duration: 2s, phases: [{name: early, to: 100ms}]"
	return map[string]string{
		"no rate": `{links: [{between: [a, b], delay: 20ms}], flows: [{name: main, from: a, to: b, protocol: reno, size: 150kB}], ` + rest + `}`,
		"plain":   `{links: [{between: [a, b], ` + path() + `}], flows: [{name: main, from: a, to: b, protocol: newreno}], ` + rest + `}`,
		"rough": `{links: [{between: [a, b], ` + path() + `, jitter: $x, loss: 3%, queue: codel, ecn: true, buffer: 30p}], tcp: {stack: modern, ecn: true},
			flows: [{name: main, from: a, to: b, protocol: cubic, count: 2}, {name: other, from: b, to: a, protocol: dctcp}], sweep: {x: [1ms, 2ms]}, ` + rest + `}`,
	}
}

// step leads to a mapping or a value. Kind is the name of the protocol, queue or model that the mapping must have.
type step struct {
	key, kind string
	inList    bool
}

type schemaKey struct {
	path        []step
	description string
}

func (k schemaKey) leaf() string { return k.path[len(k.path)-1].key }

func (k schemaKey) String() string {
	var words []string
	for _, s := range k.path {
		words = append(words, strings.TrimSuffix(s.key+":"+s.kind, ":"))
	}
	return strings.Join(words, ".")
}

type schemaNode struct {
	Ref                     string `json:"$ref"`
	Description, Pattern    string
	Enum, Type              []string
	Examples                []any
	AnyOf                   []*schemaNode
	Items                   *schemaNode
	Properties, Definitions map[string]*schemaNode
}

// keysOf returns the keys below a node that take a value, and not only further keys.
// A definition is followed only where it is first met, since the same code reads it everywhere.
func keysOf(n *schemaNode, path []step, definitions map[string]*schemaNode) (keys []schemaKey, takesValue bool, words string) {
	words = fmt.Sprint(n.Description, n.Enum, n.Examples)
	add := func(form *schemaNode, path []step) {
		more, takes, moreWords := keysOf(form, path, definitions)
		keys, takesValue, words = append(keys, more...), takesValue || takes, words+moreWords
	}
	last := len(path) - 1
	switch {
	case n.Ref != "":
		definition := definitions[filepath.Base(n.Ref)]
		add(definition, path)
		definition.AnyOf = slices.DeleteFunc(slices.Clone(definition.AnyOf), func(form *schemaNode) bool { return form.Properties != nil })
	case n.AnyOf != nil:
		for _, form := range n.AnyOf {
			add(form, path)
		}
	case n.Items != nil:
		path = slices.Clone(path)
		path[last].inList = true
		add(n.Items, path)
	case n.Properties == nil:
		takesValue = n.Pattern == "" && !slices.Equal(n.Type, []string{"null"})
	}
	name := n.Properties["name"]
	if name != nil && name.Pattern != "" {
		return nil, false, ""
	}
	if name != nil && name.Enum != nil {
		path = slices.Clone(path)
		path[last].kind = name.Enum[0]
	}
	for _, key := range slices.Sorted(maps.Keys(n.Properties)) {
		inner := append(slices.Clone(path), step{key: key})
		below, takes, description := keysOf(n.Properties[key], inner, definitions)
		keys = append(keys, below...)
		if takes && (key != "name" || name.Enum == nil) {
			keys = append(keys, schemaKey{inner, description})
		}
	}
	return keys, takesValue, words
}

func fromYAML(t *testing.T, text string) (value any) {
	t.Helper()
	require.NoError(t, yaml.Unmarshal([]byte(text), &value), text)
	return value
}

// with returns the base with the mappings on the key's path, and with the key itself if there is a value.
func (k schemaKey) with(t *testing.T, base, value string) string {
	t.Helper()
	root := fromYAML(t, base).(map[string]any)
	parent := root
	for _, s := range k.path[:len(k.path)-1] {
		parent = s.enter(t, parent)
	}
	if value != "" {
		parent[k.leaf()] = fromYAML(t, value)
		if replaced, found := map[string]string{"trace": "rate", "delay_trace": "delay"}[k.leaf()]; found {
			delete(parent, replaced)
		}
	}
	text, err := json.Marshal(root)
	require.NoError(t, err)
	return string(text)
}

func (s step) enter(t *testing.T, parent map[string]any) map[string]any {
	t.Helper()
	if list, exists := parent[s.key].([]any); exists {
		return list[0].(map[string]any)
	}
	if mapping, exists := parent[s.key].(map[string]any); exists {
		return mapping
	}
	mapping := map[string]any{}
	if least := containers[s.kind] + containers[s.key]; least != "" {
		mapping = fromYAML(t, least).(map[string]any)
	}
	if s.kind != "" {
		mapping["name"] = s.kind
	}
	parent[s.key] = mapping
	if s.inList {
		parent[s.key] = []any{mapping}
	}
	delete(parent, map[string]string{"trace": "rate", "delay_trace": "delay"}[s.key])
	return mapping
}

var word = regexp.MustCompile(`[a-z][\w-]*`)

func (k schemaKey) candidates() []string {
	if values := valuesOf[k.leaf()]; values != nil {
		return values
	}
	return slices.Concat(anyValues, slices.Compact(slices.Sorted(slices.Values(word.FindAllString(k.description, -1)))))
}

// outcome is what wale makes of a scenario.
type outcome struct {
	refusal          error
	output, warnings string
}

type listener struct {
	run.Unobserved
	runs []results.Run
}

func (l *listener) OnResult(result results.Run, _ error) {
	result.Deterministic = false // drawing a random number is no effect
	l.runs = append(l.runs, result)
}

// prober tries keys, and does no scenario twice.
type prober struct {
	*testing.T
	source   string
	outcomes map[string]outcome
	// misfits are the values that keys of a description have refused by themselves.
	misfits map[[2]string]bool
}

func (p *prober) outcomeOf(k schemaKey, text string) outcome {
	isShown := !slices.Contains(scenario.RunKeys, k.path[0].key)
	key := fmt.Sprint(isShown, text)
	if _, known := p.outcomes[key]; !known {
		p.outcomes[key] = p.simulate(text, isShown)
	}
	return p.outcomes[key]
}

// simulate gives the figures, or else the tables and plots.
func (p *prober) simulate(text string, isShown bool) outcome {
	s, err := scenario.Parse(p.source, []byte(text), nil)
	if err != nil {
		return outcome{refusal: err}
	}
	planned, err := plan.New(s, results.Sim)
	if err != nil {
		return outcome{refusal: err}
	}
	var heard listener
	options := run.Options{Jobs: 1, Capture: runfolder.CaptureOff, Observer: &heard}
	if isShown {
		options.Dir = p.TempDir()
	}
	require.NoError(p, run.NewDriver(results.Sim, run.Setup{}).Run(p.Context(), planned.Runs, options))
	output, err := json.Marshal(heard.runs)
	require.NoError(p, err)
	if isShown {
		shown, err := report.New(options.Dir, &results.Results{Mode: results.Sim, Scenario: s.Resolved, Runs: heard.runs}, nil)
		if err != nil {
			return outcome{refusal: err}
		}
		output = []byte(shown.Terminal())
		galleries, _ := plots.All(shown.View)
		for _, gallery := range galleries {
			for _, plot := range gallery.Plots {
				output = fmt.Append(output, plot.Name, len(plot.Series))
			}
		}
	}
	return outcome{output: string(output), warnings: strings.Join(planned.UnusedWarnings(), "\n")}
}

type fate string

const (
	changes fate = "changes the output"
	refused fate = "is refused"
	warned  fate = "is warned of"
	ignored fate = "is ignored in silence"
)

// mostTried is how many values that change nothing are enough.
const mostTried = 3

// fateOf is the best of those of a key's values. It fails the test if a key changes the output against its warning.
func (p *prober) fateOf(k schemaKey, base string) fate {
	before := p.outcomeOf(k, k.with(p.T, base, ""))
	if before.refusal != nil && strings.Contains(before.refusal.Error(), "live mode") {
		return refused
	}
	best, tried := refused, 0
	for _, value := range k.candidates() {
		if tried == mostTried || p.misfits[[2]string{k.description, value}] {
			continue
		}
		text := k.with(p.T, base, value)
		after := p.outcomeOf(k, text)
		if after.refusal != nil {
			p.misfits[[2]string{k.description, value}] = strings.Contains(after.refusal.Error(), fmt.Sprintf("%s: %q", k.leaf(), value))
			continue
		}
		tried++
		switch {
		case after.output != before.output:
			require.False(p, before.refusal == nil && k.isWarnedOf(text, after.warnings), "%v changes the output of %s, and yet: %s", k, text, after.warnings)
			return changes
		case k.isWarnedOf(text, after.warnings) || k.hasWarnedParent(after.warnings) || after.warnings != before.warnings:
			best = warned
		case best == refused:
			best = ignored
		}
	}
	return best
}

// isWarnedOf looks for the key's name under the key's own top-level key, since others may have the same name.
func (k schemaKey) isWarnedOf(text, warnings string) bool {
	var root map[string]json.RawMessage
	_ = json.Unmarshal([]byte(text), &root)
	start := strings.Index(text, fmt.Sprintf("%q:%s", k.path[0].key, root[k.path[0].key]))
	for _, found := range regexp.MustCompile(`:1:(\d+): `+k.leaf()+` does nothing`).FindAllStringSubmatch(warnings, -1) {
		column, _ := strconv.Atoi(found[1])
		if column > start && column < start+len(k.path[0].key)+len(root[k.path[0].key]) {
			return true
		}
	}
	return false
}

func (k schemaKey) hasWarnedParent(warnings string) bool {
	return slices.ContainsFunc(k.path[:len(k.path)-1], func(s step) bool { return strings.Contains(warnings, " "+s.key+" does nothing") })
}

func TestEachKeyHasItsEffectOrIsRefusedOrIsWarnedOf(t *testing.T) {
	dir := t.TempDir()
	for name, rows := range map[string]string{
		"steps.csv": "0;0;9;300;900.500;20.500\n1;0.1;7;200;2000.500;40.500\n2;0.3;9;300;900.500;30.500\n", "other.csv": "0;0;1;1;500;10\n1;1;1;1;700;15\n",
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte("time_s;spare_s;spare_ms;spare_kbps;rate_kbps;rtt_ms\n"+rows), 0o600))
	}
	var whole schemaNode
	require.NoError(t, json.Unmarshal(scenario.Schema(), &whole))
	keys, _, _ := keysOf(&whole, nil, whole.Definitions)
	// A model's inputs bear on some of its predictions, and the model's own tests have those.
	keys = slices.DeleteFunc(keys, func(k schemaKey) bool { return strings.HasPrefix(k.String(), "figures.model:") })
	p := &prober{T: t, source: filepath.Join(dir, "s.json"), outcomes: map[string]outcome{}, misfits: map[[2]string]bool{}}
	excused := regexp.MustCompile(strings.Join(slices.Collect(maps.Values(mayBeSilent)), "|"))
	bases, count := baseScenarios(rand.New(rand.NewPCG(20, 3))), map[fate]int{}
	for _, k := range keys {
		for _, name := range slices.Sorted(maps.Keys(bases)) {
			f := p.fateOf(k, bases[name])
			count[f]++
			if f == ignored && !excused.MatchString(k.String()) {
				t.Errorf("%v %s on the base %q; give it its effect, a warning in package plan, or a reason in mayBeSilent", k, f, name)
			}
		}
	}
	t.Logf("%d keys on %d bases: %v", len(keys), len(bases), count)
	require.Greater(t, count[changes], len(keys), "most keys were tried in earnest")
	require.Greater(t, count[warned], 50)
}

func unusedIn(t *testing.T, text string, mode results.Mode, overrides ...string) []string {
	t.Helper()
	s, err := scenario.Parse("s", []byte(text), overrides)
	require.NoError(t, err)
	planned, err := plan.New(s, mode)
	require.NoError(t, err)
	return planned.UnusedWarnings()
}

func TestAKeyWarnsOnlyIfItDoesNothingInEveryCase(t *testing.T) {
	const text = `links: [{between: [a, b], rate: 1Mbit, retries: 3, loss: $loss}]
flows: [{from: a, to: b, protocol: $p}]
tcp: {min_rto: 1s}
sweep: {loss: [0%, 1%], p: [linux-reno, udp, reno]}`
	require.Empty(t, unusedIn(t, text, results.Sim))
	require.Empty(t, unusedIn(t, text, results.Sim, "loss=0%", "p=udp"), "a narrowed sweep is no fault of the file")
	require.Equal(t, []string{"s:1:40: retries does nothing: the link has no loss"}, unusedIn(t, strings.Replace(text, "1%]", "0.0%]", 1), results.Sim))
	require.Equal(t, []string{"--set dilate=2: dilate does nothing: it slows only live mode; put it under live"}, unusedIn(t, text, results.Sim, "dilate=2"))
}

func TestKeysThatSimCannotShow(t *testing.T) {
	for keys, want := range map[string]string{
		"noise: 1ms, links: [{between: [a, b]}]":                                                                               "noise does nothing",
		"gateway: b, links: [{between: [a, b]}]":                                                                               "gateway does nothing",
		"tcp: {sack: true}, links: [{between: [a, b]}]":                                                                        "tcp does nothing",
		"links: [{between: [a, b], changes_from: c}]":                                                                          "changes_from does nothing",
		"links: [{between: [a, b], changes_from: c, changes: [{at: 1s, delay: 1s}]}]":                                          "",
		"gateway: b, forward: 80, noise: 0, links: [{between: [a, b], rate: 1Mbit, queue: codel, ecn: true, feedback: false}]": "",
	} {
		warnings := strings.Join(unusedIn(t, "{commands: [{name: c, host: a, run: x}], "+keys+"}", results.Live), "\n")
		require.Contains(t, warnings, want)
		require.Equal(t, want == "", warnings == "", warnings)
	}
}

func TestOurOwnScenariosHaveNoUnusedKey(t *testing.T) {
	check := func(source string, text []byte, overrides ...string) {
		for _, mode := range []results.Mode{results.Sim, results.Live} {
			s, err := scenario.Parse(source, text, overrides)
			require.NoError(t, err)
			if planned, err := plan.New(s, mode); err == nil { // some have only one mode
				require.Empty(t, planned.UnusedWarnings(), mode)
			}
		}
	}
	for _, name := range experiments.Names() {
		text, err := experiments.Text(name)
		require.NoError(t, err)
		check(name, text)
	}
	for _, file := range scorecard.Scenarios() {
		check(file.Name, file.Text, scorecard.Protocol+"=reno,cubic,bbr,alpha,ratcp,vegas-delta,sstp")
	}
	examples, _ := filepath.Glob("../../../examples/*/*.yaml")
	require.NotEmpty(t, examples)
	for _, path := range examples {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		// Some need a plug-in or a compiled object. A search's keys may be for other draws than this one.
		if s, err := scenario.Parse(path, text, nil); err == nil && s.Search == nil {
			check(path, text)
		}
	}
}
