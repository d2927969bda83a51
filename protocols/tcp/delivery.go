package tcp

import (
	"time"

	"github.com/wale/wale/units"
)

// deliveryMark is the state of delivery, as a segment keeps it from when it was sent.
type deliveryMark struct {
	delivered units.Bytes
	// deliveredAt is when that total was reached, and firstSentAt when its newest segment had been sent.
	deliveredAt, firstSentAt units.Time
	appLimited               bool
}

// deliveryMeter takes samples of the delivery rate (draft-cheng-iccrg-delivery-rate-estimation).
type deliveryMeter struct {
	deliveryMark
	// newest is the latest transmission that the current ACK covers, or nil.
	newest *record
	// limitedUpTo is the total that ends appLimited, once it is passed.
	limitedUpTo units.Bytes
}

// onAppLimited marks what leaves from now until the gap in the flight has reached the receiver.
func (d *deliveryMeter) onAppLimited(inFlight units.Bytes) {
	d.appLimited, d.limitedUpTo = true, d.delivered+inFlight
}

// mark is for a segment that leaves. After a pause, the intervals start anew.
func (d *deliveryMeter) mark(now units.Time, idle bool) deliveryMark {
	if idle {
		d.deliveredAt, d.firstSentAt = now, now
	}
	return d.deliveryMark
}

func (d *deliveryMeter) onDelivered(r *record) {
	d.delivered += units.Bytes(r.size)
	if d.newest == nil || r.serial > d.newest.serial {
		d.newest = r
	}
}

// sample ends an ACK. Data cannot arrive faster than it was sent, so the longer interval counts,
// and one below the least RTT comes from an ACK of an earlier transmission.
func (d *deliveryMeter) sample(now units.Time, minRTT time.Duration, into *RateSample) {
	r := d.newest
	into.Delivered = d.delivered
	d.appLimited = d.appLimited && d.delivered <= d.limitedUpTo
	if r == nil {
		return
	}
	d.newest, d.deliveredAt, d.firstSentAt = nil, now, r.sentAt
	into.PriorDelivered, into.AppLimited = r.delivery.delivered, r.delivery.appLimited
	into.Interval = max(r.sentAt.Sub(r.delivery.firstSentAt), now.Sub(r.delivery.deliveredAt))
	if into.Interval >= max(minRTT, 1) {
		into.Rate = units.Rate(float64(d.delivered-into.PriorDelivered) * 8e9 / float64(into.Interval))
	}
}
