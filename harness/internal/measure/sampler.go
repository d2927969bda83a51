package measure

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/passive"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/internal/histogram"
	"github.com/wale/wale/internal/sending"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	mostSamples   = 500
	fewestSamples = 20
	// mostRows is shared out among many flows and links.
	mostRows = 40_000
	// finestInterval is where a run starts that may end long before its duration.
	finestInterval = time.Millisecond
)

// sampler takes readings at even intervals. When it has its fill, it drops every other one
// and doubles the interval, so a run of any length takes the same room. Readings are totals
// or states, which stay true when their neighbours go.
type sampler struct {
	run      *Run
	timer    *emulator.Timer
	interval time.Duration
	limit    int
	times    []units.Time
	flows    []flowTrack
	traffic  []trafficTrack
	links    [][]linkReading
}

type flowReading struct {
	delivered      units.Bytes
	rttSum         float64 // nanoseconds
	rttCount       int64
	waited         float64
	oneWay, jitter passive.Mean
	timeouts       int
}

type flowTrack struct {
	flow     *Flow
	readings []flowReading
	state    []series.Column
	show     func(protocols.Variable, float64)
}

type linkReading struct {
	delivered                                                      units.Bytes
	droppedQueue, droppedLoss, droppedPolicer, droppedDown, marked int64
	queue                                                          int
	capacity                                                       float64 // bytes
}

func newSampler(r *Run) *sampler {
	links := len(r.Network.Links())
	s := &sampler{run: r, links: make([][]linkReading, links)}
	for _, f := range r.Flows {
		// Random flows are many and short, and would leave the others few samples.
		if !f.planned.IsRandom() {
			s.flows = append(s.flows, flowTrack{flow: f})
		}
	}
	s.limit = samplesOf(len(s.flows) + links)
	s.interval = roundUp(r.planned.Duration / time.Duration(s.limit))
	if r.awaited > 0 || r.planned.HasPrograms() {
		s.interval = min(s.interval, finestInterval)
	}
	readings := min(int(r.planned.Duration/s.interval), s.limit) + 1
	for i := range s.flows {
		s.flows[i].show, s.flows[i].readings = s.flows[i].set, make([]flowReading, 0, readings)
	}
	for i := range s.links {
		s.links[i] = make([]linkReading, 0, readings)
	}
	s.timer = r.Network.Clock().NewTimer(s.onTimer)
	s.timer.Set(units.At(s.interval))
	return s
}

// MostRows bounds the rows in the time series of that many flows and links.
func MostRows(tracks int) int { return tracks * samplesOf(tracks) }

func samplesOf(tracks int) int { return min(max(mostRows/tracks, fewestSamples), mostSamples) &^ 1 }

// roundUp returns the next of 1, 2, 5, 10, 20 and so on.
func roundUp(d time.Duration) time.Duration {
	for decade := time.Duration(1); ; decade *= 10 {
		for _, round := range []time.Duration{decade, 2 * decade, 5 * decade} {
			if round >= d {
				return round
			}
		}
	}
}

func (s *sampler) onTimer(now units.Time) {
	if len(s.times) < s.limit {
		s.countTimeouts(true)
		s.read(now)
	} else {
		s.thin()
	}
	s.timer.Set(s.times[len(s.times)-1].Add(s.interval))
}

// countTimeouts must not ask the kernel once the run has closed its sockets.
func (s *sampler) countTimeouts(asksKernel bool) {
	for i := range s.flows {
		f := s.flows[i].flow
		if counter, ok := f.account.(sending.TimeoutCounter); ok && (asksKernel || !f.planned.Protocol.KernelSends()) {
			f.timeouts = max(f.timeouts, counter.Timeouts())
		}
	}
}

