package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/finding"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

// Lead opens a report with its findings, and with what became of its expectations.
func (r *Report) Lead() []string {
	paragraphs := r.FindingsInWords()
	if r.ShowsComparison() {
		paragraphs = append(paragraphs, finding.TellLimits(finding.Limits(r.Summary, r.Others()))...)
	}
	if tally := r.expectationTally(); tally != "" {
		paragraphs = append(paragraphs, tally)
	}
	return paragraphs
}

// FindingsInWords says in plain sentences what the figures show.
func (r *Report) FindingsInWords() []string {
	paragraphs := finding.Tell(r.findings())
	if paragraphs != nil && r.Count(results.Faithful) < len(r.Runs) {
		paragraphs = append(paragraphs, "Not all runs were faithful, so heed the marks in the tables.")
	}
	return paragraphs
}

// findings are about the main metric, along the baseline's variable or else the one that the plots compare.
func (r *Report) findings() []finding.Finding {
	m, measured := r.mainMetric()
	if !measured || !r.ShowsComparison() {
		return nil
	}
	var variable string
	if baseline := r.Scenario.Get("baseline").Keys; len(baseline) == 1 && slices.Contains(r.Others(), baseline[0]) {
		variable = baseline[0]
	}
	l := r.Layout()
	variable = cmp.Or(variable, l.Series, l.X)
	return finding.Find(r.Summary, finding.Question{
		Metric: m, Variable: variable, Others: r.Others(variable), NamesProtocols: variable != "" && r.NamesProtocol(variable),
	})
}

func (r *Report) findingsJSON() ([]byte, error) {
	text, err := json.MarshalIndent(append([]finding.Finding{}, r.findings()...), "", "  ")
	return append(text, '\n'), err
}

// mainMetric is the first that the tables show and a case has.
func (r *Report) mainMetric() (main metric.Metric, measured bool) {
	candidates := slices.Clone(r.OwnMetrics)
	if len(r.Columns) > 0 {
		candidates = nil
	}
	for _, column := range r.columns() {
		candidates = append(candidates, column.Metric)
	}
	for _, m := range candidates {
		if slices.ContainsFunc(r.Cases, func(c *summary.Case) bool { return c.Figure(summary.AllFlows, m).Figure.Known() }) {
			return m, true
		}
	}
	return main, false
}

func (r *Report) expectationTally() string {
	counts := map[string]int{}
	for i := range r.Tested {
		if f := &r.Tested[i]; f.IsInconclusive() {
			counts[inconclusive]++
		} else {
			counts[string(f.Outcome)]++
		}
	}
	var parts []string
	for _, outcome := range []string{string(summary.Held), string(summary.NotHeld), inconclusive, string(summary.NotRun)} {
		if counts[outcome] > 0 {
			parts = append(parts, fmt.Sprint(counts[outcome], " ", outcome))
		}
	}
	if parts == nil {
		return ""
	}
	return "Expectations: " + strings.Join(parts, ", ") + "."
}
