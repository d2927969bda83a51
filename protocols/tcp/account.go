package tcp

import "github.com/wale/wale/internal/sending"

// Account implements sending.Accountable.
func (s *sender) Account() sending.State {
	state := sending.State{Wait: sending.Opening, Cuts: s.cuts}
	if s.controller == nil {
		return state
	}
	state.Window = s.controller.Window()
	if s.modern != nil {
		state.Flight, state.Repairing = s.modern.rtxQueue.count[inNetwork], s.modern.isRepairing()
	} else {
		state.Flight, state.Repairing = s.flight(), s.recovery.active || s.sndUna < s.recovery.recover
	}
	switch {
	case s.sndMax >= min(s.end, s.ready):
		state.Wait = sending.NoData
	case sending.Fills(s.sndMax-s.sndUna, s.sndWnd, s.segmentSize):
		state.Wait = sending.PeerWindow
	default:
		state.Wait = sending.Controller
	}
	return state
}

// Timeouts implements sending.TimeoutCounter.
func (s *sender) Timeouts() int { return s.timeouts + max(s.synsSent-1, 0) }

// noteCut takes the window from before the controller heard of a loss. One that steers through
// a recovery itself gets its window back afterwards.
func (s *senderBase) noteCut(loss Loss, before int) {
	switch {
	case loss.Marked:
		s.cuts = sending.Cuts{}
	case !s.ownsWindow && s.controller.Window() < before:
		s.cuts.OnLoss(before)
	}
}
