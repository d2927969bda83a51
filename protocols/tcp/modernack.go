package tcp

import (
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// ackSummary is what one ACK tells of the segments.
type ackSummary struct {
	segments      int
	fack          units.Bytes // RACK's, before the ACK
	timed, oldest *record     // the newest and the oldest that were sent only once, or nil
	hasOriginal   bool        // one of those is from before the phase began
	duplicate     span        // what the peer has had twice (RFC 2883)
	hasBlocks     bool
}

// onAck takes the ACK through these stages: what has arrived, the end of a phase, what is lost,
// the controller, and the start of a phase.
func (m *modern) onAck(now units.Time, segment *wire.TCP, ack *Ack) {
	outstanding := m.rtxQueue.len()
	ack.Modern, ack.Flight, ack.WindowUnused = true, m.rtxQueue.count[inNetwork], !m.usage.full
	m.sndUna = ack.Through
	n := m.noteArrivals(now, segment, ack)
	m.measure(now, segment, &n, ack)
	m.delivery.sample(now, m.rack.minRTT, &ack.Sample)

	echoesMark := m.ecn && segment.Flags.Has(wire.ECE)
	if echoesMark {
		ack.Marked, m.undo.window = ack.Delivered, 0 // the path is congested, whatever became of the segments
	}
	probeRepaired := m.probe.onAck(m.sndUna, n.duplicate, ack.Acked == 0 && !n.hasBlocks)
	m.frto.sendsNew = false
	if n.hasBlocks || m.undo.possible || m.frto.active {
		ack.Restore = m.undoIfNeedless(segment, ack, &n)
	}
	if m.frto.active {
		m.followTimeout(ack, &n)
	}
	hasLoss := m.findLosses(now, ack)
	cutsForLoss := m.phase == open && (hasLoss || probeRepaired)
	cutsForMark := m.phase == open && !cutsForLoss && echoesMark
	ack.InFlight, ack.Repairing = m.rtxQueue.inFlight, m.isRepairing() || hasLoss
	ack.InRecovery = m.isReducing() || cutsForLoss || cutsForMark
	if !ack.InRecovery && (ack.Acked > 0 || m.rack.reorders) {
		m.usage.credit(n.segments, m.controller.Window(), ack)
		m.raiseCeiling(n.segments)
	}
	showsLoss := ack.Lost > ack.LostByTimer
	m.controller.OnAck(ack)
	if !m.ownsWindow {
		m.undo.follow(m.controller.Window(), ack.Restore)
	}

	switch {
	case hasLoss:
		m.onLossDetected(now, outstanding)
	case cutsForMark:
		m.undo.onFinalCut()
		m.reduce(Loss{Now: now, Flight: outstanding, Marked: true})
		m.phase, m.recover = reducing, m.sndMax
	case cutsForLoss: // the probe has repaired it, so no phase follows
		m.undo.onFinalCut()
		m.reduce(Loss{Now: now, Flight: m.target()})
	}
	if m.isReducing() && (n.segments > 0 || showsLoss) {
		m.reduction.onDelivered(n.segments, m.rtxQueue.count[inNetwork], m.target(), ack.Acked > 0 && !showsLoss)
	}
	if ack.Acked > 0 {
		m.restartTimer(now)
	}
	if n.segments > 0 || ack.Acked > 0 {
		m.scheduleProbe(now)
	}
}

// findLosses ends a phase that is over, and reports whether there is a loss that a recovery must answer.
func (m *modern) findLosses(now units.Time, ack *Ack) bool {
	wasRepairing := m.isRepairing()
	m.endPhaseIfOver()
	repairs := m.rtxQueue.repairCount
	found := m.detectLosses(now)
	ack.Lost, ack.LostByTimer, m.lostByTimer = found+m.lostByTimer, m.lostByTimer, 0
	if m.phase == afterTimeout && m.rtxQueue.repairCount < repairs {
		m.phase, m.frto = open, frto{} // a lost repair is a new sign of congestion (RFC 5681, section 4.3)
	}
	// What was lost of the data sent during a recovery is a loss of the next window, even if it has been resent.
	return found > 0 || (wasRepairing && m.phase == open && m.rtxQueue.repairCount+m.rtxQueue.count[lost] > 0)
}

func (m *modern) noteArrivals(now units.Time, segment *wire.TCP, ack *Ack) ackSummary {
	n := ackSummary{fack: m.rack.fack}
	var echo uint32
	if m.timestamps {
		echo = segment.TSEcr
	}
	arrived := func(r *record) {
		n.segments++
		ack.Delivered += units.Bytes(r.size)
		m.rack.onDelivered(now, r, n.fack, echo)
		m.delivery.onDelivered(r)
		if r.resent {
			return
		}
		n.hasOriginal = n.hasOriginal || r.end <= m.recover
		if n.timed == nil {
			n.oldest = r
		}
		if n.timed == nil || r.serial > n.timed.serial {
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

	if segment.HasOnlyTimestamps() {
		return n
	}

	echo = 0 // it is of data below the hole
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

// measure gives the timer the longest wait that the ACK shows. It falls back on the timestamp's echo, which only the timer may use.
func (m *modern) measure(now units.Time, segment *wire.TCP, n *ackSummary, ack *Ack) {
	if n.timed != nil {
		rtt := now.Sub(n.timed.sentAt)
		m.flow.Observer.OnRTT(now, rtt)
		if units.Bytes(n.timed.size) >= m.segmentSize {
			ack.RTT = rtt
		}
		m.rto.sampleAck(now.Sub(n.oldest.sentAt), m.sndUna, m.sndMax)
	} else if rtt, ok := m.echoedRTT(now, segment); ok && ack.Acked > 0 {
		m.rto.sampleAck(rtt, m.sndUna, m.sndMax)
	}
}

// undoIfNeedless returns the window to go back to, or zero.
func (m *modern) undoIfNeedless(segment *wire.TCP, ack *Ack, n *ackSummary) (window int) {
	u := &m.undo
	if u.onDuplicate(n.duplicate) && !u.afterTimeout {
		m.rack.onNeedlessRetransmission(m.sndUna, m.sndMax)
	}
	if !u.possible && !m.frto.active {
		return 0
	}
	originalArrived := u.possible && ack.Acked > 0 && m.timestamps && m.isRepairing() && u.predates(segment.TSEcr)
	isProven := u.possible && u.isProven()
	switch {
	case m.phase == afterTimeout && (originalArrived || isProven || (m.frto.active && n.hasOriginal)):
		m.rtxQueue.forgetLosses()
		m.timedOut = false
	case m.rtxQueue.count[lost] > 0:
		return 0
	case originalArrived && m.rtxQueue.repairCount == 0:
		m.rack.reorders = true
	case !isProven:
		return 0
	}
	window = u.window
	u.possible, u.window, m.phase, m.frto = false, 0, open, frto{}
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
	m.phase, m.frto = open, frto{}
}
