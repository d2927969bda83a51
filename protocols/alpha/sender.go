package alpha

import (
	"math"
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/numbering"
	"github.com/wale/wale/units"
)

const (
	firstOpenRetry = 100 * time.Millisecond
	lastOpenRetry  = time.Second
	// Data stops after this many intervals without feedback, or two RTTs if that is longer.
	silentIntervals = 10
)

type phase int

const (
	opening phase = iota
	running
	closing // all has arrived; one last control packet tells the routers
	done
)

type sender struct {
	flow        *protocols.Flow
	layout      numbering.Layout
	phase       phase
	control     rateControl
	board       scoreboard
	window      sequence
	end         sequence // the number of packets in the stream
	ready       sequence // those that the application has handed over
	nextChunkAt units.Time

	nextControl   units.Time
	controlNumber uint32
	openRetry     time.Duration
	owesProbe     bool
	lastSlot      units.Time // the pacer's time for the last data packet

	feedbackAt     units.Time
	feedbackNumber uint32
	timedSerial    uint32
	smoothedRTT    time.Duration
	canSend        bool // as of the last Transmit
}

func newSender(flow *protocols.Flow, config config) *sender {
	s := &sender{
		flow: flow, layout: numbering.New(flow.Demand, flow.PacketSize-dataOverhead, 1), window: config.windowFor(flow.Demand), nextChunkAt: flow.Start,
		control: rateControl{config: config, packetSize: flow.PacketSize}, nextControl: flow.Start, openRetry: firstOpenRetry,
	}
	s.end = sequence(s.layout.End())
	return s
}

func (s *sender) Deadline() units.Time {
	switch {
	case s.phase == done:
		return units.Never
	case s.canSend:
		return min(s.nextControl, s.nextSlot())
	}
	return min(s.nextControl, s.nextChunkAt)
}

func (s *sender) nextSlot() units.Time { return s.lastSlot.Add(gapAt(s.control.rate)) }

func (s *sender) hasData() bool {
	return s.board.hasLost() || s.board.next() < min(s.end, s.ready, s.board.lowest+s.window)
}

// isPaused reports whether it waits for the application's next chunk.
func (s *sender) isPaused() bool {
	return !s.board.hasLost() && s.board.next() == s.ready && s.ready < s.end
}

func (s *sender) isSilent(now units.Time) bool {
	return !s.control.config.ignoresSilence && now.Sub(s.feedbackAt) > max(2*s.smoothedRTT, silentIntervals*s.control.interval)
}

func (s *sender) Transmit(now units.Time, buf []byte) int {
	if now >= s.flow.Stop {
		s.end = min(s.end, s.board.next())
	}
	if now >= s.nextChunkAt {
		ready, next := s.layout.Due(now)
		s.ready, s.nextChunkAt = sequence(ready), next
	}
	if s.phase == running && s.board.lowest == s.end {
		s.phase = closing
	}
	couldSend := s.canSend
	s.canSend = s.phase == running && s.hasData() && !s.isSilent(now)
	if s.canSend && !couldSend {
		// Time spent idle earns no credit.
		s.lastSlot = max(s.lastSlot, now.Add(-gapAt(s.control.rate)))
	}

	switch {
	case s.phase == done:
		return 0
	case s.phase == closing:
		s.phase = done
		s.flow.Observer.OnFinished(now)
		return s.putControl(now, buf, flagClose)
	case now >= s.nextControl:
		s.scheduleControl(now)
		s.owesProbe = !s.canSend && s.board.packets.Len() > 0
		return s.putControl(now, buf, 0)
	case s.owesProbe:
		// A probe waits in the data queue, so its arrival proves the loss of what it followed.
		s.owesProbe = false
		dataHeader{serial: uint32(s.board.takeSerial()), sentAt: stampOf(now)}.put(buf, kindProbe)
		return dataSize
	case s.canSend && now >= s.nextSlot():
		return s.putData(now, buf)
	}
	return 0
}

func (s *sender) scheduleControl(now units.Time) {
	if s.phase == opening {
		s.nextControl, s.openRetry = now.Add(s.openRetry), min(2*s.openRetry, lastOpenRetry)
		return
	}
	s.nextControl = s.nextControl.Add(s.control.interval)
	if s.nextControl <= now {
		s.nextControl = now.Add(s.control.interval)
	}
}

func (s *sender) putControl(now units.Time, buf []byte, f flags) int {
	s.controlNumber++
	c := control{flags: f, number: s.controlNumber, sentAt: stampOf(now), cycle: s.control.cycle, packetSize: uint16(s.flow.PacketSize)}
	c.put(buf, kindControl)
	return controlSize
}

func (s *sender) putData(now units.Time, buf []byte) int {
	// A sender woken late catches up, but by no more than an interval.
	s.lastSlot = max(s.nextSlot(), now.Add(-s.control.interval))

	n, again := s.board.take()
	offset, length := s.layout.Packet(int64(n))
	dataHeader{sequence: uint32(n), serial: uint32(s.board.serial), sentAt: stampOf(now)}.put(buf, kindData)
	s.flow.Source.Fill(buf[dataSize:dataSize+length], offset)
	s.flow.Observer.OnSent(again)
	return dataSize + int(length)
}

func (s *sender) Receive(now units.Time, message []byte) {
	switch k := kindOf(message); {
	case s.phase > running:
	case k == kindFeedback:
		s.onFeedback(now, message)
	case k == kindSequel:
		if rest := parseSequel(message); !newer(s.feedbackNumber, rest.number) && !newer(rest.number, s.controlNumber) {
			s.board.onSequel(&rest)
		}
	}
}

func (s *sender) onFeedback(now units.Time, message []byte) {
	echo, r := parseControl(message), parseReport(message)
	if !newer(echo.number, s.feedbackNumber) || newer(echo.number, s.controlNumber) {
		return
	}
	if echo.rate == 0 {
		s.phase = done
		s.flow.Observer.OnFailed(now, errNoRouter)
		return
	}
	s.board.onReport(&r)
	s.timeData(now, &r)
	s.steer(now, &echo)
	s.feedbackAt, s.feedbackNumber = now, echo.number
}

func (s *sender) timeData(now units.Time, r *report) {
	if newer(r.serial, s.timedSerial) {
		s.timedSerial = r.serial
		s.flow.Observer.OnRTT(now, stampOf(now).since(r.sentAt)-r.held)
	}
}

func (s *sender) steer(now units.Time, echo *control) {
	rtt := max(stampOf(now).since(echo.sentAt), time.Microsecond)
	if s.phase == opening {
		s.control.open(echo, rtt)
		s.phase, s.smoothedRTT, s.nextControl = running, rtt, now
		s.lastSlot = now.Add(-gapAt(s.control.rate))
		return
	}
	wasSilent := s.isSilent(now)
	s.smoothedRTT += (rtt - s.smoothedRTT) / 8
	s.control.learnPath(echo, rtt, now.Sub(s.feedbackAt))
	switch {
	case wasSilent:
		s.control.resume(echo)
	case s.isPaused():
		s.control.onFeedbackInPause(echo)
	default:
		s.control.onFeedback(echo, !s.hasData())
	}
}

func (s *sender) Inspect(show func(protocols.Variable, float64)) {
	if s.phase == running {
		show(protocols.SendingRate, math.Round(float64(s.control.rate)*float64(8*s.flow.PacketSize)))
		show("alpha_p_per_ms2", float64(s.control.alpha/perMs2))
	}
}
