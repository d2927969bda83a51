package metric

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// rate of several flows is their data over the run's time: they may not have run together.
// For programs alone, that is the time of their traffic, without their start-up and wind-down.
func rate(of func(*results.Flow) *units.Rate) extractor {
	return func(s Subject) (float64, bool) {
		var megabits, span float64
		for i := range s.Flows {
			if f := &s.Flows[i]; of(f) != nil {
				megabits, span = megabits+float64(*of(f))/float64(units.Mbit)*float64(f.Active), float64(f.Active)
			}
		}
		if span == 0 {
			return 0, false
		}
		if len(s.Flows) > 1 {
			span = float64(s.span())
		}
		return megabits / span, true
	}
}

func (s Subject) span() results.Seconds {
	first, last := s.Run.Duration, s.Run.Warmup
	for i := range s.Flows {
		f := &s.Flows[i]
		if !f.Observed {
			return s.Run.Duration - s.Run.Warmup
		}
		from := max(f.Start, s.Run.Warmup)
		if f.Active > 0 {
			first, last = min(first, from), max(last, from+f.Active)
		}
	}
	return last - first
}

func total[T int64 | float64](of func(*results.Flow) T) extractor {
	return func(s Subject) (float64, bool) {
		var sum T
		for i := range s.Flows {
			sum += of(&s.Flows[i])
		}
		return float64(sum), len(s.Flows) > 0
	}
}

// quotient is scale times one figure over another.
func quotient(scale float64, over, under extractor) extractor {
	return func(s Subject) (float64, bool) {
		above, hasAbove := over(s)
		below, _ := under(s)
		return scale * above / below, hasAbove && below > 0
	}
}

// delivered includes the packets that are still on their way.
func delivered(f *results.Flow) int64 {
	return max(f.PacketsSent-f.Dropped(), 0)
}

func sentAfterWarmup(f *results.Flow) int64 { return f.PacketsSent - f.WarmupSent }

func deliveredAfterWarmup(f *results.Flow) int64 {
	return max(delivered(f)-(f.WarmupSent-f.WarmupDropped), 0)
}

func retransmits(s Subject) (float64, bool) {
	sum, _ := total(func(f *results.Flow) int64 { return f.Retransmits })(s)
	return sum, slices.ContainsFunc(s.Flows, func(f results.Flow) bool { return f.KnowsRetransmits() })
}

// transferRates returns size over completion time for each sized flow that finished.
func transferRates(s Subject) (rates []float64) {
	for i := range s.Flows {
		if f := &s.Flows[i]; f.Completion != nil && *f.Completion > 0 {
			rates = append(rates, float64(8*f.Size)/float64(units.Mbit)/float64(*f.Completion))
		}
	}
	return rates
}

func transferRate(s Subject) (float64, bool) {
	rates := transferRates(s)
	return stats.Mean(rates).Value, len(rates) > 0
}

// transferRateVariation is the standard deviation of the rates, in percent of their mean.
func transferRateVariation(s Subject) (float64, bool) {
	rates := transferRates(s)
	if len(rates) < 2 {
		return 0, false
	}
	mean, deviation := stat.MeanStdDev(rates, nil)
	return 100 * deviation / mean, true
}

// queueVariation is the standard deviation of the queue, in percent of its mean.
func queueVariation(s Subject) (float64, bool) {
	link := s.Bottleneck()
	if link == nil || link.Queue.Mean == 0 {
		return 0, link != nil // a queue that stays empty does not vary
	}
	return 100 * link.Queue.StdDev / link.Queue.Mean, true
}

// queued of several flows is over the run's time, as their rate is.
func queued(s Subject) (float64, bool) {
	var packetSeconds, span float64
	for i := range s.Flows {
		if f := &s.Flows[i]; f.Queued != nil {
			packetSeconds, span = packetSeconds+*f.Queued*float64(f.Active), float64(f.Active)
		}
	}
	if span > 0 && len(s.Flows) > 1 {
		span = float64(s.span())
	}
	return packetSeconds / span, span > 0
}

// queuedPeak of several flows is the highest that any one has.
func queuedPeak(s Subject) (peak float64, measured bool) {
	for i := range s.Flows {
		if own := s.Flows[i].QueuedPeak; own != nil {
			peak, measured = max(peak, *own), true
		}
	}
	return peak, measured
}

// longRun takes out of a rate the luck that the run had with its bottleneck's sessions.
func longRun(rate extractor) extractor {
	return func(s Subject) (float64, bool) {
		value, measured := rate(s)
		if link := s.Bottleneck(); link != nil && link.LongRunRate > 0 && link.Rate > 0 {
			value *= float64(link.LongRunRate) / float64(link.Rate)
		}
		return value, measured
	}
}

func settling(s Subject) (float64, bool) {
	if link := s.Bottleneck(); link != nil && link.Settling != nil {
		return 1000 * float64(*link.Settling), true
	}
	return 0, false
}

func delay(of func(*results.Flow) *results.Delays, pick func(*results.Delays) results.Milliseconds) extractor {
	return median(func(f *results.Flow) *results.Milliseconds {
		if of(f) == nil {
			return nil
		}
		return new(pick(of(f)))
	})
}

// median is the figure of the median flow. Of programs alone, it is that of their largest stream, since half of them are its ACKs.
func median(of func(*results.Flow) *results.Milliseconds) extractor {
	return func(s Subject) (float64, bool) {
		var samples []float64
		flows := s.WithoutLesserStreams().Flows
		for i := range flows {
			if figure := of(&flows[i]); figure != nil {
				samples = append(samples, float64(*figure))
			}
		}
		return stats.Quantile(0.5, samples)
	}
}

