package tcp

import (
	"cmp"
	"time"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	ackDelay       = 40 * time.Millisecond
	maxFINAttempts = 8
)

// receiver accepts one connection, and hands the stream to the application as fast as it
// comes. Its window therefore never changes. It closes when the sender has.
type receiver struct {
	conn
	quickAck              bool
	modern                bool
	allMarkable, scalable bool
	window                units.Bytes
	scaling               bool
	windowScale           uint8
	owesSYN               bool

	rcvNxt, lastAckSent units.Bytes
	finAt               units.Bytes // offset of the peer's FIN, or endless
	outOfOrder          reassembly
	report              sackReport
	echo                markEcho

	unacked     int        // segments since the last ACK
	timer       units.Time // when to send an ACK, or our FIN again
	acks        ackPolicy  // only the modern stack asks it
	finAttempts int
	closed      bool
}

func newReceiver(flow *protocols.Flow, config Config) *receiver {
	return &receiver{
		conn: newConn(flow, config), quickAck: config.QuickAck, window: cmp.Or(config.ReceiveWindow, flow.Path.Window()),
		finAt: endless, timer: units.Never, report: sackReport{reserved: len(config.SYNOptions)},
		modern: config.Stack == Modern, echo: markEcho{exact: config.ExactEcho, earlier: -1}, acks: newAckPolicy(flow.Path, config),
		allMarkable: config.AllMarkable, scalable: config.Scalable,
	}
}

func (r *receiver) Deadline() units.Time { return r.timer }

func (r *receiver) Receive(now units.Time, message []byte) {
	var segment wire.TCP
	if r.closed || !segment.Parse(message) {
		return
	}
	offset := offsetOf(segment.Seq, r.irs, r.rcvNxt)
	switch {
	case segment.Flags.Has(wire.RST):
		if r.synchronized && offset == r.rcvNxt {
			r.closed, r.timer = true, units.Never
		}
	case segment.Flags.Has(wire.SYN):
		r.accept(&segment)
	case !r.synchronized || !segment.Flags.Has(wire.ACK):
	case r.finAttempts > 0 && offsetOf(segment.Ack, r.iss, 0) == 1:
		r.closed, r.timer = true, units.Never
	case len(segment.Payload) == 0 && !segment.Flags.Has(wire.FIN):
		if offset < r.rcvNxt { // a probe
			r.timer = now
		}
		r.acks.onHandshakeDone(now)
	case r.isStale(&segment):
		r.noteDuplicate(span{offset, offset + units.Bytes(len(segment.Payload))})
		r.timer = now
	default:
		r.onData(now, &segment, offset)
	}
}

// accept answers the first SYN and its repetitions. The sender's timer covers a lost answer.
func (r *receiver) accept(syn *wire.TCP) {
	if !r.synchronized {
		r.onSYN(syn)
		r.scaling = syn.HasWindowScale
		if !r.scaling {
			r.window = min(r.window, maxUnscaled)
		}
		for r.window>>r.windowScale > maxUnscaled {
			r.windowScale++
		}
	}
	if syn.Seq == r.irs && r.rcvNxt == 0 {
		r.noteTimestamp(syn)
		r.owesSYN = true
	}
}

func (r *receiver) onData(now units.Time, segment *wire.TCP, offset units.Bytes) {
	if offset <= r.lastAckSent {
		r.noteTimestamp(segment) // RFC 7323, section 4.3
	}
	markChanged := r.ecn && r.noteMark(segment, offset)
	data := segment.Payload
	limit := min(r.rcvNxt+r.window, r.finAt)
	if end := offset + units.Bytes(len(data)); end > limit {
		data = data[:max(limit-offset, 0)]
	} else if segment.Flags.Has(wire.FIN) && end >= r.rcvNxt {
		r.finAt = end
	}

	// Only the expected segment, with no hole behind it, may wait (RFC 5681, section 4.2).
	routine := offset == r.rcvNxt && len(data) > 0 && r.outOfOrder.isEmpty() && r.finAt == endless && !markChanged
	end := offset + units.Bytes(len(data))
	if end == r.finAt && segment.Flags.Has(wire.FIN) {
		end++
	}
	if r.modern {
		if offset != r.rcvNxt {
			r.noteDuplicate(span{offset, end})
		}
		r.acks.onSegment(now, end-offset)
	}
	if offset > r.rcvNxt {
		r.outOfOrder.store(r.flow, offset, data)
	} else {
		r.deliver(now, offset, data)
		if !r.outOfOrder.isEmpty() {
			r.outOfOrder.drain(&r.rcvNxt, func(offset units.Bytes, data []byte) { r.deliver(now, offset, data) })
		}
	}
	if r.rcvNxt == r.finAt {
		r.rcvNxt++
	}
	if r.sack && (offset > r.rcvNxt || !r.report.isEmpty()) {
		r.report.onSegment(span{offset, end}, r.rcvNxt)
	}

	r.timer = now
	r.unacked++
	switch {
	case !routine || r.quickAck:
	case r.modern:
		r.timer = now.Add(r.acks.wait(r.unacked, r.rcvNxt-r.lastAckSent, segment.Flags.Has(wire.PSH)))
	case r.unacked < 2:
		r.timer = now.Add(ackDelay)
	}
}

// noteDuplicate has the next ACK of the modern stack report data that is here already (RFC 2883).
func (r *receiver) noteDuplicate(data span) {
	switch {
	case !r.modern || !r.sack || data.start >= data.end:
	case data.start < r.rcvNxt:
		r.report.duplicate = span{data.start, min(data.end, r.rcvNxt)}
		r.acks.hurry(quickAcks)
	case data.start > r.rcvNxt && r.report.held.missing(data.start, data.end) == 0:
		r.report.duplicate = data
	}
}

// deliver passes on the part of data that is new.
func (r *receiver) deliver(now units.Time, offset units.Bytes, data []byte) {
	if known := r.rcvNxt - offset; known < units.Bytes(len(data)) {
		r.flow.Sink.OnData(now, data[known:], r.headers())
		r.rcvNxt = offset + units.Bytes(len(data))
	}
}

func (r *receiver) Transmit(now units.Time, buf []byte) int {
	if r.owesSYN {
		return r.transmitSYN(now, buf)
	}
	if now < r.timer {
		return 0
	}

	flags, window := ackFlags(r.echo.on), uint16(r.window>>r.windowScale)
	if earlier := r.echo.earlier; earlier >= 0 {
		r.echo.earlier = -1
		return r.putHeader(now, buf, ackFlags(!r.echo.on), window, 0, earlier)
	}
	r.timer, r.unacked, r.lastAckSent = units.Never, 0, r.rcvNxt
	r.acks.onAckSent()
	if r.rcvNxt > r.finAt {
		flags |= wire.FIN
		r.finAttempts++
		if r.finAttempts < maxFINAttempts {
			r.timer = now.Add(initialRTO << (r.finAttempts - 1))
		}
	}
	size := r.putHeader(now, buf, flags, window, 0, r.rcvNxt)
	if r.sack && !r.report.isEmpty() {
		size = wire.AddOptions(buf, size, r.report.option(&r.conn))
	}
	return size
}

func (r *receiver) transmitSYN(now units.Time, buf []byte) int {
	r.owesSYN, r.acks.heardAt = false, now
	syn := wire.TCP{Flags: wire.SYN | wire.ACK, Window: uint16(min(r.window, maxUnscaled)), HasWindowScale: r.scaling, WindowScale: r.windowScale}
	if r.ecn {
		syn.Flags |= ecnSetup(syn.Flags)
	}
	return r.putSYN(now, buf, &syn)
}
