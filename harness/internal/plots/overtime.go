package plots

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/timeline"
	"github.com/wale/wale/harness/internal/view"
	"github.com/wale/wale/harness/internal/words"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Goodput is averaged over enough time that single packets, and the rush after a repair, even out.
const (
	goodputPoints     = 70
	goodputRoundTrips = 2
)

// mostUnasked is how many of the protocols' own variables get plots that the scenario has not chosen.
const mostUnasked = 4

// runGalleries plot the files of one run of each case.
func (p *plotter) runGalleries(l view.Layout) (galleries []*Gallery) {
	overlaid, most := cmp.Or(l.Series, l.X), mostGroups
	if slices.ContainsFunc(p.Cases, func(c *summary.Case) bool { return len(c.Flows()) > 1 }) {
		overlaid = "" // the lines go to the flows
	}
	overlaid = cmp.Or(p.Overlay, overlaid)
	if len(p.Series) > 0 {
		most = mostChosen
	}
	notes := &Gallery{Note: "A line is from one repeat: the first that is faithful, if any is."}
	var found []string
	for _, facet := range pick(notes, summary.GroupBy(p.Cases, p.Others(overlaid)...), most, labelOf) {
		g, charts := &Gallery{Title: words.Title("within a run", facet.Label)}, &runCharts{facet: facet.Label, byName: map[string]*chart.Chart{}}
		ofFlows := g
		if slices.Equal(p.Series, []string{"queue"}) {
			ofFlows = &Gallery{} // no flow has a line, so none is left out
		}
		err := charts.addFlows(p, p.linesOf(ofFlows, facet.Cases, overlaid, true))
		if err = cmp.Or(err, charts.addQueues(p, p.linesOf(g, facet.Cases, overlaid, false))); err != nil {
			p.skipUnread(err)
		}
		for _, name := range slices.Concat(scenario.SeriesNames, charts.own) {
			unasked := len(p.Series) == 0 && name != queuedOverTime.name && (len(charts.own) <= mostUnasked || !slices.Contains(charts.own, name))
			if c := charts.byName[name]; c != nil && (unasked || slices.Contains(p.Series, name)) {
				if name != rttDistribution.name {
					c.Events = p.eventsOf(facet.Cases)
				}
				g.add(c)
			}
		}
		if len(p.Series) == 0 && len(charts.own) > mostUnasked {
			notes.say("To plot a protocol's own variable, list it under report.series: " + strings.Join(charts.own, ", ") + ".")
		}
		found = append(found, charts.own...)
		if len(g.Plots) > 0 {
			galleries = append(galleries, g)
		}
	}
	slices.Sort(found)
	for _, name := range p.Series {
		if !slices.Contains(scenario.SeriesNames, name) && !slices.Contains(found, name) {
			p.skip(fmt.Sprintf("report.series: %v.", spelling.Unknown("variable", name, found)))
		}
	}
	if len(galleries) > 0 {
		galleries[0].Note = strings.TrimSpace(notes.Note + " " + galleries[0].Note)
	}
	return galleries
}

// eventsOf returns the faults and steered changes in the runs that the cases are drawn from.
func (p *plotter) eventsOf(cases []*summary.Case) (events []chart.Event) {
	add := func(at results.Seconds, settings results.Value) {
		if event := (chart.Event{X: float64(at), Label: timeline.Describe(settings)}); !slices.Contains(events, event) {
			events = append(events, event)
		}
	}
	for _, c := range cases {
		run, _, _ := p.shownRun(c)
		if run == nil {
			continue
		}
		for _, fault := range run.Faults {
			add(fault.At, fault.Settings)
		}
		for _, change := range run.Changes {
			add(change.At, change.Settings)
		}
	}
	slices.SortStableFunc(events, func(a, b chart.Event) int { return cmp.Compare(a.X, b.X) })
	return events
}

// runCharts are those of the cases that share plots.
type runCharts struct {
	facet  string
	byName map[string]*chart.Chart
	own    []string // the protocols' variables that have one
	files  series.Reader
}

// quantity is something that a run's files have.
type quantity struct {
	name, title, label string
	unit               float64
}

