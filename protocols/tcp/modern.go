package tcp

import (
	"time"

	"github.com/wale/wale/units"
)

// phase is what the modern stack is busy with.
type phase uint8

const (
	open         phase = iota
	reducing           // after a congestion mark
	recovering         // after a loss that ACKs showed
	afterTimeout       // in slow start, until all that was then sent has arrived
)

// modern is the sender's modern stack. This file decides what leaves, and modernack.go handles
// what arrives. Each mechanism that they join has a file of its own.
type modern struct {
	*senderBase
	rtxQueue  rtxQueue
	rack      rack
	probe     tailProbe
	reduction rateReduction
	undo      undo
	delivery  deliveryMeter
	pacer     pacer
	usage     windowUsage
	frto      frto

	phase       phase
	recover     units.Bytes // sndMax when the phase began
	owesRepair  bool        // after a timeout, whatever the window
	lostByTimer units.Bytes // since the latest ACK
}

func newModern(s *senderBase, handshake time.Duration) *modern {
	m := &modern{senderBase: s, rack: rack{newest: -1, minRTT: handshake, timer: units.Never}}
	m.probe.cancel()
	m.pacer.source, _ = s.controller.(Pacer)
	m.pacer.bursts, _ = s.controller.(BurstPacer)
	if owner, ok := s.controller.(WindowOwner); ok {
		m.ownsWindow = owner.OwnsWindow()
	}
	return m
}

func (m *modern) deadline() units.Time { return min(m.rack.timer, m.probe.timer, m.pacer.deadline()) }

func (m *modern) isReducing() bool  { return m.phase == reducing || m.phase == recovering }
func (m *modern) isRepairing() bool { return m.phase == recovering || m.phase == afterTimeout }

func (m *modern) target() int { return max(m.belowCeiling(m.controller.Window()), m.undo.floor, 1) }

// window counts only segments that are in the network, so each SACK lets another go: that is limited transmit.
func (m *modern) window() int {
	if m.isReducing() && !m.ownsWindow {
		return max(m.reduction.window, 1)
	}
	return m.target()
}

func (m *modern) transmit(now units.Time, buf []byte) int {
	if m.probe.owed {
		if size := m.sendProbe(now, buf); size > 0 {
			return size
		}
	}
	if m.isFull() && !m.owesRepair {
		m.pacer.idle()
		return m.wait(true)
	}
	number, repair := m.rtxQueue.nextLost()
	if repair == nil && m.owesRepair {
		m.owesRepair = false
		return m.transmit(now, buf)
	}
	if m.frto.sendsNew {
		repair = nil
	}
	data, allowed := m.dataFor(repair)
	switch {
	case !allowed:
		m.pacer.idle()
		return m.wait(false)
	case !m.pacer.allows(now):
		return m.wait(false)
	}
	if m.rtxQueue.count[inNetwork] == 0 && now > m.lastSentAt {
		m.resume(Pause{Now: now, Length: now.Sub(m.lastSentAt), AppLimited: m.delivery.appLimited})
	}
	if repair != nil {
		return m.resend(now, buf, number, data)
	}
	size := m.sendNew(now, buf, data)
	m.scheduleProbe(now)
	m.probeByOldest(now)
	return size
}

func (m *modern) isFull() bool { return m.rtxQueue.count[inNetwork] >= m.window() }

// wait returns the size of no segment.
func (m *modern) wait(isFull bool) int {
	m.usage.onWait(isFull, m.rtxQueue.len(), m.sndUna, m.sndMax)
	return 0
}

// noteWrite hears that the application is about to hand over more.
func (m *modern) noteWrite(now units.Time) {
	m.closesAfter = now
	if m.ready-m.sndMax < m.segmentSize && !m.isFull() && m.rtxQueue.count[lost] == 0 {
		m.delivery.onAppLimited(m.rtxQueue.inFlight)
	}
}

// dataFor returns the payload of a segment, or for nil that of the next new one, if the peer has room.
func (m *modern) dataFor(r *record) (data span, allowed bool) {
	if r == nil {
		length, allowed := m.fitFrom(m.sndMax)
		return span{m.sndMax, m.sndMax + length}, allowed
	}
	start := max(r.start(), m.sndUna)
	length, allowed := m.fit(start, min(r.end, m.end)-start)
	return span{start, start + length}, allowed
}

func (m *modern) sendNew(now units.Time, buf []byte, data span) int {
	size, next := m.putSegment(now, buf, data.start, data.end-data.start)
	mark := m.delivery.mark(now, m.rtxQueue.len() == 0)
	m.rtxQueue.add(now, span{data.start, next}).delivery = mark
	m.usage.hasSent = true
	m.onSent(now, data)
	return size
}

func (m *modern) resend(now units.Time, buf []byte, number int, data span) int {
	r, sent := m.rtxQueue.at(number), m.sndMax
	size, next := m.putSegment(now, buf, data.start, data.end-data.start)
	m.rtxQueue.resend(now, number, r.end+m.sndMax-sent)
	m.owesRepair = false
	r.delivery = m.delivery.mark(now, false)
	m.onSent(now, data)
	if m.isRepairing() {
		m.undo.onResent(now, span{data.start, next})
	}
	if number == m.rtxQueue.first {
		m.restartTimer(now) // its ACK is a whole round trip away
	}
	return size
}

