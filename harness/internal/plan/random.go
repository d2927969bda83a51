package plan

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/rand/v2"

	"github.com/wale/wale/harness/internal/scenario"
)

func digest(seed int64, name string) (uint64, uint64) {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %s", seed, name))
	return binary.BigEndian.Uint64(sum[:]), binary.BigEndian.Uint64(sum[8:])
}

func repeatSeed(seed int64, repeat int) int64 {
	if repeat == 1 {
		return seed
	}
	derived, _ := digest(seed, fmt.Sprint("repeat ", repeat))
	return int64(derived >> 16)
}

// Random returns the stream of the named process. It depends on nothing else in the
// scenario, so cases get the same random numbers.
func (r Run) Random(name string) *rand.Rand {
	return rand.New(rand.NewPCG(digest(r.RunSeed, name)))
}

// Streams returns those of the processes that belong to the named thing.
func (r Run) Streams(name string) scenario.Streams {
	return func(process string) *rand.Rand { return r.Random(process + " " + name) }
}
