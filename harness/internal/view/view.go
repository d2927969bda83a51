// Package view is results together with the way that their scenario wants them shown. Tables, plots and
// published pages all read it.
package view

import (
	"path/filepath"
	"slices"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

// mostMetrics are plotted against the sweep.
const mostMetrics = 3

// View is what a results folder has to show.
type View struct {
	*summary.Summary
	scenario.Presentation
	Dir string
	// CutSeries has the names of the time series that are cut short, by run.
	CutSeries map[string][]string
	// Live, if set, is the same experiment in live mode, to show beside this one in sim.
	Live *View
}

// New takes the results of the folder dir. Overrides change how their scenario wants them shown.
func New(dir string, outcome *results.Results, overrides []string) (*View, error) {
	presentation, changed, err := scenario.PresentationOf(filepath.Join(dir, results.FileName), outcome.Scenario, overrides)
	if err != nil {
		return nil, err
	}
	shown := *outcome
	shown.Scenario = changed
	v := &View{Summary: summary.New(&shown), Presentation: presentation, Dir: dir, CutSeries: map[string][]string{}}
	for i := range v.Runs {
		if cut := series.CutShort(dir, &v.Runs[i]); cut != nil {
			v.CutSeries[v.Runs[i].ID] = cut
		}
	}
	return v, nil
}

// Name returns the scenario's.
func (v *View) Name() string { return v.Scenario.Get("name").Text }

// Only returns the view of some of the runs.
func (v *View) Only(keeps func(*results.Run) bool) *View {
	some, narrowed := *v.Results, *v
	some.Runs = slices.DeleteFunc(slices.Clone(v.Runs), func(run results.Run) bool { return !keeps(&run) })
	narrowed.Summary = summary.New(&some)
	return &narrowed
}

// CaseLabel names a case in one cell.
func (v *View) CaseLabel(c *summary.Case) string {
	if len(v.Variables) == 0 {
		return v.Name()
	}
	labels := results.Value{}
	for _, value := range c.Params.Items {
		labels.Items = append(labels.Items, results.Value{Kind: results.Scalar, Text: summary.Label(value)})
	}
	return labels.Label()
}

// PlottedMetrics are the first few that the scenario chose, or else the usual ones.
func (v *View) PlottedMetrics() []metric.Metric {
	if len(v.Columns) == 0 {
		usual := []metric.Metric{metric.Named("goodput"), metric.Named("completion"), metric.Named("chunk_completion"), metric.Named("rtt_p95")}
		return slices.Concat(v.OwnMetrics[:min(len(v.OwnMetrics), mostMetrics)], usual)
	}
	var metrics []metric.Metric
	for _, column := range v.Columns {
		if !column.IsRatio && len(metrics) < mostMetrics {
			metrics = append(metrics, column.Metric)
		}
	}
	return metrics
}
