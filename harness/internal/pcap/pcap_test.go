package pcap

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/hex"
	"net/netip"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The files of these tests are written byte by byte, without gopacket.

func bytesOf(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

const (
	// tcp is from port 443 to 50000, with timestamps and two SACK blocks. 1,000 bytes of payload are cut off.
	tcp = "01bb c350 00000064 000000c8 d010 0200 0000 0000" + "0101 080a 00000007 00000009" + "0101 0512 00000001 00000002 00000003 00000004"
	v4  = "4500 0430 0005 4000 4006 0000 c0000201 c0000202"
	v6  = "6000 0000 041c 0640 20010db8000000000000000000000001 20010db8000000000000000000000002"
	mac = "020000000001 020000000002"

	cutOff = 1000
)

var (
	overIPv4 = Direction{netip.MustParseAddrPort("192.0.2.1:443"), netip.MustParseAddrPort("192.0.2.2:50000")}
	overIPv6 = Direction{netip.MustParseAddrPort("[2001:db8::1]:443"), netip.MustParseAddrPort("[2001:db8::2]:50000")}
)

type order interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

func words(o order, values ...uint32) (data []byte) {
	for _, value := range values {
		data = o.AppendUint32(data, value)
	}
	return data
}

func halves(o order, a, b uint16) []byte { return o.AppendUint16(o.AppendUint16(nil, a), b) }

// pcapFile and pcapngFile give each frame the time 3.000005 s, and leave out that many of its bytes.
func pcapFile(o order, link uint16, missing int, frames ...[]byte) []byte {
	file := slices.Concat(words(o, 0xa1b2c3d4), halves(o, 2, 4), words(o, 0, 0, 1<<32-1, uint32(link)))
	for _, f := range frames {
		file = slices.Concat(file, words(o, 3, 5, uint32(len(f)), uint32(len(f)+missing)), f)
	}
	return file
}

func block(o order, kind uint32, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	body = append(body, make([]byte, -len(body)&3)...)
	length := uint32(len(body) + 12)
	return slices.Concat(words(o, kind, length), body, words(o, length))
}

func pcapngFile(o order, link uint16, missing int, frames ...[]byte) []byte {
	nanoseconds := slices.Concat(halves(o, 9, 1), []byte{9, 0, 0, 0})
	file := slices.Concat(
		block(o, 0x0a0d0d0a, words(o, 0x1a2b3c4d), halves(o, 1, 0), words(o, 0, 0)),
		block(o, 1, halves(o, 147, 0), words(o, 0)), // an interface of another type, which sees nothing
		block(o, 1, halves(o, link, 0), words(o, 1<<32-1), nanoseconds),
		block(o, 4, words(o, 0)), // names
	)
	for _, f := range frames {
		file = append(file, block(o, 6, words(o, 1, 0, 3_000_005_000, uint32(len(f)), uint32(len(f)+missing)), f)...)
	}
	return file
}

func zipped(file []byte) []byte {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write(file)
	_ = writer.Close()
	return packed.Bytes()
}

func formats(link uint16, missing int, frames ...[]byte) map[string][]byte {
	return map[string][]byte{
		"pcap":              pcapFile(binary.LittleEndian, link, missing, frames...),
		"big-endian pcap":   pcapFile(binary.BigEndian, link, missing, frames...),
		"pcapng":            pcapngFile(binary.LittleEndian, link, missing, frames...),
		"big-endian pcapng": pcapngFile(binary.BigEndian, link, missing, frames...),
		"pcapng in gzip":    zipped(pcapngFile(binary.LittleEndian, link, missing, frames...)),
	}
}

func readAll(file []byte) (segments []Segment, summary Summary, err error) {
	summary, err = Read(bytes.NewReader(file), func(s *Segment) bool {
		segments = append(segments, *s)
		return true
	})
	return segments, summary, err
}

var framings = []struct {
	name      string
	link      uint16
	headers   string
	direction Direction
	overhead  uint16
}{
	{"Ethernet", 1, mac + "0800" + v4, overIPv4, 72},
	{"IPv6", 1, mac + "86dd" + v6, overIPv6, 92},
	{"a VLAN", 1, mac + "8100 0007 0800" + v4, overIPv4, 72},
	{"two VLANs", 1, mac + "88a8 0007 8100 0008 86dd" + v6, overIPv6, 92},
	{"PPPoE", 1, mac + "8864 1100 0001 0432 0021" + v4, overIPv4, 72},
	{"cooked", 113, "0004 0001 0006 0200000000010000 0800" + v4, overIPv4, 72},
	{"cooked, with a VLAN", 113, "0000 0001 0006 0200000000010000 8100 0007 0800" + v4, overIPv4, 72},
	{"cooked, version 2", 276, "86dd 0000 00000002 0001 04 06 0200000000010000" + v6, overIPv6, 92},
	{"raw IP", 101, v4, overIPv4, 72},
	{"raw IPv6", 229, v6, overIPv6, 92},
	{"BSD's loopback", 0, "02000000" + v4, overIPv4, 72},
	{"IPv4 whose length is left to the card", 1, mac + "0800" + strings.Replace(v4, "0430", "0000", 1), overIPv4, 72},
	{"IPv6 whose length is left to the card", 101, strings.Replace(v6, "041c", "0000", 1), overIPv6, 92},
	{"an extension header", 101, strings.Replace(v6, "041c 06", "0424 3c", 1) + "0600 0104 00000000", overIPv6, 100},
}

func TestEveryFramingInEveryFormatGivesTheSegment(t *testing.T) {
	for _, framing := range framings {
		for format, file := range formats(framing.link, cutOff, bytesOf(framing.headers+tcp)) {
			segments, summary, err := readAll(file)
			require.NoError(t, err, "%s in %s", framing.name, format)
			require.Equal(t, Summary{Packets: 1, TCP: 1}, summary, "%s in %s", framing.name, format)
			got := segments[0]
			got.Tap, got.ID = 0, 0
			require.Equal(t, Segment{framing.direction, Header{
				At: 3_000_005_000, Seq: 100, Ack: 200, Payload: cutOff, TSVal: 7, TSEcr: 9, Blocks: [4]Block{{1, 2}, {3, 4}},
				Overhead: framing.overhead, Window: 512, Flags: ACK | Timestamps,
			}}, got, "%s in %s", framing.name, format)
		}
	}
}

func TestAShortSnapLengthLosesOnlyWhatItCutsOff(t *testing.T) {
	whole := bytesOf(mac + "0800" + v4 + tcp)
	const fixed, timestamps, firstBlock = 54, 66, 78
	for length := range whole {
		segments, summary, err := readAll(pcapFile(binary.LittleEndian, 1, cutOff+len(whole)-length, whole[:length]))
		require.NoError(t, err)
		if length < fixed {
			require.Equal(t, Summary{Packets: 1, Short: 1}, summary, length)
			continue
		}
		s := segments[0]
		require.EqualValues(t, cutOff, s.Payload)
		require.True(t, s.Has(OptionsCut))
		require.Equal(t, length >= timestamps, s.Has(Timestamps), length)
		var blocks [4]Block
		if length >= firstBlock {
			blocks[0] = Block{1, 2}
		}
		require.Equal(t, blocks, s.Blocks, length)
	}
}

func TestAFileCutAnywhereGivesItsWholePacketsAndSaysSo(t *testing.T) {
	frame := bytesOf(v4 + tcp)
	for format, one := range formats(101, cutOff, frame) {
		two := formats(101, cutOff, frame, frame)[format]
		for length := len(one) + 1; length < len(two); length++ {
			segments, summary, err := readAll(two[:length])
			require.NoError(t, err)
			require.ErrorIs(t, summary.Damage, ErrCut, "%s at %d", format, length)
			require.NotEmpty(t, segments, "%s at %d", format, length)
		}
	}
}

func TestWhatIsNoTCPSegmentIsCounted(t *testing.T) {
	udp, fragment := strings.Replace(v4, "4006", "4011", 1), strings.Replace(v4, "4000", "2000", 1)
	_, summary, err := readAll(pcapFile(binary.BigEndian, 1, cutOff, bytesOf(mac+"0800"+udp+tcp), bytesOf(mac+"0800"+fragment+tcp), bytesOf(mac+"0806"+v4)))
	require.NoError(t, err)
	require.Equal(t, Summary{Packets: 3, UDP: 1}, summary)
	_, summary, err = readAll(pcapFile(binary.BigEndian, 127, 0, bytesOf(v4+tcp)))
	require.NoError(t, err)
	require.Equal(t, Summary{Packets: 1, UnknownLink: 1, LinkType: 127}, summary)
}

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// FuzzRead also bounds memory, since a length field can ask for gigabytes.
func FuzzRead(f *testing.F) {
	for _, framing := range framings {
		frame := bytesOf(framing.headers + tcp)
		f.Add(pcapFile(binary.BigEndian, framing.link, cutOff, frame, frame))
		f.Add(pcapngFile(binary.LittleEndian, framing.link, cutOff, frame, frame))
	}
	o := binary.LittleEndian
	empty := pcapngFile(o, 101, 0)
	f.Add(zipped(empty))
	f.Add(slices.Concat(empty, block(o, 6, words(o, 1, 0, 0, 1<<32-1, 1<<32-1))))
	f.Add(slices.Concat(empty, block(o, 1, halves(o, 1, 0), words(o, 0), halves(o, 9, 1), []byte{64}), block(o, 6, words(o, 2, 0, 0, 0, 0))))
	f.Fuzz(func(t *testing.T, file []byte) {
		before := allocated()
		var visited int64
		summary, _ := Read(bytes.NewReader(file), func(s *Segment) bool {
			visited++
			require.LessOrEqual(t, s.Payload, uint32(longestPayload))
			require.True(t, s.From.IsValid() && s.To.IsValid())
			return true
		})
		require.Equal(t, summary.TCP, visited)
		require.LessOrEqual(t, summary.TCP+summary.UDP+summary.Short+summary.UnknownLink, summary.Packets)
		require.Less(t, allocated()-before, uint64(8*largestRecord))
	})
}
