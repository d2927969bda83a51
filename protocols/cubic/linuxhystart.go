package cubic

import (
	"time"

	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

// From Linux 6.12. The bounds on the rise of the RTT, and the number of samples, are those of HyStart++.
const (
	hystartLowWindow = 16
	// trainGap is the longest gap within a train of ACKs.
	trainGap = 2 * time.Millisecond
	// offloadAllowance is for ACKs that offload holds back. Linux lowers it above 2 Gbit/s.
	offloadAllowance = time.Millisecond
)

// linuxHystart is S. Ha and I. Rhee's HyStart. It ends slow start, once, when a round's ACKs come in a train that
// lasts half of the least RTT, or when all of a round's RTTs so far are above the least.
type linuxHystart struct {
	found               bool
	roundEnd            units.Bytes
	roundBegan, trainAt units.Time
	least               time.Duration // of the round
	samples             int
}

func (h *linuxHystart) endsSlowStart(ack *tcp.Ack, cwnd int, minRTT time.Duration) bool {
	if h.found {
		return false
	}
	if ack.Through > h.roundEnd {
		*h = linuxHystart{roundEnd: ack.Sent, roundBegan: ack.Now, trainAt: ack.Now}
	}
	if cwnd < hystartLowWindow {
		return false
	}
	if ack.Now.Sub(h.trainAt) <= trainGap {
		h.trainAt = ack.Now
		h.found = ack.Now.Sub(h.roundBegan) > (minRTT+offloadAllowance)/2
	}
	if h.samples == 0 || ack.RTT < h.least {
		h.least = ack.RTT
	}
	h.samples++
	if h.samples > rttSamples && h.least > minRTT+min(max(minRTT/minRTTDivisor, minRTTThresh), maxRTTThresh) {
		h.found = true
	}
	return h.found
}
