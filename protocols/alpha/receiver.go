package alpha

import (
	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// receiver delivers the stream in order, and answers each control packet at once.
type receiver struct {
	flow   *protocols.Flow
	window sequence

	missing sequence
	held    ring.Ring[[]byte] // from missing to the highest received; nil where missing
	spare   [][]byte

	newest    dataHeader // of the packet with the highest serial
	arrivedAt units.Time

	echo         control
	dataMarks    flags // of the latest data packet
	owesFeedback bool
	unreported   sequence // where the next sequel begins
	owesSequel   bool
}

func (*receiver) Deadline() units.Time { return units.Never }

func (r *receiver) Receive(now units.Time, message []byte) {
	switch k := kindOf(message); k {
	case kindControl:
		r.echo, r.owesFeedback = parseControl(message), true
		r.echo.flags |= r.dataMarks
	case kindData, kindProbe:
		header := parseData(message)
		if newer(header.serial, r.newest.serial) {
			r.newest, r.arrivedAt, r.dataMarks = header, now, flags(message[3])&flagCN
		}
		if k == kindData && len(message) > dataSize {
			r.onData(now, wire.Unwrap(header.sequence, r.missing), message[dataSize:])
		}
	case kindFeedback, kindSequel:
	}
}

func (r *receiver) onData(now units.Time, n sequence, payload []byte) {
	ahead := n - r.missing
	if ahead < 0 || ahead >= r.window {
		return
	}
	if ahead > 0 {
		r.hold(int(ahead), payload)
		return
	}
	r.deliver(now, payload)
	for r.held.Len() > 0 && *r.held.At(0) != nil {
		payload := *r.held.At(0)
		r.deliver(now, payload)
		r.spare = append(r.spare, payload[:0])
	}
}

func (r *receiver) deliver(now units.Time, payload []byte) {
	r.flow.Sink.OnData(now, payload, dataOverhead)
	r.missing++
	if r.held.Len() > 0 {
		r.held.Pop()
	}
}

func (r *receiver) hold(ahead int, payload []byte) {
	for r.held.Len() <= ahead {
		r.held.Push(nil)
	}
	slot := r.held.At(ahead)
	if *slot != nil {
		return
	}
	if last := len(r.spare) - 1; last >= 0 {
		*slot, r.spare = r.spare[last], r.spare[:last]
	}
	*slot = r.flow.Keep(*slot, payload)
}

func (r *receiver) Transmit(now units.Time, buf []byte) int {
	switch {
	case r.owesFeedback:
		r.owesFeedback = false
		held := r.fillBitmap(buf[feedbackSize:], r.missing)
		r.echo.flags = r.echo.flags&^flagMore | held.flag()
		r.echo.put(buf, kindFeedback)
		summary := report{missing: uint32(r.missing), serial: r.newest.serial, sentAt: r.newest.sentAt, held: now.Sub(r.arrivedAt)}
		summary.put(buf)
		return feedbackSize + len(held.bits)
	case r.owesSequel:
		first := max(r.unreported, r.missing)
		rest := sequel{number: r.echo.number, first: uint32(first), serial: r.newest.serial, bitmap: r.fillBitmap(buf[sequelSize:], first)}
		rest.put(buf)
		return sequelSize + len(rest.bits)
	}
	return 0
}

// fillBitmap reports on as many packets from first as one message holds, and notes whether any are left.
func (r *receiver) fillBitmap(room []byte, first sequence) bitmap {
	skipped := int(first - r.missing)
	left := max(r.held.Len()-skipped, 0)
	reported := min(left, 8*min(len(room), mostBitmap))
	bits := room[:(reported+7)/8]
	clear(bits)
	for i := range reported {
		if *r.held.At(skipped + i) != nil {
			bits[i/8] |= 0x80 >> (i % 8)
		}
	}
	r.unreported, r.owesSequel = first+sequence(reported), reported < left
	return bitmap{bits: bits, goesOn: r.owesSequel}
}
