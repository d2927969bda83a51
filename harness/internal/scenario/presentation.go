package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
)

// RatioColumn stands among a report's metrics for the ratio to the baseline of the one before it.
const RatioColumn = "ratio"

// SeriesNames are the plots of single runs that a scenario can choose, in the order shown, besides the protocols' own variables.
var SeriesNames = []string{"goodput", "window", "rate", "queue", "rtt_over_time", "rtt"}

// Presentation is what a scenario says of its results, as opposed to its runs.
type Presentation struct {
	// Columns are empty if the scenario chose none.
	Columns []Column
	// OwnMetrics are those of the commands.
	OwnMetrics []metric.Metric
	// Pivot is the sweep variable whose values become columns, or empty.
	Pivot string
	// Series names the plots over time that the scenario chose, if it did.
	Series []string
	// Overlay is the sweep variable whose cases share those plots, or empty.
	Overlay      string
	Figures      []Figure
	Expectations []Expectation
	// Regressions are the expectations that have VersusBefore.
	Regressions []Expectation
}

// Presentation returns what the scenario says of its results.
func (s *Scenario) Presentation() Presentation { return s.presentation }

// Column is a metric, or its ratio to the baseline.
type Column struct {
	metric.Metric
	IsRatio bool
	// At is zero for a column that the scenario did not choose.
	At Position
}

// PresentationOf reads it from the scenario that results hold, which errors call source.
// Overrides may change how results are shown, but not how they came about. It also returns
// the scenario with them applied.
func PresentationOf(source string, resolved results.Value, overrides []string) (Presentation, results.Value, error) {
	d, root := &decoder{}, nodeOf(resolved, Position{Source: source})
	c := choices{sweep: sweepOf(root)}
	for _, override := range overrides {
		key, _, _ := strings.Cut(override, "=")
		if _, err := protocols.Choice("baseline", "report", "figures", "expect", "name", "description")(strings.TrimSpace(key)); err != nil {
			d.fail(Position{Source: "--set " + override}, "only baseline, report, figures, expect, name and description can change after a run")
		} else if err := apply(root, override); err != nil {
			return Presentation{}, resolved, err
		}
		if d.err == nil && strings.EqualFold(key, "baseline") && root.get(key) != nil {
			d.selection(key, new(results.Value), newChoices(c.sweep, c.sweep, nil)).read(key, root.get(key))
		}
	}
	p := d.presentation(root, c)
	return p, root.value(), d.err
}

func nodeOf(v results.Value, at Position) *node {
	n := &node{at: at, kind: v.Kind, text: v.Text}
	for _, key := range v.Keys {
		n.keys = append(n.keys, scalar(at, key))
	}
	for _, item := range v.Items {
		n.items = append(n.items, nodeOf(item, at))
	}
	return n
}

func (d *decoder) presentation(root *node, c choices) Presentation {
	var p Presentation
	d.bindings = nil // no case is in hand
	c.metrics = ownMetricsOf(root, c.sweep)
	p.OwnMetrics = c.metrics.shown
	var baseline results.Value
	figures := figureIndex{}
	readReport := func(key string, n *node) {
		d.mapping(key, n, []field{
			{key: "metrics", read: d.each(func(n *node) { p.Columns = append(p.Columns, d.column(n, p.Columns, c)) })},
			parsed(d, "pivot", &p.Pivot, c.findVariable),
			parsed(d, "overlay", &p.Overlay, c.findVariable),
			{key: "series", read: d.each(func(n *node) {
				p.Series = append(p.Series, "")
				parsed(d, "series", &p.Series[len(p.Series)-1], parseSeries).read("series", n)
			})},
		})
	}
	d.mapping("the scenario", root, withOtherKeys([]field{
		d.selection("baseline", &baseline, c),
		{key: "report", read: readReport},
		{key: "figures", read: d.each(func(n *node) { p.Figures = append(p.Figures, d.figure(n, c, figures)) })},
		{key: "expect", read: d.each(func(n *node) {
			e := d.expectation(n, c, func(name string) (*Figure, error) { return figures.find(p.Figures, name) })
			if e.VersusBefore {
				p.Regressions = append(p.Regressions, e)
			} else {
				p.Expectations = append(p.Expectations, e)
			}
		})},
	}))
	if len(baseline.Keys) == 0 && slices.ContainsFunc(p.Columns, func(c Column) bool { return c.IsRatio }) {
		d.fail(root.get("report").at, "report: %s needs a baseline", RatioColumn)
	}
	return p
}

// parseSeries takes what has a unit at its end for a protocol's variable, since only a run shows which there are.
func parseSeries(text string) (string, error) {
	name, err := protocols.Choice(SeriesNames...)(text)
	if _, isSlip := spelling.Nearest(text, SeriesNames); err != nil && !isSlip && strings.Contains(text, "_") {
		return text, nil
	} else if err != nil && !isSlip {
		return "", fmt.Errorf("%w, or a column of flows.csv, such as base_rtt_ms", err)
	}
	return name, err
}

func (d *decoder) column(n *node, before []Column, c choices) Column {
	column := Column{At: n.at, Metric: metric.Named("goodput"), IsRatio: strings.EqualFold(n.text, RatioColumn)}
	if !column.IsRatio {
		parsed(d, "metrics", &column.Metric, c.metrics.find).read("metrics", n)
	} else if len(before) > 0 {
		column.Metric = before[len(before)-1].Metric
	}
	if slices.ContainsFunc(before, func(c Column) bool { return c.Name == column.Name && c.IsRatio == column.IsRatio }) {
		d.fail(n.at, "metrics: %s is here twice", n.text)
	}
	return column
}
