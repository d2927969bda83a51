package wire

import (
	"encoding/binary"
	"math/bits"
)

// Seal sets the IP length and every checksum, after the packet was written or changed.
func (p IPv4) Seal() { IP(p).Seal() }

// SealHeader sets the IP length and the IP header's checksum, and leaves the payload's alone.
func (p IPv4) SealHeader() {
	binary.BigEndian.PutUint16(p[2:], uint16(len(p)))
	binary.BigEndian.PutUint16(p[10:], 0)
	binary.BigEndian.PutUint16(p[10:], checksum(0, p[:p.headerSize()]))
}

// SealPayload sets the checksum of a TCP segment, UDP datagram or ICMP message.
func SealPayload(body []byte, protocol uint8, src, dst Addr) {
	sealBody(body, protocol, []byte{src[0], src[1], src[2], src[3], dst[0], dst[1], dst[2], dst[3]})
}

func sealBody(body []byte, protocol uint8, addresses []byte) {
	at, known := checksumOffset(protocol)
	if !known || len(body) < at+2 {
		return
	}
	binary.BigEndian.PutUint16(body[at:], 0)
	putSum(body, at, checksum(pseudoHeader(protocol, addresses, len(body)), body))
}

// A sender that leaves a checksum to its device puts the sum of the pseudo-header in its field.

// PartialSum returns that sum for a packet's body of that size.
func (p IP) PartialSum(protocol uint8, size int) uint16 {
	return ^checksum(pseudoHeader(protocol, p.addresses(), size), nil)
}

// ResizeSum returns that sum for a body whose size has changed.
func ResizeSum(partial uint16, from, to int) uint16 {
	return ^checksum(uint64(partial)+uint64(^uint16(from))+uint64(to), nil)
}

// FinishSum does the device's part, for a body that has the field at that offset.
func FinishSum(body []byte, at int) { putSum(body, at, checksum(0, body)) }

func putSum(body []byte, at int, sum uint16) {
	if udpAt, _ := checksumOffset(ProtoUDP); sum == 0 && at == udpAt {
		sum = 0xffff // RFC 768: zero means "no checksum"
	}
	binary.BigEndian.PutUint16(body[at:], sum)
}

// Intact reports whether the IP header and the payload match their checksums.
func (p IPv4) Intact() bool {
	body := p.Payload()
	return checksum(0, p[:p.headerSize()]) == 0 &&
		checksum(pseudoHeader(p.Protocol(), IP(p).addresses(), len(body)), body) == 0
}

func checksumOffset(protocol uint8) (offset int, known bool) {
	switch protocol {
	case ProtoICMP, ProtoICMPv6:
		return 2, true
	case ProtoTCP:
		return 16, true
	case ProtoUDP:
		return 6, true
	}
	return 0, false
}

func pseudoHeader(protocol uint8, addresses []byte, size int) uint64 {
	if protocol == ProtoICMP {
		return 0
	}
	sum := uint64(protocol) + uint64(size)
	for ; len(addresses) >= 4; addresses = addresses[4:] {
		sum += uint64(binary.BigEndian.Uint32(addresses))
	}
	return sum
}

// checksum is the Internet checksum of b (RFC 1071), summed 64 bits at a time on top of sum.
func checksum(sum uint64, b []byte) uint16 {
	var carry uint64
	// Within one statement list the carry stays in the processor's flag.
	for ; len(b) >= 32; b = b[32:] {
		w0, w1 := binary.BigEndian.Uint64(b), binary.BigEndian.Uint64(b[8:])
		w2, w3 := binary.BigEndian.Uint64(b[16:]), binary.BigEndian.Uint64(b[24:])
		sum, carry = bits.Add64(sum, w0, carry)
		sum, carry = bits.Add64(sum, w1, carry)
		sum, carry = bits.Add64(sum, w2, carry)
		sum, carry = bits.Add64(sum, w3, carry)
	}
	for ; len(b) >= 8; b = b[8:] {
		sum, carry = bits.Add64(sum, binary.BigEndian.Uint64(b), carry)
	}
	var tail uint64
	for i, c := range b {
		tail |= uint64(c) << ((56 - 8*i) & 63)
	}
	sum, carry = bits.Add64(sum, tail, carry)
	sum = sum>>32 + sum&0xffffffff + carry
	for sum > 0xffff {
		sum = sum>>16 + sum&0xffff
	}
	return ^uint16(sum)
}
