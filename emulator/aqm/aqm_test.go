package aqm_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/aqm"
	"github.com/wale/wale/internal/wire"
)

var disciplines = map[string]discipline{"red": aqm.RED{}, "codel": aqm.CoDel{}, "fq_codel": aqm.FQCoDel{}, "pie": aqm.PIE{}}

func TestLightLoadIsLeftAlone(t *testing.T) {
	for name, d := range disciplines {
		b := newBottleneck(d, emulator.LinkConfig{Buffer: emulator.Buffer{Packets: 100}}, seeded(1))
		for range 500 {
			b.burst(4)
			b.wait(5 * ms)
		}
		require.Len(t, b.left, 2000, name)
	}
}

func TestFullBufferDropsTheArrivalEvenWithECN(t *testing.T) {
	for _, name := range []string{"red", "codel", "pie"} {
		for _, buffer := range []emulator.Buffer{{Packets: 3}, {Bytes: 3999}} {
			b := newBottleneck(disciplines[name], emulator.LinkConfig{Buffer: buffer, ECN: true}, seeded(1))
			b.burst(6)
			b.drain()
			require.Equal(t, []int{0, 1, 2, 3}, ids(b.left), name)
			require.Equal(t, []int{4, 5}, ids(b.dropped), name)
		}
	}
}

func TestMarkingTakesBothTheLinkAndTheSender(t *testing.T) {
	for name, d := range disciplines {
		for _, linkMarks := range []bool{false, true} {
			for _, ecn := range []uint8{wire.NotECT, wire.ECT0} {
				b := newBottleneck(d, emulator.LinkConfig{ECN: linkMarks}, seeded(1))
				b.ecn = ecn
				b.pace(5000, 990*time.Microsecond)
				b.drain()
				require.Equal(t, linkMarks && ecn == wire.ECT0, len(b.marked) > 0, name)
				require.NotEmpty(t, append(b.marked, b.dropped...), name)
				require.Len(t, b.marked, int(b.link.Counters().Marked), name)
			}
		}
	}
}

func TestEveryPacketLeavesOrIsDroppedOnceAndFlowsKeepTheirOrder(t *testing.T) {
	for name, d := range disciplines {
		for seed, buffer := range []emulator.Buffer{{}, {Packets: 1}, {Packets: 60}, {Bytes: 500}, {Bytes: 40_000}} {
			b, random := newBottleneck(d, emulator.LinkConfig{Buffer: buffer, ECN: true}, seeded(1)), seeded(uint64(seed))
			for range 2000 {
				b.ecn = wire.ECT0 * uint8(random.IntN(2))
				b.sendOn(random.IntN(8), random.IntN(10), 40+random.IntN(961))
				holds := b.link.QueueLength()
				if buffer.Packets > 0 {
					require.LessOrEqual(t, holds, buffer.Packets, name)
				}
				b.wait(time.Duration(random.ExpFloat64() * float64(2*ms)))
			}
			b.drain()
			fates, last := make([]int, b.sent), map[int]int{}
			for _, e := range slices.Concat(b.left, b.dropped) {
				fates[e.id]++
			}
			require.Equal(t, slices.Repeat([]int{1}, b.sent), fates, name)
			for _, e := range b.left {
				require.GreaterOrEqual(t, e.id, last[e.flow], name)
				last[e.flow] = e.id
			}
			counters := b.link.Counters()
			require.Zero(t, counters.Held, name)
			require.Len(t, b.dropped, int(counters.DroppedQueue), name)
		}
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	for name, d := range disciplines {
		b := newBottleneck(d, emulator.LinkConfig{Buffer: emulator.Buffer{Packets: 50}}, seeded(1))
		b.left, b.dropped = make([]event, 0, 10_000), make([]event, 0, 10_000)
		require.Zero(t, testing.AllocsPerRun(1, func() {
			for flow := range 2000 {
				b.sendOn(flow%5, 2, mtu)
				b.wait(ms)
			}
		}), name)
		require.NotEmpty(t, b.dropped, name)
	}
}
