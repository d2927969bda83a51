package tcp

import (
	"slices"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// sackReport tells the sender what the receiver holds beyond a hole (RFC 2018, section 4).
type sackReport struct {
	held      spanSet
	recent    []span // the held spans that segments last arrived in, newest first
	duplicate span   // what has arrived twice, for the next ACK alone
	reserved  int    // option bytes to leave free
	encoded   [wire.MaxTCPSize - wire.TCPSize]byte
}

func (r *sackReport) onSegment(arrived span, rcvNxt units.Bytes) {
	r.held.dropThrough(rcvNxt)
	r.recent = slices.DeleteFunc(r.recent, func(s span) bool { return s.end <= rcvNxt })
	if arrived.start <= rcvNxt || arrived.start == arrived.end {
		return
	}
	r.held.add(arrived)
	newest := r.held.from(arrived.start)[0]
	r.recent = slices.DeleteFunc(r.recent, func(s span) bool { return s.start >= newest.start && s.end <= newest.end })
	r.recent = slices.Insert(r.recent[:min(len(r.recent), wire.MaxSACKBlocks-1)], 0, newest)
}

func (r *sackReport) isEmpty() bool { return r.held.isEmpty() && r.duplicate == (span{}) }

// option returns the SACK option. After a duplicate, the newest spans come
// first. Any room that they leave goes to the lowest, which the sender needs soonest.
func (r *sackReport) option(c *conn) []byte {
	room := int(wire.IPv4Size+wire.MaxTCPSize-c.headers()) - r.reserved
	blocks, most := make([]wire.SACKBlock, 0, wire.MaxSACKBlocks), max(wire.SACKBlocksIn(room), 1)
	blockOf := func(s span) wire.SACKBlock {
		return wire.SACKBlock{Left: c.irs + 1 + uint32(s.start), Right: c.irs + 1 + uint32(s.end)}
	}
	if r.duplicate != (span{}) {
		blocks, r.duplicate = append(blocks, blockOf(r.duplicate)), span{}
	}
	duplicates := len(blocks)
	for _, spans := range [][]span{r.recent, r.held.items()} {
		for i := 0; i < len(spans) && len(blocks) < most; i++ {
			if block := blockOf(spans[i]); !slices.Contains(blocks[duplicates:], block) {
				blocks = append(blocks, block)
			}
		}
	}
	return wire.AppendSACK(r.encoded[:0], blocks)
}
