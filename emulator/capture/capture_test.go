package capture

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/wale/wale/internal/livetest"
	"github.com/wale/wale/units"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestPacketsKeepTheirOrderLengthAndNanoseconds(t *testing.T) {
	const packets = 5000 // several times round the chunks
	path, epoch := filepath.Join(t.TempDir(), "host.pcap"), time.Unix(1_700_000_000, 0)
	file, err := Create(path, Config{SnapLength: Headers})
	require.NoError(t, err)
	file.SetEpoch(epoch)
	packet := func(i int) []byte { return bytes.Repeat([]byte{byte(i)}, 20+i%1480) }
	for i := range packets {
		file.Tap(units.Time(i), packet(i))
	}
	missed, err := file.Close()
	require.NoError(t, err)
	require.Zero(t, missed)

	saved, err := os.ReadFile(path)
	require.NoError(t, err)
	reader, err := pcapgo.NewReader(bytes.NewReader(saved))
	require.NoError(t, err)
	require.Equal(t, layers.LinkTypeRaw, reader.LinkType())
	for i := range packets {
		data, info, err := reader.ReadPacketData()
		require.NoError(t, err)
		require.Equal(t, packet(i)[:min(info.Length, 128)], data)
		require.Len(t, packet(i), info.Length)
		require.Equal(t, time.Duration(i), info.Timestamp.Sub(epoch))
	}
	_, _, err = reader.ReadPacketData()
	require.ErrorIs(t, err, io.EOF)
}

func TestARealTimeCaptureCountsWhatItHasNoRoomFor(t *testing.T) {
	// Nobody takes the chunks, as if the disk stood still.
	file := &File{config: Config{SnapLength: 1024, RealTime: true}, full: make(chan *chunk, 2), empty: make(chan *chunk, 2)}
	file.chunk = file.emptyChunk()
	for range 2*chunkSize/1024 + 5 {
		file.Tap(0, make([]byte, 1024))
	}
	require.EqualValues(t, 5, file.missed)
}

func TestAFullDiskIsAnErrorAndBlocksNothing(t *testing.T) {
	_, err := os.Stat("/dev/full")
	livetest.Need(t, err)
	file, err := Create("/dev/full", Config{})
	require.NoError(t, err)
	for range 1000 {
		file.Tap(0, make([]byte, 1500))
	}
	_, err = file.Close()
	require.ErrorContains(t, err, "no space left")
}

type budget func() error

func (b budget) Allow(units.Bytes) error { return b() }

func TestACaptureThatIsRefusedRoomStaysWholeAndCountsTheRest(t *testing.T) {
	path, chunks := filepath.Join(t.TempDir(), "host.pcap"), 0
	file, err := Create(path, Config{Budget: budget(func() error {
		chunks++
		if chunks > 2 {
			return os.ErrPermission
		}
		return nil
	})})
	require.NoError(t, err)
	for range 1000 {
		file.Tap(0, make([]byte, 1024))
	}
	missed, err := file.Close()
	require.ErrorIs(t, err, os.ErrPermission)
	require.EqualValues(t, 1000-2*64, missed)
	info, err := os.Stat(path)
	require.NoError(t, err)
	require.EqualValues(t, 24+2*64*(16+1024), info.Size())
}
