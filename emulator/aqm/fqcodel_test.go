package aqm_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/aqm"
)

// newBusyFQCoDel's link is sending a packet, so that those to come all wait.
func newBusyFQCoDel(settings aqm.FQCoDel, config emulator.LinkConfig) *bottleneck {
	b := newBottleneck(settings, config, seeded(1))
	b.sendOn(9, 1, mtu)
	b.forget()
	return b
}

func TestFQCoDelFlowsTakeTurnsOfAQuantumOfBytes(t *testing.T) {
	for settings, want := range map[aqm.FQCoDel][]int{
		{}:              {1, 2, 2, 1, 2, 2, 1, 2, 2},
		{Quantum: 2000}: {1, 1, 2, 2, 2, 2, 1, 2, 2},
		{Quantum: 500}:  {1, 2, 2, 1, 2, 2, 1, 2, 2},
		{Flows: 1}:      {1, 1, 1, 2, 2, 2, 2, 2, 2},
	} {
		b := newBusyFQCoDel(settings, emulator.LinkConfig{})
		b.sendOn(1, 3, 1000)
		b.sendOn(2, 6, 500)
		b.drain()
		require.Equal(t, want, flows(b.left), settings)
	}
}

func TestFQCoDelSparseFlowWaitsOnlyForThePacketBeingSent(t *testing.T) {
	b := newBusyFQCoDel(aqm.FQCoDel{}, emulator.LinkConfig{})
	for flow := range 4 {
		b.sendOn(flow, 50, mtu)
	}
	b.wait(ms / 2)
	for range 5 {
		b.wait(20 * ms)
		b.forget()
		b.sendOn(8, 1, mtu)
		b.wait(ms)
		require.Equal(t, []int{8}, flows(b.left))
	}
}

func TestFQCoDelFlowThatKeepsEmptyingStarvesNoOther(t *testing.T) {
	b := newBusyFQCoDel(aqm.FQCoDel{Quantum: 3000}, emulator.LinkConfig{})
	b.sendOn(1, 50, mtu)
	b.wait(4 * ms)
	b.sendOn(2, 1, mtu)
	b.wait(2 * ms) // flow 2 has been served, and then found empty
	b.forget()
	b.sendOn(2, 1, mtu)
	b.sendOn(3, 1, mtu)
	b.wait(3 * ms)
	require.Equal(t, []int{3, 1, 2}, flows(b.left), "flow 2 is old now, and waits for flow 1 to end its turn")
}

func TestFQCoDelRunsCoDelForEachFlowAlone(t *testing.T) {
	b := newBottleneck(aqm.FQCoDel{}, emulator.LinkConfig{ECN: true}, seeded(1))
	b.burst(450)
	b.wait(50 * ms)
	for range 30 {
		b.sendOn(2, 1, mtu) // leaves at 51 ms, 61 ms and so on, never when a signal is due
		b.wait(10 * ms)
	}
	b.wait(100 * ms)
	require.Equal(t, codelSignals, times(b.marked))
	require.NotContains(t, flows(b.marked), 2)
}

func TestFQCoDelOverflowHalvesTheFlowWithMostBytes(t *testing.T) {
	b := newBusyFQCoDel(aqm.FQCoDel{}, emulator.LinkConfig{Buffer: emulator.Buffer{Packets: 16}, ECN: true})
	b.sendOn(1, 6, 1000)
	b.sendOn(2, 11, 100)
	require.Equal(t, []event{{id: 1, flow: 1}, {id: 2, flow: 1}, {id: 3, flow: 1}}, b.dropped)
}

func TestFQCoDelOverflowTakesAtMost64(t *testing.T) {
	b := newBusyFQCoDel(aqm.FQCoDel{}, emulator.LinkConfig{Buffer: emulator.Buffer{Packets: 200}})
	b.burst(201)
	require.Len(t, b.dropped, 64)
}

func TestFQCoDelSaltMakesAnyTwoFlowsCollideByChance(t *testing.T) {
	for other := 2; other < 6; other++ {
		collisions := 0
		for seed := range uint64(1000) {
			b := newBottleneck(aqm.FQCoDel{Flows: 10}, emulator.LinkConfig{}, seeded(seed))
			b.sendOn(1, 3, mtu)
			b.sendOn(other, 1, mtu)
			b.drain()
			if slices.IsSorted(ids(b.left)) {
				collisions++
			}
		}
		require.InDelta(t, 100, collisions, 31, "99.9%% interval")
	}
}
