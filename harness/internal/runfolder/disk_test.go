package runfolder

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
)

func TestADiskThatHasRefusedOnceRefusesForGood(t *testing.T) {
	disk := NewDisk(t.TempDir(), nil)
	require.NoError(t, disk.Allow(1))
	require.ErrorIs(t, disk.Allow(math.MaxInt64), errNoRoom)
	disk.askedAt = time.Time{}
	require.ErrorIs(t, disk.Allow(1), errNoRoom)
}

func TestTheForecastWarnsOfCapturesThatWillNotFit(t *testing.T) {
	s, err := scenario.Parse("s", []byte("{links: [{between: [a, b], rate: 1Mbit, delay: 5ms}], flows: [{from: a, to: b, protocol: reno}]}"), nil)
	require.NoError(t, err)
	p, err := plan.New(s, results.Sim)
	require.NoError(t, err)
	disk := NewDisk(t.TempDir(), p.Runs)
	require.Empty(t, disk.Forecast(p.Runs, CaptureOff))
	require.Regexp(t, `^the captures may take about [2-4]\.?\d? ?MB$`, disk.Forecast(p.Runs, CaptureFull), "1.25 MB at each end, and ACKs")
	disk.reserve = math.MaxInt64
	require.Regexp(t, "^warning: ", disk.Forecast(p.Runs, CaptureFull))
}