var (
	goodputOverTime = quantity{"goodput", "goodput over time", "goodput (Mbit/s)", float64(units.Mbit)}
	queueOverTime   = quantity{"queue", "bottleneck queue over time", "queue (packets)", 1}
	queuedOverTime  = quantity{"queued", "each flow's packets in queues", "queued (packets)", 1}
	rttDistribution = quantity{"rtt", "RTT distribution", "samples up to this RTT (%)", 1}
	wellKnown       = map[string]quantity{
		string(protocols.Window):      {"window", "window over time", "window (packets)", 1},
		string(protocols.SendingRate): {"rate", "sending rate over time", "paced rate (Mbit/s)", float64(units.Mbit)},
		series.Queued:                 queuedOverTime,
		series.RTT:                    {"rtt_over_time", "RTT over time", "RTT (ms)", 1},
		series.Throughput:             {"throughput", "throughput over time", "throughput (Mbit/s)", float64(units.Mbit)},
		series.OneWay:                 {"one_way", "one-way delay over time", "one-way delay (ms)", 1},
		series.Jitter:                 {"jitter", "jitter over time", "jitter (ms)", 1},
	}
	// countsOfPrograms get a plot only if they have counted something.
	countsOfPrograms = []string{series.Dropped, series.LossBurst, series.Reordered, series.Retransmitted}
)

// ownQuantity reads the unit from the end of a variable's name.
func ownQuantity(name string) quantity {
	q := quantity{name: name, title: name + " over time", label: name, unit: 1}
	if i := strings.LastIndex(name, "_"); i > 0 {
		switch unit := name[i+1:]; unit {
		case "bps":
			q.label, q.unit = name[:i]+" (Mbit/s)", float64(units.Mbit)
		case "ms", "s", "packets", "bytes":
			q.label = name[:i] + " (" + unit + ")"
		}
	}
	q.label = strings.ReplaceAll(q.label, "_", " ")
	return q
}

// draw reports whether it has begun a chart.
func (c *runCharts) draw(q quantity, l line, xs, ys []float64) (isNew bool) {
	s := chart.Series{Label: l.label, Style: l.style, Joined: true}
	for i := range min(len(xs), len(ys)) {
		point := chart.Point{X: stats.Exact(xs[i])}
		if !math.IsNaN(xs[i] + ys[i]) {
			point.Y = stats.Exact(ys[i] / q.unit)
		}
		s.Points = append(s.Points, point)
	}
	if !slices.ContainsFunc(s.Points, func(p chart.Point) bool { return p.Y.Known() }) {
		return false
	}
	isNew = c.byName[q.name] == nil
	if isNew {
		x := chart.Axis{Label: "time (s)", FromZero: true}
		if q == rttDistribution {
			x = chart.Axis{Label: "RTT (ms)"}
		}
		c.byName[q.name] = &chart.Chart{Title: words.Title(q.title, c.facet), X: x, Y: chart.Axis{Label: q.label, FromZero: true}}
	}
	c.byName[q.name].Series = append(c.byName[q.name].Series, s)
	return isNew
}

// shownRun returns the repeat that a line is drawn from, or nil, with its folder and what the label must add.
func (p *plotter) shownRun(c *summary.Case) (run *results.Run, dir, doubt string) {
	whole := slices.IndexFunc(c.Trusted, func(run *results.Run) bool { return p.CutSeries[run.ID] == nil })
	if whole < 0 {
		return nil, "", ""
	}
	run = c.Trusted[whole]
	if run.Verdict != results.Faithful {
		doubt = " (" + string(run.Verdict) + ")"
	}
	return run, filepath.Join(p.Dir, results.RunsFolder, run.ID), doubt
}

func (c *runCharts) addFlows(p *plotter, lines []line) (err error) {
	for _, l := range lines {
		run, dir, doubt := p.shownRun(l.cases[0])
		if run == nil {
			continue
		}
		if subject, _ := l.cases[0].Subject(run, l.flow); len(subject.Flows) == 1 {
			l.label += doubt
			err = cmp.Or(err, c.addFlow(l, dir, &subject.Flows[0]))
		}
	}
	return err
}

