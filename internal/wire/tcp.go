package wire

import "encoding/binary"

// TCPFlags is a set of TCP control bits.
type TCPFlags uint8

// The control bits of RFC 9293.
const (
	FIN TCPFlags = 1 << iota
	SYN
	RST
	PSH
	ACK
	_ // URG
	ECE
	CWR
)

// Has reports whether any of the bits in want is set.
func (f TCPFlags) Has(want TCPFlags) bool { return f&want != 0 }

const (
	optionEnd           = 0
	optionNOP           = 1
	optionMSS           = 2
	optionWindowScale   = 3
	optionSACKPermitted = 4
	optionSACK          = 5
	optionTimestamps    = 8
)

const (
	// TimestampsSize is the room that the timestamps option takes, with its padding.
	TimestampsSize = 12
	// MaxTCPSize is the size of a TCP header that is full of options.
	MaxTCPSize = 60
)

// TCP is a decoded segment.
type TCP struct {
	SrcPort, DstPort uint16
	Seq, Ack         uint32
	Flags            TCPFlags
	Window           uint16

	MSS            uint16 // zero: no such option
	HasWindowScale bool
	WindowScale    uint8
	SACKPermitted  bool
	HasTimestamps  bool
	TSVal, TSEcr   uint32

	// Options holds all option bytes after Parse. Put appends it to the options above;
	// its length must then be a multiple of four.
	Options []byte
	// Payload is set by Parse and ignored by Put.
	Payload []byte
}

// Parse decodes the segment b, whose bytes t goes on to share.
func (t *TCP) Parse(b []byte) bool {
	if len(b) < TCPSize {
		return false
	}
	size := int(b[12]>>4) * 4
	if size < TCPSize || size > len(b) {
		return false
	}
	*t = TCP{}
	t.SrcPort, t.DstPort = binary.BigEndian.Uint16(b), binary.BigEndian.Uint16(b[2:])
	t.Seq, t.Ack = binary.BigEndian.Uint32(b[4:]), binary.BigEndian.Uint32(b[8:])
	t.Flags, t.Window = TCPFlags(b[13]), binary.BigEndian.Uint16(b[14:])
	t.Options, t.Payload = b[TCPSize:size], b[size:]

	rest := t.Options
	// Nearly every segment starts with these (RFC 7323, appendix A).
	if len(rest) >= 12 && binary.BigEndian.Uint32(rest) == optionNOP<<24|optionNOP<<16|optionTimestamps<<8|10 {
		t.HasTimestamps, t.TSVal, t.TSEcr = true, binary.BigEndian.Uint32(rest[4:]), binary.BigEndian.Uint32(rest[8:])
		rest = rest[12:]
	}
	for len(rest) > 0 {
		option, after, ok := NextOption(rest)
		if !ok {
			return false
		}
		t.setOption(option)
		rest = after
	}
	return true
}

func (t *TCP) setOption(option []byte) {
	switch {
	case len(option) == 10 && option[0] == optionTimestamps:
		t.HasTimestamps = true
		t.TSVal, t.TSEcr = binary.BigEndian.Uint32(option[2:]), binary.BigEndian.Uint32(option[6:])
	case len(option) == 4 && option[0] == optionMSS:
		t.MSS = binary.BigEndian.Uint16(option[2:])
	case len(option) == 3 && option[0] == optionWindowScale:
		t.HasWindowScale, t.WindowScale = true, option[2]
	case len(option) == 2 && option[0] == optionSACKPermitted:
		t.SACKPermitted = true
	}
}

// NextOption splits off the first option, with its kind and length, and skips padding.
// At the end of the list, option and rest are empty. A list that is cut short is not ok.
func NextOption(options []byte) (option, rest []byte, ok bool) {
	for len(options) > 0 && options[0] == optionNOP {
		options = options[1:]
	}
	if len(options) == 0 || options[0] == optionEnd {
		return nil, nil, true
	}
	if len(options) < 2 || options[1] < 2 || int(options[1]) > len(options) {
		return nil, nil, false
	}
	return options[:options[1]], options[options[1]:], true
}

