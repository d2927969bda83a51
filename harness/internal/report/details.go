package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
)

// completions pools the sized flows of all repeats of each case.
func (r *Report) completions() *table.Table {
	t := &table.Table{Title: "Completion times", Notes: []string{"A dash: that percentile falls on a flow that did not finish."}}
	t.Columns = []table.Column{
		{Name: "case", Title: "case"},
		{Role: table.Figure, Name: "flows", Title: "flows", Counts: true},
		{Role: table.Figure, Name: "finished", Title: "finished", Counts: true},
	}
	percents := []int{50, 95, 99, 100}
	for _, percent := range percents {
		name := fmt.Sprint("p", percent)
		t.Columns = append(t.Columns, table.Column{Role: table.Figure, Name: name + "_s", Title: name, Unit: "s"})
	}
	t.Columns = append(t.Columns, verdictColumn)
	allFinished := true
	for _, c := range r.Cases {
		var times []float64
		for _, run := range c.Trusted {
			times = append(times, metric.CompletionTimes(run.Flows)...)
		}
		if len(times) < 2 {
			continue
		}
		finished := len(slices.DeleteFunc(slices.Clone(times), func(t float64) bool { return math.IsInf(t, 1) }))
		allFinished = allFinished && finished == len(times)
		cells := []table.Cell{table.Text(r.CaseLabel(c)), table.Number(len(times)), table.Number(finished)}
		cells[1].Marks = c.Marks()
		for _, percent := range percents {
			var cell table.Cell
			if value, known := stats.Quantile(float64(percent)/100, times); known {
				cell = table.Number(value)
			}
			cells = append(cells, cell)
		}
		t.Rows = append(t.Rows, append(cells, summary.Verdict(c)))
	}
	if allFinished {
		t.Notes = nil
	}
	t.Notes = append(t.Notes, stacksOf(r.Cases).notes()...)
	return t
}

// phaseMetrics are those that a phase has of its own.
var phaseMetrics = []string{"goodput", "utilization", "queue_mean", "dropped_queue", "settling"}

// phases has a row for each flow in each phase that the scenario declares.
func (r *Report) phases(mostFlows int) *table.Table {
	columns, keysOf := r.keyColumns("")
	t := &table.Table{Title: "Phases", Columns: append([]table.Column{{Name: "phase", Title: "phase"}}, columns...)}
	for i, name := range phaseMetrics {
		t.Columns = append(t.Columns, headingOf(scenario.Column{Metric: metric.Named(name)}, i == 0))
	}
	for _, c := range r.Cases {
		// A run that ended early lacks the later ones.
		longest := slices.MaxFunc(c.Runs, func(a, b *results.Run) int { return len(a.Phases) - len(b.Phases) })
		for _, phase := range longest.Phases {
			during := c.During(phase.Name)
			for _, flow := range c.Subjects(mostFlows) {
				row := append([]table.Cell{table.Text(phase.Name)}, keysOf(c, flow)...)
				for _, name := range phaseMetrics {
					row = append(row, during.Figure(flow, metric.Named(name)))
				}
				t.Rows = append(t.Rows, row)
			}
		}
	}
	t.DropEmptyColumns()
	t.Notes = append(r.repeatNotes(), stacksOf(r.Cases).notes()...)
	return t
}

// faults lists those of each case's first run.
func (r *Report) faults() *table.Table {
	t := &table.Table{Title: "Faults", Columns: []table.Column{
		{Name: "run", Title: "run"}, {Role: table.Figure, Name: "at_s", Title: "at", Unit: "s"}, {Role: table.Remark, Name: "change", Title: "change"},
	}}
	for _, c := range r.Cases {
		for _, fault := range c.Runs[0].Faults {
			var parts []string
			for i, key := range fault.Settings.Keys {
				parts = append(parts, key+": "+fault.Settings.Items[i].String())
			}
			t.Rows = append(t.Rows, []table.Cell{table.Text(c.Runs[0].ID), table.Number(fault.At), table.Text(strings.Join(parts, ", "))})
		}
	}
	return t
}

func (r *Report) commands() *table.Table {
	t := &table.Table{Title: "Commands", Columns: []table.Column{
		{Name: "output", Title: "output"},
		{Role: table.Remark, Name: "host", Title: "host"},
		{Role: table.Remark, Name: "exit_status", Title: "exit status"},
		verdictColumn,
	}}
	for i := range r.Runs {
		// Older results have no time of any start.
		hasStarts := slices.ContainsFunc(r.Runs[i].Commands, func(c results.Command) bool { return c.Start != nil })
		for _, command := range r.Runs[i].Commands {
			status := "outlived the run"
			if hasStarts && command.Start == nil {
				status = "never started"
			}
			if command.ExitStatus != nil {
				status = strconv.Itoa(*command.ExitStatus)
			}
			if command.Killed {
				status = "ended on purpose"
			}
			if command.Restarts > 0 {
				status += fmt.Sprintf(" (starts: %d)", command.Restarts+1)
			}
			t.Rows = append(t.Rows, []table.Cell{
				table.Text(cmp.Or(command.Output, "(the terminal)")), table.Text(command.Host), table.Text(status), summary.VerdictCell(r.Runs[i].Verdict),
			})
		}
	}
	return t
}
