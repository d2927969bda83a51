package emulator

import (
	"math"
	"time"

	"github.com/wale/wale/units"
)

// LinkCounters count packets since time zero. At every instant,
// Arrived = Delivered + DroppedQueue + DroppedLoss + DroppedPolicer + DroppedDown + Held.
type LinkCounters struct {
	Arrived      int64
	Delivered    int64
	DroppedQueue int64
	DroppedLoss  int64
	// Held packets are waiting, being sent or propagating.
	Held           int64
	Marked         int64
	DeliveredBytes units.Bytes
	// Retried counts attempts after the first. Duplicated copies count as Arrived too, and
	// Corrupted packets as Delivered.
	Retried, Duplicated, Corrupted int64
	// DroppedPolicer and DroppedDown are zero on a link that has no policer and is never down.
	DroppedPolicer, DroppedDown int64
}

// LinkUsage describes a link over a stretch of time.
type LinkUsage struct {
	// Span is the time covered. If it is zero, so are the other fields.
	Span time.Duration
	// Utilization is the fraction of Span that the transmitter was busy. With a trace, it is
	// the fraction of Capacity that was used.
	Utilization float64
	// Capacity is the mean rate that the link offered; zero if it had no limit for some of the Span.
	Capacity units.Rate
	// QueueMean and QueueStdDev are in packets, weighted by time.
	QueueMean, QueueStdDev float64
	QueueMin, QueueMax     int
}

// Counters returns the link's counters at the current time.
func (l *Link) Counters() LinkCounters {
	l.catchUp(l.network.clock.now)
	counters := l.counters
	counters.Held = int64(l.waiting.packets + l.expedited.len + l.line.len())
	if l.isSending() {
		counters.Held++
	}
	return counters
}

// QueueLength returns the packets that wait for the link at the current time.
func (l *Link) QueueLength() int {
	l.catchUp(l.network.clock.now)
	return l.waiting.packets
}

// BusyTime returns for how long the link's transmitter has been busy up to the current time. With half duplex, that is for either direction.
func (l *Link) BusyTime() time.Duration {
	now, t := l.network.clock.now, l.transmitter
	l.catchUp(now)
	busy := l.usage.busy
	if t.shared {
		busy += l.reverse.usage.busy
	}
	if t.sending != nil {
		busy -= t.sentAt.Sub(now)
	}
	return busy
}

// Capacity returns how many bytes the link could have sent up to the current time.
// Time without a limit adds none.
func (l *Link) Capacity() float64 {
	now := l.network.clock.now
	if trace := l.config.Trace; trace != nil {
		return trace.capacity(now)
	}
	return l.offered.bytes + float64(l.config.Rate)/8*now.Sub(l.offered.since).Seconds()
}

// capacityMeter holds the Capacity at the last change of rate.
type capacityMeter struct {
	bytes float64
	since units.Time
	// unlimitedUntil is the end of the last stretch without a limit, before that change.
	unlimitedUntil units.Time
}

// unlimitedUntil returns the last time at which the link had no limit, or zero.
func (l *Link) unlimitedUntil() units.Time {
	if now := l.network.clock.now; l.config.Rate == 0 && l.config.Trace == nil && now > l.offered.since {
		return now
	}
	return l.offered.unlimitedUntil
}

// Usage returns how the link was used since time zero, or the last ResetUsage.
func (l *Link) Usage() LinkUsage { return l.UsageSince(l.usage.start) }

// ResetUsage starts Usage afresh at the current time, as at the end of a warm-up.
func (l *Link) ResetUsage() { l.usage.start = l.Watch() }

// Watch is the start of a stretch of time over which a link is measured.
type Watch struct {
	at       units.Time
	totals   usageTotals
	capacity float64
	extremes int // the first of the link's that falls in the stretch
}

// Watch starts a stretch at the current time.
func (l *Link) Watch() Watch {
	totals, m := l.totals(), &l.usage
	m.earlier, m.extremes = append(m.earlier, m.extremes), extremes{m.queue, m.queue}
	return Watch{at: l.network.clock.now, totals: totals, capacity: l.Capacity(), extremes: len(m.earlier)}
}

// UsageSince returns how the link was used from one of its watches to the current time.
func (l *Link) UsageSince(w Watch) LinkUsage {
	span, totals, capacity := l.network.clock.now.Sub(w.at), l.totals(), l.Capacity()-w.capacity
	if span == 0 {
		return LinkUsage{}
	}
	mean := (totals.queueTime - w.totals.queueTime) / float64(span)
	usage := LinkUsage{
		Span: span, Utilization: float64(totals.busy-w.totals.busy) / float64(span), Capacity: units.Rate(math.Round(8 * capacity / span.Seconds())),
		QueueMean: mean, QueueStdDev: math.Sqrt(max((totals.queueSquaredTime-w.totals.queueSquaredTime)/float64(span)-mean*mean, 0)),
		QueueMin: l.usage.least, QueueMax: l.usage.most,
	}
	if l.unlimitedUntil() > w.at {
		usage.Capacity = 0
	}
	for _, e := range l.usage.earlier[w.extremes:] {
		usage.QueueMin, usage.QueueMax = min(usage.QueueMin, e.least), max(usage.QueueMax, e.most)
	}
	if l.config.Trace != nil || l.config.Burst > 0 {
		// The first packet may have begun before the stretch.
		usage.Utilization = min(float64(totals.sent-w.totals.sent)/max(capacity, 1), 1)
	}
	return usage
}

// totals returns them as of the current time.
func (l *Link) totals() usageTotals {
	now := l.network.clock.now
	l.catchUp(now)
	m := l.usage
	m.setQueue(now, m.queue)
	if l.isSending() {
		m.busy -= l.transmitter.sentAt.Sub(now)
	}
	return m.usageTotals
}

func (l *Link) isSending() bool { return l.transmitter.sending != nil && l.transmitter.by == l }

// usageTotals count from time zero.
type usageTotals struct {
	busy                        time.Duration
	sent                        units.Bytes
	queueTime, queueSquaredTime float64 // integrals over nanoseconds
}

// extremes are of the queue's length, between one Watch and the next.
type extremes struct{ least, most int }

type usageMeter struct {
	usageTotals // busy includes all of the packet being sent
	extremes
	queue     int
	changedAt units.Time
	earlier   []extremes
	start     Watch
}

func (m *usageMeter) setQueue(now units.Time, packets int) {
	area := float64(m.queue) * float64(now-m.changedAt)
	m.queueTime += area
	m.queueSquaredTime += area * float64(m.queue)
	m.queue, m.changedAt = packets, now
	m.least, m.most = min(m.least, packets), max(m.most, packets)
}

// QueueBytes returns the size of the packets that wait now.
func (l *Link) QueueBytes() units.Bytes {
	l.QueueLength()
	return l.waiting.bytes
}
