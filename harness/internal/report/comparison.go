package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/view"
	"github.com/wale/wale/harness/results"
)

// everyFlow is the limit on rows in tables that programs read.
const everyFlow = math.MaxInt

// defaultColumns are dropped where nothing measured them.
func (r *Report) defaultColumns() []scenario.Column {
	columns := []scenario.Column{{Metric: metric.Named("goodput")}, {Metric: metric.Named("goodput"), IsRatio: true}}
	names := []string{"completion", "chunk_completion", "chunks_late", "jain", "utilization", "rtt_p50", "rtt_p95", "one_way_p50", "retransmits", "dropped_queue", "dropped_loss"}
	if r.hasFlow(func(f results.Flow) bool { return f.Observed }) {
		names = slices.Concat([]string{"packets_sent", "queue_delay_p50"}, names)
		// The first column bears the marks, so it must be one that is measured.
		throughput := metric.Named("throughput")
		if r.hasFlow(func(f results.Flow) bool { return !f.Observed }) {
			names = slices.Insert(names, 0, throughput.Name)
		} else {
			columns[0].Metric, columns[1].Metric = throughput, throughput
		}
	}
	if r.timesChunksThroughout() {
		// Such flows get the goodput that they ask for, so it would only show ties.
		chunkTime := metric.Named("chunk_completion")
		names[slices.Index(names, chunkTime.Name)] = columns[0].Name
		columns[0].Metric, columns[1].Metric = chunkTime, chunkTime
	}
	if r.hasFlow(func(f results.Flow) bool { return f.Observed && f.Protocol == "udp" }) {
		names = slices.Insert(names, slices.Index(names, "one_way_p50")+1, "one_way_p95", "jitter")
	}
	if r.hasFlow(func(f results.Flow) bool { return f.Random }) {
		names = slices.Insert(names, 0, "transfer_rate")
	}
	if r.hasLink(func(l results.Link) bool { return l.DroppedPolicer > 0 }) {
		names = append(names, "dropped_policer")
	}
	if r.hasLink(func(l results.Link) bool { return l.DroppedDown > 0 }) {
		names = append(names, "dropped_down")
	}
	if r.hasFlow(func(f results.Flow) bool { return f.DroppedSYNs > 0 }) {
		names = append(names, "dropped_syns")
	}
	for _, name := range names {
		columns = append(columns, scenario.Column{Metric: metric.Named(name)})
	}
	return columns
}

// timesChunksThroughout reports whether every flow of every run has a completion time of its chunks.
func (r *Report) timesChunksThroughout() bool {
	chunkTime, timed := metric.Named("chunk_completion"), false
	for i := range r.Runs {
		for _, flow := range r.Runs[i].Flows {
			_, timed = chunkTime.Of(metric.Subject{Run: &r.Runs[i], Flows: []results.Flow{flow}})
			if !timed {
				return false
			}
		}
	}
	return timed
}

func (r *Report) hasFlow(test func(results.Flow) bool) bool {
	return slices.ContainsFunc(r.Cases, func(c *summary.Case) bool { return slices.ContainsFunc(c.Flows(), test) })
}

func (r *Report) hasLink(test func(results.Link) bool) bool {
	return slices.ContainsFunc(r.Runs, func(run results.Run) bool { return slices.ContainsFunc(run.Links, test) })
}

// row is one flow, or all, in the cases that differ only by the pivot.
type row struct {
	keys  []table.Cell
	flow  string
	cases map[string]*summary.Case // by the pivot's value
	all   []*summary.Case
}

func subjectLabel(c *summary.Case, flow string) string {
	switch flows := c.Flows(); {
	case flow != summary.AllFlows:
		return flow
	case len(flows) == 1:
		return flows[0].Name
	}
	return "(all)"
}

