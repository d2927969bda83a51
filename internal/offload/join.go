package offload

import (
	"bytes"
	"math"

	"github.com/wale/wale/internal/wire"
)

// Joiner builds one frame from consecutive packets of a TCP stream, by the rules of Linux's
// receive offload. The zero value is empty and ready for use.
type Joiner struct {
	frame       []byte
	packets     int
	tcpAt       int
	headersSize int
	segmentSize int
	nextSeq     uint32
	open        bool // another packet may follow
}

// Begin starts a frame with any packet.
func (j *Joiner) Begin(packet []byte) {
	j.frame = append(append(j.frame[:0], make([]byte, headerSize)...), packet...)
	j.packets = 1
	j.tcpAt, j.headersSize, j.open = plainData(packet)
	if j.open {
		j.segmentSize = len(packet) - j.headersSize
		j.nextSeq = network.Uint32(packet[j.tcpAt+tcpSeqAt:]) + uint32(j.segmentSize)
	}
}

// plainData reports whether packet is a whole TCP segment with data, no special flag, and no IP option or
// extension header.
func plainData(packet []byte) (tcpAt, headers int, ok bool) {
	ip, ok := wire.ParseIP(packet)
	if ok {
		tcpAt, headers, ok = headersOf(ip)
	}
	bare := tcpAt == wire.IPv4Size || (tcpAt == wire.IPv6Size && ip.IsV6())
	return tcpAt, headers, ok && bare && headers < len(ip) && wire.TCPFlags(ip[tcpAt+tcpFlagsAt])&^wire.PSH == wire.ACK
}

// Append adds packet to the frame, if it continues it.
func (j *Joiner) Append(packet []byte) bool {
	if !j.open {
		return false
	}
	tcpAt, size, ok := plainData(packet)
	if !ok || tcpAt != j.tcpAt || size != j.headersSize {
		return false
	}
	first, data := j.frame[headerSize:], packet[size:]
	same := func(from, to int) bool { return bytes.Equal(first[from:to], packet[from:to]) }
	sameIP := same(0, ipLengthAt) && same(ipFragmentAt, ipChecksumAt) && same(ipAddressesAt, tcpAt)
	if tcpAt == wire.IPv6Size {
		sameIP = same(0, ip6LengthAt) && same(ip6NextAt, tcpAt)
	}
	if len(data) > j.segmentSize || len(first)+len(data) > math.MaxUint16 || network.Uint32(packet[tcpAt+tcpSeqAt:]) != j.nextSeq ||
		!sameIP || !same(tcpAt, tcpAt+tcpSeqAt) ||
		!same(tcpAt+tcpAckAt, tcpAt+tcpFlagsAt) || !same(tcpAt+tcpWindowAt, tcpAt+tcpChecksumAt) || !same(tcpAt+wire.TCPSize, size) {
		return false
	}
	first[tcpAt+tcpFlagsAt] |= packet[tcpAt+tcpFlagsAt]
	j.frame = append(j.frame, data...)
	j.packets++
	j.nextSeq += uint32(len(data))
	j.open = len(data) == j.segmentSize
	return true
}

// Take ends the frame that Begin started. It is valid until the next Begin.
func (j *Joiner) Take() []byte {
	j.open = false
	if j.packets > 1 {
		ip := wire.IP(j.frame[headerSize:])
		j.frame[flagsAt], j.frame[kindAt] = needsChecksum, kindOf(ip)
		native.PutUint16(j.frame[headersSizeAt:], uint16(j.headersSize))
		native.PutUint16(j.frame[segmentSizeAt:], uint16(j.segmentSize))
		native.PutUint16(j.frame[checksumStartAt:], uint16(j.tcpAt))
		native.PutUint16(j.frame[checksumOffsetAt:], tcpChecksumAt)
		// The kernel takes a checksum that is left to the device as good, and finishes it if it forwards the packet.
		network.PutUint16(ip[j.tcpAt+tcpChecksumAt:], ip.PartialSum(wire.ProtoTCP, len(ip)-j.tcpAt))
		ip.SealHeader()
	}
	return j.frame
}
