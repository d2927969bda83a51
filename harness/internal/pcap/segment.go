package pcap

import (
	"net/netip"

	"github.com/wale/wale/units"
)

// Segment is a TCP segment as captured. With offloads it stands for several packets.
type Segment struct {
	Direction
	Header
}

// Direction is one direction of a connection.
type Direction struct{ From, To netip.AddrPort }

// Reverse returns the other direction.
func (d Direction) Reverse() Direction { return Direction{d.To, d.From} }

// Header is all of a segment but its addresses. It is small, since many are kept.
type Header struct {
	// At counts from the Unix epoch.
	At units.Time
	// Tap tells apart the places at which one file saw packets: interfaces, their two ways, and VLANs.
	Tap      uint32
	Seq, Ack uint32
	// Payload is the length on the wire, however little was captured.
	Payload      uint32
	TSVal, TSEcr uint32
	// Blocks are those of SACK. Unused ones are empty.
	Blocks [4]Block
	// Overhead is the length of the IP and TCP headers.
	Overhead uint16
	// ID is that of IPv4, or zero.
	ID uint16
	// Window is not scaled.
	Window      uint16
	MSS         uint16
	Flags       Flags
	WindowScale uint8
}

// Block is a range of sequence numbers.
type Block struct{ Start, End uint32 }

// Flags are a header's bits, and which options it has.
type Flags uint16

// The flags. OptionsCut means that the capture may lack some of the options.
const (
	SYN Flags = 1 << iota
	ACK
	RST
	ECE
	Timestamps
	SACKPermitted
	WindowScale
	OptionsCut
)

// Has reports whether the header has any of the flags.
func (h *Header) Has(flags Flags) bool { return h.Flags&flags != 0 }

func (h *Header) set(flag Flags, on bool) {
	if on {
		h.Flags |= flag
	}
}
