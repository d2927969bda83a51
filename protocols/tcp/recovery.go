package tcp

import "github.com/wale/wale/units"

const duplicateThreshold = 3

// recovery is the state of fast retransmit and fast recovery.
type recovery struct {
	active      bool
	mustResend  bool // the segment at sndUna, whatever the window
	duplicates  int
	inflation   int // segments added to the controller's window; partial ACKs can make it negative
	partialAcks int
	// recover is sndMax when this recovery began, or else at the last timeout (RFC 6582).
	recover units.Bytes
	// rescueAfter is what sndUna must pass before SACK recovery resends the tail (RescueRxt).
	rescueAfter units.Bytes
}

// window returns the segments that may be in flight.
func (s *sender) window() int {
	return max(s.belowCeiling(s.controller.Window())+s.recovery.inflation, 1)
}

func (s *sender) onDuplicate(now units.Time) {
	r := &s.recovery
	if r.active {
		r.inflation++
		return
	}
	r.duplicates++
	if r.duplicates != duplicateThreshold || s.config.Recovery == OldTahoe {
		return
	}
	// After a timeout, resending what had arrived draws duplicates that mean no new loss
	// (RFC 6582, section 4).
	if s.config.Recovery == NewReno && r.recover > 0 && s.sndUna <= r.recover {
		return
	}

	s.onLoss(now, DuplicateAcks)
	*r = recovery{active: true, mustResend: true, inflation: duplicateThreshold, recover: s.sndMax}
	if shaper, ok := s.controller.(RecoveryShaper); ok {
		r.inflation = shaper.Inflation()
	}
	s.restartTimer(now) // the retransmission's ACK is a whole round trip away
}

// onProgress handles an ACK of new data, and reports whether the timer should keep running.
func (s *sender) onProgress(acked units.Bytes) (keepTimer bool) {
	r := &s.recovery
	r.duplicates = 0
	if !r.active {
		return false
	}
	if s.sack && s.sndUna < r.recover {
		return false
	}
	if s.config.Recovery == NewReno && s.sndUna < r.recover {
		// RFC 6582, section 3.2, step 3. Left to run, the timer ends a recovery that
		// would take a round trip for each of very many losses.
		r.mustResend = true
		r.inflation += 1 - s.segments(acked)
		r.partialAcks++
		return r.partialAcks > 1 && !s.config.PatientRecovery
	}
	if shaper, ok := s.controller.(RecoveryShaper); ok {
		shaper.OnRecovered(s.window())
	}
	*r = recovery{}
	return false
}

func (s *sender) onTimeout(now units.Time) {
	signal := Timeout
	switch {
	case s.timedOut:
		signal = RepeatedTimeout
	case s.recovery.active || s.sndUna < s.marks.answeredUpTo:
		signal = TimeoutInRecovery
	}
	s.onLoss(now, signal)
	s.recovery = recovery{recover: s.sndMax}
}

// onLoss tells the controller, unless a mark has cut the window for this data (RFC 3168, section 6.1.2).
func (s *sender) onLoss(now units.Time, signal LossSignal) {
	if signal == DuplicateAcks && s.sndUna < s.marks.answeredUpTo {
		return
	}
	flight := s.outstanding()
	if s.sack {
		// What was sent in place of SACKed data does not count (RFC 6675, section 5, step 4.2).
		flight = min(flight, s.window())
	}
	s.cutWindow(Loss{Now: now, Signal: signal, Flight: flight})
}
