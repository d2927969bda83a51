package passive

import (
	"cmp"
	"time"

	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/internal/sending"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

const (
	defaultMSS     = 536 // RFC 9293, section 3.7.1
	maxWindowScale = 14  // RFC 7323, section 2.3
	// leastSilence comes before any timeout of Linux's. It is its least RTO, less what the two sides' timing may differ by.
	leastSilence = 190 * time.Millisecond
	// slowStartGrowth lies between that of a window in slow start and that of any other, over a round trip.
	slowStartGrowth = 1.25
)

// Segment is a TCP segment as part of its connection.
type Segment struct {
	// Ports is zero for no segment.
	Ports            [2]uint16
	Offset, Payload  units.Bytes
	IsRetransmission bool
	// FollowsTimeout is set if it can only be the timer that has sent it.
	FollowsTimeout bool
}

// Ack is an acknowledgment that has reached a sender.
type Ack struct {
	// Ports are those of the sender and of its peer, or zero for no acknowledgment.
	Ports           [2]uint16
	Through, Window units.Bytes
	// RTT is zero unless it has timed a segment.
	RTT time.Duration
	// IsOfData is set if data was outstanding.
	IsOfData bool
}

// tcpSender is one direction of a connection. It counts in stream offsets, where the first byte of data is 0.
type tcpSender struct {
	ports [2]uint16
	peer  *tcpSender // nil until its SYN
	iss   uint32
	// What its SYN offered.
	scales, sacks bool
	scale         uint8
	mss           units.Bytes

	established, reset bool
	una, next          units.Bytes
	window             units.Bytes // the peer's
	unacked            ring.Ring[timedSegment]
	resentUpTo         units.Bytes
	recover            units.Bytes // next when the latest recovery began
	cuts               sending.Cuts
	quietSince         units.Time // the latest ACK, or when data began to wait for one

	// fullSize is that of a full segment's payload and options, or zero if none has shown it.
	fullSize units.Bytes
	drained  bool // the newest segment emptied the socket

	// The most in flight in this round trip, which ends with the ACK of roundEnd, and in the one before.
	peak, earlierPeak, roundEnd units.Bytes
	grows                       bool
}

type timedSegment struct {
	end    units.Bytes
	sentAt units.Time
}

func (t *tcpSender) offsetOf(seq uint32) units.Bytes { return wire.Unwrap(seq-t.iss-1, t.una) }

func (t *tcpSender) describe(segment *wire.TCP) Segment {
	offset := t.offsetOf(segment.Seq)
	if segment.Flags.Has(wire.SYN) {
		offset++
	}
	return Segment{Ports: t.ports, Offset: offset, Payload: units.Bytes(len(segment.Payload))}
}

// Describe returns where a packet that is under way lies in its connection, or zero.
func (s *Stream) Describe(label uint32, packet wire.IP) Segment {
	p := s.find(label)
	_, body, isFragment := packet.Transport()
	var segment wire.TCP
	if p == nil || p.of.tcp == nil || isFragment || !segment.Parse(body) {
		return Segment{}
	}
	return p.of.tcp.describe(&segment)
}

func (s *Stream) onSegment(now units.Time, c *conversation, segment *wire.TCP) Segment {
	isSYN := segment.Flags.Has(wire.SYN)
	repeatsSYN := isSYN && c.tcp != nil && c.tcp.iss == segment.Seq
	if isSYN && !repeatsSYN {
		s.openConnection(c, segment)
	}
	t := c.tcp
	if t == nil {
		return Segment{}
	}
	sent := t.describe(segment)
	sent.FollowsTimeout = repeatsSYN && !segment.Flags.Has(wire.ACK)
	t.reset = t.reset || segment.Flags.Has(wire.RST)
	if sent.Payload == 0 {
		return sent
	}

	s.DataSegments++
	s.latestData = t
	sent.IsRetransmission = sent.Offset < t.next
	if sent.IsRetransmission {
		s.Retransmitted++
		sent.FollowsTimeout = t.onResent(now, sent)
	}
	if end := sent.Offset + sent.Payload; end > t.next {
		t.onNewData(now, end, segment)
	}
	return sent
}

func (s *Stream) openConnection(c *conversation, syn *wire.TCP) {
	s.Connections++
	c.tcp = &tcpSender{
		ports: c.ports, iss: syn.Seq, scales: syn.HasWindowScale, scale: min(syn.WindowScale, maxWindowScale), sacks: syn.SACKPermitted,
		mss: units.Bytes(cmp.Or(syn.MSS, defaultMSS)),
	}
	if s.latestData == nil || s.latestData.una == s.latestData.next {
		s.latestData = c.tcp
	}
	if s.Reverse == nil || !syn.Flags.Has(wire.ACK) {
		return
	}
	if opener := s.Reverse.conversations[c.reversed()]; opener != nil && opener.tcp != nil {
		c.tcp.peer, opener.tcp.peer = opener.tcp, c.tcp
	}
}

func (t *tcpSender) onNewData(now units.Time, end units.Bytes, segment *wire.TCP) {
	if t.una == t.next {
		t.quietSince = now
	}
	if t.una == t.next && (t.drained || t.next == 0) {
		t.peak, t.earlierPeak, t.roundEnd, t.grows = 0, 0, end, true
	}
	t.next, t.peak = end, max(t.peak, end-t.una)
	t.unacked.Push(timedSegment{end, now})

	size := units.Bytes(len(segment.Payload) + len(segment.Options))
	isPushed := segment.Flags.Has(wire.PSH | wire.FIN)
	if !isPushed {
		t.fullSize = size
	}
	t.drained = segment.Flags.Has(wire.FIN) || (isPushed && size < t.segmentSize())
}

func (t *tcpSender) segmentSize() units.Bytes {
	if t.peer == nil {
		return t.mss
	}
	return cmp.Or(t.fullSize, min(t.mss, t.peer.mss))
}

func (t *tcpSender) segments(bytes units.Bytes) int {
	return int((bytes + t.segmentSize() - 1) / t.segmentSize())
}

// onResent reports a timeout if the oldest data goes again after a silence. With SACK, the first
// repeat of the newest segment is a probe instead (RFC 8985, section 7).
func (t *tcpSender) onResent(now units.Time, sent Segment) (followsTimeout bool) {
	end := sent.Offset + sent.Payload
	isProbe := t.sacks && t.peer != nil && t.peer.sacks && end >= t.next && t.una >= t.recover
	followsTimeout = sent.Offset <= t.una && now.Sub(t.quietSince) >= leastSilence && !isProbe && t.window > 0
	if t.una >= t.recover {
		t.recover = t.next
		t.cuts.OnLoss(t.segments(t.next - t.una))
	}
	if sent.Offset <= t.una {
		t.quietSince = now
	}
	t.resentUpTo = max(t.resentUpTo, end)
	return followsTimeout
}

func (s *Stream) onAck(now units.Time, t *tcpSender, segment *wire.TCP) Ack {
	t.reset = t.reset || segment.Flags.Has(wire.RST)
	acked := min(t.offsetOf(segment.Ack), t.next) // a FIN is no data
	if !segment.Flags.Has(wire.ACK) || t.reset {
		return Ack{}
	}
	ack := Ack{Ports: t.ports, Through: max(acked, 0), Window: units.Bytes(segment.Window), IsOfData: t.next > t.una}
	if t.scales && t.peer.scales && !segment.Flags.Has(wire.SYN) {
		ack.Window <<= t.peer.scale
	}
	if acked < t.una {
		return ack
	}
	t.established, t.window, t.quietSince = true, ack.Window, now

	var newest timedSegment
	for t.unacked.Len() > 0 && t.unacked.At(0).end <= acked {
		newest = t.unacked.Pop()
	}
	// Karn's rule. What lies behind a hole has also waited for its repair.
	if newest.end > 0 && t.una >= t.resentUpTo {
		ack.RTT = now.Sub(newest.sentAt)
		s.RTT.Add(ack.RTT)
		if now >= s.Warm {
			s.RoundTrips.Add(ack.RTT)
		}
	}
	t.una = acked
	if acked >= t.roundEnd && newest.end > 0 {
		t.grows = float64(t.peak) >= slowStartGrowth*float64(t.earlierPeak)
		t.earlierPeak, t.peak, t.roundEnd = t.peak, 0, t.next
	}
	return ack
}

// Account implements sending.Accountable for the connection that has sent data last. A steady flight of full segments
// has an Unknown wait: a congestion window and a small socket buffer look the same.
func (s *Stream) Account() sending.State {
	t := s.latestData
	if t == nil || t.reset {
		return sending.State{Wait: sending.NoData}
	}
	flight := t.segments(t.next - t.una)
	state := sending.State{Flight: flight, Window: flight, Repairing: t.una < t.recover, Cuts: t.cuts}
	switch {
	case !t.established:
		state.Wait = sending.Opening
	case sending.Fills(t.next-t.una, t.window, t.segmentSize()):
		state.Wait = sending.PeerWindow
	case t.drained || flight == 0:
		state.Wait = sending.NoData
	case t.grows:
		state.Wait = sending.Controller
	}
	return state
}
