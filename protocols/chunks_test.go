package protocols_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/alpha"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/protocols/sstp"
	"github.com/wale/wale/protocols/udp"
	"github.com/wale/wale/units"
)

func forEachReliable(t *testing.T, test func(*testing.T, variant)) {
	t.Helper()
	forEachTCP(t, test)
	for _, v := range []variant{{alpha.Define(), nil}, {sstp.Define(), nil}, {sstp.Define(), []string{"ack=soft", "segment=5", "buffer=2"}}} {
		t.Run(fmt.Sprint(v.definition.Name, v.options), func(t *testing.T) { test(t, v) })
	}
}

// requireOneChunkAtATime looks just before each chunk is due. The one before has arrived whole, and nothing more.
func requireOneChunkAtATime(t *testing.T, v variant) {
	t.Helper()
	const every = 2 * time.Second
	for _, size := range []units.Bytes{20, 1448, 50_001} {
		chain := protocoltest.NewFaultyChain(t, protocoltest.Faults{})
		protocol := v.build(t)
		require.True(t, protocol.Pauses)
		flow := chain.Add(protocol, protocols.Demand{Chunks: protocols.Chunks{Size: size, Every: every}, Stop: units.At(3*every - time.Second/2)})
		chain.Run(every - 1)
		for chunks := range units.Bytes(5) {
			require.Equal(t, min(chunks+1, 3)*size, flow.Delivered)
			chain.Run(every)
		}
		require.True(t, flow.Finished, "it stops in a pause")
	}
}

func TestEveryTransportPausesBetweenChunks(t *testing.T) {
	forEachReliable(t, requireOneChunkAtATime)
	requireOneChunkAtATime(t, variant{definition: udp.Define()})
}

func TestChunksArriveWholeAndNeverEarly(t *testing.T) {
	forEachReliable(t, func(t *testing.T, v variant) {
		t.Helper()
		for seed := range uint64(seeds / 4) {
			random := rand.New(rand.NewPCG(seed, 4))
			chunks := protocols.Chunks{
				Size: pick[units.Bytes](random, 1, 1447, 1449, 30_000), Every: pick(random, time.Millisecond, 70*time.Millisecond, 3*time.Second),
			}
			size := 5*chunks.Size + pick[units.Bytes](random, -1, 0, 1)
			chain := protocoltest.NewFaultyChain(t, drawFaults(random))
			flow := chain.Add(v.build(t), protocols.Demand{Size: size, Chunks: chunks})
			for due := range units.Bytes(6) {
				chain.Run(chunks.Every)
				require.LessOrEqual(t, flow.Delivered, (due+1)*chunks.Size, "seed %d", seed)
			}
			chain.Run(time.Hour)
			require.Equal(t, size, flow.Delivered, "seed %d", seed)
			require.True(t, flow.Finished, "seed %d", seed)
		}
	})
}
