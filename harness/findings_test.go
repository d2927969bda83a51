package harness_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wale/wale/harness"
)

// The files are read with types of the test's own, so that it shares nothing with what it checks.
type (
	storedFlow struct {
		Name, Group string
		Goodput     float64               `json:"goodput_bps"`
		Active      float64               `json:"active_s"`
		Sent        float64               `json:"packets_sent"`
		Retransmits float64               `json:"retransmits"`
		Size        float64               `json:"size_bytes"`
		Completion  *float64              `json:"completion_s"`
		RTT         struct{ P95 float64 } `json:"rtt_ms"`
	}
	storedRun struct {
		Params   map[string]string
		Duration float64 `json:"duration_s"`
		Flows    []storedFlow
	}
	storedFinding struct {
		Metric, Better, Variable string
		Setting                  map[string]string
		Leaders                  int
		Unmeasured               []string
		Entries                  []struct {
			Name                  string
			Flows                 []string
			Value                 float64
			Transfers, Unfinished int
		}
		Contrasts []struct {
			To                   int
			Direction, Certainty string
		}
	}
)

// testedMetric is a metric worked out again, for the flow named tested.
type testedMetric struct {
	name, better, noun string
	of                 func(storedFlow) (float64, bool)
}

var testedMetrics = []testedMetric{
	{"goodput", "higher", "goodput", func(f storedFlow) (float64, bool) { return f.Goodput / 1e6, f.Active > 0 }},
	{"rtt_p95", "lower", "95th-percentile RTT", func(f storedFlow) (float64, bool) { return f.RTT.P95, f.RTT.P95 > 0 }},
	{"retransmits", "lower", "number of retransmissions", func(f storedFlow) (float64, bool) { return f.Retransmits, true }},
	{"packets_sent", "", "number of packets sent", func(f storedFlow) (float64, bool) { return f.Sent, true }},
	{"completion", "lower", "completion time", func(f storedFlow) (float64, bool) {
		if f.Completion == nil {
			return 0, false
		}
		return *f.Completion, true
	}},
}

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func someOf(random *rand.Rand, count int, choices ...string) string {
	random.Shuffle(len(choices), func(i, j int) { choices[i], choices[j] = choices[j], choices[i] })
	return "[" + strings.Join(choices[:count], ", ") + "]"
}

func randomSweep(random *rand.Rand, m testedMetric) (text string, hasRival bool) {
	size, rival := oneOf(random, "", ", size: 10kB", ", size: 150kB"), ""
	if m.name == "completion" {
		size = oneOf(random, ", size: 10kB", ", size: 100kB", ", size: 300kB")
	}
	hasRival = random.IntN(2) == 0
	if hasRival {
		rival = ", {name: rival, from: a, to: b, protocol: cubic}"
	}
	return fmt.Sprintf(`
duration: 2s
seed: %d
repeats: %d
tcp: {stack: modern}
links: [{between: [a, b], rate: 2Mbit, delay: $delay, %s}]
flows: [{name: tested, from: a, to: b, protocol: $protocol%s}%s]
sweep: {protocol: %s, delay: %s}
report: {series: [], metrics: [%s]}
%s`, random.IntN(1e6), oneOf(random, 1, 3, 8), oneOf(random, "loss: 0%", "jitter: 3ms", "loss: 1%", "loss: 8%"), size, rival,
		someOf(random, 2+random.IntN(3), "reno", "cubic", "bbr", "ratcp", "vegas-delta"),
		someOf(random, oneOf(random, 1, 1, 2, 5), "2ms", "5ms", "10ms", "20ms", "50ms"), m.name,
		oneOf(random, "", "baseline: {protocol: $first}")), hasRival
}