// Put writes the header, without a checksum, and returns its size.
func (t *TCP) Put(b []byte) int {
	size := TCPSize
	word := func(w uint32) {
		binary.BigEndian.PutUint32(b[size:], w)
		size += 4
	}
	if t.MSS != 0 {
		word(optionMSS<<24 | 4<<16 | uint32(t.MSS))
	}
	if t.HasWindowScale {
		word(optionNOP<<24 | optionWindowScale<<16 | 3<<8 | uint32(t.WindowScale))
	}
	if t.HasTimestamps {
		lead := uint32(optionNOP<<8 | optionNOP)
		if t.SACKPermitted {
			lead = optionSACKPermitted<<8 | 2 // in place of the padding
		}
		stamps := b[size : size+12]
		binary.BigEndian.PutUint32(stamps, lead<<16|optionTimestamps<<8|10)
		binary.BigEndian.PutUint64(stamps[4:], uint64(t.TSVal)<<32|uint64(t.TSEcr))
		size += len(stamps)
	} else if t.SACKPermitted {
		word(optionNOP<<24 | optionNOP<<16 | optionSACKPermitted<<8 | 2)
	}
	if len(t.Options) > 0 {
		size += copy(b[size:], t.Options)
	}
	b = b[:TCPSize]
	binary.BigEndian.PutUint64(b, uint64(t.SrcPort)<<48|uint64(t.DstPort)<<32|uint64(t.Seq))
	binary.BigEndian.PutUint64(b[8:], uint64(t.Ack)<<32|uint64(size/4)<<28|uint64(t.Flags)<<16|uint64(t.Window))
	binary.BigEndian.PutUint32(b[16:], 0)
	return size
}

// SACKBlock is the sequence numbers from Left up to Right (RFC 2018).
type SACKBlock struct{ Left, Right uint32 }

// MaxSACKBlocks is the most that a header holds.
const MaxSACKBlocks = 4

// SACKBlocksIn returns how many blocks fit in room bytes of options.
func SACKBlocksIn(room int) int { return (room - 4) / 8 }

// AppendSACK appends a padded option that holds the blocks, if there are any.
func AppendSACK(options []byte, blocks []SACKBlock) []byte {
	if len(blocks) > 0 {
		options = append(options, optionNOP, optionNOP, optionSACK, byte(2+8*len(blocks)))
	}
	for _, block := range blocks {
		options = binary.BigEndian.AppendUint64(options, uint64(block.Left)<<32|uint64(block.Right))
	}
	return options
}

// SACKBlocks appends the blocks of a parsed segment to blocks.
func (t *TCP) SACKBlocks(blocks []SACKBlock) []SACKBlock {
	for rest := t.Options; len(rest) > 0; {
		var option []byte
		option, rest, _ = NextOption(rest)
		if len(option)%8 != 2 || option[0] != optionSACK {
			continue
		}
		for b := option[2:]; len(b) > 0; b = b[8:] {
			blocks = append(blocks, SACKBlock{binary.BigEndian.Uint32(b), binary.BigEndian.Uint32(b[4:])})
		}
	}
	return blocks
}

// InsertOption returns the TCP packet p with option ahead of its other options, or false
// if the header is full. The option's length is a multiple of four. The caller seals the result.
func (p IPv4) InsertOption(option []byte) (IPv4, bool) {
	segment := p.headerSize()
	size := int(p[segment+12]>>4)*4 + len(option)
	if size > MaxTCPSize {
		return p, false
	}
	at := segment + TCPSize
	p = append(p, option...)
	copy(p[at+len(option):], p[at:])
	copy(p[at:], option)
	p[segment+12] = byte(size/4)<<4 | p[segment+12]&0x0f
	return p, true
}
