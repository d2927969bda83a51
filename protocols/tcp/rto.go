package tcp

import (
	"time"

	"github.com/wale/wale/units"
)

// From RFC 6298.
const (
	initialRTO    = time.Second
	rtoAfterLoss  = 3 * time.Second // if the SYN had to be repeated (section 5.7)
	maxRTO        = 60 * time.Second
	clockGranular = 10 * time.Millisecond // G
)

// rtoEstimator computes the retransmission timeout (RFC 6298).
type rtoEstimator struct {
	floor        time.Duration
	measured     bool
	srtt, rttvar time.Duration
	base         time.Duration
	backoffs     int // hold until the next sample (section 5)

	// Only sampleAck keeps these. Margin is what the timeout allows on top of srtt.
	margin, roundMargin time.Duration
	roundEnd            units.Bytes
}

func newRTOEstimator(floor time.Duration) rtoEstimator {
	return rtoEstimator{floor: floor, base: max(initialRTO, floor)}
}

func (e *rtoEstimator) sample(rtt time.Duration) {
	if e.measured {
		e.rttvar += ((e.srtt - rtt).Abs() - e.rttvar) / 4
		e.srtt += (rtt - e.srtt) / 8
	} else {
		e.srtt, e.rttvar, e.measured = rtt, rtt/2, true
	}
	e.backoffs = 0
	e.base = max(e.srtt+max(clockGranular, 4*e.rttvar), e.floor)
}

// sampleAck is Linux's way, with a sample from every ACK. So many would soon smooth the variance away. The
// margin therefore follows it up at once, and down only once a round trip. The floor is on the margin,
// which leaves a probe time to work.
func (e *rtoEstimator) sampleAck(rtt time.Duration, sndUna, sndMax units.Bytes) {
	if e.measured {
		excess := (rtt - e.srtt).Abs() - e.rttvar
		if rtt < e.srtt && excess > 0 {
			excess /= 8 // a falling RTT is no reason to wait longer
		}
		e.rttvar += excess / 4
		e.srtt += (rtt - e.srtt) / 8
	} else {
		e.srtt, e.rttvar, e.measured = rtt, rtt/2, true
	}
	e.roundMargin = max(e.roundMargin, 4*e.rttvar, e.floor)
	e.margin = max(e.margin, e.roundMargin)
	if sndUna > e.roundEnd {
		e.margin -= (e.margin - e.roundMargin) / 4
		e.roundMargin, e.roundEnd = 0, sndMax
	}
	e.base, e.backoffs = e.srtt+e.margin, 0
}

func (e *rtoEstimator) timeout() time.Duration {
	return min(min(e.base, maxRTO)<<min(e.backoffs, 16), maxRTO)
}
