package wire

import (
	"math"
	"net/netip"
	"slices"
)

// mostUnfinished is how many packets a Reassembler works on. A further one displaces the oldest,
// long before a source can use its identification again.
const mostUnfinished = 64

// Reassembler puts the fragments that reach one destination together (RFC 791, section 3.2).
// The zero value is ready for use.
type Reassembler struct{ unfinished []*assembly }

type assemblyKey struct {
	src      netip.Addr
	id       uint32
	protocol uint8
}

type assembly struct {
	key     assemblyKey
	payload []byte
	filled  []bool // for each 8 bytes
	size    int    // zero until the last fragment has come
}

// Add takes a fragment. If that was the last one missing, it returns the packet, without IP options.
func (r *Reassembler) Add(fragment IP) IP {
	protocol, body, _ := fragment.Transport()
	at := fragment.fragmentHeader()
	end, header := at.offset+len(body), IPv4Size
	if end > math.MaxUint16-header || (at.more && len(body)%8 != 0) {
		return nil
	}
	key := assemblyKey{src: fragment.Src(), id: at.id, protocol: protocol}
	a := r.find(key)
	if end > len(a.payload) {
		a.payload = append(a.payload, make([]byte, end-len(a.payload))...)
		a.filled = append(a.filled, make([]bool, (end+7)/8-len(a.filled))...)
	}
	copy(a.payload[at.offset:], body)
	for i := at.offset / 8; i < (end+7)/8; i++ {
		a.filled[i] = true
	}
	if !at.more {
		a.size = end
	}
	if a.size == 0 || slices.Contains(a.filled[:(a.size+7)/8], false) {
		return nil
	}
	r.unfinished = slices.DeleteFunc(r.unfinished, func(other *assembly) bool { return other == a })
	if fragment.IsV6() {
		header = IPv6Size
	}
	return PutIP(append(make([]byte, header), a.payload[:a.size]...), protocol, key.src, fragment.Dst())
}

func (r *Reassembler) find(key assemblyKey) *assembly {
	if i := slices.IndexFunc(r.unfinished, func(a *assembly) bool { return a.key == key }); i >= 0 {
		return r.unfinished[i]
	}
	if len(r.unfinished) == mostUnfinished {
		r.unfinished = slices.Delete(r.unfinished, 0, 1)
	}
	a := &assembly{key: key}
	r.unfinished = append(r.unfinished, a)
	return a
}