func (m *modern) onSent(now units.Time, data span) {
	m.sndNxt = m.sndMax
	m.reduction.sent++
	if m.pacer.source != nil {
		m.pacer.onSent(now, data.end-data.start, m.window())
	}
}

func (m *modern) scheduleProbe(now units.Time) {
	m.probe.timer = units.Never
	if m.rtxQueue.len() > 0 && !m.isRepairing() && m.rtxQueue.count[sacked] == 0 {
		m.probe.schedule(now, &m.rto, m.rtxQueue.len(), m.timer)
	}
}

// probeByOldest keeps new data from putting the probe off for longer than the oldest segment's timeout.
func (m *modern) probeByOldest(now units.Time) {
	due := m.rtxQueue.at(m.rtxQueue.first).sentAt.Add(m.rto.timeout())
	if m.probe.timer != units.Never && due > now {
		m.probe.timer = min(m.probe.timer, due)
	}
}

// sendProbe prefers new data, whatever the congestion window.
func (m *modern) sendProbe(now units.Time, buf []byte) (size int) {
	m.probe.owed = false
	last := m.rtxQueue.first + m.rtxQueue.len() - 1
	if data, allowed := m.dataFor(nil); allowed {
		size, m.probe.resent = m.sendNew(now, buf, data), false
	} else {
		data, allowed = m.dataFor(m.rtxQueue.at(last))
		if !allowed {
			return 0
		}
		size, m.probe.resent = m.resend(now, buf, last, data), true
	}
	m.probe.end = m.sndMax
	return size
}

// onTimers comes before the retransmission timer, which either may put off.
func (m *modern) onTimers(now units.Time) {
	if now >= m.rack.timer {
		m.onReorderingTimer(now)
	}
	if now >= m.probe.timer {
		m.probe.timer = units.Never
		if m.probe.end == 0 && m.sndWnd > 0 {
			m.probe.owed = true
			m.restartTimer(now)
		}
	}
}

func (m *modern) onReorderingTimer(now units.Time) {
	found := m.detectLosses(now)
	m.lostByTimer += found
	if found == 0 || m.phase == recovering {
		return
	}
	if m.phase == afterTimeout {
		m.phase, m.frto = open, frto{}
	}
	m.onLossDetected(now, m.rtxQueue.len())
	m.reduction.onDelivered(1, m.rtxQueue.count[inNetwork], m.target(), false)
}

func (m *modern) detectLosses(now units.Time) units.Bytes {
	return m.rack.detect(now, &m.rtxQueue, m.rack.window(m.isRepairing(), m.rtxQueue.count[sacked], m.rto.srtt))
}

// onLossDetected cuts once for a window of data, be it for a loss or for a mark.
func (m *modern) onLossDetected(now units.Time, flight int) {
	switch m.phase {
	case open:
		m.undo.onCut(m.target())
		m.reduce(Loss{Now: now, Flight: flight})
		m.recover = m.sndMax
	case reducing:
		m.undo.onCut(0)
	case recovering, afterTimeout:
		return
	}
	m.phase = recovering
	m.probe.cancel()
}

func (m *modern) reduce(loss Loss) {
	loss.Flight = min(loss.Flight, m.target())
	m.reduction = rateReduction{priorFlight: m.target()}
	m.undo.floor = 0
	m.cutWindow(loss)
}

// onTimeout is also for the timer that probes a closed window, which is no sign of congestion.
func (m *modern) onTimeout(now units.Time) {
	m.loseOverdue(now)
	if m.sndWnd == 0 {
		return
	}
	loss := Loss{Now: now, Signal: Timeout, Flight: min(m.rtxQueue.len(), m.target()), InFlight: m.rtxQueue.count[inNetwork], Lost: m.lostByTimer}
	switch {
	case m.timedOut:
		loss.Signal = RepeatedTimeout
	case m.isReducing():
		loss.Signal, loss.Flight = TimeoutInRecovery, m.reduction.priorFlight
	case m.phase == open:
		m.undo.onCut(m.target())
	}
	// Amid repairs, an ACK of old data proves nothing (RFC 5682, section 3.1, step 1).
	m.frto = frto{active: !m.isRepairing() || m.timedOut}
	m.phase, m.recover, m.undo.floor, m.undo.afterTimeout = afterTimeout, m.sndMax, 0, true
	m.cutWindow(loss)
}

// loseOverdue follows RFC 8985, section 6.3. A peer that still asks for data that it
// has SACKed has discarded some (RFC 2018, section 8).
func (m *modern) loseOverdue(now units.Time) {
	m.probe.cancel()
	m.rack.timer = units.Never
	if m.rtxQueue.len() == 0 {
		return
	}
	head := m.rtxQueue.at(m.rtxQueue.first)
	reneged := head.state == sacked
	m.owesRepair = true
	m.rtxQueue.reclassify(func(r *record) segmentState {
		isOverdue := r.state == inNetwork && (r == head || m.sndWnd == 0 || r.sentAt.Add(m.rack.rtt) <= now)
		if !reneged && !isOverdue {
			return r.state
		}
		if r.state != lost && m.sndWnd > 0 {
			m.lostByTimer += units.Bytes(r.size)
		}
		return lost
	})
}
