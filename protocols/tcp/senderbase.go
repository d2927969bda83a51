package tcp

import (
	"github.com/wale/wale/internal/sending"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// senderBase is the part of a sender that both stacks use. It knows neither's loss recovery, so
// the modern stack, which sees nothing else of the sender, cannot read the classic one's state.
type senderBase struct {
	conn
	controller Controller
	ownsWindow bool
	resumer    Resumer // may be nil
	marks      markResponse
	rto        rtoEstimator
	// timer repeats the SYN, retransmits, or probes a closed window, whichever is wanted.
	timer    units.Time
	timedOut bool // since the last ACK of new data

	segmentSize units.Bytes
	sndWnd      units.Bytes
	// After a timeout without SACK, sndNxt falls back to sndUna, while sndMax stays.
	sndUna, sndNxt, sndMax units.Bytes
	end                    units.Bytes // the stream's length, and so the offset of the FIN
	rcvNxt                 units.Bytes // 1 once the peer's FIN has arrived

	ready      units.Bytes // what the application has handed over
	lastSentAt units.Time  // of data
	// closesAfter is when the application last wrote, on the modern stack. It closes only then, so data that
	// leaves at once has no FIN. As in Linux, a FIN that follows on its own shows the loss of that data.
	closesAfter units.Time
	// ceiling, unless zero, stands in for a controller that takes no notice of a restart.
	ceiling int

	// These are only for the Account.
	cuts     sending.Cuts
	timeouts int
}

// fitFrom returns the length of the segment that starts at offset, if there is data for one and the peer has room.
func (s *senderBase) fitFrom(offset units.Bytes) (length units.Bytes, allowed bool) {
	if offset > s.end || s.isPausedAt(offset) {
		return 0, false
	}
	return s.fit(offset, s.lengthFrom(offset))
}

func (s *senderBase) lengthFrom(offset units.Bytes) units.Bytes {
	return min(s.segmentSize, min(s.end, s.ready)-offset)
}

// fit returns how much of a segment the peer's window allows, if any.
func (s *senderBase) fit(offset, length units.Bytes) (_ units.Bytes, allowed bool) {
	room := s.sndWnd - (offset - s.sndUna)
	if room >= max(length, 1) {
		return length, true
	}
	// A short segment goes only if no ACK is coming to open the window (RFC 9293, section 3.8.6.2.1).
	return room, room > 0 && offset == s.sndUna
}

// putSegment writes length bytes from offset, with the FIN if they end the stream.
// It returns the segment's size and the offset that follows it.
func (s *senderBase) putSegment(now units.Time, buf []byte, offset, length units.Bytes) (size int, next units.Bytes) {
	flags, next := wire.ACK, offset+length
	switch {
	case next == s.end && (length == 0 || now != s.closesAfter):
		flags, next = wire.ACK|wire.PSH|wire.FIN, next+1
	case next == s.ready:
		flags |= wire.PSH
	}
	again := offset < s.sndMax
	if s.ecn && !again && length > 0 {
		flags |= s.marks.onNewData()
	}
	size = s.putHeader(now, buf, flags, maxUnscaled, offset, s.rcvNxt)
	if !s.flow.Blank {
		s.flow.Source.Fill(buf[size:size+int(length)], offset)
	}

	s.sndMax, s.lastSentAt = max(s.sndMax, next), now
	if length > 0 {
		s.flow.Observer.OnSent(again)
	}
	if s.timer == units.Never {
		s.timer = now.Add(s.rto.timeout())
	}
	return size + int(length), next
}

// restartTimer runs the timer while data is in flight or waits for a closed window.
func (s *senderBase) restartTimer(now units.Time) {
	s.timer = units.Never
	if s.sndNxt > s.sndUna || s.isStalled() {
		s.timer = now.Add(s.rto.timeout())
	}
}

func (s *senderBase) isStalled() bool { return s.sndWnd == 0 && s.sndUna <= s.end }

func (s *senderBase) cutWindow(loss Loss) {
	before := s.controller.Window()
	s.controller.OnLoss(loss)
	s.noteCut(loss, before)
	s.marks.cutAt, s.marks.owesCWR = s.sndMax, true
}