func TestEveryFindingOfARandomSweepFollowsFromItsResults(t *testing.T) {
	t.Parallel()
	certainties := map[string]int{}
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 20))
		m := oneOf(random, testedMetrics...)
		text, hasRival := randomSweep(random, m)
		text = strings.Replace(text, "$first", regexp.MustCompile(`protocol: \[([\w-]+)`).FindStringSubmatch(text)[1], 1)
		report := simulate(t, text)
		var stored struct{ Runs []storedRun }
		var findings []storedFinding
		require.NoError(t, json.Unmarshal([]byte(readFile(t, report.Dir, "results.json")), &stored))
		require.NoError(t, json.Unmarshal([]byte(readFile(t, report.Dir, "findings.json")), &findings))

		c := findingCheck{t: t, text: text, metric: m, runs: stored.Runs, hasRival: hasRival, lead: leadOf(report)}
		for _, f := range findings {
			c.pairs += len(f.Entries) * (len(f.Entries) - 1) / 2
		}
		for _, f := range findings {
			c.confirm(f)
			if len(findings) <= 4 {
				c.confirmWords(f)
			}
			for _, contrast := range f.Contrasts {
				certainties[contrast.Certainty]++
			}
		}
		if len(findings) > 4 {
			c.confirmSum(findings)
		}
	}
	for _, certainty := range []string{"any-seed", "beyond-noise", "within-noise", "one-repeat", "uncertain"} {
		require.Positive(t, certainties[certainty], "no sweep tried %s", certainty)
	}
}

func leadOf(report *harness.Report) string {
	lead, _, _ := strings.Cut(report.String(), "\n\n")
	return strings.Join(strings.Fields(lead), " ")
}

type findingCheck struct {
	t          *testing.T
	text, lead string
	metric     testedMetric
	runs       []storedRun
	hasRival   bool
	pairs      int
}

// samples returns none if a repeat lacks the figure.
func (c *findingCheck) samples(f storedFinding, protocol string) (values []float64, unfinished int) {
	isWhole := true
	for _, run := range c.runs {
		if delay, isSet := f.Setting["delay"]; run.Params["protocol"] != protocol || (isSet && run.Params["delay"] != delay) {
			continue
		}
		value, measured := c.metric.of(run.Flows[0])
		values, isWhole = append(values, value), isWhole && measured
		if run.Flows[0].Size > 0 && run.Flows[0].Completion == nil {
			unfinished++
		}
	}
	if !isWhole {
		return nil, unfinished
	}
	return values, unfinished
}

func (c *findingCheck) confirm(f storedFinding) {
	t := c.t
	require.Equal(t, [3]string{c.metric.name, c.metric.better, "protocol"}, [3]string{f.Metric, f.Better, f.Variable}, c.text)
	var means []float64
	for _, e := range f.Entries {
		values, unfinished := c.samples(f, e.Name)
		require.InDelta(t, stat.Mean(values, nil), e.Value, 1e-9*e.Value, c.text)
		require.Equal(t, unfinished, e.Unfinished, c.text)
		require.Equal(t, c.hasRival, slices.Equal(e.Flows, []string{"tested"}), c.text)
		means = append(means, e.Value)
	}
	for _, name := range f.Unmeasured {
		values, _ := c.samples(f, name)
		require.Empty(t, values, c.text)
	}
	best := slices.Max(means)
	if f.Better == "lower" {
		best = slices.Min(means)
	}
	require.InDelta(t, best, means[0], 0, c.text)
	leaders := len(slices.DeleteFunc(slices.Clone(means), func(mean float64) bool { return math.Abs(mean-best) > 0.0005*best }))
	if f.Better == "" || len(means) == 1 {
		leaders = 0
	}
	require.Equal(t, leaders, f.Leaders, c.text)

	for _, contrast := range f.Contrasts {
		require.Equal(t, means[0] > means[contrast.To], contrast.Direction == "above", c.text)
		first, _ := c.samples(f, f.Entries[0].Name)
		second, _ := c.samples(f, f.Entries[contrast.To].Name)
		c.confirmCertainty(contrast.Certainty, first, second)
	}
}

func (c *findingCheck) confirmCertainty(certainty string, first, second []float64) {
	differences := make([]float64, len(first))
	for i := range first {
		differences[i] = first[i] - second[i]
	}
	mean, deviation := stat.MeanStdDev(differences, nil)
	n := float64(len(first))
	switch certainty {
	case "any-seed":
		require.False(c.t, c.hasRival || !strings.Contains(c.text, "loss: 0%"), "something is random in %s", c.text)
		require.InDelta(c.t, slices.Min(differences), slices.Max(differences), 0, c.text)
	case "every-repeat":
		require.Positive(c.t, slices.Min(differences)*slices.Max(differences), c.text)
	case "one-repeat":
		require.Len(c.t, first, 1, c.text)
	case "beyond-noise", "within-noise":
		p := 0.0
		if deviation > 0 {
			p = 2 * distuv.StudentsT{Sigma: 1, Nu: n - 1}.Survival(math.Abs(mean)/deviation*math.Sqrt(n))
		}
		require.Equal(c.t, certainty == "beyond-noise", p*float64(c.pairs) < 0.05, c.text)
	default:
		require.Equal(c.t, "uncertain", certainty)
	}
}

