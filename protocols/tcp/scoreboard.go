package tcp

import "github.com/wale/wale/units"

// scoreboard is what SACKs say of the unacknowledged data (RFC 6675). The RFC walks the whole
// window for each ACK. Here no question takes more than a binary search, because all holes
// below one offset are lost, and all holes below another were resent.
type scoreboard struct {
	segmentSize units.Bytes
	sacked      spanSet
	acked       units.Bytes
	timedOut    units.Bytes // holes below this are lost, whatever was SACKed
	highRxt     units.Bytes
	resent      units.Bytes // the size of the holes below highRxt
}

func (b *scoreboard) onAck(acked units.Bytes) {
	b.resent -= b.sacked.missing(b.acked, min(acked, b.highRxt))
	b.acked, b.highRxt = acked, max(b.highRxt, acked)
	b.sacked.dropThrough(acked)
	if spans := b.sacked.items(); len(spans) > 0 && spans[0].start <= acked {
		// The peer asks for data that it had SACKed, so it has discarded some (RFC 2018, section 8).
		b.sacked.drop(len(spans))
		b.highRxt, b.resent = acked, 0
	}
}

// onBlock reports whether the block is news.
func (b *scoreboard) onBlock(block span) bool {
	if b.sacked.missing(block.start, block.end) == 0 {
		return false
	}
	b.resent -= b.sacked.missing(block.start, min(block.end, b.highRxt))
	b.sacked.add(block)
	return true
}

func (b *scoreboard) onResent(upTo units.Bytes) {
	b.resent += b.sacked.missing(b.highRxt, upTo)
	b.highRxt = upTo
}

// loseAll takes every hole and every retransmission for lost.
func (b *scoreboard) loseAll(sent units.Bytes) { b.timedOut, b.highRxt, b.resent = sent, b.acked, 0 }

// lostBelow returns the offset below which IsLost holds for every hole.
func (b *scoreboard) lostBelow() units.Bytes {
	spans, above := b.sacked.items(), units.Bytes(0)
	for n := 1; n <= len(spans); n++ {
		held := spans[len(spans)-n]
		above += held.end - held.start
		if n == duplicateThreshold || above > (duplicateThreshold-1)*b.segmentSize {
			return max(held.start, b.timedOut)
		}
	}
	return max(b.acked, b.timedOut)
}

// pipe returns the bytes taken to be in the network.
func (b *scoreboard) pipe(sent units.Bytes) units.Bytes {
	return b.sacked.missing(b.lostBelow(), sent) + b.resent
}

// nextHole returns the first data that is neither SACKed nor resent. It may be empty.
func (b *scoreboard) nextHole(sent units.Bytes) span {
	hole := span{b.highRxt, sent}
	for _, held := range b.sacked.from(hole.start) {
		if held.start > hole.start {
			return span{hole.start, held.start}
		}
		hole.start = held.end
	}
	return hole
}