func (c *runCharts) addFlow(l line, dir string, f *results.Flow) error {
	flow, flowErr := c.files.Read(dir, series.Flows, f.Name)
	rtts, rttErr := c.files.Read(dir, series.RTTs, f.Name)
	c.draw(rttDistribution, l, rtts.Get(series.RTT), rtts.Get(series.Percentile))
	times, rttSeconds := flow.Get(series.Time), 0.0
	if f.RTT != nil {
		rttSeconds = float64(f.RTT.P50) / 1000
	}
	for _, column := range flow.Columns {
		switch q, isKnown := wellKnown[column.Name]; {
		case column.Name == series.Time, column.Name == series.Timeouts:
		case column.Name == series.Goodput:
			middles, means := coarsen(times, column.Values, goodputRoundTrips*rttSeconds)
			c.draw(goodputOverTime, l, middles, means)
		case column.Name == series.Throughput:
			middles, means := coarsen(times, column.Values, goodputRoundTrips*rttSeconds)
			c.draw(q, l, middles, means)
		case slices.Contains(countsOfPrograms, column.Name) && !slices.ContainsFunc(column.Values, func(v float64) bool { return v > 0 }):
		case column.Name == series.RTT, column.Name == series.OneWay, column.Name == series.Jitter:
			sampled, values := withoutGaps(times, column.Values)
			c.draw(q, l, sampled, values)
		case isKnown:
			c.draw(q, l, times, column.Values)
		case !slices.Contains(scenario.SeriesNames, column.Name) && c.draw(ownQuantity(column.Name), l, times, column.Values):
			c.own = append(c.own, column.Name)
		}
	}
	return cmp.Or(flowErr, rttErr)
}

// withoutGaps joins samples that come less often than readings, as ACKs do on a slow path.
func withoutGaps(times, values []float64) (keptTimes, kept []float64) {
	for i := range min(len(times), len(values)) {
		if !math.IsNaN(values[i]) {
			keptTimes, kept = append(keptTimes, times[i]), append(kept, values[i])
		}
	}
	return keptTimes, kept
}

// addQueues takes a line for each case, and draws the bottlenecks of all its flows.
func (c *runCharts) addQueues(p *plotter, lines []line) (err error) {
	drawn := 0
	for _, l := range lines {
		run, dir, doubt := p.shownRun(l.cases[0])
		if run == nil {
			continue
		}
		bottlenecks, ofCase := bottlenecksOf(run), l.label
		for _, link := range bottlenecks {
			ends := series.KeysOf(link.From, link.To, link.Parallel)
			name := ends[0] + " → " + ends[1]
			if len(lines) == 1 && len(run.Flows) > 1 {
				l.label = name
			} else if len(bottlenecks) > 1 {
				l.label = words.Join(ofCase, name)
			}
			drawn++
			if len(bottlenecks) > 1 {
				l.style.Dash, l.style.Shape = drawn, drawn
			}
			queue, readErr := c.files.Read(dir, series.Links, ends...)
			l.label, err = l.label+doubt, cmp.Or(err, readErr)
			c.draw(queueOverTime, l, queue.Get(series.Time), queue.Get(series.Queue))
		}
	}
	return err
}

func bottlenecksOf(run *results.Run) (links []*results.Link) {
	for flow := range slices.Chunk(spread(run.Flows, mostChosen), 1) {
		subject := metric.Subject{Run: run, Flows: flow}
		if link := subject.Bottleneck(); link != nil && !slices.Contains(links, link) && len(links) < mostLines {
			links = append(links, link)
		}
	}
	return links
}

// coarsen averages rates over longer intervals, each placed at its middle. They last at least
// shortest, unless that would leave just a few.
func coarsen(ends, rates []float64, shortest float64) (times, means []float64) {
	count := min(len(ends), len(rates))
	if count == 0 {
		return nil, nil
	}
	step := (count + goodputPoints - 1) / goodputPoints
	if shortest > 0 && ends[count-1] > 0 {
		step = max(step, min(int(float64(count)*shortest/ends[count-1]), count/10))
	}
	var from, since, area float64
	for i := range count {
		area, since = area+rates[i]*(ends[i]-since), ends[i]
		if ((i+1)%step == 0 || i == count-1) && since > from {
			times, means = append(times, (from+since)/2), append(means, area/(since-from))
			from, area = since, 0
		}
	}
	return times, means
}
