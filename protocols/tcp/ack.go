package tcp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

func (s *sender) Receive(now units.Time, message []byte) {
	var segment wire.TCP
	if s.failed || s.synsSent == 0 || !segment.Parse(message) {
		return
	}
	acked := offsetOf(segment.Ack, s.iss, s.sndUna)
	switch {
	case segment.Flags.Has(wire.RST):
		s.onReset(now, &segment, acked)
	case !segment.Flags.Has(wire.ACK) || acked < s.sndUna || acked > s.sndMax:
		// Overtaken by a later ACK, or not for anything that we sent.
	case segment.Flags.Has(wire.SYN):
		s.owesAck = true
		if !s.synchronized {
			s.establish(now, &segment)
		}
	case s.synchronized:
		s.noteTimestamp(&segment)
		s.onAck(now, &segment, acked)
		if segment.Flags.Has(wire.FIN) && offsetOf(segment.Seq, s.irs, 0) == 0 {
			// The sender stays in TIME-WAIT until the run ends, and answers every repetition.
			s.owesAck, s.rcvNxt = true, 1
		}
		s.finishIfClosed(now)
		s.onHeard(now)
		if window := s.controller.Window(); window < 1 {
			s.fail(now, badWindow(window))
		}
	}
}

func badWindow(segments int) error {
	if segments == math.MinInt {
		return errors.New("its controller gave a window that is no number; did it convert a NaN or an infinity?")
	}
	return fmt.Errorf("its controller gave a window of %d segments, and the least is 1", segments)
}

// onReset believes only a reset that matches exactly (RFC 5961, section 3).
func (s *sender) onReset(now units.Time, segment *wire.TCP, acked units.Bytes) {
	refused := !s.synchronized && segment.Flags.Has(wire.ACK) && acked == 0
	aborted := s.synchronized && offsetOf(segment.Seq, s.irs, 0) == s.rcvNxt && s.sndUna <= s.end
	if refused || aborted {
		s.fail(now, errReset)
	}
}

func (s *sender) establish(now units.Time, synAck *wire.TCP) {
	s.onSYN(synAck)
	mss := min(s.mss(), max(cmp.Or(synAck.MSS, defaultMSS), minMSS))
	packetSize := units.Bytes(mss) + wire.IPv4Size + wire.TCPSize
	s.segmentSize = packetSize - s.headers()
	s.windowScale = min(synAck.WindowScale, maxWindowScale)
	s.sndWnd = units.Bytes(synAck.Window) // never scaled in a SYN

	isModern := s.config.Stack == Modern && s.sack
	if s.config.Stack == Modern && s.config.FixedStack && !isModern {
		s.fail(now, errNoSACK)
		return
	}

	initialWindow, rtt := s.config.InitialWindow, now.Sub(s.synSentAt)
	isTimed, lostSYNs := s.synsSent == 1, s.synsSent-1
	if !isTimed && isModern {
		rtt, isTimed = s.echoedRTT(now, synAck)
		rtt = max(rtt, time.Millisecond)
		if isTimed && synAck.TSEcr == s.firstSYNStamp {
			lostSYNs = 0 // it was only late
		}
	}
	s.rto.backoffs = 0
	switch {
	case !isTimed:
		rtt, s.rto.base = 0, max(s.rto.base, rtoAfterLoss)
	case isModern:
		s.rto.sampleAck(rtt, 0, 0)
	default:
		s.rto.sample(rtt)
	}
	if lostSYNs > 1 {
		initialWindow = 1 // RFC 6928, section 2
	}
	s.controller = s.config.NewController(Connection{
		SegmentSize: s.segmentSize, PacketSize: packetSize, InitialWindow: initialWindow, Path: s.flow.Path,
		Modern: isModern, RTT: rtt, Now: now, Random: s.flow.Random,
	})
	s.resumer, _ = s.controller.(Resumer)
	s.lastSentAt = now
	if isModern {
		s.modern = newModern(&s.senderBase, rtt)
	}
	s.board.segmentSize = s.segmentSize
	s.restartTimer(now)
	s.onHeard(now)
}

