package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/plots"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/topology"
)

// Machine says where and when the runs were made.
func (r *Report) Machine() string {
	e := r.Environment
	if e.QEMU != "" {
		e.Kernel += " under QEMU " + e.QEMU
	}
	cores := fmt.Sprint(e.Cores, " cores")
	if e.Cores == 1 {
		cores = "1 core"
	}
	return strings.Join(strings.Fields(fmt.Sprintf("wale %s on %s %s, %s %s", e.Version, e.System, e.Kernel, cores, e.CPU)), " ") +
		", " + e.Date.Format(time.DateTime) + " UTC"
}

// runs lists every run with its verdict.
func (r *Report) runs() *table.Table {
	t := &table.Table{Title: "Verdicts", Columns: []table.Column{
		{Name: "run", Title: "run"}, verdictColumn,
		{Role: table.Figure, Name: "attempts", Title: "attempts", Counts: true},
		{Role: table.Remark, Name: "reason", Title: "reason"},
	}}
	for i := range r.Runs {
		run, attempts := &r.Runs[i], table.Cell{}
		if run.Attempts > 0 {
			attempts = table.Number(run.Attempts)
		}
		reason := run.Reason
		if run.Offload {
			reason += "; the kernel's packets were joined on delivery"
		}
		t.Rows = append(t.Rows, []table.Cell{table.Text(run.ID), summary.VerdictCell(run.Verdict), attempts, table.Text(reason)})
	}
	t.DropEmptyColumns()
	return t
}

func (r *Report) page(galleries []*plots.Gallery, scenario []byte) *page.Page {
	return &page.Page{
		Name: r.Name(), Description: r.Scenario.Get("description").Text, Lead: r.Lead(), Facts: append([]string{Overview(r.Results), r.Machine()}, r.circumstances()...), Troubles: r.Troubles(),
		Topology: topology.Draw(r.Summary), Tables: r.tables(), Galleries: galleries, Runs: r.runs(),
		Command: "wale run " + ScenarioFile + " --mode " + string(r.Mode), Scenario: string(scenario),
	}
}
