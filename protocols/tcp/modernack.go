package tcp

import (
	"time"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// ackSummary is what one ACK tells of the segments.
type ackSummary struct {
	segments  int
	fack      units.Bytes // RACK's, before the ACK
	timed     *record     // the newest that was sent only once, or nil
	duplicate span        // what the peer has had twice (RFC 2883)
	hasBlocks bool
}

// onAck takes the ACK through these stages: what has arrived, the end of a phase, what is lost,
// the controller, and the start of a phase.
func (m *modern) onAck(now units.Time, segment *wire.TCP, ack *Ack) {
	outstanding := m.rtxQueue.len()
	ack.Modern, ack.Flight, ack.WindowUnused = true, m.rtxQueue.count[inNetwork], m.sndUna >= m.fullUpTo
	m.sndUna = ack.Through
	n := m.noteArrivals(now, segment, ack)
	m.measure(now, segment, n.timed, ack)
	m.delivery.sample(now, m.rack.minRTT, &ack.Sample)

	echoesMark := m.ecn && segment.Flags.Has(wire.ECE)
	if echoesMark {
		ack.Marked, m.undo.window = ack.Delivered, 0 // the path is congested, whatever became of the segments
	}
	probeRepaired := m.probe.onAck(m.sndUna, n.duplicate, ack.Acked == 0 && !n.hasBlocks)
	ack.Restore = m.undoIfNeedless(segment, ack, n.duplicate)
	wasRepairing := m.isRepairing()
	m.endPhaseIfOver()

	ack.Lost = m.detectLosses(now)
	// What was lost of the data sent during a recovery is a loss of the next window, even if it has been resent.
	hasLoss := ack.Lost > 0 || wasRepairing && m.phase == open && m.rtxQueue.resentCount+m.rtxQueue.count[lost] > 0
	cutsForLoss := m.phase == open && (hasLoss || probeRepaired)
	cutsForMark := m.phase == open && !cutsForLoss && echoesMark && m.sndUna > m.marks.cutAt
	ack.InFlight, ack.Repairing = m.rtxQueue.inFlight, m.isRepairing() || hasLoss
	ack.InRecovery = m.isReducing() || cutsForLoss || cutsForMark
	if !ack.InRecovery && !ack.WindowUnused && (ack.Acked > 0 || m.rack.reorders) {
		ack.Credit = n.segments
	}
	m.controller.OnAck(ack)
	m.undo.follow(m.controller.Window(), ack.Restore)

	switch {
	case hasLoss:
		m.onLossDetected(now, outstanding)
	case cutsForMark:
		m.undo.onCut(0)
		m.reduce(Loss{Now: now, Flight: outstanding, Marked: true})
		m.phase, m.recover = reducing, m.sndMax
	case cutsForLoss: // the probe has repaired it, so no phase follows
		m.undo.onCut(0)
		m.reduce(Loss{Now: now, Flight: m.target()})
	}
	if m.isReducing() && (n.segments > 0 || ack.Lost > 0) {
		m.reduction.onDelivered(n.segments, m.rtxQueue.count[inNetwork], m.target(), ack.Acked > 0 && ack.Lost == 0)
	}
	if ack.Acked > 0 {
		m.restartTimer(now)
	}
	if n.segments > 0 || ack.Acked > 0 {
		m.scheduleProbe(now)
	}
}

func (m *modern) noteArrivals(now units.Time, segment *wire.TCP, ack *Ack) ackSummary {
	n := ackSummary{fack: m.rack.fack}
	arrived := func(r *record) {
		n.segments++
		ack.Delivered += units.Bytes(r.size)
		m.rack.onDelivered(now, r, n.fack)
		m.delivery.onDelivered(r)
		if !r.resent && (n.timed == nil || r.serial > n.timed.serial) {
			n.timed = r
		}
	}
	repaired := false
	for r := m.rtxQueue.popAcked(m.sndUna); r != nil; r = m.rtxQueue.popAcked(m.sndUna) {
		if r.state != sacked {
			arrived(r)
			repaired = repaired || r.resent
		}
	}
	if repaired {
		n.timed = nil // it has waited for the repair
	}

	var room [wire.MaxSACKBlocks]wire.SACKBlock
	var first span
	for i, block := range segment.SACKBlocks(room[:0]) {
		data := span{offsetOf(block.Left, m.iss, m.sndUna), offsetOf(block.Right, m.iss, m.sndUna)}
		if data.start >= data.end || data.end > m.sndMax {
			continue
		}
		n.hasBlocks = true
		switch {
		case i == 0 && data.start < m.sndUna:
			n.duplicate = data
		case i == 0:
			first = data
		case i == 1 && first.start >= data.start && first.end <= data.end:
			n.duplicate = first
		}
		if data.start > m.sndUna {
			m.rtxQueue.markSacked(data, m.segmentSize, arrived)
		}
	}
	return n
}

// measure falls back on the timestamp's echo, which only the timer may use.
func (m *modern) measure(now units.Time, segment *wire.TCP, timed *record, ack *Ack) {
	var rtt time.Duration
	ok := timed != nil
	if ok {
		rtt = now.Sub(timed.sentAt)
		m.flow.Observer.OnRTT(now, rtt)
		if units.Bytes(timed.size) >= m.segmentSize {
			ack.RTT = rtt
		}
	} else if ack.Acked > 0 {
		rtt, ok = m.echoedRTT(now, segment)
	}
	if ok {
		m.sampleRTO(rtt, m.rack.fack)
	}
	if timed != nil {
		m.rto.keepAbove(rtt)
	}
}

// undoIfNeedless returns the window to go back to, or zero.
func (m *modern) undoIfNeedless(segment *wire.TCP, ack *Ack, duplicate span) (window int) {
	u := &m.undo
	if u.onDuplicate(duplicate) && !u.afterTimeout {
		m.rack.onNeedlessRetransmission(m.sndUna, m.sndMax)
	}
	if u.window == 0 {
		return 0
	}
	originalArrived := ack.Acked > 0 && m.timestamps && m.isRepairing() && u.predates(segment.TSEcr)
	switch {
	case m.phase == afterTimeout && (originalArrived || u.isProven()):
		m.rtxQueue.reclassify(func(r *record) segmentState {
			if r.state == lost {
				return inNetwork
			}
			return r.state
		})
	case m.rtxQueue.count[lost] > 0:
		return 0
	case originalArrived && m.rtxQueue.resentCount == 0:
		m.rack.reorders = true
	case !u.isProven():
		return 0
	}
	window, u.window, m.phase = u.window, 0, open
	return window
}

func (m *modern) endPhaseIfOver() {
	// A reduction lasts until the peer has seen the CWR, which comes with new data.
	if m.phase == open || m.sndUna < m.recover || (m.phase == reducing && m.sndUna == m.recover) {
		return
	}
	if m.isRepairing() {
		m.rack.onRecovered()
	}
	if shaper, ok := m.controller.(RecoveryShaper); ok && m.phase == recovering {
		shaper.OnRecovered(m.target())
	}
	m.phase = open
}
