package tcp

import "github.com/wale/wale/units"

// takeChunks takes what the application has handed over by now.
func (s *sender) takeChunks(now units.Time) {
	if s.modern != nil {
		s.modern.noteWrite(now)
	}
	if s.sndMax > 0 && s.sndUna == s.ready && s.ready < s.end {
		s.restartAfterPause(now)
		s.awaitAnswer(now)
	}
	for now >= s.nextChunkAt {
		_, s.ready = s.flow.ChunkAt(s.ready)
		s.nextChunkAt = units.Never
		if s.ready < s.end {
			s.nextChunkAt, _ = s.flow.ChunkAt(s.ready)
		}
	}
}

// restartAfterPause halves the window for each timeout that the pause has lasted, down to the initial one (RFC 2861, section 3.1).
func (s *sender) restartAfterPause(now units.Time) {
	pause := Pause{Now: now, Length: now.Sub(s.lastSentAt), AppLimited: true}
	if timeouts := (pause.Length - 1) / s.rto.timeout(); timeouts > 0 && !s.ownsWindow {
		window := max(s.belowCeiling(s.controller.Window()), 1)
		pause.Restart = max(window>>timeouts, min(window, s.config.InitialWindow))
		s.ceiling = pause.Restart
	}
	s.resume(pause)
	s.raiseCeiling(0)
}

func (s *senderBase) resume(pause Pause) {
	s.lastSentAt = pause.Now
	if s.resumer != nil {
		s.resumer.OnResume(pause)
	}
}

// isPausedAt reports whether the byte at offset has yet to come from the application.
func (s *senderBase) isPausedAt(offset units.Bytes) bool { return offset >= s.ready && s.ready < s.end }

func (s *senderBase) belowCeiling(window int) int {
	if s.ceiling > 0 {
		return min(window, s.ceiling)
	}
	return window
}

// raiseCeiling is slow start, which ends at the controller's window.
func (s *senderBase) raiseCeiling(segments int) {
	if s.ceiling == 0 {
		return
	}
	s.ceiling += segments
	if s.ceiling >= s.controller.Window() {
		s.ceiling = 0
	}
}
