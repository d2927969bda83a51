// Package passive measures traffic from its packets alone, as they leave their source and meet their fate.
//
// stream.go follows each packet, for delay, jitter, reordering and bursts of loss. tcp.go follows each TCP
// connection, for retransmissions, round trips and what its sender waits for.
package passive

import (
	"encoding/binary"
	"maps"
	"net/netip"
	"time"

	"github.com/wale/wale/internal/histogram"
	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// mostConversations bounds the memory for a program that opens connections without end.
const mostConversations = 1 << 16

// Totals count from the start of the run.
type Totals struct {
	OneWay, Jitter, RTT Mean
	// Reordered packets arrived after one of their conversation that was sent later (RFC 4737).
	Reordered int64
	// Bursts are unbroken runs of dropped packets in a conversation. Only those that have ended count.
	Bursts, InBursts int64
	// The rest is of TCP.
	Connections, DataSegments, Retransmitted, Timeouts int64
}

// Mean is that of some durations.
type Mean struct {
	Sum   float64 // nanoseconds
	Count int64
}

// Add takes a sample.
func (m *Mean) Add(d time.Duration) {
	m.Sum += float64(d)
	m.Count++
}

// Since leaves out the samples that an earlier copy had.
func (m Mean) Since(earlier Mean) Mean { return Mean{m.Sum - earlier.Sum, m.Count - earlier.Count} }

// Stream is the packets of one IP protocol from one node to another.
type Stream struct {
	Totals
	// Reverse is the stream the other way, or nil.
	Reverse *Stream
	// Warm is when the histograms and WarmJitter begin.
	Warm                     units.Time
	OneWayDelays, RoundTrips histogram.Histogram
	WarmJitter               Mean
	// BurstLengths counts the Bursts of each length.
	BurstLengths map[int64]int64

	// underWay starts with the oldest packet whose fate is open, which has the label oldest.
	underWay      ring.Ring[sentPacket]
	oldest        uint32
	conversations map[ends]*conversation
	latest        *conversation
	latestData    *tcpSender
}

// ends are as the network sees them, outside any NAT. Fragments, and protocols without ports, have none.
type ends struct {
	from, to netip.Addr
	ports    [2]uint16
}

func (e ends) reversed() ends { return ends{e.to, e.from, [2]uint16{e.ports[1], e.ports[0]}} }

// conversation is one direction between two sockets. Order, jitter and bursts are those within each, as an application meets them.
type conversation struct {
	ends
	tcp       *tcpSender // nil until a SYN
	lastLabel uint32
	sent      int64
	newest    int64 // the highest number that has arrived, from 1
	delay     time.Duration
	burst     int64
}

type fate uint8

const (
	open fate = iota
	arrived
	dropped
	ignored
)

type sentPacket struct {
	at      units.Time
	of      *conversation
	number  int64
	missing int32 // bytes above IP, as a router may cut it up
	fate    fate
}

// OnSend returns the label by which the other methods know the packet. The segment is zero unless it is of a TCP connection.
func (s *Stream) OnSend(now units.Time, packet wire.IP) (label uint32, sent Segment) {
	protocol, body, isFragment := packet.Transport()
	key := ends{from: packet.Src(), to: packet.Dst()}
	if (protocol == wire.ProtoTCP || protocol == wire.ProtoUDP) && !isFragment && len(body) >= 4 {
		key.ports = [2]uint16{binary.BigEndian.Uint16(body), binary.BigEndian.Uint16(body[2:])}
	}
	label = s.oldest + uint32(s.underWay.Len())
	c := s.conversationOf(key, label)
	c.sent++
	c.lastLabel = label
	s.underWay.Push(sentPacket{at: now, of: c, number: c.sent, missing: int32(len(body))})

	var segment wire.TCP
	if protocol == wire.ProtoTCP && !isFragment && segment.Parse(body) {
		sent = s.onSegment(now, c, &segment)
	}
	if sent.FollowsTimeout {
		s.Timeouts++
	}
	return label, sent
}

func (s *Stream) conversationOf(key ends, label uint32) *conversation {
	if s.latest != nil && s.latest.ends == key {
		return s.latest
	}
	s.latest = s.conversations[key]
	if s.latest != nil {
		return s.latest
	}
	if s.conversations == nil {
		s.conversations = map[ends]*conversation{}
	}
	if len(s.conversations) == mostConversations {
		s.forgetIdle(label)
	}
	s.latest = &conversation{ends: key}
	s.conversations[key] = s.latest
	return s.latest
}

// forgetIdle keeps at most half.
func (s *Stream) forgetIdle(label uint32) {
	maps.DeleteFunc(s.conversations, func(_ ends, c *conversation) bool {
		isIdle := label-c.lastLabel > mostConversations/2
		if isIdle {
			s.endBurst(c)
		}
		return isIdle
	})
}

// find returns nil if the packet's fate is settled.
func (s *Stream) find(label uint32) *sentPacket {
	place := label - s.oldest
	if place >= uint32(s.underWay.Len()) || s.underWay.At(int(place)).fate != open {
		return nil
	}
	return s.underWay.At(int(place))
}

// OnDeliver takes a packet or one of its fragments. It returns what that acknowledges of the Reverse stream, if anything.
func (s *Stream) OnDeliver(now units.Time, label uint32, packet wire.IP, isCorrupted bool) (ack Ack) {
	p := s.find(label)
	if p == nil {
		return ack
	}
	_, body, isFragment := packet.Transport()
	p.missing -= int32(len(body))
	if isFragment && p.missing > 0 {
		return ack
	}
	c, delay := p.of, now.Sub(p.at)
	s.timeArrival(now, c, delay)
	if p.number < c.newest {
		s.Reordered++
	}
	c.newest, c.delay = max(c.newest, p.number), delay
	s.settle(p, arrived)

	var segment wire.TCP
	if c.tcp != nil && c.tcp.peer != nil && !isCorrupted && !isFragment && segment.Parse(body) {
		ack = s.Reverse.onAck(now, c.tcp.peer, &segment)
	}
	return ack
}

// timeArrival takes for jitter the difference that RFC 3550 smooths, in section 6.4.1.
func (s *Stream) timeArrival(now units.Time, c *conversation, delay time.Duration) {
	s.OneWay.Add(delay)
	if now >= s.Warm {
		s.OneWayDelays.Add(delay)
	}
	if c.newest == 0 {
		return
	}
	difference := (delay - c.delay).Abs()
	s.Jitter.Add(difference)
	if now >= s.Warm {
		s.WarmJitter.Add(difference)
	}
}

// OnDrop takes a packet or one of its fragments. Only a link's drops make bursts.
func (s *Stream) OnDrop(label uint32, byLink bool) {
	switch p := s.find(label); {
	case p == nil:
	case byLink:
		s.settle(p, dropped)
	default:
		s.settle(p, ignored)
	}
}

// settle counts bursts in the order of sending, which fates do not come in.
func (s *Stream) settle(p *sentPacket, f fate) {
	p.fate = f
	for s.underWay.Len() > 0 && s.underWay.At(0).fate != open {
		s.passOldest()
	}
}

func (s *Stream) passOldest() {
	s.oldest++
	switch p := s.underWay.Pop(); p.fate {
	case dropped:
		p.of.burst++
	case arrived, open:
		s.endBurst(p.of)
	case ignored:
	}
}

func (s *Stream) endBurst(c *conversation) {
	if c.burst == 0 {
		return
	}
	if s.BurstLengths == nil {
		s.BurstLengths = map[int64]int64{}
	}
	s.BurstLengths[c.burst]++
	s.Bursts++
	s.InBursts += c.burst
	c.burst = 0
}

// End ends the bursts that are open. What is still under way counts as not dropped.
func (s *Stream) End() {
	for s.underWay.Len() > 0 {
		s.passOldest()
	}
	for _, c := range s.conversations {
		s.endBurst(c)
	}
}
