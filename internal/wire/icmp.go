package wire

import (
	"encoding/binary"
	"net/netip"
)

// ICMPError is why a node cannot pass a packet on.
type ICMPError int

// The ICMP errors.
const (
	NoRoute ICMPError = iota
	PortClosed
	TooBig
	TimeExceeded
	// NoNetwork is one that Linux passes on to a connected UDP socket too, over IPv4.
	NoNetwork
)

// The ICMP type and code of each reason (RFC 792 and RFC 4443).
var (
	typeAndCode4 = [...]uint16{NoRoute: 3<<8 | 1, PortClosed: 3<<8 | 3, TooBig: 3<<8 | 4, TimeExceeded: 11 << 8, NoNetwork: 3<<8 | 9}
	typeAndCode6 = [...]uint16{NoRoute: 1<<8 | 3, PortClosed: 1<<8 | 4, TooBig: 2 << 8, TimeExceeded: 3 << 8, NoNetwork: 1 << 8}
)

const (
	echoRequest6 = 128
	echoReply6   = 129
	// The most that an error may take (RFC 1812, section 4.3.2.3; RFC 4443, section 2.4).
	largestError4 = 576
	largestError6 = 1280
)

// PutICMPError writes the ICMP error that from sends about a packet, and returns it. For TooBig,
// mtu is what would fit. It returns nil for a packet that must draw none, such as another error.
func PutICMPError(b []byte, reason ICMPError, about IP, from netip.Addr, mtu int) IP {
	protocol, body, isFragment := about.Transport()
	isICMP := protocol == ProtoICMP || protocol == ProtoICMPv6
	// RFC 1812, section 4.3.2.7. Private addresses count as global here.
	isUnicast := about.Src().IsGlobalUnicast() && about.Dst().IsGlobalUnicast()
	if !isUnicast || (isFragment && about.fragmentHeader().offset > 0) || (isICMP && !isEcho(protocol, body)) {
		return nil
	}
	header, largest, kind, protocol := IPv4Size, largestError4, typeAndCode4[reason], uint8(ProtoICMP)
	if about.IsV6() {
		header, largest, kind, protocol = IPv6Size, largestError6, typeAndCode6[reason], ProtoICMPv6
	}
	if reason != TooBig {
		mtu = 0
	}
	b = b[:min(len(b), largest, header+ICMPSize+len(about))]
	binary.BigEndian.PutUint64(b[header:], uint64(kind)<<48|uint64(mtu))
	copy(b[header+ICMPSize:], about)
	p := PutIP(b, protocol, from, about.Src())
	p.Seal()
	return p
}

func isEcho(protocol uint8, body []byte) bool {
	if len(body) < ICMPSize {
		return false
	}
	if protocol == ProtoICMPv6 {
		return body[0] == echoRequest6 || body[0] == echoReply6
	}
	return body[0] == EchoRequest || body[0] == EchoReply
}

// PutEchoReply writes the answer to an echo request, and returns it, or nil for any other packet.
func PutEchoReply(b []byte, request IP) IP {
	protocol, body, isFragment := request.Transport()
	header, wanted, asks, answers := IPv4Size, uint8(ProtoICMP), byte(EchoRequest), byte(EchoReply)
	if request.IsV6() {
		header, wanted, asks, answers = IPv6Size, ProtoICMPv6, echoRequest6, echoReply6
	}
	if protocol != wanted || isFragment || len(body) < ICMPSize || body[0] != asks {
		return nil
	}
	b = b[:header+copy(b[header:], body)]
	b[header] = answers
	p := PutIP(b, protocol, request.Dst(), request.Src())
	p.Seal()
	return p
}