// keyColumns returns the columns that name a row, and a function that fills them in.
func (r *Report) keyColumns(without string) ([]table.Column, func(c *summary.Case, flow string) []table.Cell) {
	variables := slices.DeleteFunc(slices.Clone(r.Variables), func(v string) bool { return v == without })
	namesFlows := len(variables) == 0 || slices.ContainsFunc(r.Cases, func(c *summary.Case) bool { return len(c.Flows()) > 1 })
	if r.showsOnlyCommands() {
		namesFlows = false
	}
	var columns []table.Column
	for _, variable := range variables {
		columns = append(columns, table.Column{Name: variable, Title: variable})
	}
	if namesFlows {
		columns = append(columns, table.Column{Name: "flow", Title: "flow"})
	}
	namesProtocols := len(r.Variables) == 0 && len(r.Cases) > 0 && len(r.Cases[0].Flows()) > 0 && !r.showsOnlyCommands()
	if namesProtocols {
		columns = append(columns, table.Column{Name: "protocol", Title: "protocol"})
	}
	return columns, func(c *summary.Case, flow string) []table.Cell {
		var cells []table.Cell
		for _, variable := range variables {
			cells = append(cells, table.Text(summary.Label(c.Params.Get(variable))))
		}
		if namesFlows {
			cells = append(cells, table.Text(subjectLabel(c, flow)))
		}
		if subject, _ := c.Subject(c.Runs[0], flow); namesProtocols && len(subject.Flows) == 1 {
			cells = append(cells, table.Text(subject.Flows[0].Protocol))
		} else if namesProtocols {
			cells = append(cells, table.Text(""))
		}
		return cells
	}
}

func (r *Report) showsOnlyCommands() bool {
	return len(r.Columns) > 0 && !slices.ContainsFunc(r.Columns, func(c scenario.Column) bool { return !c.IsOfCommands() })
}

// withOwnMetrics returns the report with the commands' figures for columns, followed by others.
// It is nil if they have none, or the scenario has chosen its columns.
func (r *Report) withOwnMetrics(others ...scenario.Column) *Report {
	if len(r.Columns) > 0 || len(r.OwnMetrics) == 0 {
		return nil
	}
	own := r.withView(func(*view.View) {})
	for i, m := range r.OwnMetrics {
		own.Columns = append(own.Columns, scenario.Column{Metric: m})
		if i == 0 {
			own.Columns = append(own.Columns, scenario.Column{Metric: m, IsRatio: true})
		}
		others = slices.DeleteFunc(others, func(c scenario.Column) bool { return strings.EqualFold(c.Name, m.Name) })
	}
	own.Columns, own.columnsAreOurs = append(own.Columns, others...), true
	return own
}

// ownFigures has no rows unless commands have figures that the main table lacks.
func (r *Report) ownFigures() *table.Table {
	own := r.withOwnMetrics()
	if own == nil {
		return &table.Table{}
	}
	t := own.comparison(summary.FlowsShown)
	t.Title = "The commands' figures"
	if !slices.ContainsFunc(t.Columns, table.Column.IsFigure) {
		t.Rows = nil
	}
	return t
}

// everything is the main table for programs. The commands' figures follow its other columns.
func (r *Report) everything() *table.Table {
	others := r.columns()
	all := r.withOwnMetrics(slices.Clone(others)...)
	if all == nil {
		return r.comparison(everyFlow)
	}
	own := len(r.OwnMetrics) + 1
	all.Columns = slices.Concat(all.Columns[own:], all.Columns[:own])
	return all.comparison(everyFlow)
}

// Comparison is the main table, as people read it.
func (r *Report) Comparison() *table.Table { return r.comparison(summary.FlowsShown) }

func (r *Report) comparison(mostFlows int) *table.Table {
	t := &table.Table{Title: "Comparison"}
	var keysOf func(*summary.Case, string) []table.Cell
	t.Columns, keysOf = r.keyColumns(r.Pivot)
	rows, pivots := r.rows(keysOf, mostFlows)
	for _, row := range rows {
		t.Rows = append(t.Rows, row.keys)
	}
	lacksIntervals := false
	for i, column := range r.columns() {
		for _, pivot := range pivots {
			heading := headingOf(column, i == 0)
			if r.Pivot != "" {
				heading.Name, heading.Title = heading.Name+" "+r.Pivot+"="+pivot, heading.Title+", "+r.Pivot+" "+pivot
			}
			t.Columns = append(t.Columns, heading)
			for j, row := range rows {
				cell := r.cell(row.cases[pivot], row.flow, column)
				if heading.Role != table.MainFigure && r.Pivot == "" {
					cell.Marks = slices.DeleteFunc(cell.Marks, func(mark table.Mark) bool { return !summary.IsOfChance(mark) }) // the row has the others
				}
				if heading.Role != table.MainFigure && len(r.Columns) == 0 && slices.Contains(cell.Marks, summary.Skewed) {
					cell, lacksIntervals = table.Cell{Figure: cell.Figure.WithoutInterval()}, true
				}
				t.Rows[j] = append(t.Rows[j], cell)
			}
		}
	}
	t.Columns = append(t.Columns, verdictColumn)
	for j, row := range rows {
		t.Rows[j] = append(t.Rows[j], summary.Verdict(row.all...))
	}
	if used := stacksOf(r.Cases); used.areAmbiguous() || (len(used) > 0 && mostFlows == everyFlow) {
		t.Columns = append(t.Columns, stackColumn)
		for j, row := range rows {
			t.Rows[j] = append(t.Rows[j], table.Text(stacksIn(row.all, row.flow)))
		}
	}
	if len(r.Columns) == 0 || r.columnsAreOurs {
		t.DropEmptyColumns()
	}
	t.Notes = r.comparisonNotes(mostFlows)
	if lacksIntervals {
		t.Notes = slices.Insert(t.Notes, 0, "Where the repeats of a supporting figure are too skewed for an interval, it has none either.")
	}
	return t
}

