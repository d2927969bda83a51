// Package wire reads and writes IP, UDP, ICMP and TCP headers without allocating.
package wire

import "encoding/binary"

// Header sizes, without options.
const (
	IPv4Size = 20
	UDPSize  = 8
	ICMPSize = 8
	TCPSize  = 20
)

// IP protocol numbers.
const (
	ProtoICMP = 1
	ProtoTCP  = 6
	ProtoUDP  = 17
)

// ICMP message types.
const (
	EchoReply   = 0
	EchoRequest = 8
)

const (
	dontFragment  = 0x4000
	moreFragments = 0x2000
	offsetBits    = 0x1fff
	fragmentBits  = moreFragments | offsetBits
)

// usualStart is the first byte of IPv4 without options.
const usualStart = 0x45

// InitialTTL is how many links a packet can cross.
const InitialTTL = 64

// Addr is an IPv4 address.
type Addr [4]byte

// IPv4 is a packet that ParseIPv4 has accepted, or that PutIPv4 has written.
type IPv4 []byte

// ParseIPv4 checks that b holds exactly one IPv4 packet.
func ParseIPv4(b []byte) (IPv4, bool) {
	if len(b) < IPv4Size || b[0]>>4 != 4 {
		return nil, false
	}
	p := IPv4(b)
	if size := p.headerSize(); size < IPv4Size || size > len(b) || int(binary.BigEndian.Uint16(b[2:])) != len(b) {
		return nil, false
	}
	return p, true
}

// PutIPv4 writes a header for the packet that fills b. Seal adds the checksums.
func PutIPv4(b []byte, protocol uint8, src, dst Addr) IPv4 {
	h := (*[IPv4Size]byte)(b) // spares the checks of bounds
	binary.BigEndian.PutUint64(h[:], usualStart<<56|uint64(len(b))<<32|dontFragment)
	binary.BigEndian.PutUint32(h[8:], InitialTTL<<24|uint32(protocol)<<16)
	*(*Addr)(h[12:]), *(*Addr)(h[16:]) = src, dst
	return b
}

// PutUDP writes a header for the datagram that fills b.
func PutUDP(b []byte, srcPort, dstPort uint16) {
	binary.BigEndian.PutUint64(b, uint64(srcPort)<<48|uint64(dstPort)<<32|uint64(len(b))<<16)
}

func (p IPv4) headerSize() int { return int(p[0]&0x0f) * 4 }

// Protocol returns the IP protocol number.
func (p IPv4) Protocol() uint8 { return p[9] }

// IsFragment reports whether it is a part of a larger packet.
func (p IPv4) IsFragment() bool { return binary.BigEndian.Uint16(p[6:])&fragmentBits != 0 }

// Src returns the source address.
func (p IPv4) Src() Addr { return Addr(p[12:16]) }

// Dst returns the destination address.
func (p IPv4) Dst() Addr { return Addr(p[16:20]) }

// Payload returns what follows the IP header.
func (p IPv4) Payload() []byte { return p[p.headerSize():] }

// Flow identifies one direction of a conversation. An ICMP echo has its identifier as both ports.
type Flow struct {
	Src, Dst         Addr
	SrcPort, DstPort uint16
	Protocol         uint8
}

// Reverse returns the opposite direction.
func (f Flow) Reverse() Flow {
	return Flow{Src: f.Dst, Dst: f.Src, SrcPort: f.DstPort, DstPort: f.SrcPort, Protocol: f.Protocol}
}

// Ports returns the source and destination ports of a TCP, UDP or ICMP echo packet.
func (p IPv4) Ports() (src, dst uint16, ok bool) {
	header, start := p[:IPv4Size], p.headerSize()
	if len(p) < start+UDPSize || header.IsFragment() {
		return 0, 0, false
	}
	body := (*[UDPSize]byte)(p[start:]) // spares the checks of bounds
	switch header.Protocol() {
	case ProtoTCP, ProtoUDP:
		return binary.BigEndian.Uint16(body[:]), binary.BigEndian.Uint16(body[2:]), true
	case ProtoICMP:
		id := binary.BigEndian.Uint16(body[4:])
		return id, id, body[0] == EchoRequest || body[0] == EchoReply
	}
	return 0, 0, false
}

// IsBetweenPorts reports whether b is a whole packet of TCP or UDP, over IPv4 without options, with that port at both ends.
// It takes a few instructions, where Ports takes a call.
func IsBetweenPorts(b []byte, protocol uint8, port uint16) bool {
	return len(b) >= IPv4Size+UDPSize && b[0] == usualStart && b[9] == protocol && protocol != ProtoICMP &&
		binary.BigEndian.Uint16(b[6:])&fragmentBits == 0 && binary.BigEndian.Uint32(b[IPv4Size:]) == uint32(port)<<16|uint32(port)
}

// Flow returns the flow of a packet that has ports.
func (p IPv4) Flow() (Flow, bool) {
	src, dst, ok := p.Ports()
	return Flow{Src: p.Src(), Dst: p.Dst(), SrcPort: src, DstPort: dst, Protocol: p.Protocol()}, ok
}

// Message returns what a socket would deliver: the body of a UDP datagram, or else the
// whole IP payload. The packet must have ports.
func (p IPv4) Message() []byte {
	if p.Protocol() == ProtoUDP {
		return p.Payload()[UDPSize:]
	}
	return p.Payload()
}

// Unwrap returns the number nearest to near whose low 32 bits are short (RFC 1982).
func Unwrap[T ~int64](short uint32, near T) T {
	return near + T(int32(short-uint32(near)))
}
