package plots_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/plots"
	"github.com/wale/wale/harness/internal/resultstest"
	"github.com/wale/wale/harness/internal/view"
)

func TestASweepIsPlottedWithALineForEachProtocol(t *testing.T) {
	v, err := view.New(t.TempDir(), resultstest.Sweep(t, `, "report": {"metrics": ["goodput"], "series": ["no_such_ms"]}`, [4]float64{3, 9, 1, 8}), nil)
	require.NoError(t, err)
	galleries, skipped := plots.All(v)
	plot := galleries[0].Plots[0]
	require.Equal(t, "plots/01-goodput-by-loss", plot.Path)
	drawn := map[string][]float64{}
	for _, line := range plot.Series {
		for _, point := range line.Points {
			drawn[line.Label] = append(drawn[line.Label], point.X.Value, point.Y.Value)
		}
	}
	require.Equal(t, map[string][]float64{"reno": {1, 3, 5, 1}, "bbr": {1, 9, 5, 8}}, drawn)
	require.Contains(t, strings.Join(skipped, " "), "no_such_ms")
}
