package tcp

import (
	"cmp"
	"math"

	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const endless units.Bytes = math.MaxInt64 / 2

// sender opens the connection, sends the stream and closes.
// This file decides what leaves, and ack.go handles what arrives. On the classic stack, recovery.go and
// sack.go repair losses. On the modern one, modern.go takes over once the handshake is done.
type sender struct {
	conn
	config     Config
	controller Controller
	modern     *modern // nil on the classic stack
	recovery   recovery
	board      scoreboard
	marks      markResponse
	rto        rtoEstimator
	// timer repeats the SYN, retransmits, or probes a closed window, whichever is wanted.
	timer    units.Time
	giveUpAt units.Time
	timedOut bool // since the last ACK of new data

	synsSent  int
	synSentAt units.Time
	failed    bool
	finished  bool

	segmentSize units.Bytes
	windowScale uint8
	sndWnd      units.Bytes
	heardWindow bool // in an ACK, where it is scaled
	// After a timeout without SACK, sndNxt falls back to sndUna, while sndMax stays.
	sndUna, sndNxt, sndMax units.Bytes
	end                    units.Bytes // the stream's length, and so the offset of the FIN

	unacked      ring.Ring[sentSegment] // first transmissions
	resentUpTo   units.Bytes            // retransmissions run from sndUna to here
	nextRTOProbe units.Bytes            // the ACK that passes this gives the timer its next sample

	rcvNxt           units.Bytes // 1 once the peer's FIN has arrived
	owesAck, owesZWP bool        // a bare ACK, a zero-window probe
	ack              Ack         // reused, as it escapes to the controller
}

type sentSegment struct {
	end    units.Bytes
	sentAt units.Time
	full   bool
}

func newSender(flow *protocols.Flow, config Config) *sender {
	return &sender{
		conn: newConn(flow, config), config: config, rto: newRTOEstimator(config.MinRTO),
		timer: flow.Start, giveUpAt: units.Never, marks: markResponse{cutAt: -1}, end: cmp.Or(flow.Size, endless),
	}
}

func (s *sender) Deadline() units.Time {
	if s.failed {
		return units.Never
	}
	deadline := min(s.timer, s.giveUpAt)
	if s.synchronized && s.end > s.sndMax {
		deadline = min(deadline, s.flow.Stop)
	}
	if s.modern != nil {
		return min(deadline, s.modern.deadline())
	}
	return deadline
}

func (s *sender) Transmit(now units.Time, buf []byte) int {
	if now >= s.giveUpAt {
		s.giveUp(now)
	}
	if s.failed {
		return 0
	}
	if !s.synchronized {
		return s.transmitSYN(now, buf)
	}
	if now >= s.flow.Stop {
		s.end = min(s.end, s.sndMax)
	}
	if s.modern != nil {
		s.modern.onTimers(now)
	}
	if now >= s.timer {
		s.onTimer(now)
	}

	switch {
	case s.owesAck:
		s.owesAck = false
		return s.putBare(now, buf, s.sndMax)
	case s.owesZWP:
		// As in Linux, the probe is an old sequence number, which every TCP must answer.
		s.owesZWP = false
		return s.putBare(now, buf, s.sndUna-1)
	case s.modern != nil:
		return s.modern.transmit(now, buf)
	case s.sack:
		return s.transmitSACK(now, buf)
	case s.recovery.mustResend:
		s.recovery.mustResend = false
		size, _ := s.putSegment(now, buf, s.sndUna, min(s.segmentSize, min(s.sndMax, s.end)-s.sndUna))
		return size
	}
	length, allowed := s.nextLength()
	if !allowed {
		return 0
	}
	size, next := s.putSegment(now, buf, s.sndNxt, length)
	s.sndNxt = next
	return size
}

func (s *sender) transmitSYN(now units.Time, buf []byte) int {
	if now < s.timer {
		return 0
	}
	s.rto.backoffs = s.synsSent
	s.synsSent++
	s.synSentAt, s.timer = now, now.Add(s.rto.timeout())
	s.awaitAnswer(now)
	return s.putSYN(now, buf, &wire.TCP{Flags: wire.SYN, Window: maxUnscaled, HasWindowScale: true, Options: s.config.SYNOptions})
}

// nextLength returns the payload of the segment at sndNxt, if the windows allow one.
func (s *sender) nextLength() (length units.Bytes, allowed bool) {
	if s.sndNxt > s.end {
		return 0, false
	}
	length = min(s.segmentSize, s.end-s.sndNxt)
	if s.sndNxt-s.sndUna+length > units.Bytes(s.window())*s.segmentSize {
		return 0, false
	}
	return s.fit(s.sndNxt, length)
}

// fit returns how much of a segment the peer's window allows, if any.
func (s *sender) fit(offset, length units.Bytes) (_ units.Bytes, allowed bool) {
	room := s.sndWnd - (offset - s.sndUna)
	if room >= max(length, 1) {
		return length, true
	}
	// A short segment goes only if no ACK is coming to open the window (RFC 9293, section 3.8.6.2.1).
	return room, room > 0 && offset == s.sndUna
}

func (s *sender) putBare(now units.Time, buf []byte, offset units.Bytes) int {
	return s.putHeader(now, buf, &wire.TCP{Flags: wire.ACK, Window: maxUnscaled}, offset, s.rcvNxt)
}

// putSegment writes length bytes from offset, with the FIN if they end the stream.
// It returns the segment's size and the offset that follows it.
func (s *sender) putSegment(now units.Time, buf []byte, offset, length units.Bytes) (size int, next units.Bytes) {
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

	if again {
		s.resentUpTo = max(s.resentUpTo, next)
	}
	if next > s.sndMax {
		s.sndMax = next
		if s.modern == nil {
			s.unacked.Push(sentSegment{end: next, sentAt: now, full: length == s.segmentSize})
		}
	}
	if length > 0 {
		s.flow.Observer.OnSent(again)
	}
	if s.timer == units.Never {
		s.timer = now.Add(s.rto.timeout())
	}
	return size + int(length), next
}

// flight returns the segments that count against the window.
func (s *sender) flight() int {
	if s.sack {
		return s.segments(s.board.pipe(min(s.sndMax, s.end)))
	}
	return s.outstanding()
}

func (s *sender) outstanding() int { return s.segments(min(s.sndNxt, s.end) - min(s.sndUna, s.end)) }

func (s *sender) segments(bytes units.Bytes) int {
	return int((bytes + s.segmentSize - 1) / s.segmentSize)
}

// Inspect implements protocols.Inspector. A Controller can be one too.
func (s *sender) Inspect(show func(protocols.Variable, float64)) {
	if s.controller == nil {
		return
	}
	show(protocols.Window, float64(s.controller.Window()))
	if s.modern != nil && s.modern.pacer.rate() > 0 {
		show(protocols.SendingRate, math.Round(float64(s.modern.pacer.rate())*float64(s.segmentSize+s.headers())/float64(s.segmentSize)))
	}
	if inspector, ok := s.controller.(protocols.Inspector); ok {
		inspector.Inspect(show)
	}
}