var verdictColumn = table.Column{Role: table.Remark, Name: "verdict", Title: "verdict"}

func (r *Report) columns() []scenario.Column {
	switch {
	case len(r.Columns) > 0:
		return r.Columns
	case r.Pivot != "":
		return r.defaultColumns()[:2]
	}
	return r.defaultColumns()
}

func (r *Report) rows(keysOf func(*summary.Case, string) []table.Cell, mostFlows int) (rows []*row, pivots []string) {
	byKeys, seen := map[string]*row{}, map[string]bool{}
	for _, c := range r.Cases {
		pivot := summary.Label(c.Params.Get(r.Pivot))
		if !seen[pivot] {
			seen[pivot], pivots = true, append(pivots, pivot)
		}
		flows := c.Subjects(mostFlows)
		if r.showsOnlyCommands() {
			flows = []string{summary.AllFlows}
		}
		for _, flow := range flows {
			keys := keysOf(c, flow)
			id := fmt.Sprintf("%+v %q", keys, flow)
			if byKeys[id] == nil {
				byKeys[id] = &row{keys: keys, flow: flow, cases: map[string]*summary.Case{}}
				rows = append(rows, byKeys[id])
			}
			byKeys[id].cases[pivot], byKeys[id].all = c, append(byKeys[id].all, c)
		}
	}
	return rows, pivots
}

func headingOf(column scenario.Column, first bool) table.Column {
	heading := table.Column{
		Role: table.Figure, Name: column.Name + column.Unit.Suffix, Title: column.Title, Unit: column.Unit.Symbol,
		Counts: column.Unit.Symbol == metric.Packets.Symbol,
	}
	if column.IsRatio {
		heading = table.Column{Name: column.Name + "_ratio", Title: "ratio"}
	}
	if first || column.IsRatio {
		heading.Role = table.MainFigure
	}
	return heading
}

func (r *Report) cell(c *summary.Case, flow string, column scenario.Column) table.Cell {
	switch {
	case c == nil:
		return table.Cell{}
	case column.IsRatio:
		return summary.Ratio(column.Metric, summary.Side{Case: c, Flow: flow}, summary.Side{Case: r.Baseline(c), Flow: flow})
	}
	return c.Figure(flow, column.Metric)
}

func (r *Report) repeatNotes() []string {
	if repeats := r.Repeats(); repeats > 1 {
		return []string{fmt.Sprintf("Means of %d repeats; ± is the 95%% confidence interval.", repeats)}
	}
	return nil
}

func (r *Report) comparisonNotes(mostFlows int) []string {
	notes := r.repeatNotes()
	hasRatio := slices.ContainsFunc(r.columns(), func(c scenario.Column) bool { return c.IsRatio })
	if hasRatio && slices.ContainsFunc(r.Cases, func(c *summary.Case) bool { return r.Baseline(c) != nil }) {
		notes = append(notes, "A ratio is to the baseline, "+r.Scenario.Get("baseline").Label()+", with the same seeds.")
	}
	if r.showsOnlyCommands() {
		return notes
	}
	if slices.ContainsFunc(r.Cases, func(c *summary.Case) bool { return len(c.Subjects(everyFlow)) > len(c.Subjects(mostFlows)) }) {
		notes = append(notes, fmt.Sprintf("Cases of more than %d flows have a row for each in summary.csv.", mostFlows))
	}
	used := stacksOf(r.Cases)
	return slices.Concat(notes, used.notes(), used.warnings())
}
