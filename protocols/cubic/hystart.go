package cubic

import (
	"time"

	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

// From RFC 9406, section 4.3.
const (
	minRTTThresh     = 4 * time.Millisecond
	maxRTTThresh     = 16 * time.Millisecond
	minRTTDivisor    = 8
	rttSamples       = 8
	cssGrowthDivisor = 4
	cssRounds        = 5
	maxGrowthPerAck  = 8 // L, for a sender that does not pace
)

// hystart slows down slow start when the round trip grows, and ends it if that lasts.
type hystart struct {
	windowEnd       units.Bytes   // the ACK that passes this belongs to the next round
	last, current   time.Duration // the least RTT of each round; zero is none
	samples         int
	cssBaseline     time.Duration // zero unless in conservative slow start
	cssRoundsPassed int
}

// onAck returns the segments to add to the window, and whether slow start is over.
func (h *hystart) onAck(ack *tcp.Ack, segments float64) (growth float64, done bool) {
	if ack.Through > h.windowEnd {
		h.windowEnd, h.last, h.current, h.samples = ack.Sent, h.current, 0, 0
		if h.cssBaseline > 0 {
			h.cssRoundsPassed++
			if h.cssRoundsPassed >= cssRounds {
				return 0, true
			}
		}
	}
	growth = min(segments, maxGrowthPerAck)
	if h.cssBaseline > 0 {
		growth /= cssGrowthDivisor
	}
	if ack.RTT > 0 {
		h.sample(ack.RTT)
	}
	return growth, false
}

func (h *hystart) sample(rtt time.Duration) {
	h.samples++
	if h.current == 0 || rtt < h.current {
		h.current = rtt
	}
	switch {
	case h.samples < rttSamples:
	case h.cssBaseline > 0:
		if h.current < h.cssBaseline {
			h.cssBaseline = 0 // the rise was jitter
		}
	case h.last > 0 && h.current >= h.last+min(max(h.last/minRTTDivisor, minRTTThresh), maxRTTThresh):
		h.cssBaseline, h.cssRoundsPassed = h.current, 0
	}
}
