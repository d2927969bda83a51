// Package timeline puts what the files of one run say on one axis of time.
//
//	timeline.go  which links and flows are shown, in which panels
//	losses.go    drops by cause, marks, retransmissions and timeouts
//	changes.go   what changed, and when
//	events.go    the reader of events.csv
//	detail.go    what events add: every ACK, and the time-sequence plot
package timeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	mostLinks = 3
	// A rate is a mean over enough packets and round trips that single packets, and the rush after a repair, even out.
	meanPackets    = 30
	meanRoundTrips = 2
	fewestMeans    = 50
)

// These are dark, and differ for colour-blind readers too. There is one for each flow shown.
var (
	flowColours  = []chart.Colour{0x0072b2, 0x009e73, 0xaa4499, 0x997700, 0x332288, 0x661100}
	queueColours = [mostLinks]chart.Colour{0x555555, 0x44aa99, 0x882255}
)

const capacityColour, throughputColour chart.Colour = 0x222222, 0xb9d7ee

type link struct {
	*results.Link
	name    string
	columns series.Series
}

type flow struct {
	*results.Flow
	colour  chart.Colour
	columns series.Series
	// bottleneck is nil if no link on its path has a rate.
	bottleneck *results.Link
	events     *senderEvents
}

type builder struct {
	run   *results.Run
	dir   string
	files series.Reader
	err   error
	out   chart.Timeline
}

// Of reads the folder of a run. What events.csv adds is thinned to about mostPoints. The timeline is nil if the folder has no time
// series. An error comes with a timeline of what could be read.
func Of(scenario results.Value, run *results.Run, dir string, mostPoints int) (*chart.Timeline, error) {
	if run.Duration <= 0 {
		return nil, nil
	}
	b := &builder{run: run, dir: dir, out: chart.Timeline{End: float64(run.Duration), Changes: changesOf(scenario, run), Notes: []string{}}}
	flows := b.largestFlows()
	links := b.busiestLinks(flows)
	sequences := b.readDetail(flows, mostPoints)
	for _, l := range links {
		b.add(b.throughput(l, flows))
	}
	b.add(b.losses(links, flows))
	b.add(window(flows))
	b.add(sendingRate(flows))
	b.add(queue(links))
	b.add(delay(flows))
	for _, p := range sequences {
		b.add(p)
	}
	if len(b.out.Panels) == 0 {
		return nil, b.err
	}
	return new(b.out), b.err // a copy, which does not keep the files in memory
}

// add leaves out what is empty.
func (b *builder) add(p chart.Panel) {
	p.Tracks = slices.DeleteFunc(p.Tracks, func(t chart.Track) bool { return t.IsEmpty() })
	if len(p.Tracks) > 0 {
		b.out.Panels = append(b.out.Panels, p)
	}
}

func (b *builder) note(format string, args ...any) {
	note := fmt.Sprintf(format, args...)
	if !slices.Contains(b.out.Notes, note) {
		b.out.Notes = append(b.out.Notes, note)
	}
}

func (b *builder) read(f series.File, keys ...string) series.Series {
	s, err := b.files.Read(b.dir, f, keys...)
	b.err = cmp.Or(b.err, err)
	return s
}

func (b *builder) link(l *results.Link) link {
	ends := series.KeysOf(l.From, l.To, l.Parallel)
	return link{Link: l, name: ends[0] + " → " + ends[1], columns: b.read(series.Links, ends...)}
}

// largest returns at most most items, in the order that they had.
func largest[T comparable](items []T, most int, size func(T) float64) []T {
	ranked := slices.Clone(items)
	slices.SortStableFunc(ranked, func(a, b T) int { return cmp.Compare(size(b), size(a)) })
	ranked = ranked[:min(len(ranked), most)]
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !slices.Contains(ranked, item) })
}

