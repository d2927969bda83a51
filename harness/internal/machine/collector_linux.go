package machine

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/wale/wale/units"
)

// garbageRoom is how much a wave may allocate before the collector, which takes a core for milliseconds, runs.
const garbageRoom = 512 * units.MB

// collector counts the waves under way in this process.
var collector struct {
	sync.Mutex
	waves, usualPercent int
	usualLimit          int64
}

// PutOffCollection collects garbage now, rather than during a wave.
func PutOffCollection() (resume func()) {
	runtime.GC()
	collector.Lock()
	defer collector.Unlock()
	collector.waves++
	if collector.waves == 1 {
		heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(heap)
		// The runtime's least goal, 4 MB, grows with the percentage too.
		live := max(units.Bytes(heap[0].Value.Uint64()), 4*units.MB)
		percent := int(100 * min(garbageRoom, packetMemory().limit/4) / live)
		collector.usualPercent = debug.SetGCPercent(percent)
		if collector.usualPercent < 0 || collector.usualPercent > percent {
			debug.SetGCPercent(collector.usualPercent)
		}
		// A percentage that suits a small heap would let a large one outgrow the machine.
		collector.usualLimit = debug.SetMemoryLimit(-1)
		debug.SetMemoryLimit(min(collector.usualLimit, 2*int64(packetMemory().limit)))
	}
	return func() {
		collector.Lock()
		defer collector.Unlock()
		collector.waves--
		if collector.waves == 0 {
			debug.SetGCPercent(collector.usualPercent)
			debug.SetMemoryLimit(collector.usualLimit)
		}
	}
}
