package pcap

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// The kinds of block that matter here.
const (
	sectionBlock   = 0x0a0d0d0a
	interfaceBlock = 1
	oldPacketBlock = 2
	simpleBlock    = 3
	packetBlock    = 6
)

const (
	// emptyBlock is a block's kind and its length, which stands at both ends.
	emptyBlock     = 12
	mostInterfaces = 1 << 16
)

var errBlockLength = errors.New("a block's lengths do not agree")

// blocks passes on whole, consistent blocks of a pcapng file, and of those only sections, interfaces and
// packets. gopacket allocates whatever a length field says, and takes a cut file for a whole one.
type blocks struct {
	input      *bufio.Reader
	order      binary.ByteOrder
	interfaces int // in this section
	buffer     []byte
	unread     []byte
}

func (b *blocks) Read(into []byte) (int, error) {
	for len(b.unread) == 0 {
		block, err := b.next()
		if err != nil {
			return 0, err
		}
		if b.unread, err = b.checked(block); err != nil {
			return 0, err
		}
	}
	n := copy(into, b.unread)
	b.unread = b.unread[n:]
	return n, nil
}

func (b *blocks) next() ([]byte, error) {
	start, err := b.input.Peek(emptyBlock)
	if len(start) > 0 && errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return nil, err
	}
	if string(start[:4]) == pcapngMagic {
		b.order, b.interfaces = binary.LittleEndian, 0
		if start[8] == 0x1a {
			b.order = binary.BigEndian
		}
	}
	length := b.order.Uint32(start[4:])
	if length < emptyBlock || length > largestRecord {
		return nil, errBlockLength
	}
	b.buffer = slices.Grow(b.buffer[:0], int(length))[:length]
	if _, err := io.ReadFull(b.input, b.buffer); err != nil {
		return nil, err
	}
	if b.order.Uint32(b.buffer[length-4:]) != length {
		return nil, errBlockLength
	}
	return b.buffer, nil
}

// checked returns nothing for a block that is to be skipped.
func (b *blocks) checked(block []byte) ([]byte, error) {
	body := block[8 : len(block)-4]
	whole := false
	switch b.order.Uint32(block) {
	case sectionBlock:
		whole = len(body) >= 16 && b.optionsFit(body[16:])
	case interfaceBlock:
		b.interfaces++
		if b.interfaces > mostInterfaces {
			return nil, errors.New("it has too many interfaces")
		}
		whole = len(body) >= 8 && b.optionsFit(body[8:])
		if whole {
			clear(body[4:8]) // the snap length, which gopacket would allocate
		}
	case packetBlock, oldPacketBlock:
		whole = len(body) >= 20 && int64(b.order.Uint32(body[12:])) <= int64(len(body)-20)
	case simpleBlock:
		return nil, errors.New("its packets have no times")
	default:
		return nil, nil
	}
	if !whole {
		return nil, errBlockLength
	}
	return block, nil
}

func (b *blocks) optionsFit(options []byte) bool {
	for len(options) >= 4 {
		length := 4 + (int(b.order.Uint16(options[2:]))+3)&^3
		if length > min(len(options), 1<<16-1) {
			return false
		}
		options = options[length:]
	}
	return len(options) == 0
}