func (b *builder) largestFlows() (flows []flow) {
	var sampled []*results.Flow
	for i := range b.run.Flows {
		if f := &b.run.Flows[i]; f.Random {
			b.note("Flows with random starts or sizes have no lines of their own.")
		} else if !b.isReplies(f) {
			sampled = append(sampled, f)
		}
	}
	shown := largest(sampled, len(flowColours), func(f *results.Flow) float64 { return float64(f.BytesDelivered) })
	for i, f := range shown {
		columns := b.read(series.Flows, f.Name)
		if len(columns.Get(series.Time)) == 0 {
			b.note("The folder has no time series of %s.", f.Name)
			continue
		}
		bottleneck := metric.Subject{Run: b.run, Flows: []results.Flow{*f}}.Bottleneck()
		flows = append(flows, flow{Flow: f, colour: flowColours[i], columns: columns, bottleneck: bottleneck, events: newSenderEvents(columns)})
	}
	if len(shown) < len(sampled) {
		b.note("Of %d flows, the %d that delivered most have lines.", len(sampled), len(shown))
	}
	return flows
}

// isReplies reports whether a program's flow is little more than the ACKs of one the other way.
func (b *builder) isReplies(f *results.Flow) bool {
	const times = 10
	if !f.Observed || len(f.Path) == 0 {
		return false
	}
	return slices.ContainsFunc(b.run.Flows, func(other results.Flow) bool {
		isOpposite := len(other.Path) > 0 && other.Path[0] == f.Path[len(f.Path)-1] && other.Path[len(other.Path)-1] == f.Path[0]
		return isOpposite && other.Observed && other.Protocol == f.Protocol && other.BytesDelivered > times*f.BytesDelivered
	})
}

// busiestLinks returns the flows' bottlenecks, but none that is idle beside the busiest.
// If no link has a rate, it returns the one that carried most.
func (b *builder) busiestLinks(flows []flow) (links []link) {
	const idleShare = 0.2
	var busy []*results.Link
	busiest := metric.Subject{Run: b.run}.Bottleneck()
	if busiest != nil {
		busy = append(busy, busiest)
	} else {
		busy = largest(b.allLinks(), 1, func(l *results.Link) float64 { return float64(l.DeliveredBytes) })
	}
	for _, f := range flows {
		l := f.bottleneck
		if l != nil && !slices.Contains(busy, l) && (*l.Utilization >= idleShare**busiest.Utilization || l.DroppedQueue > 0) {
			busy = append(busy, l)
		}
	}
	if len(busy) > mostLinks {
		b.note("Of %d bottlenecks, %d are shown.", len(busy), mostLinks)
	}
	for _, l := range busy[:min(len(busy), mostLinks)] {
		links = append(links, b.link(l))
	}
	return links
}

func (b *builder) allLinks() (links []*results.Link) {
	for i := range b.run.Links {
		links = append(links, &b.run.Links[i])
	}
	return links
}

// track returns a column over time, in multiples of unit. It is empty if the series lacks the column.
func track(s series.Series, column string, unit float64, look chart.Track) chart.Track {
	times, values := s.Get(series.Time), s.Get(column)
	since := 0.0
	for i := range min(len(times), len(values)) {
		if times[i] >= since { // only an edited file has another
			look.Add(times[i], values[i]/unit)
			since = times[i]
		}
	}
	return look
}

// throughput has the flows' parts of a link's, if it has more than one flow.
func (b *builder) throughput(l link, flows []flow) chart.Panel {
	const unit = float64(units.Mbit)
	p := chart.Panel{Title: "Throughput, " + l.name, Unit: "Mbit/s", Tracks: []chart.Track{
		track(l.columns, series.Throughput, unit, chart.Track{Label: "throughput", Form: chart.Area, Colour: throughputColour}),
		track(l.columns, "capacity_bps", unit, chart.Track{Label: "capacity", Form: chart.Means, Colour: capacityColour, Dashed: true}),
	}}
	shortest := b.out.End * meanPackets / float64(max(l.Delivered, 1))
	sharing := slices.DeleteFunc(slices.Clone(flows), func(f flow) bool { return !crosses(f.Path, l.Link) })
	if len(sharing) > 1 {
		for _, f := range sharing {
			column, look := series.Goodput, chart.Track{Label: f.Name + " goodput", Form: chart.Means, Colour: f.colour}
			if f.Observed {
				column, look.Label = series.Throughput, f.Name
			}
			p.Tracks = append(p.Tracks, track(f.columns, column, unit, look))
			if f.RTT != nil {
				shortest = max(shortest, meanRoundTrips*float64(f.RTT.P50)/1000)
			}
		}
	}
	for i := range p.Tracks {
		average(&p.Tracks[i], min(shortest, b.out.End/fewestMeans))
	}
	return p
}

