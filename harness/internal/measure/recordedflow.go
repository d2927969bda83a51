package measure

import (
	"strings"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/harness/internal/passive"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/internal/sending"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// segments follows the two directions of a TCP flow whose events are recorded, to place its packets in the stream.
type segments struct {
	outward, back passive.Stream
	// arriving is the ACK that a sender of ours is about to get.
	arriving passive.Ack
}

func newSegments() *segments {
	s := &segments{outward: passive.Stream{Warm: units.Never}, back: passive.Stream{Warm: units.Never}}
	s.outward.Reverse, s.back.Reverse = &s.back, &s.outward
	return s
}

// segmentsToward returns nil unless the flow has segments.
func (f *Flow) segmentsToward(receiver bool) *passive.Stream {
	switch {
	case f.segments == nil:
		return nil
	case receiver:
		return &f.segments.outward
	}
	return &f.segments.back
}

func (f *Flow) onSegmentSent(now units.Time, p *emulator.Packet, outward bool) {
	var segment passive.Segment
	p.Label, segment = f.segmentsToward(outward).OnSend(now, p.Data)
	if outward {
		f.run.recorder.onSegment(f.planned.Name, p, segment, f.planned.Protocol.KernelSends())
	}
}

func (r *Run) onDeliverRecorded(now units.Time, p *emulator.Packet) {
	r.onDeliver(now, p)
	f, outward := r.flowOf(p)
	if f == nil || f.segments == nil {
		return
	}
	ack := f.segmentsToward(outward).OnDeliver(now, p.Label, p.Data, p.Corrupted())
	switch {
	case outward:
	case f.planned.Protocol.KernelSends() && ack.IsOfData:
		r.recorder.add(r.recorder.ackEvent(f.planned.Name, ack))
	case ack.Ports != [2]uint16{}:
		f.segments.arriving = ack
	}
}

// recordedSender stands around one of our senders, and records what each call has changed.
type recordedSender struct {
	emulator.Endpoint
	flow     *Flow
	timeouts int
}

// recordedECNSender is one for an emulator.ECNEndpoint.
type recordedECNSender struct {
	*recordedSender
	ecn emulator.ECNEndpoint
}

func (s recordedECNSender) Markable() bool { return s.ecn.Markable() }
func (s recordedECNSender) OnMarked()      { s.ecn.OnMarked() }

func (s recordedECNSender) Scalable() bool {
	scalable, ok := s.ecn.(emulator.ScalableEndpoint)
	return ok && scalable.Scalable()
}

func (f *Flow) recorded(sender emulator.Endpoint) emulator.Endpoint {
	recorded := &recordedSender{Endpoint: sender, flow: f}
	if ecn, ok := sender.(emulator.ECNEndpoint); ok {
		return recordedECNSender{recorded, ecn}
	}
	return recorded
}

func (s *recordedSender) Transmit(now units.Time, buf []byte) int {
	f, c := s.flow, &s.flow.run.recorder
	sent, retransmitted := f.sent, f.retransmitted
	size := s.Endpoint.Transmit(now, buf)

	if counter, ok := f.account.(sending.TimeoutCounter); ok {
		for ; s.timeouts < counter.Timeouts(); s.timeouts++ {
			c.add(s.withState(events.Event{At: c.now(), Kind: events.Timeout, Flow: f.planned.Name}))
		}
	}
	if f.sent > sent && f.segments == nil {
		whole := f.planned.Protocol.Transport.Overhead() + units.Bytes(size)
		e := events.Event{At: c.now(), Kind: events.Send, Flow: f.planned.Name, Packet: events.Data, Size: events.Known(whole)}
		if f.retransmitted > retransmitted {
			e.Kind = events.Retransmit
		}
		c.add(e)
	}
	return size
}

func (s *recordedSender) Receive(now units.Time, message []byte) {
	f, c := s.flow, &s.flow.run.recorder
	before := passive.Mean{Sum: f.rttSum, Count: f.rttCount}
	s.Endpoint.Receive(now, message)
	if !c.wants(c.now()) {
		return
	}
	var ack passive.Ack
	if f.segments != nil {
		ack = f.segments.arriving
	}
	ack.RTT = 0 // the sender's own sample counts
	if timed := f.rttCount - before.Count; timed > 0 {
		ack.RTT = time.Duration((f.rttSum - before.Sum) / float64(timed))
	}
	c.add(s.withState(c.ackEvent(f.planned.Name, ack)))
}

func (s *recordedSender) withState(e events.Event) events.Event {
	if s.flow.account != nil {
		if state := s.flow.account.Account(); state.Wait != sending.Opening {
			e.Flight = events.Known(state.Flight)
		}
	}
	if s.flow.sender == nil {
		return e
	}
	var own []string
	s.flow.sender.Inspect(func(variable protocols.Variable, value float64) {
		switch variable {
		case protocols.Window:
			e.Window = events.Known(value)
		case protocols.SendingRate:
			e.Rate = events.Known(value)
		default:
			own = append(own, string(variable)+"="+table.FormatNumber(value))
		}
	})
	e.Detail = strings.Join(own, " ")
	return e
}
