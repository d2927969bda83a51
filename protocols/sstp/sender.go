package sstp

import (
	"math"
	"time"

	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/numbering"
	"github.com/wale/wale/units"
)

// sentPacket is what the sender keeps of a packet. The source can give the payload again.
type sentPacket struct {
	began            stamp
	queued, released bool
}

// sender has no retransmission timer: it repeats only what a SNAK asks for.
type sender struct {
	terms
	flow  *protocols.Flow
	timer burstTimer

	lowest, limit segmentNumber         // S_l, S_h
	next, end     position              // of new packets
	sent          ring.Ring[sentPacket] // up to next
	requested     ring.Ring[position]
	transmissions uint32
	began         stamp // of the newest segment

	controls    history
	heardAt     units.Time
	smoothedRTT time.Duration
	done        bool
}

func newSender(flow *protocols.Flow, t terms) *sender {
	s := &sender{terms: t, flow: flow, limit: segmentNumber(t.window - 1), end: endless}
	s.layout = numbering.New(flow.Demand, t.payload, t.segment) // the sender also knows the start and the size
	first := t.firstBurst(flow.Start, flow.Port)
	s.timer, s.heardAt = burstTimer{terms: &s.terms, origin: first, due: first}, first
	if flow.Size > 0 {
		s.end = position(s.layout.End())
	}
	return s
}

func (s *sender) Deadline() units.Time {
	if s.done {
		return units.Never
	}
	return min(s.timer.due, s.heardAt.Add(s.timeout))
}

func (s *sender) Transmit(now units.Time, buf []byte) int {
	if !s.done && now >= s.heardAt.Add(s.timeout) {
		s.done = true
		s.flow.Observer.OnFailed(now, s.silence("receiver"))
	}
	if s.done || !s.timer.isDue(now) {
		return 0
	}

	// A new segment is never interrupted. A receiver short of slots would discard its head and
	// keep its tail, and the repair would split another segment, for ever.
	if s.next%position(s.segment) != 0 && s.next < s.end {
		return s.putNew(now, buf)
	}
	if now >= s.flow.Stop {
		s.end = s.next
	}
	for s.requested.Len() > 0 {
		p := s.requested.Pop()
		if packet := s.find(p); packet != nil && !packet.released {
			packet.queued = false
			s.flow.Observer.OnSent(true)
			return s.putData(now, buf, p, packet.began)
		}
	}
	if ready, _ := s.layout.Due(now); s.next < min(s.end, position(ready)) && s.segmentOf(s.next) <= s.limit {
		s.began = stampOf(now)
		return s.putNew(now, buf)
	}

	s.timer.endBurst(now)
	idle := kindKeepAlive
	if s.next == s.end {
		idle = kindEndStream
	}
	s.putHeader(now, buf, idle, s.next, 0)
	return senderHeaderSize
}

func (s *sender) putNew(now units.Time, buf []byte) int {
	p := s.next
	s.sent.Push(sentPacket{began: s.began})
	s.next++
	if n := s.segmentOf(p); s.next == s.startOf(n)+s.packetsIn(n) {
		for ; s.next < min(s.startOf(n+1), s.end); s.next++ {
			s.sent.Push(sentPacket{queued: true}) // it has no payload, so it is never sent
		}
	}
	s.flow.Observer.OnSent(false)
	return s.putData(now, buf, p, s.began)
}

func (s *sender) putData(now units.Time, buf []byte, p position, began stamp) int {
	s.timer.takeSlot()
	s.transmissions++
	s.putHeader(now, buf, kindData, p, began)
	offset, length := s.layout.Packet(int64(p))
	s.flow.Source.Fill(buf[senderHeaderSize:senderHeaderSize+length], offset)
	return senderHeaderSize + int(length)
}

func (s *sender) putHeader(now units.Time, buf []byte, k kind, p position, began stamp) {
	n := s.segmentOf(p)
	header := senderMessage{
		kind: k, number: s.transmissions, segment: uint32(n), packet: uint16(p - s.startOf(n)), sentAt: stampOf(now), began: began, rtt: s.smoothedRTT,
	}
	header.put(buf)
}

// oldest returns the first packet that is kept, or next.
func (s *sender) oldest() position { return s.next - position(s.sent.Len()) }

// find returns nil for a packet that is below the window or not yet sent.
func (s *sender) find(p position) *sentPacket {
	if p < s.oldest() || p >= s.next {
		return nil
	}
	return s.sent.At(int(p - s.oldest()))
}

func (s *sender) Receive(now units.Time, message []byte) {
	c, ok := parseControl(message)
	lowest := wire.Unwrap(c.lowest, s.lowest)
	if !ok || s.done || min(s.startOf(lowest), s.end) > s.next || !s.controls.admit(c.number) {
		return
	}
	s.heardAt = max(s.heardAt, now)
	if c.flags&flagEcho != 0 {
		s.onRTT(now, max(stampOf(now).since(c.echo), 0))
	}

	s.lowest = max(s.lowest, lowest)
	s.limit = max(s.limit, wire.Unwrap(c.limit, s.lowest))
	for s.sent.Len() > 0 && s.oldest() < s.startOf(s.lowest) {
		s.sent.Pop()
	}
	s.onVerdict(&c)

	// Leaving before the receiver knows of the end would look like a failure to it.
	if c.flags&flagEnded != 0 && s.startOf(s.lowest) >= s.end {
		s.done = true
		s.flow.Observer.OnFinished(now)
	}
}

// onVerdict acts on what a control packet says of the segment that it names.
func (s *sender) onVerdict(c *control) {
	start := s.startOf(wire.Unwrap(c.segment, s.lowest))
	for i := range s.segment {
		switch packet := s.find(start + position(i)); {
		case packet == nil:
			return
		case c.kind == kindPACK:
			packet.released = s.ack == hardACK
		case c.bitmap.asksFor(i) && !packet.queued && !packet.released:
			packet.queued = true
			s.requested.Push(start + position(i))
		}
	}
}

func (s *sender) onRTT(now units.Time, rtt time.Duration) {
	s.flow.Observer.OnRTT(now, rtt)
	if s.smoothedRTT == 0 {
		s.smoothedRTT = rtt
	}
	s.smoothedRTT += (rtt - s.smoothedRTT) / 8
}

func (s *sender) Inspect(show func(protocols.Variable, float64)) {
	if !s.done && s.transmissions > 0 {
		show(protocols.Window, float64(s.startOf(s.limit+1)-s.startOf(s.lowest)))
		show(protocols.SendingRate, math.Round(float64(s.burst)*float64(s.flow.PacketSize)*8e9/s.period))
	}
}
