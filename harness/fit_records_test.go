package harness_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"
	"github.com/stretchr/testify/require"
)

// record is a packet of one of sim's captures: IPv4 without options, and TCP.
// The functions here do to those what real hosts and captures do.
type record struct {
	at   time.Time
	data []byte
}

// Offsets in a record.
const (
	lengthAt  = 2
	seqAt     = 24
	ackAt     = 28
	optionsAt = 40
)

func (r record) length() int  { return int(binary.BigEndian.Uint16(r.data[lengthAt:])) }
func (r record) headers() int { return 20 + 4*int(r.data[32]>>4) }
func (r record) payload() int { return r.length() - r.headers() }
func (r record) isACK() bool  { return r.payload() == 0 }
func (r record) seq() uint32  { return binary.BigEndian.Uint32(r.data[seqAt:]) }

// option returns the whole option of that kind, or nothing.
func (r record) option(kind byte) []byte {
	for rest := r.data[optionsAt:r.headers()]; len(rest) > 1; {
		switch rest[0] {
		case kind:
			return rest[:rest[1]]
		case 0, 1:
			rest = rest[1:]
		default:
			rest = rest[rest[1]:]
		}
	}
	return nil
}

func readRecords(t *testing.T, path string) (all []record) {
	t.Helper()
	reader, err := pcapgo.NewReader(strings.NewReader(readFile(t, path)))
	require.NoError(t, err)
	for {
		data, info, err := reader.ReadPacketData()
		if err != nil {
			return all
		}
		all = append(all, record{info.Timestamp.Add(time.Hour), data})
	}
}

func writeRecords(t *testing.T, all []record) string {
	t.Helper()
	var file bytes.Buffer
	writer := pcapgo.NewWriter(&file)
	require.NoError(t, writer.WriteFileHeader(128, layers.LinkTypeRaw))
	for _, r := range all {
		require.NoError(t, writer.WritePacket(gopacket.CaptureInfo{Timestamp: r.at, CaptureLength: len(r.data), Length: r.length()}, r.data))
	}
	path := filepath.Join(t.TempDir(), "edited.pcap")
	require.NoError(t, os.WriteFile(path, file.Bytes(), 0o600))
	return path
}

func edited(all []record, edit func(*record)) []record {
	all = slices.Clone(all)
	for i := range all {
		all[i].data = slices.Clone(all[i].data)
		edit(&all[i])
	}
	return all
}

// joined makes one segment of neighbours with the same timestamp, at the time of the last.
func joined(all []record) (out []record) {
	for _, r := range all {
		if len(out) > 0 {
			last := &out[len(out)-1]
			follows := !r.isACK() && !last.isACK() && last.seq()+uint32(last.payload()) == r.seq()
			if follows && bytes.Equal(last.option(8), r.option(8)) {
				binary.BigEndian.PutUint16(last.data[lengthAt:], uint16(last.length()+r.payload()))
				last.at = r.at
				continue
			}
		}
		out = append(out, r)
	}
	return out
}

func doubled(all []record) (out []record) {
	for _, r := range all {
		out = append(out, r, record{r.at.Add(5 * time.Microsecond), r.data})
	}
	return out
}

// thinned drops a few packets, as a busy capture does.
func thinned(all []record) (out []record) {
	for i, r := range all {
		if i%37 != 36 {
			out = append(out, r)
		}
	}
	return out
}

func slowed(all []record, share float64) []record {
	return edited(all, func(r *record) { r.at = r.at.Add(time.Duration(share * float64(r.at.Sub(all[0].at)))) })
}

func cutTo(all []record, length int) []record {
	return edited(all, func(r *record) { r.data = r.data[:length] })
}

func withoutTimestamps(all []record) []record {
	return edited(all, func(r *record) {
		option := r.option(8)
		for i := range option {
			option[i] = 1
		}
	})
}

// shifted adds to all sequence numbers of both directions.
func shifted(all []record, by uint32) []record {
	return edited(all, func(r *record) {
		numbers := [][]byte{r.data[seqAt:], r.data[ackAt:]}
		for sack := r.option(5); len(sack) > 2; sack = sack[4:] {
			numbers = append(numbers, sack[2:])
		}
		for _, number := range numbers {
			binary.BigEndian.PutUint32(number, binary.BigEndian.Uint32(number)+by)
		}
	})
}

func wrapping(all []record) []record { return shifted(all, -all[0].seq()-1_000_000) }

// afterAnEarlierConnection puts a shorter and slower one with the same ports first.
func afterAnEarlierConnection(all []record) []record {
	earlier := edited(slowed(shifted(all[:500], 1<<20), 2), func(r *record) { r.at = r.at.Add(-time.Minute) })
	return append(earlier, all...)
}

// withGreeting has the sender's first flight of ten packets come that much earlier, with its handshake and ACKs.
func withGreeting(all []record, pause time.Duration) []record {
	first := all[0]
	end := first.seq() + 1 + 10*1448
	return edited(all, func(r *record) {
		early := int32(binary.BigEndian.Uint32(r.data[ackAt:])-end) <= 0
		if bytes.Equal(r.data[12:16], first.data[12:16]) {
			early = int32(r.seq()-end) < 0
		}
		if early {
			r.at = r.at.Add(-pause)
		}
	})
}
