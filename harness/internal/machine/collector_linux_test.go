package machine

import (
	"runtime/debug"
	"runtime/metrics"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheCollectorResumesAfterTheLastWave(t *testing.T) {
	const usual = 50
	defer debug.SetGCPercent(debug.SetGCPercent(usual))
	percent := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	limit := debug.SetMemoryLimit(-1)

	first, second := PutOffCollection(), PutOffCollection()
	first()
	require.Greater(t, percent(), uint64(usual))
	second()
	require.EqualValues(t, usual, percent())
	require.Equal(t, limit, debug.SetMemoryLimit(-1))
}
