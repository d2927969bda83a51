package plan

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/units"
)

// sequenceDraws are those of a TCP's two ends for their first sequence numbers, which change no figure.
const sequenceDraws = 2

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

// randomness is what a run has left to chance so far.
type randomness struct {
	streams []*stream
	losses  map[int][]*countedLoss // by direction
}

// stream shows by its state whether it has been drawn from, which costs a draw nothing.
type stream struct{ source, untouched rand.PCG }

func (s *stream) wasDrawnFrom() bool { return s.source != s.untouched }

func (r Run) newStream(name string) *stream {
	source := *rand.NewPCG(digest(r.RunSeed, name))
	s := &stream{source: source, untouched: source}
	if r.randomness != nil {
		r.randomness.streams = append(r.randomness.streams, s)
	}
	return s
}

// Random returns the stream of the named process. It depends on nothing else in the
// scenario, so cases get the same random numbers.
func (r Run) Random(name string) *rand.Rand { return rand.New(&r.newStream(name).source) }

// FlowRandom returns the stream of a flow's two ends.
func (r Run) FlowRandom(flow *Flow) *rand.Rand {
	s := r.newStream("flow " + flow.Name)
	if flow.Protocol.Stack != "" {
		for range sequenceDraws {
			s.untouched.Uint64()
		}
	}
	return rand.New(&s.source)
}

// IsDeterministic reports whether a run that was Drawn has taken no random number that could change a figure.
func (r Run) IsDeterministic() bool {
	return r.randomness != nil && r.CanWait() && !slices.ContainsFunc(r.randomness.streams, (*stream).wasDrawnFrom)
}

// Losses counts what a direction's loss models have lost by chance, and in how many unbroken runs.
type Losses struct{ Packets, Bursts int64 }

// countedLoss is a loss model that keeps count.
type countedLoss struct {
	lossmodule.Model
	Losses
	stream    *stream
	inBurst   bool
	passedAny bool
}

func (c *countedLoss) Lose(now units.Time, size units.Bytes) bool {
	if !c.Model.Lose(now, size) {
		c.inBurst, c.passedAny = false, true
		return false
	}
	c.Packets++
	if !c.inBurst {
		c.Bursts++
	}
	c.inBurst = true
	return true
}

// linkStreams are those of a direction's processes.
type linkStreams struct {
	run       Run
	direction int
	name      string
}

// Streams returns those of a direction, derived from a name.
func (r Run) Streams(direction int, name string) scenario.Streams {
	return &linkStreams{run: r, direction: direction, name: name}
}

func (s *linkStreams) Random(process string) *rand.Rand { return s.run.Random(process + " " + s.name) }

func (s *linkStreams) LossModel(process string, newModel catalog.NewLoss) lossmodule.Model {
	counted := &countedLoss{stream: s.run.newStream(process + " " + s.name)}
	counted.Model = newModel(rand.New(&counted.stream.source))
	// A model that looks at whole packets has a method that the count would hide.
	if _, seesPackets := counted.Model.(emulator.PacketLoss); seesPackets || s.run.randomness == nil {
		return counted.Model
	}
	losses := s.run.randomness.losses
	losses[s.direction] = append(losses[s.direction], counted)
	return counted
}

// RandomLosses reports false if a direction has left no loss to chance. A model that loses every packet has not.
func (r Run) RandomLosses(direction int) (sum Losses, isRandom bool) {
	if r.randomness == nil {
		return sum, false
	}
	for _, model := range r.randomness.losses[direction] {
		if model.stream.wasDrawnFrom() && model.passedAny {
			sum.Packets += model.Packets
			sum.Bursts += model.Bursts
			isRandom = true
		}
	}
	return sum, isRandom
}