func (c *findingCheck) confirmWords(f storedFinding) {
	t, start, noun := c.t, "(?:^|\\. )", c.metric.noun
	if delay, isSet := f.Setting["delay"]; isSet {
		start = "With delay = " + delay + ", "
	}
	if c.hasRival {
		noun += " for flow tested"
	}
	const number = `(\d+(?:\.\d+)?)`
	best, extreme := f.Entries[0], strings.TrimSuffix(f.Better, "r")+"st"
	var pattern string
	switch {
	case len(f.Entries) == 1:
		pattern = `[Tt]he ` + noun + ` (?:of|with) ` + best.Name + ` is ` + number
	case len(f.Contrasts) == 0:
		pattern = `[Tt]he ` + noun + ` is the same with [^:]*: ` + number
	case f.Better == "":
		pattern = `[Tt]he ` + noun + ` ranges from \S+ with ` + f.Entries[len(f.Entries)-1].Name + ` to ` + number + ` with ` + best.Name
	case f.Leaders > 1:
		pattern = best.Name + `[^.]* and ` + f.Entries[f.Leaders-1].Name + ` tie for the ` + extreme + ` ` + noun + `, ` + number
	default:
		pattern = best.Name + ` has the ` + extreme + ` ` + noun + `, ` + number
	}
	match := regexp.MustCompile(start + pattern).FindStringSubmatch(c.lead)
	require.NotNil(t, match, "%q is not in %q", start+pattern, c.lead)
	said, _ := strconv.ParseFloat(match[1], 64)
	require.InDelta(t, best.Value, said, 0.05*best.Value, c.lead)
	for _, e := range f.Entries {
		if e.Unfinished > 0 {
			require.Contains(t, c.lead, fmt.Sprintf("%d of %d with %s", e.Unfinished, e.Transfers, e.Name))
		}
	}
}

func (c *findingCheck) confirmSum(findings []storedFinding) {
	leads, firm := map[string]int{}, map[string]int{}
	for _, f := range findings {
		if f.Leaders != 1 {
			continue
		}
		leads[f.Entries[0].Name]++
		if certainty := f.Contrasts[0].Certainty; certainty == "beyond-noise" || certainty == "any-seed" {
			firm[f.Entries[0].Name]++
		}
	}
	require.Equal(c.t, len(leads), strings.Count(c.lead, "beyond noise"), c.lead)
	for name, count := range leads {
		require.Contains(c.t, c.lead, fmt.Sprintf("with %s in %d (%d beyond noise)", name, count, firm[name]))
	}
}

func TestAFindingIsAboutTheFlowsThatTheVariableChanges(t *testing.T) {
	t.Parallel()
	lead := leadOf(simulate(t, `
duration: 10s
tcp: {stack: modern}
links: [{between: [a, b], rate: 2Mbit, delay: 20ms, buffer: 60p}]
flows: [{name: rival, from: a, to: b, protocol: cubic}, {from: a, to: b, protocol: $p}, {name: more, from: a, to: b, protocol: $p, count: 2}]
sweep: {p: [vegas-delta, bbr]}
report: {series: [], metrics: [goodput]}`))
	require.Contains(t, lead, "bbr has the highest goodput for flows flow2 and more, 1.")
}

func TestNobodyLeadsInTransferRateWithoutAWordOfWhoDidNotFinish(t *testing.T) {
	t.Parallel()
	lead := leadOf(simulate(t, `
duration: 10s
repeats: 3
tcp: {stack: modern}
links: [{between: [a, b], rate: 10Mbit, delay: 20ms, loss: 3%, reverse: {loss: 0%}}]
flows: [{name: web, from: a, to: b, protocol: $p, size: 40kB, arrivals: 5/s, stop: 6s}]
sweep: {p: [cubic, {label: udp, name: udp, rate: 10Mbit}]}
report: {series: [], metrics: [transfer_rate]}`))
	require.Regexp(t, `^Among the transfers that finished, udp has .* \(uncertain, as many transfers did not finish\)\. Some transfers did not finish: \d+ of \d+ with udp\. With p = cubic, the flows were held back `, lead)
}
