package view_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/resultstest"
	"github.com/wale/wale/harness/internal/view"
	"github.com/wale/wale/harness/results"
)

func TestProtocolsGetLinesAndTheOtherVariableTheAxis(t *testing.T) {
	v, err := view.New(t.TempDir(), resultstest.Sweep(t, "", [4]float64{3, 9, 1, 8}), nil)
	require.NoError(t, err)
	require.Equal(t, view.Layout{X: "loss", Series: "protocol"}, v.Layout())
	require.Equal(t, "5%, bbr", v.CaseLabel(v.Cases[3]))

	lossy := v.Only(func(run *results.Run) bool { return run.Number > 2 })
	require.Equal(t, view.Layout{Series: "protocol"}, lossy.Layout())
	require.Equal(t, []string{"protocol"}, lossy.Others())

	lossy.Live = v
	require.Len(t, lossy.AllCases(), 4, "with those that only live mode has")
	require.Len(t, v.Cases, 4)
}
