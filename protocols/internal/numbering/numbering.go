// Package numbering lays a flow's payload out in numbered packets, for protocols that count those and not bytes.
package numbering

import (
	"math"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Endless is more packets than any flow has.
const Endless = math.MaxInt64

// Layout gives each chunk packets of its own, so that none waits for the next chunk to fill it.
type Layout struct {
	demand   protocols.Demand
	payload  units.Bytes
	perChunk int64 // numbers; zero without chunks
}

// New returns the layout for packets with that much payload. Each chunk begins at a multiple of group,
// and the numbers that are skipped for that have no payload.
func New(demand protocols.Demand, payload units.Bytes, group int) Layout {
	groups := divideUp(demand.Chunks.Size, payload*units.Bytes(group))
	return Layout{demand: demand, payload: payload, perChunk: groups * int64(group)}
}

func divideUp(size, part units.Bytes) int64 { return int64((size + part - 1) / part) }

// Packet returns the payload of a number.
func (l *Layout) Packet(number int64) (offset, length units.Bytes) {
	var chunkStart units.Bytes
	if l.perChunk > 0 {
		chunkStart, number = units.Bytes(number/l.perChunk)*l.demand.Chunks.Size, number%l.perChunk
	}
	_, end := l.demand.ChunkAt(chunkStart)
	offset = chunkStart + units.Bytes(number)*l.payload
	return offset, max(min(l.payload, end-offset), 0)
}

// Filled returns how many of count numbers from first on have payload, leaving the flow's size aside.
// They must be of one chunk.
func (l *Layout) Filled(first, count int64) int64 {
	if l.perChunk == 0 {
		return count
	}
	return min(count, divideUp(l.demand.Chunks.Size, l.payload)-first%l.perChunk)
}

// End returns the number after the last packet.
func (l *Layout) End() int64 {
	size := l.demand.Size
	switch {
	case size == 0:
		return Endless
	case l.perChunk == 0:
		return divideUp(size, l.payload)
	}
	earlier := (size - 1) / l.demand.Chunks.Size
	return int64(earlier)*l.perChunk + divideUp(size-earlier*l.demand.Chunks.Size, l.payload)
}

// Due returns the numbers below which all are due by now, and when more will be. Now is not before the flow's start.
func (l *Layout) Due(now units.Time) (below int64, next units.Time) {
	if l.perChunk == 0 {
		return Endless, units.Never
	}
	chunks := int64(now.Sub(l.demand.Start)/l.demand.Chunks.Every) + 1
	if chunks*l.perChunk >= l.End() {
		return Endless, units.Never
	}
	next, _ = l.demand.ChunkAt(units.Bytes(chunks) * l.demand.Chunks.Size)
	return chunks * l.perChunk, next
}
