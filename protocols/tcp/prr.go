package tcp

// rateReduction brings the flight down to the controller's new window over one round trip, in
// proportion to what is delivered (RFC 6937). It counts segments.
type rateReduction struct {
	priorFlight     int // RecoverFS
	delivered, sent int
	window          int
}

// onDelivered sets the window. A safe ACK advances the stream and shows no new loss: only then
// may a flight that has fallen short of the target grow, as in slow start.
func (p *rateReduction) onDelivered(delivered, flight, target int, safe bool) {
	p.delivered += delivered
	var allowed int
	if flight > target {
		allowed = (p.delivered*target+p.priorFlight-1)/p.priorFlight - p.sent
	} else {
		allowed = max(p.delivered-p.sent, delivered)
		if safe {
			allowed++
		}
		allowed = min(allowed, target-flight)
	}
	if p.sent == 0 {
		allowed = max(allowed, 1) // the first retransmission never waits
	}
	p.window = flight + max(allowed, 0)
}
