package runfolder

import (
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator/capture"
	"github.com/wale/wale/units"
)

// try leaves a run with one file.
func try(t *testing.T, dir, name string, finished bool) {
	t.Helper()
	f := Open("01", Config{Dir: dir})
	_, err := f.Create(name)
	require.NoError(t, err)
	require.NoError(t, f.Close(Series{}, finished))
}

func filesIn(t *testing.T, dir string) (names []string) {
	t.Helper()
	require.NoError(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	}))
	return names
}

func TestALaterTryReplacesAnEarlierOneOnlyIfItFinishes(t *testing.T) {
	dir := t.TempDir()
	try(t, dir, "first", true)
	try(t, dir, "second", false)
	require.Equal(t, []string{"runs/01/first"}, filesIn(t, dir))
	try(t, dir, "third", true)
	require.Equal(t, []string{"runs/01/third"}, filesIn(t, dir))
}

func TestAFileThatCannotBeMadeFailsTheClose(t *testing.T) {
	dir := t.TempDir()
	f := Open("01", Config{Dir: dir})
	require.NoError(t, os.WriteFile(filepath.Join(dir, "runs"), nil, 0o600))
	_, err := f.Create("output")
	require.Error(t, err)
	require.ErrorIs(t, f.Close(Series{}, true), err)
}

// capturePackets taps three packets of 1000 bytes in each of two runs.
func capturePackets(t *testing.T, disk *Disk, kept Capture) (missed int64, warnings []string) {
	t.Helper()
	for _, id := range []string{"01", "02"} {
		f := Open(id, Config{Dir: disk.dir, Capture: kept, Disk: disk, Warn: func(message string) { warnings = append(warnings, message) }})
		tap := f.Tap("a")
		for range 3 {
			tap(0, make([]byte, 1000))
		}
		f.EndCaptures()
		require.NoError(t, f.Close(Series{}, true))
		missed += f.Missed()
	}
	return missed, warnings
}

func TestCapturesTakeWhatTheyAreToldToKeep(t *testing.T) {
	const fileHeader, packetHeader = 24, 16
	for kept, size := range map[Capture]units.Bytes{CaptureFull: 1000, CaptureHeaders: capture.Headers} {
		disk := NewDisk(t.TempDir(), nil)
		missed, warnings := capturePackets(t, disk, kept)
		require.Zero(t, missed)
		require.Empty(t, warnings)
		info, err := os.Stat(filepath.Join(disk.dir, "runs", "02", "a.pcap"))
		require.NoError(t, err)
		require.EqualValues(t, fileHeader+3*(packetHeader+size), info.Size())
	}
	require.Nil(t, Open("01", Config{Capture: CaptureOff}).Tap("a"))
}

func TestCapturesWithoutRoomWarnOnceAndFailNoRun(t *testing.T) {
	disk := NewDisk(t.TempDir(), nil)
	disk.reserve = math.MaxInt64
	missed, warnings := capturePackets(t, disk, CaptureFull)
	require.EqualValues(t, 6, missed)
	require.Equal(t, []string{"from run 01 on, captures may miss packets: " + errNoRoom.Error()}, warnings)
}
