package wire

import "encoding/binary"

// MayFragment reports whether a router may cut the packet up.
func (p IP) MayFragment() bool {
	return !p.IsV6() && binary.BigEndian.Uint16(p[6:])&dontFragment == 0
}

// PutFragment writes into b as much as fits of p's payload from offset on (RFC 791, section 3.2).
// It returns the fragment and the offset of the next, which is zero after the last.
func (p IPv4) PutFragment(b []byte, offset int) (fragment IPv4, next int) {
	header, rest := p.headerSize(), p.Payload()[offset:]
	position := binary.BigEndian.Uint16(p[6:]) + uint16(offset/8)
	if room := len(b) - header; len(rest) > room {
		rest, next, position = rest[:room&^7], offset+room&^7, position|moreFragments
	}
	fragment = append(append(b[:0], p[:header]...), rest...)
	binary.BigEndian.PutUint16(fragment[6:], position)
	if offset > 0 {
		blankUncopiedOptions(fragment[IPv4Size:header])
	}
	fragment.SealHeader()
	return fragment, next
}

// blankUncopiedOptions overwrites those that belong in the first fragment alone.
func blankUncopiedOptions(options []byte) {
	const end, noOperation, copied = 0, 1, 0x80
	for len(options) > 1 && options[0] != end {
		size := 1
		if options[0] != noOperation {
			size = min(max(int(options[1]), 2), len(options))
		}
		if options[0]&copied == 0 {
			for i := range size {
				options[i] = noOperation
			}
		}
		options = options[size:]
	}
}

// fragmentHeader is where a fragment belongs.
type fragmentHeader struct {
	id     uint32
	offset int
	more   bool
}

// fragmentHeader is for fragments only.
func (p IP) fragmentHeader() fragmentHeader {
	if p.IsV6() {
		_, body, _ := p.Transport()
		header := p[len(p)-len(body)-fragmentSize:]
		position := binary.BigEndian.Uint16(header[2:])
		return fragmentHeader{id: binary.BigEndian.Uint32(header[4:]), offset: int(position &^ 7), more: position&1 != 0}
	}
	position := binary.BigEndian.Uint16(p[6:])
	return fragmentHeader{id: uint32(binary.BigEndian.Uint16(p[4:])), offset: 8 * int(position&offsetBits), more: position&moreFragments != 0}
}

// PutOwnFragment is PutFragment for the source of a packet that PutIP has written, which may cut
// up IPv6 too (RFC 8200, section 4.5). The fragments of one packet share an id.
func (p IP) PutOwnFragment(b []byte, id uint16, offset int) (fragment IP, next int) {
	if !p.IsV6() {
		binary.BigEndian.PutUint32(p[4:], uint32(id)<<16) // and without "don't fragment"
		piece, next := IPv4(p).PutFragment(b, offset)
		return IP(piece), next
	}
	rest, position := p[IPv6Size+offset:], uint64(offset)
	if room := len(b) - IPv6Size - fragmentSize; len(rest) > room {
		rest, next, position = rest[:room&^7], offset+room&^7, position|1
	}
	fragment = append(binary.BigEndian.AppendUint64(append(b[:0], p[:IPv6Size]...), uint64(p[6])<<56|position<<32|uint64(id)), rest...)
	fragment[6] = protoFragment
	fragment.SealHeader()
	return fragment, next
}