func (s *sampler) read(now units.Time) {
	s.times = append(s.times, now)
	for i, link := range s.run.Network.Links() {
		c := link.Counters()
		s.links[i] = append(s.links[i], linkReading{
			delivered: c.DeliveredBytes, droppedQueue: c.DroppedQueue, droppedLoss: c.DroppedLoss, droppedPolicer: c.DroppedPolicer,
			droppedDown: c.DroppedDown, marked: c.Marked, queue: link.QueueLength(), capacity: link.Capacity(),
		})
	}
	for i := range s.traffic {
		s.traffic[i].read()
	}
	for i := range s.flows {
		track, f := &s.flows[i], s.flows[i].flow
		track.readings = append(track.readings, flowReading{
			delivered: f.delivered, rttSum: f.rttSum, rttCount: f.rttCount, waited: f.waited, oneWay: f.oneWay, jitter: f.jitter, timeouts: f.timeouts,
		})
		for j := range track.state {
			track.state[j].Values = append(track.state[j].Values, series.Absent)
		}
		if f.sender != nil && !f.finished && now >= f.planned.Demand.Start {
			f.sender.Inspect(track.show)
		}
	}
}

var ourColumns = []protocols.Variable{"flow", series.Time, series.Goodput, series.RTT, series.Queued, series.OneWay, series.Jitter, series.Timeouts}

// set fills in a variable of the newest reading.
func (t *flowTrack) set(variable protocols.Variable, value float64) {
	if slices.Contains(ourColumns, variable) {
		variable = "own_" + variable // or it would hide the column of that name
	}
	i := slices.IndexFunc(t.state, func(c series.Column) bool { return c.Name == string(variable) })
	if i < 0 {
		i = len(t.state)
		t.state = append(t.state, series.Column{Name: string(variable), Values: slices.Repeat([]float64{series.Absent}, len(t.readings))})
	}
	if math.IsInf(value, 0) {
		value = series.Absent
	}
	t.state[i].Values[len(t.readings)-1] = value
}

// queuedPeak returns nil if the flow has no whole interval since that time.
func (s *sampler) queuedPeak(f *Flow, from units.Time) (peak *float64) {
	if f.planned.IsRandom() {
		return nil
	}
	track, _ := slices.BinarySearchFunc(s.flows, f.planned.Port, func(t flowTrack, port uint16) int { return cmp.Compare(t.flow.planned.Port, port) })
	var since units.Time
	var waited float64
	for i, reading := range s.flows[track].readings {
		if mean := queued(reading.waited-waited, s.times[i].Sub(since)); since >= from && (peak == nil || mean > *peak) {
			peak = &mean
		}
		since, waited = s.times[i], reading.waited
	}
	return peak
}

func (s *sampler) thin() {
	s.interval, s.times = 2*s.interval, everyOther(s.times)
	for i := range s.links {
		s.links[i] = everyOther(s.links[i])
	}
	for i := range s.traffic {
		s.traffic[i].readings = everyOther(s.traffic[i].readings)
	}
	for i := range s.flows {
		track := &s.flows[i]
		track.readings = everyOther(track.readings)
		for j := range track.state {
			track.state[j].Values = everyOther(track.state[j].Values)
		}
	}
}

func everyOther[T any](readings []T) []T {
	for i := range len(readings) / 2 {
		readings[i] = readings[2*i+1]
	}
	return readings[:len(readings)/2]
}

// column makes a figure of each interval from the readings at its two ends.
func column[T any](s *sampler, name string, readings []T, figure func(before, after T, seconds float64) float64) series.Column {
	values := make([]float64, len(readings))
	var before T
	var since units.Time
	for i, after := range readings {
		values[i] = figure(before, after, s.times[i].Sub(since).Seconds())
		before, since = after, s.times[i]
	}
	return series.Column{Name: name, Values: values}
}

func bitRate(bytes units.Bytes, seconds float64) float64 {
	return math.Round(8 * float64(bytes) / seconds)
}

