package tcp

import (
	"time"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// senderBase is the part of a sender that both stacks use. It knows neither's loss recovery, so
// the modern stack, which sees nothing else of the sender, cannot read the classic one's state.
type senderBase struct {
	conn
	controller Controller
	marks      markResponse
	rto        rtoEstimator
	// timer repeats the SYN, retransmits, or probes a closed window, whichever is wanted.
	timer        units.Time
	timedOut     bool        // since the last ACK of new data
	nextRTOProbe units.Bytes // the ACK that passes this gives the timer its next sample

	segmentSize units.Bytes
	sndWnd      units.Bytes
	// After a timeout without SACK, sndNxt falls back to sndUna, while sndMax stays.
	sndUna, sndNxt, sndMax units.Bytes
	end                    units.Bytes // the stream's length, and so the offset of the FIN
	rcvNxt                 units.Bytes // 1 once the peer's FIN has arrived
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
	if next == s.end {
		flags, next = wire.ACK|wire.PSH|wire.FIN, next+1
	}
	again := offset < s.sndMax
	if s.ecn && !again && length > 0 {
		flags |= s.marks.onNewData()
	}
	size = s.putHeader(now, buf, &wire.TCP{Flags: flags, Window: maxUnscaled}, offset, s.rcvNxt)
	s.flow.Source.Fill(buf[size:size+int(length)], offset)

	s.sndMax = max(s.sndMax, next)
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

// sampleRTO takes one sample per round trip, which is what the gains of RFC 6298 are meant for.
// A timer that has backed off takes the first that comes besides.
func (s *senderBase) sampleRTO(rtt time.Duration, acked units.Bytes) {
	isDue := acked > s.nextRTOProbe
	if isDue || s.rto.backoffs > 0 {
		s.rto.sample(rtt)
	}
	if isDue {
		s.nextRTOProbe = s.sndMax
	}
}

func (s *senderBase) cutWindow(loss Loss) {
	s.controller.OnLoss(loss)
	s.marks.cutAt, s.marks.owesCWR = s.sndMax, true
}
