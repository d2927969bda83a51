package alpha

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// Every message starts with the magic number, its kind and its flags.
// docs/protocols/alpha.md has the layouts.
const (
	magic = 0xa1fa

	dataSize     = 16
	controlSize  = 36
	feedbackSize = controlSize + 16 // before the bitmap

	dataOverhead units.Bytes = wire.IPv4Size + wire.UDPSize + dataSize

	// mostBitmap is what one message holds. A longer bitmap goes on in further ones.
	mostBitmap = 1024
	sequelSize = 16 // before the bitmap

	maxWireRate = units.Rate(math.MaxUint32) * 8
)

type kind uint8

const (
	kindData kind = iota + 1
	kindProbe
	kindControl
	kindFeedback
	kindSequel
)

type flags uint8

const (
	flagCN flags = 1 << iota
	flagBCN
	flagClose
	flagMore // a sequel has the rest of the bitmap
)

var order = binary.BigEndian

// kindOf returns the kind of a message that is long enough for it, and otherwise zero.
func kindOf(b []byte) kind {
	if len(b) < dataSize || order.Uint16(b) != magic {
		return 0
	}
	switch k := kind(b[2]); {
	case k == kindData, k == kindProbe,
		k == kindControl && len(b) == controlSize,
		k == kindFeedback && len(b) >= feedbackSize && len(b) <= feedbackSize+mostBitmap,
		k == kindSequel && len(b) <= sequelSize+mostBitmap:
		return k
	}
	return 0
}

func putPrefix(b []byte, k kind, f flags) { order.PutUint32(b, magic<<16|uint32(k)<<8|uint32(f)) }

// stamp is a time in microseconds, modulo 2³².
type stamp uint32

func stampOf(t units.Time) stamp { return stamp(t / units.Time(time.Microsecond)) }

func (s stamp) since(earlier stamp) time.Duration {
	return time.Duration(int32(s-earlier)) * time.Microsecond
}

// dataHeader starts a data packet or a probe.
type dataHeader struct {
	sequence uint32 // position in the stream, in packets
	serial   uint32 // counts transmissions, from 1
	sentAt   stamp
}

func (h dataHeader) put(b []byte, k kind) {
	putPrefix(b, k, 0)
	order.PutUint32(b[4:], h.sequence)
	order.PutUint32(b[8:], h.serial)
	order.PutUint32(b[12:], uint32(h.sentAt))
}

func parseData(b []byte) dataHeader {
	return dataHeader{sequence: order.Uint32(b[4:]), serial: order.Uint32(b[8:]), sentAt: stamp(order.Uint32(b[12:]))}
}

// control goes from the sender through the routers to the receiver.
type control struct {
	flags      flags
	number     uint32
	sentAt     stamp
	cycle      uint32
	packetSize uint16

	// Routers fill in the rest. The rate is the slowest link's, and zero if none has spoken.
	// The others are from the link whose fair share is smallest.
	flows      uint16
	rate       units.Rate
	share      units.Rate
	high, goal uint32
}

func (c *control) put(b []byte, k kind) {
	putPrefix(b, k, c.flags)
	order.PutUint32(b[4:], c.number)
	order.PutUint32(b[8:], uint32(c.sentAt))
	order.PutUint32(b[12:], c.cycle)
	order.PutUint16(b[16:], c.packetSize)
	order.PutUint16(b[18:], c.flows)
	order.PutUint32(b[20:], uint32((min(c.rate, maxWireRate)+7)/8))
	order.PutUint32(b[24:], uint32((min(c.share, maxWireRate)+7)/8))
	order.PutUint32(b[28:], c.high)
	order.PutUint32(b[32:], c.goal)
}

func parseControl(b []byte) control {
	return control{
		flags: flags(b[3]), number: order.Uint32(b[4:]), sentAt: stamp(order.Uint32(b[8:])), cycle: order.Uint32(b[12:]),
		packetSize: order.Uint16(b[16:]), flows: order.Uint16(b[18:]),
		rate: units.Rate(order.Uint32(b[20:])) * 8, share: units.Rate(order.Uint32(b[24:])) * 8,
		high: order.Uint32(b[28:]), goal: order.Uint32(b[32:]),
	}
}

// report follows the echoed control fields in feedback. It is complete, so a lost one
// only delays recovery.
type report struct {
	missing uint32 // N: the lowest sequence number not received
	serial  uint32 // H: the highest serial seen
	// sentAt is from the packet with serial H, and held is how long ago it arrived. Control
	// packets skip the queue, so only these tell the round trip that data meets.
	sentAt stamp
	held   time.Duration
	bitmap
}

// put writes all but the bitmap.
func (r *report) put(b []byte) {
	order.PutUint32(b[controlSize:], r.missing)
	order.PutUint32(b[controlSize+4:], r.serial)
	order.PutUint32(b[controlSize+8:], uint32(r.sentAt))
	order.PutUint32(b[controlSize+12:], uint32(min(r.held.Microseconds(), math.MaxInt32)))
}

func parseReport(b []byte) report {
	goesOn := flags(b[3])&flagMore != 0
	b = b[controlSize:]
	return report{
		missing: order.Uint32(b), serial: order.Uint32(b[4:]), sentAt: stamp(order.Uint32(b[8:])),
		held: time.Duration(order.Uint32(b[12:])) * time.Microsecond, bitmap: bitmap{bits: b[16:], goesOn: goesOn},
	}
}

// bitmap tells which packets have arrived, from some first one on.
type bitmap struct {
	bits   []byte // bit i, from the top of the first byte, is for the first packet plus i
	goesOn bool   // else all later packets are missing
}

func (b bitmap) has(i int) bool { return i/8 < len(b.bits) && b.bits[i/8]&(0x80>>(i%8)) != 0 }

// sequel continues the bitmap of a report. It is of use without the parts before it.
type sequel struct {
	number        uint32 // of the control packet that it answers
	first, serial uint32
	bitmap
}

// put writes all but the bitmap's bits.
func (s *sequel) put(b []byte) {
	putPrefix(b, kindSequel, s.flag())
	order.PutUint32(b[4:], s.number)
	order.PutUint32(b[8:], s.first)
	order.PutUint32(b[12:], s.serial)
}

func (b bitmap) flag() flags {
	if b.goesOn {
		return flagMore
	}
	return 0
}

func parseSequel(b []byte) sequel {
	return sequel{
		number: order.Uint32(b[4:]), first: order.Uint32(b[8:]), serial: order.Uint32(b[12:]),
		bitmap: bitmap{bits: b[sequelSize:], goesOn: flags(b[3])&flagMore != 0},
	}
}

// newer compares counters that wrap.
func newer(a, b uint32) bool { return int32(a-b) > 0 }
