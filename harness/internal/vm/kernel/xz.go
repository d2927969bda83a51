package kernel

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math/bits"

	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// From the .xz file format, sections 2 and 3.
const (
	xzHeaderSize = 12
	xzFooterSize = 12
	xzCheckAt    = 7
	xzCheckCRC32 = 1
	// x86Block begins the header of a block with the filter for x86 code, and then LZMA2.
	x86Block        = "\x02\x01\x04\x00\x21\x01"
	blockHeaderSize = 12
)

// decompressXZ also reads what the library does not: one block with the filter for x86 code, as a kernel's build makes it.
func decompressXZ(packed []byte) ([]byte, error) {
	if len(packed) < xzHeaderSize+blockHeaderSize+xzFooterSize {
		return nil, errors.New("it is cut short")
	}
	block := packed[xzHeaderSize:]
	if !bytes.HasPrefix(block, []byte(x86Block)) || packed[xzCheckAt] != xzCheckCRC32 {
		reader, err := xz.NewReader(bytes.NewReader(packed))
		if err != nil {
			return nil, err
		}
		return readAll(reader)
	}
	dictionary, err := lzma.DecodeDictCap(block[len(x86Block)])
	if err != nil {
		return nil, err
	}
	reader, err := lzma.Reader2Config{DictCap: int(min(dictionary, largestImage))}.NewReader2(bytes.NewReader(block[blockHeaderSize:]))
	if err != nil {
		return nil, err
	}
	code, err := readAll(reader)
	if err != nil {
		return nil, err
	}
	undoX86Filter(code)

	// The block's checksum lies just before the index, whose size the footer gives.
	footer := len(packed) - xzFooterSize
	checkAt := footer - 4*(int(binary.LittleEndian.Uint32(packed[footer+4:]))+1) - crc32.Size
	if checkAt < 0 || checkAt > footer || binary.LittleEndian.Uint32(packed[checkAt:]) != crc32.ChecksumIEEE(code) {
		return nil, errors.New("its checksum is wrong")
	}
	return code, nil
}

// undoX86Filter makes the targets of calls and jumps relative again. The filter knows no instruction's length, so it
// passes over an opcode that may be part of the operand of one just before it.
func undoX86Filter(code []byte) {
	const length = 5 // an opcode and its operand
	isSign := func(b byte) bool { return b == 0 || b == 0xff }
	var passed uint8 // has a bit for each of the last three bytes that is an opcode which was passed over
	previous := -1
	for at := 0; at+length <= len(code); at++ {
		if code[at] != 0xe8 && code[at] != 0xe9 {
			continue
		}
		passed = passed << min(at-previous-1, 3) & 7
		previous = at
		overlap, top := bits.Len8(passed), at+length-1
		if bits.OnesCount8(passed) > 1 || (overlap > 0 && isSign(code[top-overlap])) || !isSign(code[top]) {
			passed = passed<<1 | 1
			continue
		}
		next, shift := uint32(at+length), 24-8*overlap
		target := binary.LittleEndian.Uint32(code[at+1:]) - next
		for overlap > 0 && isSign(byte(target>>shift)) {
			target = (target ^ (1<<(shift+8) - 1)) - next
		}
		binary.LittleEndian.PutUint32(code[at+1:], uint32(int32(target<<7)>>7))
		at = top
	}
}
