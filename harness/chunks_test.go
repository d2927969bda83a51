package harness_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

// Ten datagrams of 1,000 bytes hold a chunk. One leaves each millisecond, and takes 10 ms.
const tenDatagrams = `
duration: 3.005s
links: [{between: [a, b], delay: 10ms}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 8Mbit}, packet_size: 1000, chunks: {size: 9720B, every: 1s}}]
`

func chunkTimes(flow results.Flow) (times []float64) {
	for _, chunk := range flow.Chunks {
		took := -1.0
		if chunk.Completion != nil {
			took = float64(*chunk.Completion)
		}
		times = append(times, took)
	}
	return times
}

func TestAChunkIsTimedFromWhenItIsDue(t *testing.T) {
	report := simulate(t, tenDatagrams)
	flow := report.Results.Runs[0].Flows[0]
	require.InDeltaSlice(t, []float64{0.019, 0.019, 0.019}, chunkTimes(flow), 1e-6, "the fourth had no time to arrive")
	require.InDelta(t, 2, float64(flow.Chunks[2].Due), 0)
	require.Contains(t, flowing(report.String()), "The completion time of a chunk of udp is 0.019")
}

func TestNoCopyMakesUpForALostPartOfAChunk(t *testing.T) {
	run := simulate(t, tenDatagrams, "links=[{between: [a, b], delay: 10ms, duplicate: 90%, loss: {name: outage, at: 1s, length: 0.5ms}}]").Results.Runs[0]
	require.InDeltaSlice(t, []float64{0.019, -1, 0.019}, chunkTimes(run.Flows[0]), 1e-6)
	require.InDelta(t, 100.0/3, figureOf(t, &run, "chunks_late", run.Flows...), 1e-9)
	require.InDelta(t, 0.019, figureOf(t, &run, "chunk_completion", run.Flows...), 1e-6)
}

func TestChunksThatThePathCannotCarryFallFurtherBehind(t *testing.T) {
	// Each takes 1.5 s at this rate.
	run := simulate(t, tenDatagrams, "duration=6.2s", "warmup=0.5s",
		"flows=[{from: a, to: b, protocol: {name: udp, rate: 8Mbit}, packet_size: 1000, chunks: {size: 1458kB, every: 1s}}]").Results.Runs[0]
	require.InDeltaSlice(t, []float64{1.509, 2.009, 2.509, 3.009, -1, -1}, chunkTimes(run.Flows[0]), 1e-6)
	require.InDelta(t, 3.009, figureOf(t, &run, "chunk_completion", run.Flows...), 1e-6, "the first is in the warm-up")
}

func TestChunksAreRefusedWhereTheyCannotWork(t *testing.T) {
	harness.RegisterProtocol(defineBurst("test-no-pause", 1))
	for flow, want := range map[string]string{
		"protocol: test-no-pause, chunks: {size: 1kB, every: 1s}": "test-no-pause cannot pause",
		"protocol: ping, chunks: {size: 1kB, every: 1s}":          "ping cannot pause",
		"protocol: reno, chunks: {size: 1kB}":                     "every",
		"protocol: reno, chunks: {size: 0B, every: 1s}":           "size",
		"protocol: reno, chunks: {size: 1kB, every: 1us}":         "more than 100000 chunks",
		"protocol: udp, chunks: {size: 15B, every: 1s}":           "16 bytes",
	} {
		_, err := explain(tenDatagrams, "flows=[{from: a, to: b, "+flow+"}]")
		require.ErrorContains(t, err, want)
	}
}

func TestASweepCanLeaveChunksOut(t *testing.T) {
	runs := simulate(t, tenDatagrams, "flows=[{from: a, to: b, protocol: udp, chunks: $c}]", "sweep={c: [none, {size: 1kB, every: 1s}]}").Results.Runs
	require.Empty(t, runs[0].Flows[0].Chunks)
	require.NotEmpty(t, runs[1].Flows[0].Chunks)
}

func TestCheckKnowsWhenChunksCanBeTimed(t *testing.T) {
	const asked = "report={metrics: [chunk_completion]}"
	text, err := explain(tenDatagrams, asked, "duration=3s", "warmup=2s")
	require.NoError(t, err)
	require.Contains(t, text, "a chunk of 9.72")
	require.NotContains(t, text, "chunk_completion")
	text, err = explain(tenDatagrams, asked, "duration=3s", "warmup=2.1s")
	require.NoError(t, err)
	require.Contains(t, flowing(text), "one of them due after the warm-up")
}