func crosses(path []string, l *results.Link) bool {
	from := slices.Index(path, l.From)
	return from >= 0 && from+1 < len(path) && path[from+1] == l.To
}

// average joins a track's intervals until each lasts at least shortest.
func average(t *chart.Track, shortest float64) {
	var joined chart.Track
	var from, since, area float64
	for i, until := range t.Times {
		area += t.Values[i] * (until - since)
		since = until
		if until > from && (until-from >= shortest || i == len(t.Times)-1) {
			joined.Add(until, area/(until-from))
			from, area = until, 0
		}
	}
	t.Times, t.Values = joined.Times, joined.Values
}

func (f flow) line(label, column string, unit float64) chart.Track {
	return track(f.columns, column, unit, chart.Track{Label: label, Form: chart.Line, Colour: f.colour})
}

func (f flow) title() string {
	if f.Observed {
		return f.Name // which has its protocol
	}
	return f.Name + " (" + f.Protocol + ")"
}

func window(flows []flow) chart.Panel {
	p := chart.Panel{Title: "Window", Unit: "packets"}
	for _, f := range flows {
		p.Tracks = append(p.Tracks, refined(f.line(f.title(), string(protocols.Window), 1), f.events.windows))
	}
	return p
}

// sendingRate has the flows that steer a rate and no window. A rate that never changes is not worth a panel.
func sendingRate(flows []flow) chart.Panel {
	p := chart.Panel{Title: "Sending rate", Unit: "Mbit/s"}
	for _, f := range flows {
		windows, rates := f.line("", string(protocols.Window), 1), f.line(f.title(), string(protocols.SendingRate), float64(units.Mbit))
		steps := slices.Compact(slices.DeleteFunc(slices.Clone(rates.Values), math.IsNaN))
		if windows.IsEmpty() && len(steps) > 1 {
			p.Tracks = append(p.Tracks, rates)
		}
	}
	return p
}

func queue(links []link) chart.Panel {
	p := chart.Panel{Title: "Queue", Unit: "packets"}
	for i, l := range links {
		p.Tracks = append(p.Tracks, track(l.columns, series.Queue, 1, chart.Track{Label: l.name, Form: chart.Line, Colour: queueColours[i]}))
	}
	return p
}

func delay(flows []flow) chart.Panel {
	p := chart.Panel{Title: "Delay", Unit: "ms"}
	for _, f := range flows {
		rtt, oneWay := f.line(f.Name+" RTT", series.RTT, 1), f.line(f.Name+" one way", series.OneWay, 1)
		oneWay.Dashed = !rtt.IsEmpty()
		if len(flows) > 2 && !rtt.IsEmpty() {
			oneWay = chart.Track{} // two lines for each of many flows hide one another
		}
		p.Tracks = append(p.Tracks, refined(bridged(rtt), f.events.rtts), bridged(oneWay))
	}
	return p
}

// bridged joins samples that come less often than readings, as ACKs do on a slow path. It keeps a silence that is
// much longer than the usual one, such as an outage.
func bridged(t chart.Track) chart.Track {
	const unusual = 8
	sampled := t
	sampled.Times, sampled.Values = nil, nil
	var waits []float64
	for i, value := range t.Values {
		if math.IsNaN(value) {
			continue
		}
		if last := len(sampled.Times) - 1; last >= 0 {
			waits = append(waits, t.Times[i]-sampled.Times[last])
		}
		sampled.Add(t.Times[i], value)
	}
	if len(waits) == 0 {
		return sampled
	}
	usual := slices.Sorted(slices.Values(waits))[len(waits)*9/10]
	t.Times, t.Values = nil, nil
	for i, time := range sampled.Times {
		if i > 0 && waits[i-1] > unusual*usual {
			t.Add(time-waits[i-1]/2, series.Absent)
		}
		t.Add(time, sampled.Values[i])
	}
	return t
}
