package wire

import (
	"encoding/binary"
	"net/netip"
)

const (
	// IPv6Size is the size of the fixed header.
	IPv6Size = 40
	// ProtoICMPv6 is its IP protocol number.
	ProtoICMPv6 = 58

	// IPv6's extension headers (RFC 8200, section 4). None is shorter than a fragment header.
	protoHopByHop    = 0
	protoRouting     = 43
	protoFragment    = 44
	protoDestination = 60
	fragmentSize     = 8
)

// The values of the ECN field (RFC 3168, section 5).
const (
	NotECT = 0
	ECT1   = 1
	ECT0   = 2
	CE     = 3
)

// IP is a packet of either version that ParseIP has accepted.
type IP []byte

// ParseIP checks that b holds exactly one IPv4 or IPv6 packet.
func ParseIP(b []byte) (IP, bool) {
	if len(b) >= IPv6Size && b[0]>>4 == 6 {
		return b, IPv6Size+int(binary.BigEndian.Uint16(b[4:])) == len(b)
	}
	p, ok := ParseIPv4(b)
	return IP(p), ok
}

// PutIP writes a header, of the addresses' version, for the packet that fills b.
func PutIP(b []byte, protocol uint8, src, dst netip.Addr) IP {
	if src.Is4() {
		return IP(PutIPv4(b, protocol, src.As4(), dst.As4()))
	}
	binary.BigEndian.PutUint64(b, 6<<60|uint64(len(b)-IPv6Size)<<16|uint64(protocol)<<8|InitialTTL)
	*(*[16]byte)(b[8:]), *(*[16]byte)(b[24:]) = src.As16(), dst.As16()
	return b
}

// IsV6 reports the version.
func (p IP) IsV6() bool { return p[0]>>4 == 6 }

// Src returns the source address.
func (p IP) Src() netip.Addr {
	if p.IsV6() {
		return netip.AddrFrom16([16]byte(p[8:]))
	}
	return netip.AddrFrom4(IPv4(p).Src())
}

// Dst returns the destination address.
func (p IP) Dst() netip.Addr {
	if p.IsV6() {
		return netip.AddrFrom16([16]byte(p[24:]))
	}
	return netip.AddrFrom4(IPv4(p).Dst())
}

// addresses returns the bytes of both.
func (p IP) addresses() []byte {
	if p.IsV6() {
		return p[8:IPv6Size]
	}
	return p[12:IPv4Size]
}

// Transport returns the protocol above IP and its bytes, which in a fragment are only a part.
func (p IP) Transport() (protocol uint8, body []byte, isFragment bool) {
	if !p.IsV6() {
		return p[9], IPv4(p).Payload(), IPv4(p).IsFragment()
	}
	protocol, body = p[6], p[IPv6Size:]
	for len(body) >= fragmentSize {
		size := 8 + 8*int(body[1])
		switch {
		case protocol == protoFragment:
			return body[0], body[fragmentSize:], true
		case (protocol != protoHopByHop && protocol != protoRouting && protocol != protoDestination) || size > len(body):
			return protocol, body, false
		}
		protocol, body = body[0], body[size:]
	}
	return protocol, body, false
}

// FlowHash is the same for all packets of one direction of a conversation, and well mixed.
func (p IP) FlowHash() uint64 {
	protocol, body, isFragment := p.Transport()
	hash := uint64(protocol)
	mix := func(word []byte) {
		hash = (hash ^ uint64(binary.BigEndian.Uint32(word))) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	for rest := p.addresses(); len(rest) > 0; rest = rest[4:] {
		mix(rest)
	}
	if (protocol == ProtoTCP || protocol == ProtoUDP) && !isFragment && len(body) >= 4 {
		mix(body)
	}
	return hash
}

// ECN returns the ECN field.
func (p IP) ECN() uint8 {
	if p.IsV6() {
		return p[1] >> 4 & CE
	}
	return p[1] & CE
}

// SetECN sets the ECN field.
func (p IP) SetECN(ecn uint8) {
	if p.IsV6() {
		p[1] = p[1]&^(CE<<4) | ecn<<4
		return
	}
	p[1] = p[1]&^CE | ecn
	IPv4(p).SealHeader()
}

// MarkCongestion sets CE, unless the packet is not capable of it.
func (p IP) MarkCongestion() bool {
	if p.ECN() == NotECT {
		return false
	}
	p.SetECN(CE)
	return true
}

// Age takes one from the TTL or hop limit. It reports false instead if none would be left.
func (p IP) Age() bool {
	if p.IsV6() {
		alive := p[7] > 1
		if alive {
			p[7]--
		}
		return alive
	}
	if p[8] <= 1 {
		return false
	}
	p[8]--
	// RFC 1624, equation 3.
	sum := uint32(^binary.BigEndian.Uint16(p[10:])) + 0xfeff
	binary.BigEndian.PutUint16(p[10:], ^uint16(sum+sum>>16))
	return true
}

// SealHeader sets the length, and the checksum of an IPv4 header.
func (p IP) SealHeader() {
	if p.IsV6() {
		binary.BigEndian.PutUint16(p[4:], uint16(len(p)-IPv6Size))
	} else {
		IPv4(p).SealHeader()
	}
}

// Seal sets the length and every checksum of a packet that is no fragment.
func (p IP) Seal() {
	p.SealHeader()
	protocol, body, _ := p.Transport()
	sealBody(body, protocol, p.addresses())
}

// EndPorts returns the source and destination ports of a TCP or UDP packet. Of a fragmented one, only the first piece has them.
func (p IP) EndPorts() (src, dst uint16, ok bool) {
	protocol, body, isFragment := p.Transport()
	if (protocol != ProtoTCP && protocol != ProtoUDP) || len(body) < portsSize || (isFragment && p.fragmentHeader().offset > 0) {
		return 0, 0, false
	}
	return binary.BigEndian.Uint16(body), binary.BigEndian.Uint16(body[2:]), true
}
