package machine

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/wale/wale/harness/internal/round"
	"github.com/wale/wale/units"
)

// packetMemory is what all runs of this process may hold in packets. The rest is for the
// garbage collector, and for runs that stay within their shares meanwhile.
var packetMemory = sync.OnceValue(func() *memoryPool { return &memoryPool{limit: usableMemory() / 3} })

type memoryPool struct {
	limit       units.Bytes
	taken, runs atomic.Int64
}

// MemoryShare is one run's part of the memory for packets.
type MemoryShare struct {
	pool  *memoryPool
	taken units.Bytes
}

// OpenMemoryShare counts a run among those that share the memory, until Close.
func OpenMemoryShare() *MemoryShare { return packetMemory().open() }

func (p *memoryPool) open() *MemoryShare {
	p.runs.Add(1)
	return &MemoryShare{pool: p}
}

// Grow panics with a MemoryError, since nothing else stops an endpoint that sends without end.
// It spares a run that has no more than an equal share.
func (s *MemoryShare) Grow(size units.Bytes) {
	s.taken += size
	if p := s.pool; units.Bytes(p.taken.Add(int64(size))) > p.limit && s.taken > p.limit/units.Bytes(p.runs.Load()) {
		panic(MemoryError{limit: p.limit})
	}
}

// Limit returns what all runs together may hold.
func (s *MemoryShare) Limit() units.Bytes { return s.pool.limit }

// Taken returns what this run has taken, also after Close.
func (s *MemoryShare) Taken() units.Bytes { return s.taken }

// Close gives the memory back.
func (s *MemoryShare) Close() {
	s.pool.taken.Add(-int64(s.taken))
	s.pool.runs.Add(-1)
}

// MemoryError ends a run whose packets take too much memory.
type MemoryError struct{ limit units.Bytes }

func (e MemoryError) Error() string {
	return fmt.Sprintf("the packets in the network passed the limit of %v, a third of the memory that wale may use", round.TwoDigits(e.limit))
}
