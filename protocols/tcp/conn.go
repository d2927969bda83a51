package tcp

import (
	"errors"
	"time"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	maxWindowScale             = 14 // RFC 7323, section 2.3
	maxUnscaled                = 0xffff
	maxWindow      units.Bytes = maxUnscaled << maxWindowScale
	defaultMSS                 = 536 // RFC 9293, section 3.7.1
	minMSS                     = 2 * wire.TimestampsSize
)

var (
	errReset  = errors.New("the peer reset the TCP connection")
	errNoSACK = errors.New("the peer refused SACK, which the modern stack needs")
)

// conn is what both ends keep. They count in 64-bit stream offsets, where the SYN is -1 and
// the FIN follows the last byte. Sequence numbers, which wrap, exist only on the wire.
type conn struct {
	flow     *protocols.Flow
	iss, irs uint32 // initial sequence numbers: ours and the peer's
	// The options that we offer, and after the peer's SYN those that both do.
	timestamps, sack, ecn bool
	tsRecent              uint32
	synchronized          bool // the peer's SYN has arrived
}

func newConn(flow *protocols.Flow, config Config) conn {
	return conn{flow: flow, iss: flow.Random.Uint32(), timestamps: true, sack: config.SACK, ecn: config.ECN}
}

func (c *conn) onSYN(syn *wire.TCP) {
	c.irs, c.timestamps, c.tsRecent, c.synchronized = syn.Seq, syn.HasTimestamps, syn.TSVal, true
	c.sack = c.sack && syn.SACKPermitted
	c.ecn = c.ecn && syn.Flags&(wire.ECE|wire.CWR) == ecnSetup(syn.Flags)
}

// offsetOf returns the stream offset of a sequence number, the one nearest to near.
func offsetOf(seq, initial uint32, near units.Bytes) units.Bytes {
	return wire.Unwrap(seq-initial-1, near)
}

// putHeader writes a segment that starts at our offset seq, and acknowledges the peer's ack.
func (c *conn) putHeader(now units.Time, buf []byte, flags wire.TCPFlags, window uint16, seq, ack units.Bytes) int {
	h, size := (*wire.TCPHeader)(buf), wire.TCPSize
	if c.timestamps {
		wire.PutTimestamps((*[wire.TimestampsSize]byte)(buf[size:]), timestamp(now), c.tsRecent)
		size += wire.TimestampsSize
	}
	h.PutStart(c.flow.Port, c.flow.Port, c.iss+1+uint32(seq))
	h.PutRest(c.irs+1+uint32(ack), size, flags, window)
	return size
}

// putSYN writes a SYN or SYN-ACK, with the options that both ends may offer.
func (c *conn) putSYN(now units.Time, buf []byte, syn *wire.TCP) int {
	syn.SrcPort, syn.DstPort, syn.Seq = c.flow.Port, c.flow.Port, c.iss
	syn.MSS, syn.SACKPermitted, syn.HasTimestamps, syn.TSVal = c.mss(), c.sack, c.timestamps, timestamp(now)
	if syn.Flags.Has(wire.ACK) {
		syn.Ack, syn.TSEcr = c.irs+1, c.tsRecent
	}
	return syn.Put(buf)
}

// timestamp counts milliseconds from one, because peers take an echo of zero for none.
func timestamp(now units.Time) uint32 { return uint32(uint64(now)/uint64(time.Millisecond)) + 1 }

// echoedRTT returns the age of the timestamp that the segment echoes, if it echoes one of ours.
func (c *conn) echoedRTT(now units.Time, segment *wire.TCP) (time.Duration, bool) {
	age := int32(timestamp(now) - segment.TSEcr)
	return time.Duration(age) * time.Millisecond, c.timestamps && segment.TSEcr != 0 && age >= 0
}

// isStale reports whether the segment's timestamp is older than the one we echo (RFC 7323, section 5).
func (c *conn) isStale(segment *wire.TCP) bool {
	return c.timestamps && segment.HasTimestamps && int32(segment.TSVal-c.tsRecent) < 0
}

func (c *conn) noteTimestamp(segment *wire.TCP) {
	if segment.HasTimestamps && !c.isStale(segment) {
		c.tsRecent = segment.TSVal
	}
}

// mss is what we announce: by RFC 6691 it leaves no room for options.
func (c *conn) mss() uint16 { return uint16(c.flow.PacketSize - wire.IPv4Size - wire.TCPSize) }

// headers returns the IP and TCP header bytes of a data segment.
func (c *conn) headers() units.Bytes {
	if c.timestamps {
		return wire.IPv4Size + wire.TCPSize + wire.TimestampsSize
	}
	return wire.IPv4Size + wire.TCPSize
}
