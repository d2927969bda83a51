package runfolder

import (
	"bytes"
	"os"
	"testing"
	"time"

	"github.com/google/gopacket/pcapgo"
	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/units"
)

const recordsWritten = 5 * events.Batch

// openWithRoom returns a folder on a disk that has so much left for captures.
func openWithRoom(t *testing.T, room units.Bytes, warnings *[]string) *Folder {
	t.Helper()
	disk := NewDisk(t.TempDir(), nil)
	disk.left, disk.askedAt = room, time.Now().Add(time.Hour)
	warn := func(message string) { *warnings = append(*warnings, message) }
	return Open("1", Config{Dir: disk.dir, Capture: CaptureHeaders, Events: &events.Stretch{}, Disk: disk, Warn: warn})
}

func writeRecords(f *Folder) {
	recording := f.Recording()
	for batch := range recordsWritten / events.Batch {
		rows, packets := make([]events.Event, events.Batch), make([]events.Dropped, events.Batch)
		for i := range packets {
			packets[i] = events.Dropped{Link: string(rune('a' + batch)), Cause: "loss", Start: make([]byte, 41), Size: 100}
		}
		recording.OnEvents(rows)
		recording.OnDrops(packets)
	}
}

func contentOf(t *testing.T, f *Folder, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(f.path(name))
	require.NoError(t, err)
	return content
}

func TestRecordsStopWholeWhereTheCapturesBudgetEnds(t *testing.T) {
	var warnings []string
	whole := openWithRoom(t, units.GB, &warnings)
	writeRecords(whole)
	require.Zero(t, whole.EndRecording()+whole.Missed())
	require.Empty(t, warnings)

	fromGuest := func(f *Folder) {
		for _, name := range []string{events.FileName, events.DropsFileName} {
			f.Receive(name, bytes.NewReader(contentOf(t, whole, name)))
		}
	}
	for _, write := range []func(*Folder){writeRecords, fromGuest} {
		const room = 250 * units.KB
		f := openWithRoom(t, room, &warnings)
		write(f)
		missedRows := f.EndRecording()
		rows, drops := contentOf(t, f, events.FileName), contentOf(t, f, events.DropsFileName)
		require.Less(t, len(rows)+len(drops), int(room)+500, "besides the headers")
		require.True(t, bytes.HasPrefix(contentOf(t, whole, events.FileName), rows))
		require.EqualValues(t, recordsWritten, int64(bytes.Count(rows, []byte("\n"))-1)+missedRows)

		reader, err := pcapgo.NewNgReader(bytes.NewReader(drops), pcapgo.DefaultNgReaderOptions)
		kept := int64(-1)
		for ; err == nil; kept++ {
			_, _, err = reader.ReadPacketData()
		}
		require.EqualError(t, err, "EOF")
		require.EqualValues(t, recordsWritten, kept+f.Missed())
		require.Positive(t, f.Missed())
		require.NotEmpty(t, warnings)
		warnings = nil
	}
}
