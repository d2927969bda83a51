package bbr

import (
	"slices"
	"time"

	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

const (
	minRTTLifetime = 10 * time.Second
	// The pipe is full once the bandwidth has not grown by that much for so many rounds.
	fullGrowth, fullRounds = 1.25, 3
	// Aggregation is remembered for two spans of so many rounds, and counts for at most that long.
	aggregationRounds  = 5
	longestAggregation = 100 * time.Millisecond
)

// model is what BBR believes of the path.
type model struct {
	round       int
	roundEndsAt units.Bytes // the total delivered that the first segment of the next round was sent after
	roundBegan  bool        // with the latest ACK

	totals
	most    recentMost
	policer policer

	minRTT   time.Duration // zero is unknown
	minRTTAt units.Time

	full      bool
	fullAt    units.Rate
	flatFor   int // rounds
	aggregate aggregation
}

// totals are the connection's.
type totals struct {
	delivered, lost units.Bytes
	deliveredAt     units.Time
}

func (m *model) bandwidth() units.Rate {
	if m.policer.found {
		return m.policer.rate
	}
	return m.most.rate()
}

func (m *model) onAck(ack *tcp.Ack, heldBack bool) {
	sample := &ack.Sample
	m.delivered, m.lost = sample.Delivered, m.lost+ack.Lost
	if ack.Delivered > 0 {
		m.deliveredAt = ack.Now
	}
	m.roundBegan = sample.Rate > 0 && sample.PriorDelivered >= m.roundEndsAt
	if m.roundBegan {
		m.round, m.roundEndsAt = m.round+1, sample.Delivered
	}
	// A sender that was held back shows only that the path carries at least that much.
	if sample.Rate > 0 && (!heldBack || sample.Rate >= m.most.rate()) {
		m.most.add(rateSample{m.round, sample.Rate})
	}
	if m.roundBegan && !m.full && !heldBack {
		m.flatFor++
		if float64(m.most.rate()) >= fullGrowth*float64(m.fullAt) {
			m.fullAt, m.flatFor = m.most.rate(), 0
		}
		m.full = m.flatFor >= fullRounds
	}
}

// noteRTT reports whether the least RTT had expired.
func (m *model) noteRTT(now units.Time, rtt time.Duration) (expired bool) {
	if m.minRTT == 0 {
		m.minRTTAt = now
	}
	expired = now.Sub(m.minRTTAt) > minRTTLifetime
	if rtt > 0 && (m.minRTT == 0 || rtt < m.minRTT || expired) {
		m.minRTT, m.minRTTAt = rtt, now
	}
	return expired
}

// aggregation is how much more was acknowledged in a burst than the bandwidth explains. The
// window needs that on top, to keep sending through the silence between bursts.
type aggregation struct {
	since units.Time
	acked units.Bytes
	most  [2]units.Bytes
}

func (m *model) noteAggregation(ack *tcp.Ack, window units.Bytes) {
	a := &m.aggregate
	most := &a.most[m.round/aggregationRounds%len(a.most)]
	if m.roundBegan && m.round%aggregationRounds == 0 {
		*most = 0
	}
	expected := m.bandwidth().BytesIn(ack.Now.Sub(a.since))
	if a.acked <= expected {
		a.since, a.acked, expected = ack.Now, 0, 0
	}
	a.acked += ack.Delivered
	*most = max(*most, min(a.acked-expected, window))
}

func (m *model) extraAcked() units.Bytes {
	if !m.full {
		return 0
	}
	return min(slices.Max(m.aggregate.most[:]), m.bandwidth().BytesIn(longestAggregation))
}
