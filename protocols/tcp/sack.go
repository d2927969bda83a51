package tcp

import (
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// onSACK updates the scoreboard, and starts recovery when that shows a loss (RFC 6675, section 5).
func (s *sender) onSACK(now units.Time, segment *wire.TCP) {
	s.board.onAck(s.sndUna)
	var blocks [wire.MaxSACKBlocks]wire.SACKBlock
	r, sacksMore := &s.recovery, false
	for _, block := range segment.SACKBlocks(blocks[:0]) {
		held := span{offsetOf(block.Left, s.iss, s.sndUna), offsetOf(block.Right, s.iss, s.sndUna)}
		if held.start > s.sndUna && held.end <= s.sndMax && s.board.onBlock(held) {
			sacksMore = true
			if r.active && held.end <= r.recover {
				// The first retransmission is queued behind this data, so it cannot be overdue.
				// The timeout alone may not know that, as it lags behind a queue that fills.
				s.restartTimer(now)
			}
		}
	}

	if r.active || s.sndUna < r.recover || len(s.board.sacked.items()) == 0 {
		return
	}
	if sacksMore {
		r.duplicates++
	}
	if r.duplicates >= duplicateThreshold || s.board.lostBelow() > s.sndUna {
		s.onLoss(now, DuplicateAcks)
		// The previous recovery may have resent the first hole already.
		*r = recovery{active: true, mustResend: s.board.resent == 0, recover: s.sndMax, rescueAfter: s.sndUna + s.segmentSize}
	}
}

// transmitSACK sends by the four rules of NextSeg (section 4). Outside recovery, SACKed data
// makes room for new data all the same, which is limited transmit.
func (s *sender) transmitSACK(now units.Time, buf []byte) int {
	r, urgent := &s.recovery, s.recovery.mustResend
	r.mustResend = false
	if !urgent && s.flight() >= s.window() {
		return 0
	}
	hole := s.board.nextHole(s.sndMax)
	if urgent || hole.start < s.board.lostBelow() {
		return s.resend(now, buf, hole)
	}
	if length, allowed := s.fitFrom(s.sndMax); allowed {
		size, next := s.putSegment(now, buf, s.sndMax, length)
		s.sndNxt = next
		s.unacked.Push(s.newestSegment(now, length))
		return size
	}

	switch {
	case !r.active || hole.start == hole.end:
	case hole.end < s.sndMax:
		return s.resend(now, buf, hole)
	case s.sndUna > r.rescueAfter && s.sndMax-s.sndUna <= s.sndWnd:
		// Nothing follows the tail that could show its loss, so it is resent once on suspicion.
		r.rescueAfter = r.recover
		end := min(s.sndMax, s.end)
		start := max(hole.start, end-s.segmentSize)
		size, _ := s.putAgain(now, buf, start, end-start)
		s.sndNxt = s.sndMax
		return size
	}
	return 0
}

// resend sends the first segment of a hole.
func (s *sender) resend(now units.Time, buf []byte, hole span) int {
	length, allowed := s.fit(hole.start, min(s.segmentSize, min(hole.end, s.end)-hole.start))
	if !allowed || hole.start == hole.end {
		return 0
	}
	size, next := s.putAgain(now, buf, hole.start, length)
	s.sndNxt = s.sndMax // it may have carried our first FIN
	s.board.onResent(next)
	if hole.start == s.sndUna {
		s.restartTimer(now) // its ACK is a whole round trip away (section 6)
	}
	return size
}
