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

	// paddedTimestamps starts the options of nearly every segment (RFC 7323, appendix A).
	paddedTimestamps = optionNOP<<24 | optionNOP<<16 | optionTimestamps<<8 | 10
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
	h := (*[TCPSize]byte)(b) // spares the checks of bounds
	size := int(h[12]>>4) * 4
	if size < TCPSize || size > len(b) {
		return false
	}
	t.SrcPort, t.DstPort = binary.BigEndian.Uint16(h[:]), binary.BigEndian.Uint16(h[2:])
	t.Seq, t.Ack = binary.BigEndian.Uint32(h[4:]), binary.BigEndian.Uint32(h[8:])
	t.Flags, t.Window = TCPFlags(h[13]), binary.BigEndian.Uint16(h[14:])
	t.MSS, t.HasWindowScale, t.WindowScale, t.SACKPermitted = 0, false, 0, false
	t.Options, t.Payload = b[TCPSize:size], b[size:]

	if size < TCPSize+TimestampsSize || binary.BigEndian.Uint32(b[TCPSize:]) != paddedTimestamps {
		t.HasTimestamps, t.TSVal, t.TSEcr = false, 0, 0
		return t.setOptions(t.Options)
	}
	stamps := binary.BigEndian.Uint64(b[TCPSize+4:])
	t.HasTimestamps, t.TSVal, t.TSEcr = true, uint32(stamps>>32), uint32(stamps)
	return size == TCPSize+TimestampsSize || t.setOptions(t.Options[TimestampsSize:])
}

func (t *TCP) setOptions(rest []byte) bool {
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
		PutTimestamps((*[TimestampsSize]byte)(b[size:]), t.TSVal, t.TSEcr)
		if t.SACKPermitted {
			b[size], b[size+1] = optionSACKPermitted, 2 // in place of the padding
		}
		size += TimestampsSize
	} else if t.SACKPermitted {
		word(optionNOP<<24 | optionNOP<<16 | optionSACKPermitted<<8 | 2)
	}
	if len(t.Options) > 0 {
		size += copy(b[size:], t.Options)
	}
	h := (*TCPHeader)(b)
	h.PutStart(t.SrcPort, t.DstPort, t.Seq)
	h.PutRest(t.Ack, size, t.Flags, t.Window)
	return size
}

// TCPHeader is the part before the options. Whoever writes many spares the making of a TCP with its methods.
type TCPHeader [TCPSize]byte

// PutStart writes the first 8 bytes.
func (h *TCPHeader) PutStart(srcPort, dstPort uint16, seq uint32) {
	binary.BigEndian.PutUint64(h[:], uint64(srcPort)<<48|uint64(dstPort)<<32|uint64(seq))
}

// PutRest writes the others, without a checksum. The size includes the options.
func (h *TCPHeader) PutRest(ack uint32, size int, flags TCPFlags, window uint16) {
	binary.BigEndian.PutUint64(h[8:], uint64(ack)<<32|uint64(size)<<26|uint64(flags)<<16|uint64(window))
	binary.BigEndian.PutUint32(h[16:], 0)
}

// AddOptions appends options to a header of that size, and returns the new size. Their length is a multiple of four.
func AddOptions(header []byte, size int, options []byte) int {
	size += copy(header[size:], options)
	header[12] = byte(size/4) << 4
	return size
}

// PutTimestamps writes that option, with its padding.
func PutTimestamps(option *[TimestampsSize]byte, value, echo uint32) {
	binary.BigEndian.PutUint32(option[:], paddedTimestamps)
	binary.BigEndian.PutUint64(option[4:], uint64(value)<<32|uint64(echo))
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

// HasOnlyTimestamps reports whether a parsed segment has that option, and no room for a SACK block or any other of its size.
func (t *TCP) HasOnlyTimestamps() bool { return t.HasTimestamps && len(t.Options) == TimestampsSize }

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
