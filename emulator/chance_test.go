package emulator_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// draws is a source that picks the packets for which it holds true, and then no more.
type draws []bool

func (d *draws) Uint64() uint64 {
	picks := len(*d) > 0 && (*d)[0]
	*d = (*d)[min(1, len(*d)):]
	if picks {
		return 0
	}
	return math.MaxUint64
}

func picking(picks ...bool) emulator.Chance {
	return emulator.Chance{Probability: 0.5, Random: rand.New((*draws)(&picks))}
}

func TestDuplicateUsesTheLinkAndTheBuffer(t *testing.T) {
	c := newChain(t, emulator.LinkConfig{Rate: packetPerMs, Buffer: emulator.Buffer{Packets: 2}, Duplicate: picking(false, true)})
	c.send(3)
	c.drain()
	require.Equal(t, []int{0, 1, 1}, c.arrived)
	require.Equal(t, []time.Duration{ms, 2 * ms, 3 * ms}, c.times)
	require.Equal(t, emulator.LinkCounters{Arrived: 4, Delivered: 3, DroppedQueue: 1, Duplicated: 1, DeliveredBytes: 3000}, c.link.Counters())
}

func TestStragglerIsOvertaken(t *testing.T) {
	c := newChain(t, emulator.LinkConfig{Rate: packetPerMs, Delay: 10 * ms, Straggle: picking(false, true), Straggling: 2500 * us})
	c.send(5)
	c.drain()
	require.Equal(t, []int{0, 2, 3, 1, 4}, c.arrived)
	require.Equal(t, []time.Duration{11 * ms, 13 * ms, 14 * ms, 14500 * us, 15 * ms}, c.times)
}

func TestStragglerOvertakesNone(t *testing.T) {
	c := newChain(t, emulator.LinkConfig{Delay: 10 * ms, Straggle: picking(false, true), Straggling: ms})
	c.send(1)
	c.link.SetDelay(ms)
	c.send(1)
	c.drain()
	require.Equal(t, []int{0, 1}, c.arrived)
}

func TestCorruptionInvertsOneBitOfThePayloadOnce(t *testing.T) {
	corrupting := emulator.LinkConfig{Corrupt: emulator.Chance{Probability: 1, Random: seeded(1)}}
	c := newChain(t, corrupting, corrupting)
	sent, hit := datagram(c.first, c.last, 32, 0), map[int]bool{}
	c.last.SetOutlet(func(_ units.Time, p *emulator.Packet) {
		inverted := 0
		for i, b := range wire.IPv4(p.Data).Payload() {
			if difference := b ^ sent.Payload()[i]; difference != 0 {
				inverted, hit[8*i+bits.TrailingZeros8(difference)] = inverted+bits.OnesCount8(difference), true
			}
		}
		require.Equal(t, 1, inverted)
		require.True(t, p.Corrupted())
		require.False(t, wire.IPv4(p.Data).Intact())
	})
	for range 1000 {
		c.first.Inject(sent)
	}
	c.drain()
	require.Len(t, hit, 8*len(sent.Payload()))
	require.EqualValues(t, 1000, c.link.Counters().Corrupted)
}

func TestCorruptedPacketReachesNoHookAndNoEndpointEvenWithoutChecksums(t *testing.T) {
	corrupt, hooked := 0, int64(0)
	network := emulator.NewNetwork(emulator.Config{SkipChecksums: true, OnDrop: func(_ *emulator.Packet, cause emulator.DropCause) {
		require.Equal(t, emulator.Corrupt, cause)
		corrupt++
	}})
	n := addNodes(network, 3)
	first := network.Connect(n[0], n[1], emulator.LinkConfig{Corrupt: emulator.Chance{Probability: 0.1, Random: seeded(1)}}, emulator.LinkConfig{})
	network.Connect(n[1], n[2], emulator.LinkConfig{}, emulator.LinkConfig{}).AddHook(&hook{onArrival: func(*emulator.Packet) emulator.Handling {
		hooked++
		return 0
	}})
	_, answerer := converse(n[0], n[2], emulator.UDP, []byte("hello"))
	network.Clock().RunUntil(units.At(10 * time.Second))
	require.InDelta(t, 1000, corrupt, 99, "99.9%% interval")
	require.EqualValues(t, corrupt, first.Counters().Corrupted)
	require.Equal(t, 10_000-corrupt, answerer.received)
	require.EqualValues(t, answerer.received, hooked)
}
