package trace_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/trace"
)

// allocated counts garbage too, so it bounds the memory whatever the collector does.
func allocated(do func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	do()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func TestAFolderIsNoTrace(t *testing.T) {
	_, err := trace.Load(t.TempDir())
	require.ErrorContains(t, err, "is a folder")
}

func TestAFilePastTheLimitIsRefusedUnread(t *testing.T) {
	for start, size := range map[string]int64{"1\n": 100e6 + 1, `{"round_trips": [`: 500e6 + 1} {
		path := filepath.Join(t.TempDir(), "large")
		require.NoError(t, os.WriteFile(path, []byte(start), 0o600))
		require.NoError(t, os.Truncate(path, size))
		var err error
		require.Less(t, allocated(func() { _, err = trace.Load(path) }), 1<<20)
		require.ErrorContains(t, err, "it is too large: a trace may have at most 100MB, or 500MB of JSON")
	}
}

func TestGzipPastTheLimitCostsNoMemory(t *testing.T) {
	packed := []byte(strings.Repeat(gzipped(strings.Repeat("1\n", 1e5)), 501))
	var err error
	require.Less(t, allocated(func() { _, err = trace.NewSource("t", packed) }), 1<<20)
	require.ErrorContains(t, err, "too large once unpacked")
}

func TestGzipIsReadWholeOrRefused(t *testing.T) {
	for _, rows := range []int{1, 5000} {
		text := strings.Repeat("1\n", rows)
		packed := gzipped(text)
		require.Equal(t, open(t, text+"2\n").Digest, open(t, packed+gzipped("2\n")).Digest)
		require.Equal(t, open(t, text+text).Digest, open(t, packed+packed).Digest)
		for size := 2; size < len(packed); size++ {
			_, err := trace.NewSource("t", []byte(packed[:size]))
			require.ErrorContains(t, err, "damaged or cut short", size)
		}
	}
}

func TestReadingTakesLessThanEightTimesTheFile(t *testing.T) {
	for _, row := range []string{"DELAY\n", "\"DELAY,5\";\n", "DELAY ms\n", "icmp_seq=NUMBER time=DELAY ms\n"} {
		var text []byte
		for i := range 60_000 {
			text = append(text, strings.Replace(strings.Replace(row, "DELAY", fmt.Sprint(10+i%90), 1), "NUMBER", fmt.Sprint(i), 1)...)
		}
		used := allocated(func() {
			source, err := trace.NewSource("t", text)
			require.NoError(t, err)
			_, err = source.Delays(everySecond)
			require.NoError(t, err)
		})
		require.Less(t, len(text)+used, 8*len(text), row)
	}
}

func TestACopyHasOnlyTheFiguresThatWereRead(t *testing.T) {
	source := open(t, "SECRET title\ntime,SECRET note,up_kbps,down_kbps,other\n0,SECRET,1,2,777\n1,SECRET,3,4,777 # SECRET\n")
	up, down := trace.Options{Column: "up_kbps"}, trace.Options{Column: "down_kbps"}
	for _, o := range []trace.Options{up, down} {
		_, err := source.Capacity(o)
		require.NoError(t, err)
	}
	var kept strings.Builder
	require.NoError(t, source.Write(&kept))
	require.NotContains(t, kept.String(), "SECRET")
	require.NotRegexp(t, `\b777`, kept.String())

	copied := open(t, strings.ReplaceAll(kept.String(), "\n", "\r\n"))
	down.Offset = time.Second
	c, err := copied.Capacity(down)
	require.NoError(t, err)
	require.Equal(t, "csv, with a period of 1s and a mean rate of 0.004 Mbit/s", c.String())
	_, err = copied.Capacity(trace.Options{Column: "other"})
	require.ErrorContains(t, err, "holds only the figures that its run read")

	for _, changed := range []string{strings.Replace(kept.String(), "\n4000\n", "\n5000\n", 1), kept.String()[:kept.Len()-80]} {
		_, err = trace.NewSource("t", []byte(changed))
		require.ErrorContains(t, err, "has been changed or cut short")
	}
}

func TestACopyOfMahimahisTimesIsInItsFormat(t *testing.T) {
	source, _, err := capacity("# SECRET\nSECRET\n"+clean, trace.Options{})
	require.NoError(t, err)
	var kept strings.Builder
	require.NoError(t, source.Write(&kept))
	require.Equal(t, clean, kept.String())
}
