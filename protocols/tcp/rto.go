package tcp

import "time"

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
	// floorsVariance puts the floor on top of the RTT, as Linux does, which leaves a probe time to work.
	floorsVariance bool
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
	if e.floorsVariance {
		e.base = max(e.base, e.srtt+e.floor)
	}
}

// keepAbove heeds a sample between those that move the estimate. A queue can double the RTT within one round trip.
func (e *rtoEstimator) keepAbove(rtt time.Duration) { e.base = max(e.base, rtt+e.floor) }

func (e *rtoEstimator) timeout() time.Duration {
	return min(min(e.base, maxRTO)<<min(e.backoffs, 16), maxRTO)
}
