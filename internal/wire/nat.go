package wire

import "encoding/binary"

const srcOffset, dstOffset = 12, 16

// TranslateSrc changes the source address, as a NAT does. It works on fragments too.
func (p IPv4) TranslateSrc(addr Addr) { p.translate(srcOffset, addr) }

// TranslateDst does the same for the destination, which an ICMP error quotes as a source too.
func (p IPv4) TranslateDst(addr Addr) {
	old := p.Dst()
	p.translate(dstOffset, addr)
	_, body, isFragment := IP(p).Transport()
	if p.Protocol() == ProtoICMP && !isFragment && len(body) >= ICMPSize+IPv4Size && body[0] != EchoReply && body[0] != EchoRequest {
		if quoted := body[ICMPSize:]; Addr(quoted[srcOffset:]) == old {
			// The two changes cancel out in the checksum of the error.
			replaceIn(quoted[10:], old, addr)
			copy(quoted[srcOffset:], addr[:])
		}
	}
}

func (p IPv4) translate(offset int, addr Addr) {
	old, body := Addr(p[offset:]), p.Payload()
	copy(p[offset:], addr[:])
	p.SealHeader()
	at, known := checksumOffset(p.Protocol())
	if !known || p.Protocol() == ProtoICMP || len(body) < at+2 || binary.BigEndian.Uint16(p[6:])&offsetBits != 0 {
		return
	}
	isUDP := p.Protocol() == ProtoUDP
	if isUDP && binary.BigEndian.Uint16(body[at:]) == 0 {
		return // it has no checksum
	}
	replaceIn(body[at:], old, addr)
	if isUDP && binary.BigEndian.Uint16(body[at:]) == 0 {
		binary.BigEndian.PutUint16(body[at:], 0xffff)
	}
}

// replaceIn updates a checksum for an address that has changed (RFC 1624).
func replaceIn(field []byte, old, addr Addr) {
	sum := uint64(^binary.BigEndian.Uint16(field)) + uint64(^binary.BigEndian.Uint32(old[:])) + uint64(binary.BigEndian.Uint32(addr[:]))
	binary.BigEndian.PutUint16(field, checksum(sum, nil))
}
