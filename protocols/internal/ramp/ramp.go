// Package ramp changes a window without a burst, for a sender that cannot pace.
//
// A window that is halved at once leaves its packets in a bunch, with a gap behind. ACKs then come in a bunch too, so
// whatever the sender adds to fill the gap queues at the bottleneck. Halved over a round, the packets stay evenly spaced.
package ramp

import "github.com/wale/wale/units"

// Ramp leads from one window to another while a flight is acknowledged. The zero Ramp has arrived.
type Ramp struct {
	from       int
	start, end units.Bytes
}

// From begins at a window, with the stream acknowledged up to through and sent up to sent.
func From(window int, through, sent units.Bytes) Ramp {
	return Ramp{from: window, start: through, end: sent}
}

// Toward returns the window on the way to another, with the stream acknowledged up to through.
func (r Ramp) Toward(window int, through units.Bytes) int {
	if through >= r.end {
		return window
	}
	left := float64(r.end-through) / float64(r.end-r.start)
	return window + int(float64(r.from-window)*left)
}
