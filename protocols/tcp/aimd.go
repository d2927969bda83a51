package tcp

import "math"

// AIMD is the standard congestion control (RFC 5681). It counts ACKs on the classic stack, and
// segments on the modern one. Other controllers can embed it.
type AIMD struct {
	// Cwnd and Ssthresh are in segments. Below Ssthresh, the window is in slow start.
	Cwnd, Ssthresh int

	acks          int // since the window last grew in congestion avoidance
	priorSsthresh int // before the latest cut
}

// NewAIMD returns the controller in slow start.
func NewAIMD(c Connection) *AIMD {
	return &AIMD{Cwnd: c.InitialWindow, Ssthresh: math.MaxInt}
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
		inSlowStart := min(ack.Credit, max(a.Ssthresh-a.Cwnd, 0))
		a.Cwnd, a.acks = a.Cwnd+inSlowStart, a.acks+ack.Credit-inSlowStart
		if window := max(a.Cwnd, 1); a.acks >= window {
			a.Cwnd, a.acks = a.Cwnd+a.acks/window, a.acks%window
		}
	case ack.Acked > 0 && !ack.InRecovery && !ack.WindowUnused:
		a.acks++
		if a.Cwnd < a.Ssthresh || a.acks >= a.Cwnd {
			a.Cwnd++
			a.acks = 0
		}
	}
}

// OnLoss implements Controller.
func (a *AIMD) OnLoss(loss Loss) {
	half := max(loss.Flight/2, 2)
	a.Cwnd, a.acks = 1, 0
	switch loss.Signal {
	case DuplicateAcks:
		a.Cwnd, a.Ssthresh, a.priorSsthresh = half, half, a.Ssthresh
	case Timeout:
		a.Ssthresh, a.priorSsthresh = half, a.Ssthresh
	case TimeoutInRecovery:
		// Recovery inflates the flight, so half of it can exceed the threshold just set.
		a.Ssthresh = min(a.Ssthresh, half)
	case RepeatedTimeout:
	}
}
