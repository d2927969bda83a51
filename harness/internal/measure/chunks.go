package measure

import (
	"slices"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// chunkMeter times a flow's chunks at the receiver. Datagrams may come in any order, twice or never.
type chunkMeter struct {
	demand *protocols.Demand
	chunks []chunk
}

type chunk struct {
	missing     []byteRange // in order
	completedAt units.Time
}

type byteRange struct{ from, to units.Bytes }

func (m *chunkMeter) onDelivered(now units.Time, from, to units.Bytes) {
	size := m.demand.Chunks.Size
	// A datagram can be longer than what was left to send.
	due := units.Bytes(now.Sub(m.demand.Start)/m.demand.Chunks.Every) + 1
	for number := max(from/size, 0); number*size < to && number <= due && m.has(number); number++ {
		c := m.at(int(number))
		if len(c.missing) > 0 {
			c.take(byteRange{from, to})
			c.completedAt = now
		}
	}
}

func (m *chunkMeter) has(number units.Bytes) bool {
	return m.demand.Size == 0 || number*m.demand.Chunks.Size < m.demand.Size
}

func (m *chunkMeter) at(number int) *chunk {
	for len(m.chunks) <= number {
		from := units.Bytes(len(m.chunks)) * m.demand.Chunks.Size
		_, to := m.demand.ChunkAt(from)
		m.chunks = append(m.chunks, chunk{missing: []byteRange{{from, to}}})
	}
	return &m.chunks[number]
}

// take looks from the end, where new data falls.
func (c *chunk) take(arrived byteRange) {
	for i := len(c.missing) - 1; i >= 0 && c.missing[i].to > arrived.from; i-- {
		gap := c.missing[i]
		if gap.from >= arrived.to {
			continue
		}
		rest := slices.DeleteFunc([]byteRange{{gap.from, arrived.from}, {arrived.to, gap.to}}, func(r byteRange) bool { return r.from >= r.to })
		c.missing = slices.Replace(c.missing, i, i+1, rest...)
	}
}

func (m *chunkMeter) results(end units.Time) []results.Chunk {
	var all []results.Chunk
	every, until := m.demand.Chunks.Every, min(end, m.demand.Stop)
	for number := units.Bytes(0); m.has(number); number++ {
		due, _ := m.demand.ChunkAt(number * m.demand.Chunks.Size)
		if due >= until {
			break
		}
		c, result := m.at(int(number)), results.Chunk{Due: seconds(due.Sub(0)), Late: true}
		if len(c.missing) == 0 {
			took := max(c.completedAt.Sub(due), 0)
			result.Completion, result.Late = new(seconds(took)), took > every
		} else if until.Sub(due) < every {
			continue
		}
		all = append(all, result)
	}
	return all
}
