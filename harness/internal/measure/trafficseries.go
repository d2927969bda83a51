package measure

import (
	"math"
	"slices"
	"time"

	"github.com/wale/wale/harness/internal/passive"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// mostTracked is how many of the programs' flows get time series: the first to send.
const mostTracked = 200

type trafficTrack struct {
	*traffic
	readings []trafficReading
}

type trafficReading struct {
	passive.Totals
	delivered units.Bytes
	dropped   int64
	waited    float64
}

// track takes up traffic that has just begun.
func (s *sampler) track(t *traffic) {
	if len(s.traffic) < mostTracked {
		s.traffic = append(s.traffic, trafficTrack{traffic: t, readings: make([]trafficReading, len(s.times))})
	}
}

func (t *trafficTrack) read() {
	t.readings = append(t.readings, trafficReading{Totals: t.packets.Totals, delivered: t.delivered, dropped: t.drops.total(), waited: t.waited})
}

func (s *sampler) trafficSeries(times series.Column) (flows, rtts []series.Series) {
	for _, t := range slices.SortedFunc(slices.Values(s.traffic), func(a, b trafficTrack) int { return a.compare(b.traffic) }) {
		flows = append(flows, series.Series{Keys: []string{t.name}, Columns: append([]series.Column{times}, s.trafficColumns(&t)...)})
		if t.packets.RoundTrips.Count() > 0 {
			rtts = append(rtts, distribution(t.name, &t.packets.RoundTrips, min(s.limit, 100)))
		}
	}
	return flows, rtts
}

// meanColumn is Absent where there are no samples, as they make 0/0.
func meanColumn[T any](s *sampler, name string, readings []T, of func(T) passive.Mean) series.Column {
	return column(s, name, readings, func(a, b T, _ float64) float64 {
		mean := of(b).Since(of(a))
		return math.Round(mean.Sum/float64(mean.Count)) / float64(time.Millisecond)
	})
}

func (s *sampler) trafficColumns(t *trafficTrack) []series.Column {
	type reading = trafficReading
	count := func(name string, of func(reading) int64) series.Column {
		return column(s, name, t.readings, func(a, b reading, _ float64) float64 { return float64(of(b) - of(a)) })
	}
	columns := []series.Column{
		column(s, series.Throughput, t.readings, func(a, b reading, seconds float64) float64 { return bitRate(b.delivered-a.delivered, seconds) }),
		meanColumn(s, series.OneWay, t.readings, func(r reading) passive.Mean { return r.OneWay }),
		meanColumn(s, series.Jitter, t.readings, func(r reading) passive.Mean { return r.Jitter }),
		column(s, series.Queued, t.readings, func(a, b reading, seconds float64) float64 {
			return queued(b.waited-a.waited, time.Duration(seconds*float64(time.Second)))
		}),
		count(series.Dropped, func(r reading) int64 { return r.dropped }),
		column(s, series.LossBurst, t.readings, func(a, b reading, _ float64) float64 {
			return float64(b.InBursts-a.InBursts) / float64(b.Bursts-a.Bursts)
		}),
		count(series.Reordered, func(r reading) int64 { return r.Reordered }),
	}
	if t.protocol != wire.ProtoTCP {
		return columns
	}
	if t.packets.Timeouts > 0 {
		columns = append(columns, count(series.Timeouts, func(r reading) int64 { return r.Timeouts }))
	}
	return append(columns,
		meanColumn(s, series.RTT, t.readings, func(r reading) passive.Mean { return r.RTT }),
		count(series.Retransmitted, func(r reading) int64 { return r.Retransmitted }))
}

// MostRowsOfPrograms estimates the rows that a case's programs add to the time series, if each pair of hosts uses two protocols.
func MostRowsOfPrograms(c *plan.Case) int {
	if !c.HasPrograms() {
		return 0
	}
	return min(2*len(c.Hosts)*(len(c.Hosts)-1), mostTracked) * samplesOf(len(c.Flows)+len(c.Directions))
}
