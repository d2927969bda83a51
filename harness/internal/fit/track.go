package fit

import (
	"slices"
	"sort"
	"time"

	"github.com/wale/wale/harness/internal/pcap"
	"github.com/wale/wale/units"
)

const (
	// copyWithin is how soon a segment must show again to be the capture's own copy, and no retransmission.
	copyWithin = 200 * time.Microsecond
	// longestGap is the largest jump of the sequence numbers that is believed.
	longestGap = 64 * units.MB
	never      = units.Never
)

// packet is the first transmission of some bytes, as the wire carried it. Times are the capture's.
type packet struct {
	// end is the offset in the stream after its last byte.
	end units.Bytes
	// seen is when it passed, or for a gap when a later packet did.
	seen units.Time
	// resent is when its bytes next passed. Acked is the first ACK or SACK of them.
	resent, acked units.Time
	// resendBefore is when a retransmission passed between the packet before and this one, or never.
	resendBefore units.Time
	tsval        uint32
	// skip leads past a run of acknowledged packets, so that a SACK block costs only what is new in it.
	skip     int32
	size, id uint16
	// gap is set if the packet did not pass in its turn.
	gap bool
	// endsSegment is set for the last of the packets that offloads showed as one.
	endsSegment bool
	// timesACK is set if the ACK at acked was the answer to this very packet.
	timesACK bool
	// arrivedTwice is set by a D-SACK (RFC 2883).
	arrivedTwice bool
}

// ack is the receiver's state from a time on.
type ack struct {
	at           units.Time
	next, window units.Bytes
}

// tracker follows a transfer through its segments.
type tracker struct {
	// packets are in the order of the stream, with no bytes left out.
	packets []packet
	acks    []ack
	partial bool
	marked  bool

	payload     units.Bytes // of a full packet
	windowScale uint8
	start       uint32
	end         units.Bytes
	lastResend  units.Time
}

// track returns the packets that were acknowledged by the end of the capture.
func track(c *connection, payload units.Bytes, h handshake) *tracker {
	t := &tracker{payload: payload, windowScale: h.windowScale, start: h.start, lastResend: never}
	first := slices.IndexFunc(c.data, func(s pcap.Header) bool { return s.Payload > 0 })
	if first < 0 {
		return t
	}
	if !h.seen || units.Bytes(c.data[first].Seq+1-h.start) > longestGap {
		t.start = c.data[first].Seq
	}
	data, acks := c.data[first:], c.acks
	for (len(data) > 0 || len(acks) > 0) && !t.partial {
		if len(acks) == 0 || (len(data) > 0 && data[0].At <= acks[0].At) {
			t.onData(&data[0])
			data = data[1:]
		} else {
			t.onACK(&acks[0])
			acks = acks[1:]
		}
	}
	if len(t.acks) > 0 {
		t.packets = t.packets[:t.after(t.acks[len(t.acks)-1].next)]
	}
	return t
}

// captured counts the packets that the capture shows.
func (t *tracker) captured() (count int) {
	for i := range t.packets {
		if p := &t.packets[i]; !p.gap || p.resent != never {
			count++
		}
	}
	return count
}

// offset undoes the wrapping of sequence numbers.
func (t *tracker) offset(seq uint32) units.Bytes {
	return t.end + units.Bytes(int32(seq-t.start-uint32(t.end)))
}

// after returns the index of the first packet that has bytes from offset on.
func (t *tracker) after(offset units.Bytes) int {
	return sort.Search(len(t.packets), func(i int) bool { return t.packets[i].end > offset })
}

func (t *tracker) onData(s *pcap.Header) {
	start := t.offset(s.Seq)
	if s.Has(pcap.SYN) {
		start++
	}
	end := start + units.Bytes(s.Payload)
	if s.Payload == 0 || start-t.end > longestGap {
		return
	}
	if start < t.end && s.Payload > 1 { // one byte is a keep-alive, or a probe of the window
		t.onResend(start, min(end, t.end), s)
	}
	t.extend(start, packet{seen: s.At, gap: true})
	if end > t.end {
		t.extend(end, packet{seen: s.At, tsval: s.TSVal, id: s.ID})
		t.packets[len(t.packets)-1].endsSegment = true
	}
}

// extend adds packets like p until the stream reaches end.
func (t *tracker) extend(end units.Bytes, p packet) {
	p.resent, p.acked = never, never
	for t.end < end {
		size := min(end-t.end, t.payload)
		t.end += size
		p.end, p.size, p.resendBefore = t.end, uint16(size), t.lastResend
		t.packets = append(t.packets, p)
		t.lastResend = never
	}
	t.partial = len(t.packets) >= mostPackets
}

func (t *tracker) onResend(start, end units.Bytes, s *pcap.Header) {
	for i := t.after(start); i < len(t.packets) && t.packets[i].end-units.Bytes(t.packets[i].size) < end; i++ {
		p := &t.packets[i]
		isCopy := s.At.Sub(p.seen) <= copyWithin || (s.ID != 0 && s.ID == p.id && s.TSVal == p.tsval)
		if p.gap || !isCopy {
			p.resent = min(p.resent, s.At)
			t.lastResend = s.At
		}
	}
}

func (t *tracker) onACK(s *pcap.Header) {
	next := t.offset(s.Ack)
	if !s.Has(pcap.ACK) || s.Has(pcap.SYN) || next > t.end+longestGap {
		return
	}
	t.marked = t.marked || s.Has(pcap.ECE)
	if len(t.acks) == 0 || next >= t.acks[len(t.acks)-1].next {
		t.acks = append(t.acks, ack{at: s.At, next: next, window: units.Bytes(s.Window) << t.windowScale})
	}
	newest, ambiguous := -1, false
	acknowledge := func(from, to units.Bytes) {
		for i := t.firstUnacked(t.after(from)); i < len(t.packets) && t.packets[i].end <= to; i = t.firstUnacked(i) {
			p := &t.packets[i]
			p.acked, p.skip = s.At, int32(i+1)
			newest, ambiguous = max(newest, i), ambiguous || p.gap || p.resent != never
		}
	}
	acknowledge(0, next)
	for _, block := range s.Blocks {
		if block.Start != block.End {
			acknowledge(t.offset(block.Start), t.offset(block.End))
		}
	}
	if newest >= 0 && !ambiguous {
		t.packets[newest].timesACK = true
	}
	t.noteDSACK(s, next)
}

func (t *tracker) firstUnacked(i int) int {
	found := i
	for found < len(t.packets) && t.packets[found].skip != 0 {
		found = int(t.packets[found].skip)
	}
	for i < found {
		p := &t.packets[i]
		i, p.skip = int(p.skip), int32(found)
	}
	return found
}

// noteDSACK takes a first block below the ACK, or within the second, for a duplicate (RFC 2883, section 5).
func (t *tracker) noteDSACK(s *pcap.Header, next units.Bytes) {
	first, second := s.Blocks[0], s.Blocks[1]
	if first.Start == first.End {
		return
	}
	start, end := t.offset(first.Start), t.offset(first.End)
	inSecond := second.Start != second.End && t.offset(second.Start) <= start && end <= t.offset(second.End)
	if end > next && !inSecond {
		return
	}
	const longestSegment = 64 * units.KiB
	for i := t.after(start); i < len(t.packets) && t.packets[i].end <= min(end, start+longestSegment); i++ {
		t.packets[i].arrivedTwice = true
	}
}
