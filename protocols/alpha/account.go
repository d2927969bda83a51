package alpha

import "github.com/wale/wale/internal/sending"

// Account implements sending.Accountable.
func (s *sender) Account() sending.State {
	state := sending.State{Wait: sending.Controller, Flight: s.board.packets.Len()}
	switch next := s.board.next(); {
	case s.phase == opening:
		state.Wait = sending.Opening
	case s.canSend:
	case next >= min(s.end, s.ready):
		state.Wait = sending.NoData
	case next >= s.board.lowest+s.window:
		state.Wait = sending.PeerWindow
	default:
		state.Repairing = true // it has stopped for want of feedback
	}
	return state
}
