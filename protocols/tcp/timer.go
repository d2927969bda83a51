package tcp

import (
	"fmt"
	"time"

	"github.com/wale/wale/units"
)

// From Linux.
const (
	maxSYNs           = 7 // one, and tcp_syn_retries more, besides the linear ones
	linearSYNTimeouts = 4 // tcp_syn_linear_timeouts, since 6.5
)

// linearSYNs returns how often the SYN is repeated before its timer begins to back off.
func (s *sender) linearSYNs() int {
	if s.config.Stack == Modern {
		return linearSYNTimeouts
	}
	return 0
}

func (s *sender) onTimer(now units.Time) {
	if s.sndWnd > 0 {
		s.timeouts++
	}
	switch {
	case s.sndWnd == 0:
		// A closed window is no sign of congestion (RFC 9293, section 3.8.6.1).
		s.owesZWP = true
		s.awaitAnswer(now)
	case s.modern == nil:
		s.onTimeout(now)
	}
	switch {
	case s.modern != nil:
		s.modern.onTimeout(now)
	case s.sack:
		s.board.loseAll(s.sndMax)
	default:
		s.sndNxt = s.sndUna
	}
	s.rto.backoffs++
	s.timedOut = true
	s.timer = now.Add(s.rto.timeout())
}

// awaitAnswer starts to time the peer's silence, unless that has begun.
func (s *sender) awaitAnswer(now units.Time) {
	if s.config.GiveUpAfter == 0 {
		return
	}
	s.giveUpAt = min(s.giveUpAt, now.Add(min(s.config.GiveUpAfter, units.Never.Sub(now))))
	if !s.synchronized && s.synsSent == maxSYNs+s.linearSYNs() {
		s.giveUpAt = min(s.giveUpAt, s.timer)
	}
}

// onHeard ends a silence. The peer owes nothing in a pause, nor behind a closed window until the next probe.
func (s *sender) onHeard(now units.Time) {
	s.giveUpAt = units.Never
	if s.config.GiveUpAfter > 0 && !s.finished && !s.isStalled() && !s.isPausedAt(s.sndUna) {
		s.awaitAnswer(now)
	}
}

func (s *sender) giveUp(now units.Time) {
	if s.synchronized {
		s.fail(now, fmt.Errorf("the peer has been silent for %v", s.config.GiveUpAfter))
	} else {
		s.fail(now, fmt.Errorf("no answer to the TCP connection request in %v", now.Sub(s.flow.Start).Round(time.Millisecond)))
	}
}

func (s *sender) fail(now units.Time, err error) {
	s.failed, s.giveUpAt = true, units.Never
	s.flow.Observer.OnFailed(now, err)
}
