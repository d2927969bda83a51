package sstp

import "github.com/wale/wale/internal/sending"

// Account implements sending.Accountable. The burst timer is the controller.
func (s *sender) Account() sending.State {
	state := sending.State{Wait: sending.Controller, Flight: s.sent.Len()}
	switch ready, _ := s.layout.Due(s.timer.due); {
	case s.requested.Len() > 0:
		state.Repairing = true
	case s.next >= min(s.end, position(ready)):
		state.Wait = sending.NoData
	case s.segmentOf(s.next) > s.limit:
		state.Wait = sending.PeerWindow
	}
	return state
}
