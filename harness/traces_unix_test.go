//go:build unix

package harness_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

func TestResultsKeepATracesFiguresAndNoneOfItsWords(t *testing.T) {
	dir := t.TempDir()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte("PRIVATE\ntime,note,up_kbps,down_kbps,rtt_ms\n0,PRIVATE,900,3000.5,20\n0.3,PRIVATE,500,4000,-1\n0.31,,700,100,33.3\n0.7,,1,1,1\n"))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	for _, name := range []string{"bus.csv.gz", "tram.csv.gz"} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), packed.Bytes(), 0o600))
	}
	scenario, err := harness.Parse(filepath.Join(dir, "s.yaml"), []byte(`
duration: 2s
links:
- between: [a, b]
  trace: {file: "*.gz", column: down_kbps, offset: 100ms}
  delay_trace: bus.csv.gz
  reverse: {trace: {file: bus.csv.gz, column: up_kbps, scale: 2}}
flows: [{from: a, to: b, protocol: reno}]
`))
	require.NoError(t, err)
	report, err := harness.Run(t.Context(), scenario, harness.Options{Mode: results.Sim, Out: t.TempDir()})
	require.NoError(t, err)
	require.Contains(t, report.Results.Runs[0].ID, "-bus-r1")
	copies, err := filepath.Glob(filepath.Join(report.Dir, "traces", "*"))
	require.NoError(t, err)
	require.Len(t, copies, 2)
	for _, path := range copies {
		require.NotContains(t, readFile(t, path), "PRIVATE")
	}

	require.NoError(t, os.RemoveAll(dir))
	kept, err := harness.Load(filepath.Join(report.Dir, "scenario.yaml"))
	require.NoError(t, err)
	for _, options := range []harness.Options{{Mode: results.Sim, Out: t.TempDir()}, {Mode: results.Sim, Out: report.Dir, Resume: true}} {
		again, err := harness.Run(t.Context(), kept, options)
		require.NoError(t, err)
		require.Equal(t, report.Results.Runs, again.Results.Runs)
	}
}

func TestOnlyTheCommandLineMayNameAPipeAsATrace(t *testing.T) {
	const scenario = "{sweep: {file: [%q]}, links: [{between: [a, b], trace: $file}], flows: [{from: a, to: b, protocol: reno}]}"
	fifo := filepath.Join(t.TempDir(), "fifo")
	require.NoError(t, syscall.Mkfifo(fifo, 0o600))
	writer, err := os.OpenFile(fifo, os.O_RDWR, 0) // a reader would wait for this one
	require.NoError(t, err)
	defer writer.Close()
	for path, want := range map[string]string{fifo: "which only the command line may name", "/dev/zero": "this is a device"} {
		_, err = harness.Parse("s.yaml", fmt.Appendf(nil, scenario, path))
		require.ErrorContains(t, err, want)
	}

	from, to, err := os.Pipe()
	require.NoError(t, err)
	defer from.Close()
	_, err = to.WriteString("2\n")
	require.NoError(t, err)
	require.NoError(t, to.Close())
	parsed, err := harness.Parse("s.yaml", fmt.Appendf(nil, scenario, fifo), fmt.Sprint("file=/dev/fd/", from.Fd()))
	require.NoError(t, err)
	explanation, err := parsed.Explain()
	require.NoError(t, err)
	require.Contains(t, explanation, "mean rate of 6 Mbit/s")
}
