package harness_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/experiments"
	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

// BenchmarkTraining is what cmd/wale/sim.pgo is a profile of. It has none of the scenarios that the benchmark measures.
func BenchmarkTraining(b *testing.B) {
	for b.Loop() {
		for _, name := range []string{"satellite", "parking-lot", "bufferbloat", "l4s", "twins", "ratcp-table", "sstp-window", "vegas-delta-fairness"} {
			text, err := experiments.Text(name)
			require.NoError(b, err)
			scenario, err := harness.Parse(name, text, "repeats=2")
			require.NoError(b, err)
			_, err = harness.Run(b.Context(), scenario, harness.Options{Mode: results.Sim, Capture: harness.CaptureOff, Out: b.TempDir()})
			require.NoError(b, err)
		}
	}
}
