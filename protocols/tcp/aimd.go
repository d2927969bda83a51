package tcp

import "math"

// AIMD is the standard congestion control (RFC 5681). It counts ACKs on the classic stack, and
// segments on the modern one. Other controllers can embed it.
type AIMD struct {
	// Cwnd and Ssthresh are in segments. Below Ssthresh, the window is in slow start.
	Cwnd, Ssthresh int

	acks          int // since the window last grew in congestion avoidance
	priorSsthresh int // what an undo of the latest cut goes back to
	modern        bool
}

// NewAIMD returns the controller in slow start.
func NewAIMD(c Connection) *AIMD {
	return &AIMD{Cwnd: c.InitialWindow, Ssthresh: math.MaxInt, modern: c.Modern}
}

// Window implements Controller.
func (a *AIMD) Window() int { return a.Cwnd }

// OnAck implements Controller.
func (a *AIMD) OnAck(ack *Ack) {
	if ack.Restore > 0 {
		a.Cwnd, a.Ssthresh = max(a.Cwnd, ack.Restore), max(a.Ssthresh, a.priorSsthresh)
	}
	switch {
	case ack.Modern:
		credit := ack.Credit
		if a.Cwnd < a.Ssthresh {
			credit += ack.SlowStartCredit
		}
		inSlowStart := min(credit, max(a.Ssthresh-a.Cwnd, 0))
		a.Cwnd += inSlowStart
		if credit > inSlowStart {
			a.avoidCongestion(credit - inSlowStart)
		}
	case ack.Acked > 0 && !ack.InRecovery && !ack.WindowUnused:
		a.acks++
		if a.Cwnd < a.Ssthresh || a.acks >= a.Cwnd {
			a.Cwnd++
			a.acks = 0
		}
	}
}

// avoidCongestion adds a segment for each window of credit. As in Linux, what is left from a larger window counts for one at most.
func (a *AIMD) avoidCongestion(credit int) {
	window := max(a.Cwnd, 1)
	if a.acks >= window {
		a.Cwnd, a.acks = a.Cwnd+1, 0
	}
	a.acks += credit
	if a.acks >= window {
		a.Cwnd, a.acks = a.Cwnd+a.acks/window, a.acks%window
	}
}

// OnLoss implements Controller. It halves the flight, or on the modern stack the window, as Linux does.
func (a *AIMD) OnLoss(loss Loss) {
	half, prior := max(loss.Flight/2, 2), max(a.Ssthresh, a.Cwnd/2+a.Cwnd/4)
	if a.modern {
		half = max(a.Cwnd/2, 2)
	}
	a.Cwnd, a.acks = loss.InFlight+1, 0
	switch {
	case loss.Signal == DuplicateAcks:
		a.Cwnd, a.Ssthresh, a.priorSsthresh = half, half, prior
	case loss.Signal == Timeout:
		a.Ssthresh, a.priorSsthresh = half, prior
	case loss.Signal == TimeoutInRecovery && !a.modern:
		// Recovery inflates the flight, so half of it can exceed the threshold just set.
		a.Ssthresh = min(a.Ssthresh, half)
	}
}

// standard is AIMD as a protocol of its own. AIMD itself is no Resumer, since those that embed it would become one.
type standard struct{ AIMD }

func (s *standard) OnResume(pause Pause) { s.Cwnd, s.Ssthresh = pause.Apply(s.Cwnd, s.Ssthresh) }