// WithoutLesserStreams keeps only the largest flow, if all are those of programs.
func (s Subject) WithoutLesserStreams() Subject {
	if len(s.Flows) > 1 && !slices.ContainsFunc(s.Flows, func(f results.Flow) bool { return !f.Observed }) {
		s.Flows = []results.Flow{slices.MaxFunc(s.Flows, func(a, b results.Flow) int { return cmp.Compare(a.BytesDelivered, b.BytesDelivered) })}
	}
	return s
}

// ownFirst takes a figure from the scenario's flows, and from those of programs only if the first lack it.
func ownFirst(of extractor) extractor {
	return func(s Subject) (float64, bool) {
		if !slices.ContainsFunc(s.Flows, func(f results.Flow) bool { return f.Observed }) {
			return of(s)
		}
		if value, measured := of(s.only(func(f *results.Flow) bool { return !f.Observed })); measured {
			return value, true
		}
		return of(s.only(func(f *results.Flow) bool { return f.Observed }))
	}
}

func (s Subject) only(keep func(*results.Flow) bool) Subject {
	s.Flows = slices.DeleteFunc(slices.Clone(s.Flows), func(f results.Flow) bool { return !keep(&f) })
	return s
}

// CompletionTimes returns the seconds that each sized flow took: infinity if it did not finish.
func CompletionTimes(flows []results.Flow) []float64 {
	var times []float64
	for i := range flows {
		if f := &flows[i]; f.Completion != nil {
			times = append(times, float64(*f.Completion))
		} else if f.Size > 0 {
			times = append(times, math.Inf(1))
		}
	}
	return times
}

func completion(q float64) extractor {
	return func(s Subject) (float64, bool) { return stats.Quantile(q, CompletionTimes(s.Flows)) }
}

// chunks returns those of all the flows that were due after the warm-up.
func (s Subject) chunks() []results.Chunk {
	var chunks []results.Chunk
	for i := range s.Flows {
		chunks = append(chunks, s.Flows[i].Chunks...)
	}
	return slices.DeleteFunc(chunks, func(c results.Chunk) bool { return c.Due < s.Run.Warmup })
}

// chunkCompletion is absent if it falls on a chunk that never arrived.
func chunkCompletion(q float64) extractor {
	return func(s Subject) (float64, bool) {
		var times []float64
		for _, chunk := range s.chunks() {
			took := math.Inf(1)
			if chunk.Completion != nil {
				took = float64(*chunk.Completion)
			}
			times = append(times, took)
		}
		return stats.Quantile(q, times)
	}
}

func lateChunks(s Subject) (float64, bool) {
	chunks, late := s.chunks(), 0
	for _, chunk := range chunks {
		if chunk.Late {
			late++
		}
	}
	return 100 * float64(late) / float64(len(chunks)), len(chunks) > 0
}

type hop struct{ from, to string }

func eachHop(f *results.Flow, visit func(hop)) {
	for i := 1; i < len(f.Path); i++ {
		visit(hop{f.Path[i-1], f.Path[i]})
	}
}

// Bottleneck returns the busiest link that has a rate and carries the subject's data, or nil.
// Without flows, any link counts.
func (s Subject) Bottleneck() *results.Link {
	used := map[hop]bool{}
	for i := range s.Flows {
		eachHop(&s.Flows[i], func(h hop) { used[h] = true })
	}
	var busiest *results.Link
	for i := range s.Run.Links {
		link := &s.Run.Links[i]
		if link.Utilization != nil && link.Queue != nil && (len(s.Flows) == 0 || used[hop{link.From, link.To}]) &&
			(busiest == nil || *link.Utilization > *busiest.Utilization) {
			busiest = link
		}
	}
	return busiest
}

// ExceedsALink reports whether the subject's flows were delivered over 1% more than a link on
// their way could carry in the time measured. Less is the odd packet at either end of it.
func (s Subject) ExceedsALink() bool {
	bits := map[hop]float64{}
	for i := range s.Flows {
		if f := &s.Flows[i]; f.Throughput != nil && !f.Observed { // programs may take several paths
			eachHop(f, func(h hop) { bits[h] += float64(*f.Throughput) * float64(f.Active) })
		}
	}
	return slices.ContainsFunc(s.Run.Links, func(link results.Link) bool {
		return link.Rate > 0 && link.Delivered > 0 && bits[hop{link.From, link.To}] > 1.01*float64(link.Rate)*float64(s.Run.Duration-s.Run.Warmup)
	})
}

func atBottleneck(of func(*results.Link) float64) extractor {
	return func(s Subject) (float64, bool) {
		if link := s.Bottleneck(); link != nil {
			return of(link), true
		}
		return 0, false
	}
}

// fairness is among the flows, pings and random ones apart, that compete for the busiest link that any share.
func fairness(s Subject) (float64, bool) {
	shares := map[hop][]float64{}
	for i := range s.Flows {
		if f := &s.Flows[i]; f.Goodput != nil && f.Protocol != "ping" && !f.Random {
			eachHop(f, func(h hop) { shares[h] = append(shares[h], float64(*f.Goodput)) })
		}
	}
	var competing []float64
	busiest := -1.0
	for _, link := range s.Run.Links {
		if on := shares[hop{link.From, link.To}]; len(on) > 1 && link.Utilization != nil && *link.Utilization > busiest {
			competing, busiest = on, *link.Utilization
		}
	}
	return stats.Jain(competing)
}
