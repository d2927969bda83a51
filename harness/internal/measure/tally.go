package measure

import (
	"math"
	"time"

	"github.com/wale/wale/harness/internal/passive"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/histogram"
	"github.com/wale/wale/units"
)

// tally holds the counters of a flow.
type tally struct {
	delivered, headers  units.Bytes
	sent, retransmitted int64
	drops               drops
	waited              float64 // in queues, by all data that has arrived, in nanoseconds
	droppedSYNs         int64
}

type packetCounts struct{ sent, dropped int64 }

func (t *tally) packetCounts() packetCounts {
	return packetCounts{sent: t.sent, dropped: t.drops.total()}
}

func (t *tally) since(earlier tally) tally {
	return tally{
		delivered: t.delivered - earlier.delivered, headers: t.headers - earlier.headers,
		sent: t.sent - earlier.sent, retransmitted: t.retransmitted - earlier.retransmitted,
		drops: t.drops.since(earlier.drops), waited: t.waited - earlier.waited,
		droppedSYNs: t.droppedSYNs - earlier.droppedSYNs,
	}
}

func (t *tally) setCounts(result *results.Flow) {
	result.BytesDelivered, result.PacketsSent, result.Retransmits = t.delivered, t.sent, t.retransmitted
	t.drops.setIn(result)
	result.DroppedSYNs = t.droppedSYNs
}

func (t *tally) setRates(result *results.Flow, span time.Duration) {
	rate := func(bytes units.Bytes) *units.Rate {
		return new(units.Rate(math.Round(float64(bytes) * 8 / span.Seconds())))
	}
	result.Active, result.Goodput, result.Throughput = seconds(span), rate(t.delivered), rate(t.delivered+t.headers)
}

// queued returns the mean number of packets that waited during a span, by Little's law.
func queued(waited float64, span time.Duration) float64 {
	const digits = 1000
	return math.Round(digits*waited/float64(span)) / digits
}

func delaysOf(h *histogram.Histogram) *results.Delays {
	if h.Count() == 0 {
		return nil
	}
	q := h.Quantiles(0.5, 0.95, 0.99)
	return &results.Delays{
		Min: Milliseconds(h.Min()), P50: Milliseconds(q[0]), P95: Milliseconds(q[1]), P99: Milliseconds(q[2]), Max: Milliseconds(h.Max()),
	}
}

func setOneWayDelay(result *results.Flow, h *histogram.Histogram) {
	if h.Count() > 0 {
		result.OneWayDelay, result.MeanOneWayDelay = delaysOf(h), new(Milliseconds(h.Mean()))
	}
}

func meanOf(m passive.Mean) *results.Milliseconds {
	if m.Count == 0 {
		return nil
	}
	return new(Milliseconds(time.Duration(m.Sum / float64(m.Count))))
}

// Milliseconds converts a duration for the results.
func Milliseconds(d time.Duration) results.Milliseconds {
	return results.Milliseconds(float64(d) / float64(time.Millisecond))
}

func seconds(d time.Duration) results.Seconds { return results.Seconds(d.Seconds()) }
