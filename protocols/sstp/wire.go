package sstp

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// Every message starts with the magic number, its kind and its flags. docs/protocols/sstp.md
// has the layouts.
const (
	magic = 0x5354

	senderHeaderSize = 26
	controlSize      = 24 // before a SNAK's bitmap

	dataOverhead units.Bytes = wire.IPv4Size + wire.UDPSize + senderHeaderSize
)

// segmentNumber counts the segments of the stream, and position its packets, both from zero.
type (
	segmentNumber int64
	position      int64
)

// endless is the length of a stream whose end is not known.
const endless position = math.MaxInt64

// kind is the paper's packet type.
type kind uint8

const (
	kindData kind = iota
	kindKeepAlive
	kindEndStream
	kindPACK
	kindSNAK
)

type flags uint8

const (
	flagEcho  flags = 1 << iota // the echo is that of a data packet not echoed before
	flagEnded                   // the receiver knows where the stream ends
)

var order = binary.BigEndian

func putPrefix(b []byte, k kind, f flags) { order.PutUint32(b, magic<<16|uint32(k)<<8|uint32(f)) }

// stamp is a time in microseconds, modulo 2³².
type stamp uint32

func stampOf(t units.Time) stamp { return stamp(t / units.Time(time.Microsecond)) }

func (s stamp) since(earlier stamp) time.Duration {
	return time.Duration(int32(s-earlier)) * time.Microsecond
}

// senderMessage is a message from the sender. Without data, it names the next new packet.
type senderMessage struct {
	kind    kind
	number  uint32 // counts data transmissions, from 1
	segment uint32
	packet  uint16
	sentAt  stamp
	began   stamp         // when the segment's first packet first left
	rtt     time.Duration // smoothed; zero before the first sample
	data    []byte
}

// put writes all but the data.
func (s *senderMessage) put(b []byte) {
	putPrefix(b, s.kind, 0)
	order.PutUint32(b[4:], s.number)
	order.PutUint32(b[8:], s.segment)
	order.PutUint16(b[12:], s.packet)
	order.PutUint32(b[14:], uint32(s.sentAt))
	order.PutUint32(b[18:], uint32(s.began))
	order.PutUint32(b[22:], uint32(s.rtt.Microseconds()))
}

func parseSenderMessage(b []byte) (s senderMessage, ok bool) {
	if len(b) < senderHeaderSize || order.Uint16(b) != magic {
		return s, false
	}
	s = senderMessage{
		kind: kind(b[2]), number: order.Uint32(b[4:]), segment: order.Uint32(b[8:]), packet: order.Uint16(b[12:]),
		sentAt: stamp(order.Uint32(b[14:])), began: stamp(order.Uint32(b[18:])),
		rtt: time.Duration(order.Uint32(b[22:])) * time.Microsecond, data: b[senderHeaderSize:],
	}
	return s, s.kind <= kindEndStream && (s.kind == kindData) == (len(s.data) > 0)
}

func isData(message []byte) bool {
	s, ok := parseSenderMessage(message)
	return ok && s.kind == kindData
}

// control is a message from the receiver: a PACK or a SNAK.
type control struct {
	kind    kind
	flags   flags
	number  uint32 // counts control packets, from 1
	segment uint32
	lowest  uint32 // R_l
	limit   uint32 // R_h
	echo    stamp  // the newest data packet's sentAt, plus the time since it arrived
	bitmap  bitmap
}

// put writes all but the bitmap.
func (c *control) put(b []byte) {
	putPrefix(b, c.kind, c.flags)
	order.PutUint32(b[4:], c.number)
	order.PutUint32(b[8:], c.segment)
	order.PutUint32(b[12:], c.lowest)
	order.PutUint32(b[16:], c.limit)
	order.PutUint32(b[20:], uint32(c.echo))
}

func parseControl(b []byte) (c control, ok bool) {
	if len(b) < controlSize || order.Uint16(b) != magic {
		return c, false
	}
	c = control{
		kind: kind(b[2]), flags: flags(b[3]), number: order.Uint32(b[4:]), segment: order.Uint32(b[8:]),
		lowest: order.Uint32(b[12:]), limit: order.Uint32(b[16:]), echo: stamp(order.Uint32(b[20:])), bitmap: b[controlSize:],
	}
	return c, c.kind == kindPACK || c.kind == kindSNAK
}

// bitmap has a bit for each packet of a segment, from the top of the first byte. Zero asks
// for the packet.
type bitmap []byte

func (b bitmap) set(i int) { b[i/8] |= 0x80 >> (i % 8) }

func (b bitmap) asksFor(i int) bool { return i/8 < len(b) && b[i/8]&(0x80>>(i%8)) == 0 }

// history knows which of the last 64 control numbers have been seen.
type history struct {
	newest uint32
	seen   uint64 // bit i stands for newest-i
}

// admit notes a number, and reports whether it is new. One too old to tell is not.
func (h *history) admit(number uint32) bool {
	if ahead := int32(number - h.newest); ahead > 0 {
		h.newest, h.seen = number, h.seen<<ahead
	}
	bit := uint64(1) << (h.newest - number)
	isNew := bit&^h.seen != 0
	h.seen |= bit
	return isNew
}
