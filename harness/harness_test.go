package harness_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

func TestMain(m *testing.M) {
	if code, ran := harness.Elevate(); ran {
		os.Exit(code)
	}
	os.Exit(m.Run())
}

func tryRun(t *testing.T, options harness.Options, text string, overrides ...string) (*harness.Report, error) {
	t.Helper()
	scenario, err := harness.Parse("test.yaml", []byte(text), overrides...)
	require.NoError(t, err)
	options.Out = t.TempDir()
	return harness.Run(t.Context(), scenario, options)
}

func simulate(t *testing.T, text string, overrides ...string) *harness.Report {
	t.Helper()
	report, err := tryRun(t, harness.Options{Mode: results.Sim}, text, overrides...)
	require.NoError(t, err)
	return report
}

func readFile(t *testing.T, parts ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(parts...))
	require.NoError(t, err)
	return string(data)
}

func requireConserved(t *testing.T, run results.Run) {
	t.Helper()
	for _, link := range run.Links {
		dropped := link.DroppedQueue + link.DroppedLoss + link.DroppedPolicer + link.DroppedDown
		require.Equal(t, link.Arrived, link.Delivered+dropped+link.Held, "%s: %s to %s", run.ID, link.From, link.To)
	}
}
