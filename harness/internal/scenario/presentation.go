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
var SeriesNames = []string{"goodput", "throughput", "window", "rate", "queue", "queued", "rtt_over_time", "rtt", "one_way", "jitter"}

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

// writtenPresentation is a presentation while it is read.
type writtenPresentation struct {
	Presentation
	choices  choices
	baseline results.Value
	figures  figureIndex
}

func (d *decoder) presentation(root *node, c choices) Presentation {
	d.bindings = nil // no case is in hand
	c.metrics = ownMetricsOf(root, c.sweep)
	p := writtenPresentation{Presentation: Presentation{OwnMetrics: c.metrics.shown}, choices: c, figures: figureIndex{}}
	d.mapping("the scenario", root, withOtherKeys(d.presentationFields(&p)))
	if len(p.baseline.Keys) == 0 && slices.ContainsFunc(p.Columns, func(c Column) bool { return c.IsRatio }) {
		d.fail(root.get("report").at, "report: %s needs a baseline", RatioColumn)
	}
	return p.Presentation
}

func (d *decoder) presentationFields(p *writtenPresentation) []field {
	readFigure := func(n *node) { p.Figures = append(p.Figures, d.figure(n, p.choices, p.Figures, p.figures)) }
	readExpectation := func(n *node) {
		e := d.expectation(n, p.choices, func(name string) (*Figure, error) { return p.figures.find(p.Figures, name) })
		if e.VersusBefore {
			p.Regressions = append(p.Regressions, e)
		} else {
			p.Expectations = append(p.Expectations, e)
		}
	}
	return []field{
		d.selection("baseline", &p.baseline, p.choices).
			takes(aMapping, "the sweep values of the cases that the others are compared with, such as {protocol: reno}"),
		custom("report", func(key string, n *node) { d.mapping(key, n, d.reportFields(p)) }).
			takes(mappingOf((*decoder).reportFields), "what the tables and plots show"),
		custom("figures", d.each(readFigure)).
			takes(listOf(figureShape), "quantities to show beside a paper's values and a model's"),
		custom("expect", d.each(readExpectation)).
			takes(listOf(expectationShape), "claims about the results; wale exits with 1 if one fails"),
	}
}

func (d *decoder) reportFields(p *writtenPresentation) []field {
	readColumn := func(n *node) { p.Columns = append(p.Columns, d.column(n, p.Columns, p.choices)) }
	readSeries := func(n *node) {
		p.Series = append(p.Series, "")
		parsed(d, "series", &p.Series[len(p.Series)-1], parseSeries).read("series", n)
	}
	return []field{
		custom("metrics", d.each(readColumn)).
			takes(listOf(either(metricShape, oneOf(RatioColumn))), "the table's columns; ratio is that of the one before it to the baseline"),
		parsed(d, "pivot", &p.Pivot, p.choices.findVariable).
			takes(anyText, "the sweep variable whose values become columns"),
		parsed(d, "overlay", &p.Overlay, p.choices.findVariable).
			takes(anyText, "the sweep variable whose cases share one plot"),
		custom("series", d.each(readSeries)).
			takes(listOf(scalarLike(SeriesNames...)), "the plots of single runs; also a protocol's own variable, by its heading in flows.csv"),
	}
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
