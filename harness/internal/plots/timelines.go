package plots

import (
	"fmt"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/timeline"
	"github.com/wale/wale/harness/internal/words"
)

const (
	mostTimelines = 12
	// eventPoints are shared out among a report's timelines. They take about 2 MB of its page.
	eventPoints = 120_000
)

// Timeline is that of one run, with its place in the results folder.
type Timeline struct {
	*chart.Timeline
	File
	// Case is empty if the sweep has only one.
	Case string
}

// timelineGallery has one run of each case, and of at most most.
func (p *plotter) timelineGallery(most int) *Gallery {
	g := &Gallery{Title: "Timeline"}
	if p.Repeats() > 1 {
		g.Note = "Each is of one repeat: the first that is faithful, if any is."
	}
	cases := spread(summary.GroupBy(p.Cases, p.Others()...), most)
	if len(cases) < len(p.Cases) {
		g.say(fmt.Sprintf("Of the %d cases, %d have one. To see another, run it alone, with --set.", len(p.Cases), len(cases)))
	}
	for _, c := range cases {
		run, dir, doubt := p.shownRun(c.Cases[0])
		if run == nil {
			continue
		}
		t, err := timeline.Of(p.Scenario, run, dir, eventPoints/len(cases))
		if err != nil {
			p.skipUnread(err)
		}
		if t != nil {
			t.Title = words.Title("timeline", c.Label) + doubt
			t.Notes = append([]string{"Run " + run.ID + doubt + "."}, t.Notes...)
			g.Timelines = append(g.Timelines, &Timeline{Timeline: t, Case: c.Label + doubt})
		}
	}
	return g
}
