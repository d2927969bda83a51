package wire

import "encoding/binary"

const (
	srcOffset, dstOffset = 12, 16
	portsSize            = 4
)

// TranslateSrc changes the source address, as a NAT does. It works on fragments too.
func (p IPv4) TranslateSrc(addr Addr) { p.translate(srcOffset, addr) }

// TranslateDst does the same for the destination, which an ICMP error quotes as a source too.
func (p IPv4) TranslateDst(addr Addr) {
	old := p.Dst()
	p.translate(dstOffset, addr)
	if quoted := p.quoted(); quoted != nil && quoted.Src() == old {
		// The two changes cancel out in the checksum of the error.
		replaceIn(quoted[10:], old, addr)
		copy(quoted[srcOffset:], addr[:])
	}
}

// quoted returns the start of the packet that an ICMP error is about, or nil.
func (p IPv4) quoted() IPv4 {
	_, body, isFragment := IP(p).Transport()
	if p.Protocol() != ProtoICMP || isFragment || len(body) < ICMPSize+IPv4Size || body[0] == EchoReply || body[0] == EchoRequest {
		return nil
	}
	return body[ICMPSize:]
}

// dstPortField returns the port that a NAT looks up, or nil. That of an ICMP error is the source port that it quotes.
func (p IPv4) dstPortField() []byte {
	if _, _, hasPorts := IP(p).EndPorts(); hasPorts {
		return p.Payload()[2:portsSize]
	}
	quoted := p.quoted()
	if quoted == nil || len(quoted) < quoted.headerSize()+portsSize || (quoted.Protocol() != ProtoTCP && quoted.Protocol() != ProtoUDP) {
		return nil
	}
	return quoted.Payload()[:2]
}

// DstPort returns the port that TranslateDstPort would change.
func (p IPv4) DstPort() (port uint16, ok bool) {
	if field := p.dstPortField(); field != nil {
		return binary.BigEndian.Uint16(field), true
	}
	return 0, false
}

// TranslateSrcPort changes the source port of a packet that has EndPorts.
func (p IPv4) TranslateSrcPort(port uint16) { p.translatePort(p.Payload()[:2], port) }

// TranslateDstPort changes the DstPort of a packet that has one.
func (p IPv4) TranslateDstPort(port uint16) { p.translatePort(p.dstPortField(), port) }

func (p IPv4) translatePort(field []byte, port uint16) {
	old := Addr{field[0], field[1]}
	binary.BigEndian.PutUint16(field, port)
	p.replaceInChecksum(old, Addr{field[0], field[1]})
}

func (p IPv4) translate(offset int, addr Addr) {
	old := Addr(p[offset:])
	copy(p[offset:], addr[:])
	p.SealHeader()
	if p.Protocol() != ProtoICMP { // whose checksum leaves out the addresses
		p.replaceInChecksum(old, addr)
	}
}

// replaceInChecksum updates that of the transport, for four bytes that have changed.
func (p IPv4) replaceInChecksum(old, addr Addr) {
	body := p.Payload()
	at, known := checksumOffset(p.Protocol())
	if !known || len(body) < at+2 || binary.BigEndian.Uint16(p[6:])&offsetBits != 0 {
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
