package tcp

import (
	"time"

	"github.com/wale/wale/units"
)

// longestAckDelay is what a lone segment's ACK may be held back by any receiver.
const longestAckDelay = 200 * time.Millisecond

// tailProbe sends one segment when the ACKs stop, so that losses at the tail of a flight draw
// SACKs and need no timeout (RFC 8985, section 7).
type tailProbe struct {
	timer units.Time
	owed  bool
	// end is that of the probe whose outcome is open, or zero.
	end    units.Bytes
	resent bool
}

// schedule sets the timer, at the latest to the retransmission timer's time.
func (p *tailProbe) schedule(now units.Time, rto *rtoEstimator, segments int, latest units.Time) {
	wait := initialRTO
	if rto.measured {
		// The clock's grain keeps a path of next to no delay from probing at once.
		wait = 2*rto.srtt + 2*time.Millisecond
		if segments == 1 {
			wait = 2*rto.srtt + longestAckDelay
		}
	}
	p.timer = min(now.Add(wait), latest)
}

// onAck reports whether the probe has turned out to repair a loss, which nothing else would tell.
func (p *tailProbe) onAck(acked units.Bytes, duplicate span, bareDuplicateAck bool) (repaired bool) {
	switch {
	case p.end == 0 || acked < p.end:
		return false
	case !p.resent || duplicate.end == p.end || (acked == p.end && bareDuplicateAck):
	case acked > p.end:
		repaired = true
	default:
		return false
	}
	p.end = 0
	return repaired
}

func (p *tailProbe) cancel() { *p = tailProbe{timer: units.Never} }
