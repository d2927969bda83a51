package measure

import (
	"bytes"
	"math/rand/v2"
	"sync"

	"github.com/wale/wale/units"
)

// patternSize is prime, so that data displaced by whole packets or by a wrap of 2³² differs.
const patternSize = 65521

// pattern is random letters: they stay out of the way of Wireshark's guesses at protocols.
var pattern = sync.OnceValue(func() []byte {
	random, letters := rand.New(rand.NewPCG(1, 2)), make([]byte, patternSize)
	for i := range letters {
		letters[i] = 'a' + byte(random.IntN(16))
	}
	return letters
})

// payload is a flow's stream: the pattern for ever, from a place of its own.
type payload struct {
	letters []byte
	shift   units.Bytes
}

// newPayload comes before the run, since making the pattern would hold up its first data.
func newPayload(flow int) *payload {
	return &payload{letters: pattern(), shift: units.Bytes(flow) * 7919}
}

// from returns the stream from offset to where the pattern starts over.
func (p *payload) from(offset units.Bytes) []byte {
	return p.letters[uint64(offset+p.shift)%patternSize:]
}

func (p *payload) fill(dst []byte, offset units.Bytes) {
	for done := 0; done < len(dst); {
		done += copy(dst[done:], p.from(offset+units.Bytes(done)))
	}
}

func (p *payload) matches(data []byte, offset units.Bytes) bool {
	for len(data) > 0 {
		want := p.from(offset)
		size := min(len(want), len(data))
		if !bytes.Equal(data[:size], want[:size]) {
			return false
		}
		data, offset = data[size:], offset+units.Bytes(size)
	}
	return true
}
