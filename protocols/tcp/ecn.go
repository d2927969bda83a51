package tcp

import (
	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// ecnSetup returns the flags by which a SYN offers ECN, or a SYN-ACK accepts it (RFC 3168, section 6.1.1).
func ecnSetup(syn wire.TCPFlags) wire.TCPFlags {
	if syn.Has(wire.ACK) {
		return wire.ECE
	}
	return wire.ECE | wire.CWR
}

// markResponse is the sender's part (section 6.1.2).
type markResponse struct {
	cutAt        units.Bytes // sndMax when the window was last cut, for any reason
	answeredUpTo units.Bytes // sndMax when a mark last cut it
	owesCWR      bool
	markable     bool // the latest segment
}

// onNewData returns the flags for a first transmission. No other may be marked (section 6.1.5).
func (m *markResponse) onNewData() wire.TCPFlags {
	m.markable = true
	if !m.owesCWR {
		return 0
	}
	m.owesCWR = false
	return wire.CWR
}

// onMarkEchoed cuts the window, unless the echo may date from before the peer saw our last CWR.
func (s *sender) onMarkEchoed(now units.Time, flight int) {
	if s.sndUna > s.marks.cutAt && !s.recovery.active {
		s.marks.answeredUpTo = s.sndMax
		s.cutWindow(Loss{Now: now, Signal: DuplicateAcks, Flight: min(flight, s.window()), Marked: true})
	}
}

// markEcho is the receiver's part (section 6.1.3).
type markEcho struct {
	exact  bool
	marked bool // the segment being received
	on     bool // in our ACKs: until a CWR, or if exact until a segment without a mark
	// earlier is what an ACK with the echo as it was must acknowledge first, or -1.
	earlier units.Bytes
}

func ackFlags(echo bool) wire.TCPFlags {
	if echo {
		return wire.ACK | wire.ECE
	}
	return wire.ACK
}

// noteMark reports whether the ACK should not wait. Data outside the window has no say.
func (r *receiver) noteMark(segment *wire.TCP, offset units.Bytes) (urgent bool) {
	e, was := &r.echo, r.echo.on
	if offset+units.Bytes(len(segment.Payload)) <= r.rcvNxt || offset >= r.rcvNxt+r.window {
		return false
	}
	e.on = e.marked || (e.on && !e.exact && !segment.Flags.Has(wire.CWR))
	if !e.exact && e.on && !was {
		r.acks.hurry(quickAcksAfterMark)
	}
	if e.exact && e.on != was && r.unacked > 0 {
		e.earlier = r.rcvNxt
	}
	// A sender that has just cut its window may have too little in flight for a second segment.
	return (e.exact && e.on != was) || (r.modern && segment.Flags.Has(wire.CWR))
}

// ecnSender and ecnReceiver are the ends as emulator.ECNEndpoints. Flows without ECN do not
// wear them, which spares their drivers the work.
type (
	ecnSender   struct{ *sender }
	ecnReceiver struct{ *receiver }
)

func (s *sender) endpoint() emulator.Endpoint {
	if s.ecn {
		return ecnSender{s}
	}
	return s
}

func (s ecnSender) Transmit(now units.Time, buf []byte) int {
	s.marks.markable = false
	return s.sender.Transmit(now, buf)
}

func (s ecnSender) Markable() bool { return s.marks.markable || (s.config.AllMarkable && s.ecn) }
func (s ecnSender) Scalable() bool { return s.config.Scalable }
func (ecnSender) OnMarked()        {}

func (r *receiver) endpoint() emulator.Endpoint {
	if r.ecn {
		return ecnReceiver{r}
	}
	return r
}

func (r ecnReceiver) Receive(now units.Time, message []byte) {
	r.receiver.Receive(now, message)
	r.echo.marked = false
}

func (r ecnReceiver) Markable() bool { return r.allMarkable && r.ecn }
func (r ecnReceiver) Scalable() bool { return r.scalable }
func (r ecnReceiver) OnMarked()      { r.echo.marked = true }
