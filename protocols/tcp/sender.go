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
	senderBase
	config Config
	modern *modern // nil on the classic stack

	synsSent      int
	synSentAt     units.Time
	firstSYNStamp uint32
	failed        bool
	finished      bool
	giveUpAt      units.Time

	nextChunkAt units.Time

	windowScale uint8
	heardWindow bool // in an ACK, where it is scaled

	owesAck, owesZWP bool // a bare ACK, a zero-window probe
	ack              Ack  // reused, as it escapes to the controller

	// Only the classic stack keeps these.
	recovery     recovery
	board        scoreboard
	unacked      ring.Ring[sentSegment] // first transmissions
	resentUpTo   units.Bytes            // retransmissions run from sndUna to here
	nextRTOProbe units.Bytes            // the ACK that passes this gives the timer its next sample
}

type sentSegment struct {
	end    units.Bytes
	sentAt units.Time
	full   bool
}

func newSender(flow *protocols.Flow, config Config) *sender {
	base := senderBase{
		conn: newConn(flow, config), rto: newRTOEstimator(config.MinRTO),
		timer: flow.Start, marks: markResponse{cutAt: -1}, end: cmp.Or(flow.Size, endless), closesAfter: units.Never,
	}
	return &sender{senderBase: base, config: config, giveUpAt: units.Never, nextChunkAt: flow.Start}
}

func (s *sender) Deadline() units.Time {
	if s.failed {
		return units.Never
	}
	deadline := min(s.timer, s.giveUpAt)
	if s.synchronized && s.end > s.sndMax {
		deadline = min(deadline, s.flow.Stop, s.nextChunkAt)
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
	if now >= s.nextChunkAt {
		s.takeChunks(now)
	}
	if s.modern != nil && now >= s.modern.deadline() {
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
		size, _ := s.putAgain(now, buf, s.sndUna, min(s.segmentSize, min(s.sndMax, s.end)-s.sndUna))
		return size
	}
	return s.transmitNext(now, buf)
}

func (s *sender) transmitSYN(now units.Time, buf []byte) int {
	if now < s.timer {
		return 0
	}
	s.rto.backoffs = max(s.synsSent-s.linearSYNs(), 0)
	s.synsSent++
	s.firstSYNStamp = cmp.Or(s.firstSYNStamp, timestamp(now))
	s.synSentAt, s.timer = now, now.Add(s.rto.timeout())
	s.awaitAnswer(now)
	syn := wire.TCP{Flags: wire.SYN, Window: maxUnscaled, HasWindowScale: true, Options: s.config.SYNOptions}
	// The path may be one that drops an offer of ECN, so Linux makes it only once (RFC 3168, section 6.1.1.1).
	if s.ecn && (s.synsSent == 1 || s.config.Stack != Modern) {
		syn.Flags |= ecnSetup(syn.Flags)
	}
	return s.putSYN(now, buf, &syn)
}

// transmitNext sends the segment at sndNxt, if the windows allow one.
func (s *sender) transmitNext(now units.Time, buf []byte) (size int) {
	if s.sndNxt-s.sndUna+s.lengthFrom(s.sndNxt) > units.Bytes(s.window())*s.segmentSize {
		return 0
	}
	length, allowed := s.fitFrom(s.sndNxt)
	switch {
	case !allowed:
		return 0
	case s.sndNxt < s.sndMax:
		size, s.sndNxt = s.putAgain(now, buf, s.sndNxt, length)
	default:
		size, s.sndNxt = s.putSegment(now, buf, s.sndNxt, length)
		s.unacked.Push(s.newestSegment(now, length))
	}
	return size
}

func (s *sender) putBare(now units.Time, buf []byte, offset units.Bytes) int {
	return s.putHeader(now, buf, wire.ACK, maxUnscaled, offset, s.rcvNxt)
}

// putAgain is putSegment for a retransmission of the classic stack, which Karn's rule forbids
// it to time. The segment may have gained the FIN or more data.
func (s *sender) putAgain(now units.Time, buf []byte, offset, length units.Bytes) (size int, next units.Bytes) {
	sent := s.sndMax
	size, next = s.putSegment(now, buf, offset, length)
	if offset < sent {
		s.resentUpTo = max(s.resentUpTo, next)
	}
	if next > sent {
		s.unacked.Push(s.newestSegment(now, length))
	}
	return size, next
}

// newestSegment describes the segment that has just advanced sndMax.
func (s *sender) newestSegment(now units.Time, length units.Bytes) sentSegment {
	return sentSegment{end: s.sndMax, sentAt: now, full: length == s.segmentSize}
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