func (s *sender) onAck(now units.Time, segment *wire.TCP, acked units.Bytes) {
	window := units.Bytes(segment.Window) << s.windowScale
	// RFC 5681, section 2. A SYN cannot tell a large window, so the first ACK's is no change.
	duplicate := acked == s.sndUna && s.sndMax > s.sndUna && (window == s.sndWnd || !s.heardWindow) && window > 0 &&
		len(segment.Payload) == 0 && !segment.Flags.Has(wire.FIN)
	windowOpened, peerHeldBack := s.sndWnd == 0 && window > 0, s.heardWindow && s.sndMax-s.sndUna+s.segmentSize > s.sndWnd
	s.sndWnd, s.heardWindow = window, true

	ack := &s.ack
	*ack = Ack{}
	ack.Now, ack.Acked, ack.Through, ack.Sent, ack.Options = now, acked-s.sndUna, acked, s.sndMax, segment.Options
	if ack.Acked > 0 {
		s.timedOut = false
	}
	if windowOpened {
		s.rto.backoffs, s.timedOut = 0, false
	}
	if s.modern != nil {
		s.modern.onAck(now, segment, ack)
		if windowOpened || (window == 0 && s.timer == units.Never) {
			s.restartTimer(now)
		}
		return
	}

	echoesMark := s.ecn && segment.Flags.Has(wire.ECE)
	ack.Flight, ack.InRecovery = s.flight(), s.recovery.active || echoesMark
	ack.WindowUnused = (peerHeldBack || s.isPausedAt(s.sndMax)) && ack.Flight < s.window()
	if ack.Acked > 0 {
		ack.RTT = s.measure(now, segment, acked)
		s.sndUna, s.sndNxt = acked, max(s.sndNxt, acked)
		s.raiseCeiling(1)
	}
	s.controller.OnAck(ack)
	if echoesMark {
		s.onMarkEchoed(now, ack.Flight)
	}

	switch {
	case duplicate && !s.sack:
		s.onDuplicate(now)
	case ack.Acked > 0:
		if keepTimer := s.onProgress(ack.Acked); !keepTimer {
			s.restartTimer(now)
		}
	case windowOpened, window == 0 && s.timer == units.Never:
		s.restartTimer(now)
	}
	if s.sack {
		s.onSACK(now, segment)
	}
}

// measure forgets the segments acknowledged, and times the newest unless Karn's rule forbids
// it. It returns the time only for a full segment, as shorter ones travel faster.
func (s *sender) measure(now units.Time, segment *wire.TCP, acked units.Bytes) time.Duration {
	var newest sentSegment
	for s.unacked.Len() > 0 && s.unacked.At(0).end <= acked {
		newest = s.unacked.Pop()
	}
	if newest.end == 0 {
		return 0
	}
	if s.sndUna < s.resentUpTo {
		// The echo says which transmission arrived (RFC 6298, section 3). Without it, a timeout
		// shorter than the round trip would resend every segment and never learn better.
		if rtt, ok := s.echoedRTT(now, segment); ok {
			s.sampleRTO(rtt, acked)
		}
		return 0
	}
	rtt := now.Sub(newest.sentAt)
	s.sampleRTO(rtt, acked)
	s.flow.Observer.OnRTT(now, rtt)
	if !newest.full {
		return 0
	}
	return rtt
}

// sampleRTO takes one sample per round trip, which is what the gains of RFC 6298 are meant for.
// A timer that has backed off takes the first that comes besides.
func (s *sender) sampleRTO(rtt time.Duration, acked units.Bytes) {
	isDue := acked > s.nextRTOProbe
	if isDue || s.rto.backoffs > 0 {
		s.rto.sample(rtt)
	}
	if isDue {
		s.nextRTOProbe = s.sndMax
	}
}

// finishIfClosed waits for the peer's FIN and for the ACK of ours, which come in either order.
func (s *sender) finishIfClosed(now units.Time) {
	if !s.finished && s.rcvNxt == 1 && s.sndUna > s.end {
		s.finished = true
		s.flow.Observer.OnFinished(now)
	}
}
