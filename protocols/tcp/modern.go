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

	phase      phase
	recover    units.Bytes // sndMax when the phase began
	ownsWindow bool
	owesRepair bool // after a timeout, whatever the window
	// fullUpTo is sndMax when the window last held the sender back. ACKs up to there validate it.
	fullUpTo units.Bytes
}

func newModern(s *senderBase, handshake time.Duration) *modern {
	m := &modern{senderBase: s, rack: rack{newest: -1, minRTT: handshake, timer: units.Never}}
	m.probe.cancel()
	m.pacer.source, _ = s.controller.(Pacer)
	if owner, ok := s.controller.(WindowOwner); ok {
		m.ownsWindow = owner.OwnsWindow()
	}
	return m
}

func (m *modern) deadline() units.Time { return min(m.rack.timer, m.probe.timer, m.pacer.deadline()) }

func (m *modern) isReducing() bool  { return m.phase == reducing || m.phase == recovering }
func (m *modern) isRepairing() bool { return m.phase == recovering || m.phase == afterTimeout }

func (m *modern) target() int { return max(m.controller.Window(), m.undo.floor, 1) }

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
	if m.rtxQueue.count[inNetwork] >= m.window() && !m.owesRepair {
		m.fullUpTo = m.sndMax
		m.pacer.idle()
		return 0
	}
	number, repair := m.rtxQueue.nextLost()
	if repair == nil && m.owesRepair {
		m.owesRepair = false
		return m.transmit(now, buf)
	}
	data, allowed := m.dataFor(repair)
	switch {
	case !allowed:
		m.delivery.appLimited = repair == nil && m.sndMax > m.end
		m.pacer.idle()
		return 0
	case !m.pacer.allows(now):
		return 0
	case repair != nil:
		return m.resend(now, buf, number, data)
	}
	size := m.sendNew(now, buf, data)
	m.scheduleProbe(now)
	return size
}

// dataFor returns the payload of a segment, or for nil that of the next new one, if the peer has room.
func (m *modern) dataFor(r *record) (data span, allowed bool) {
	data = span{m.sndMax, m.sndMax + m.segmentSize}
	if r != nil {
		data = span{max(r.start(), m.sndUna), r.end}
	}
	if data.start > m.end {
		return data, false
	}
	length, allowed := m.fit(data.start, min(data.end, m.end)-data.start)
	return span{data.start, data.start + length}, allowed
}

func (m *modern) sendNew(now units.Time, buf []byte, data span) int {
	size, next := m.putSegment(now, buf, data.start, data.end-data.start)
	// The last data leaves room in the window that nothing fills.
	m.delivery.appLimited = next > m.end
	mark := m.delivery.mark(now, m.rtxQueue.len() == 0)
	m.rtxQueue.add(now, span{data.start, next}).delivery = mark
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
	m.pacer.onSent(now, data.end-data.start)
}

func (m *modern) scheduleProbe(now units.Time) {
	m.probe.timer = units.Never
	if m.rtxQueue.len() > 0 && !m.isRepairing() && m.rtxQueue.count[sacked] == 0 {
		m.probe.schedule(now, &m.rto, m.rtxQueue.len(), m.timer)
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
		if m.detectLosses(now) > 0 {
			m.onLossDetected(now, m.rtxQueue.len())
			m.reduction.onDelivered(1, m.rtxQueue.count[inNetwork], m.target(), false)
		}
	}
	if now >= m.probe.timer {
		m.probe.timer = units.Never
		if m.probe.end == 0 && m.sndWnd > 0 {
			m.probe.owed = true
			m.restartTimer(now)
		}
	}
}

func (m *modern) reorderingWindow() time.Duration {
	return m.rack.window(m.isRepairing(), m.rtxQueue.count[sacked], m.rto.srtt)
}

func (m *modern) detectLosses(now units.Time) units.Bytes {
	return m.rack.detect(now, &m.rtxQueue, m.reorderingWindow())
}

// onLossDetected cuts once for a window of data, be it for a loss or for a mark.
func (m *modern) onLossDetected(now units.Time, flight int) {
	if m.phase == open {
		m.undo.onCut(m.target())
		m.reduce(Loss{Now: now, Flight: flight})
	}
	if !m.isRepairing() {
		m.phase, m.recover = recovering, m.sndMax
		m.probe.cancel()
	}
}

func (m *modern) reduce(loss Loss) {
	loss.Flight = min(loss.Flight, m.target())
	m.reduction = rateReduction{priorFlight: max(loss.Flight, 1)}
	m.undo.floor = 0
	m.cutWindow(loss)
}

func (m *modern) onTimeout(now units.Time) {
	loss := Loss{Now: now, Signal: Timeout, Flight: min(m.rtxQueue.len(), m.target())}
	switch {
	case m.timedOut:
		loss.Signal = RepeatedTimeout
	case m.isReducing():
		loss.Signal, loss.Flight = TimeoutInRecovery, m.reduction.priorFlight
	case m.phase == open:
		m.undo.onCut(m.target())
	}
	m.phase, m.recover, m.undo.floor, m.undo.afterTimeout = afterTimeout, m.sndMax, 0, true
	m.cutWindow(loss)
}

// loseOverdue follows a timeout (RFC 8985, section 6.3). A peer that still asks for data that it
// has SACKed has discarded some (RFC 2018, section 8).
func (m *modern) loseOverdue(now units.Time) {
	m.probe.cancel()
	m.rack.timer = units.Never
	if m.rtxQueue.len() == 0 {
		return
	}
	head, patience := m.rtxQueue.at(m.rtxQueue.first), m.rack.rtt+m.reorderingWindow()
	reneged := head.state == sacked
	m.owesRepair = true
	m.rtxQueue.reclassify(func(r *record) segmentState {
		if r == head || reneged || m.sndWnd == 0 && r.state != sacked || r.state == inNetwork && r.sentAt.Add(patience) <= now {
			return lost
		}
		return r.state
	})
}