// Series returns the content of the run's files, once it is over.
func (r *Run) Series() (flows, links, rtts []series.Series) {
	s := r.sampler
	if end := r.Network.Clock().Now(); end > 0 && !slices.Contains(s.times, end) {
		s.countTimeouts(false)
		s.read(end)
	}
	times := column(s, series.Time, s.times, func(_, at units.Time, _ float64) float64 { return at.Sub(0).Seconds() })
	for i := range s.flows {
		f := s.flows[i].flow
		flows = append(flows, series.Series{Keys: []string{f.planned.Name}, Columns: append([]series.Column{times}, s.flowColumns(&s.flows[i])...)})
		if f.roundTrips.Count() > 0 {
			rtts = append(rtts, distribution(f.planned.Name, &f.roundTrips, min(s.limit, 100)))
		}
	}
	ofPrograms, rttsOfPrograms := s.trafficSeries(times)
	flows, rtts = append(flows, ofPrograms...), append(rtts, rttsOfPrograms...)
	for i, link := range r.Network.Links() {
		links = append(links, series.Series{
			Keys:    series.KeysOf(link.From().Name(), link.To().Name(), r.planned.LinkOf(i).Parallel),
			Columns: append([]series.Column{times}, s.linkColumns(s.links[i], link.Rate())...),
		})
	}
	return flows, links, rtts
}

func (s *sampler) flowColumns(t *flowTrack) []series.Column {
	columns := append([]series.Column{
		column(s, series.Goodput, t.readings, func(a, b flowReading, seconds float64) float64 { return bitRate(b.delivered-a.delivered, seconds) }),
		column(s, series.RTT, t.readings, func(a, b flowReading, _ float64) float64 {
			// No samples make 0/0, which is Absent.
			return math.Round((b.rttSum-a.rttSum)/float64(b.rttCount-a.rttCount)) / float64(time.Millisecond)
		}),
		column(s, series.Queued, t.readings, func(a, b flowReading, seconds float64) float64 {
			return queued(b.waited-a.waited, time.Duration(seconds*float64(time.Second)))
		}),
	}, t.state...)
	if t.flow.timeouts > 0 {
		columns = append(columns, column(s, series.Timeouts, t.readings, func(a, b flowReading, _ float64) float64 { return float64(b.timeouts - a.timeouts) }))
	}
	if t.flow.oneWay.Count == 0 {
		return columns
	}
	return append(columns,
		meanColumn(s, series.OneWay, t.readings, func(r flowReading) passive.Mean { return r.oneWay }),
		meanColumn(s, series.Jitter, t.readings, func(r flowReading) passive.Mean { return r.jitter }))
}

func (s *sampler) linkColumns(readings []linkReading, rate units.Rate) []series.Column {
	return []series.Column{
		column(s, "capacity_bps", readings, func(a, b linkReading, seconds float64) float64 {
			if rate == 0 {
				return series.Absent
			}
			return math.Round(8 * (b.capacity - a.capacity) / seconds)
		}),
		column(s, "throughput_bps", readings, func(a, b linkReading, seconds float64) float64 {
			return bitRate(b.delivered-a.delivered, seconds)
		}),
		column(s, series.Queue, readings, func(_, b linkReading, _ float64) float64 { return float64(b.queue) }),
		column(s, "dropped_queue", readings, func(a, b linkReading, _ float64) float64 { return float64(b.droppedQueue - a.droppedQueue) }),
		column(s, "dropped_loss", readings, func(a, b linkReading, _ float64) float64 { return float64(b.droppedLoss - a.droppedLoss) }),
		column(s, "dropped_policer", readings, func(a, b linkReading, _ float64) float64 { return float64(b.droppedPolicer - a.droppedPolicer) }),
		column(s, "dropped_down", readings, func(a, b linkReading, _ float64) float64 { return float64(b.droppedDown - a.droppedDown) }),
		column(s, "marked", readings, func(a, b linkReading, _ float64) float64 { return float64(b.marked - a.marked) }),
	}
}

func distribution(flow string, roundTrips *histogram.Histogram, steps int) series.Series {
	fractions := make([]float64, steps+1)
	percentiles, rtts := series.Column{Name: series.Percentile}, series.Column{Name: series.RTT}
	for i := range fractions {
		fractions[i] = float64(i) / float64(steps)
	}
	for i, rtt := range roundTrips.Quantiles(fractions...) {
		percentiles.Values, rtts.Values = append(percentiles.Values, 100*fractions[i]), append(rtts.Values, float64(Milliseconds(rtt)))
	}
	return series.Series{Keys: []string{flow}, Columns: []series.Column{percentiles, rtts}}
}
