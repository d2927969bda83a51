package tcp

// frto tests a timeout by sending new data (RFC 5682, section 3). If what then arrives was sent only once, and
// before the timeout, that was needless. The timestamps miss this when it was the ACKs that were lost.
type frto struct {
	active   bool
	sendsNew bool // in the place of repairs, until the next ACK
}

// followTimeout takes an ACK that has not shown the timeout to be needless.
func (m *modern) followTimeout(ack *Ack, n *ackSummary) {
	switch {
	case m.sndMax > m.recover:
		m.frto.active = ack.Acked > 0 && !n.hasBlocks
	case ack.Acked > 0 && m.sndUna < m.recover:
		_, hasNew := m.fitFrom(m.sndMax)
		m.frto = frto{active: hasNew, sendsNew: hasNew}
	}
}
