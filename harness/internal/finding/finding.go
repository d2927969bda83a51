// Package finding works out what the figures of a sweep show. It decides on data alone, in this file
// and in subject.go; words.go then puts each decision into a sentence. limit.go and limitwords.go do the same for what held flows back.
package finding

import (
	"cmp"
	"math"
	"slices"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

const (
	// tie is the relative difference that three digits do not show.
	tie = 0.0005
	// mostUnfinished is the share of transfers that a figure may leave out and still be compared.
	mostUnfinished = 0.05
)

// Finding compares, in one metric, the cases that differ in one variable, or else the flows of one case.
type Finding struct {
	Metric metric.Metric `json:"-"`
	// MetricName, Unit and Better repeat the Metric for findings.json.
	MetricName string        `json:"metric"`
	Unit       string        `json:"unit"`
	Better     metric.Better `json:"better,omitempty"`
	// Setting has the values of the other variables that vary.
	Setting results.Value `json:"setting"`
	// Variable is the one whose values the entries are, if any.
	Variable string `json:"variable,omitempty"`
	Kind     Kind   `json:"compares"`
	// Entries are the measured ones: the best first, or the highest if no way is better.
	Entries    []Entry  `json:"entries"`
	Unmeasured []string `json:"unmeasured,omitempty"`
	// Leaders counts the entries that share the best figure. It is zero if no way is better, or nothing is compared.
	Leaders int `json:"leaders"`
	// Contrasts set the first entry against others.
	Contrasts []Contrast `json:"contrasts,omitempty"`
}

// Kind is what the entries of a finding are.
type Kind string

// The kinds.
const (
	Protocols Kind = "protocols"
	Values    Kind = "values"
	Flows     Kind = "flows"
	// Nothing has one entry, which is the whole of the only case.
	Nothing Kind = "nothing"
)

// Entry is the subject of a figure, with its mean.
type Entry struct {
	// Name is the variable's value, or the flow's name.
	Name string `json:"name"`
	// Flows are those that the figure is of, or none for all.
	Flows []string `json:"flows,omitempty"`
	Value float64  `json:"value"`
	// RTT is the median, where there is one and the metric is not about it.
	RTT *results.Milliseconds `json:"rtt_p50_ms,omitempty"`
	// Transfers counts the sized flows of all repeats, and Unfinished those of them that did not finish.
	Transfers  int `json:"transfers,omitempty"`
	Unfinished int `json:"unfinished,omitempty"`

	side summary.Side
	// isSeveral is set if the figure is of all flows, and there are several.
	isSeveral bool
}

// Contrast says how the first entry differs from another.
type Contrast struct {
	// To is a place among the Entries.
	To        int       `json:"to"`
	Direction Direction `json:"direction"`
	Certainty Certainty `json:"certainty"`
	// Doubt is the reason if the Certainty is Uncertain.
	Doubt Doubt `json:"doubt,omitempty"`
}

// Direction is that of a difference.
type Direction string

// The directions.
const (
	Above Direction = "above"
	Below Direction = "below"
)

// Certainty says whether chance could explain a difference.
type Certainty string

// The certainties.
const (
	// AnySeed differences are between runs that left nothing to chance.
	AnySeed Certainty = "any-seed"
	// BeyondNoise holds at the 95% level for all pairs of all findings together, since the pairs shown were picked for their figures.
	BeyondNoise Certainty = "beyond-noise"
	// EveryRepeat differences are between figures that did not vary, although another seed could change them.
	EveryRepeat Certainty = "every-repeat"
	WithinNoise Certainty = "within-noise"
	OneRepeat   Certainty = "one-repeat"
	Uncertain   Certainty = "uncertain"
)

// IsFirm reports whether chance is ruled out.
func (c Certainty) IsFirm() bool { return c == AnySeed || c == BeyondNoise }

// Doubt is why repeats cannot settle a difference: the word of a mark, or Survivors.
type Doubt string

// Survivors is the doubt about a figure that leaves out the transfers which did not finish.
const Survivors Doubt = "unfinished-transfers"

// Question is what to find out.
type Question struct {
	Metric metric.Metric
	// Variable is the one to compare along, or empty. Others are those that vary besides it.
	Variable string
	Others   []string
	// NamesProtocols is set if its values are protocols.
	NamesProtocols bool
}

// Find returns a finding for each setting in which the metric was measured.
func Find(s *summary.Summary, q Question) []Finding {
	var findings []Finding
	pairs := 0
	for _, group := range summary.GroupBy(s.Cases, q.Others...) {
		f := rank(s, q, group.Cases)
		if n := len(f.Entries); n > 0 {
			findings = append(findings, f)
			pairs += n * (n - 1) / 2
		}
	}
	for i := range findings {
		f := &findings[i]
		for _, other := range f.rivals(s) {
			f.Contrasts = append(f.Contrasts, f.contrast(other, pairs))
		}
	}
	return findings
}

func rank(s *summary.Summary, q Question, cases []*summary.Case) Finding {
	m := q.Metric
	f := Finding{Metric: m, MetricName: m.Name, Unit: m.Unit.Symbol, Better: m.Better, Variable: q.Variable}
	f.Setting = settingOf(cases[0], q.Others)
	var entries []Entry
	f.Kind, entries = entriesOf(s.Scenario, q, cases)
	for _, e := range entries {
		if e.measure(m) {
			f.Entries = append(f.Entries, e)
		} else {
			f.Unmeasured = append(f.Unmeasured, e.Name)
		}
	}
	slices.SortStableFunc(f.Entries, func(a, b Entry) int {
		if m.Better == metric.Lower {
			return cmp.Compare(a.Value, b.Value)
		}
		return cmp.Compare(b.Value, a.Value)
	})
	if m.Better != metric.Neither && len(f.Entries) > 1 {
		f.Leaders = f.tied()
	}
	return f
}

func settingOf(c *summary.Case, variables []string) (setting results.Value) {
	for _, variable := range variables {
		setting.Keys = append(setting.Keys, variable)
		setting.Items = append(setting.Items, results.Value{Kind: results.Scalar, Text: summary.Label(c.Params.Get(variable))})
	}
	return setting
}

// tied counts the entries that equal the first.
func (f *Finding) tied() int {
	first := f.Entries[0].Value
	count := slices.IndexFunc(f.Entries, func(e Entry) bool { return math.Abs(e.Value-first) > tie*math.Abs(first) })
	if count < 0 {
		return len(f.Entries)
	}
	return count
}

// measure reports false if the entry lacks the figure.
func (e *Entry) measure(m metric.Metric) bool {
	c, flow := e.side.Case, e.side.Flow
	figure := c.Figure(flow, m).Figure
	e.Value = figure.Value
	if m.IsOfCommands() || m.IsOfPath {
		return figure.Known()
	}
	if rtt := c.Figure(flow, metric.Named("rtt_p50")).Figure; rtt.Known() && m.Unit.Symbol != metric.Milliseconds.Symbol {
		e.RTT = new(results.Milliseconds(rtt.Value))
	}
	for _, run := range c.Trusted {
		subject, _ := c.Subject(run, flow)
		for _, took := range metric.CompletionTimes(subject.Flows) {
			e.Transfers++
			if math.IsInf(took, 1) {
				e.Unfinished++
			}
		}
	}
	return figure.Known()
}

// rivals returns the places of the next best, and of the baseline or else the last. Where no way is better, only the last.
func (f *Finding) rivals(s *summary.Summary) []int {
	next, last := f.tied(), len(f.Entries)-1
	if next > last {
		return nil
	}
	if f.Better == metric.Neither {
		return []int{last}
	}
	baseline := s.Baseline(f.Entries[0].side.Case)
	if place := slices.IndexFunc(f.Entries, func(e Entry) bool { return e.side.Case == baseline }); place > next {
		last = place
	}
	return slices.Compact([]int{next, last})
}

// contrast takes the number of pairs that it might have been picked from.
func (f *Finding) contrast(other, pairs int) Contrast {
	first, second := &f.Entries[0], &f.Entries[other]
	c := Contrast{To: other, Direction: Above}
	if first.Value < second.Value {
		first, second, c.Direction = second, first, Below
	}
	high, low := first.side.Case.Figure(first.side.Flow, f.Metric), second.side.Case.Figure(second.side.Flow, f.Metric)
	above, below := summary.Pairs(f.Metric, first.side, second.side)
	marks := slices.Concat(high.Marks, low.Marks, summary.Ratio(f.Metric, first.side, second.side).Marks)
	if i := slices.IndexFunc(marks, summary.UnderminesInterval); i >= 0 {
		c.Doubt = Doubt(marks[i].Word)
	}
	if f.Metric.CountsOnlyFinished && (first.leavesOutMany() || second.leavesOutMany()) {
		c.Doubt = Survivors
	}
	switch {
	case c.Doubt != "":
		c.Certainty = Uncertain
	case high.Figure.Spread == stats.Fixed && low.Figure.Spread == stats.Fixed:
		c.Certainty = AnySeed
	case len(above) < 2:
		c.Certainty = OneRepeat
	case high.Figure.IsSteady() && low.Figure.IsSteady() && slices.Min(above) > slices.Max(below):
		c.Certainty = EveryRepeat
	case stats.Exceeds(above, below, pairs):
		c.Certainty = BeyondNoise
	default:
		c.Certainty = WithinNoise
	}
	return c
}

func (e *Entry) leavesOutMany() bool {
	return float64(e.Unfinished) > mostUnfinished*float64(e.Transfers)
}
