package offload

import (
	"bytes"
	"net"
	"slices"
	"testing"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/wire"
)

type change func(ip *layers.IPv4, tcp *layers.TCP)

// segment is built by gopacket. It holds the stream's bytes from offset, and has the ID
// that follows from segments of 1000 bytes.
func segment(tb testing.TB, offset, size int, changes ...change) []byte {
	tb.Helper()
	ip := &layers.IPv4{
		Version: 4, TTL: 64, Id: uint16(offset / 1000), Flags: layers.IPv4DontFragment, Protocol: layers.IPProtocolTCP,
		SrcIP: net.IP{10, 0, 0, 1}, DstIP: net.IP{10, 0, 0, 2},
	}
	tcp := &layers.TCP{
		SrcPort: 1, DstPort: 2, Seq: uint32(offset) - 1500, Ack: 7, ACK: true, Window: 9, // the sequence wraps
		Options: []layers.TCPOption{{OptionType: layers.TCPOptionKindTimestamps, OptionData: make([]byte, 8)}},
	}
	for _, c := range changes {
		c(ip, tcp)
	}
	payload := make(gopacket.Payload, size)
	for i := range payload {
		payload[i] = byte((offset + i) % 251)
	}
	require.NoError(tb, tcp.SetNetworkLayerForChecksum(ip))
	buffer := gopacket.NewSerializeBuffer()
	require.NoError(tb, gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, ip, tcp, payload))
	return buffer.Bytes()
}

// frameOf leaves the checksum of a TCP packet to the device, as the kernel does.
func frameOf(kind byte, packet []byte) []byte {
	frame := append(make([]byte, headerSize), packet...)
	ip := wire.IP(frame[headerSize:])
	tcpAt, _, _ := headersOf(ip)
	frame[flagsAt], frame[kindAt] = needsChecksum, kind
	native.PutUint16(frame[segmentSizeAt:], 1000)
	native.PutUint16(frame[checksumStartAt:], uint16(tcpAt))
	native.PutUint16(frame[checksumOffsetAt:], tcpChecksumAt)
	network.PutUint16(ip[tcpAt+tcpChecksumAt:], ip.PartialSum(wire.ProtoTCP, len(ip)-tcpAt))
	return frame
}

// segment6 is segment in IPv6, behind destination options of that size.
func segment6(tb testing.TB, offset, size, options int) []byte {
	tb.Helper()
	decoded := gopacket.NewPacket(segment(tb, offset, size), layers.LayerTypeIPv4, gopacket.Default)
	tcp := decoded.TransportLayer().(*layers.TCP)
	ip := &layers.IPv6{Version: 6, HopLimit: 64, NextHeader: layers.IPProtocolIPv6Destination, SrcIP: net.ParseIP("fd00::1"), DstIP: net.ParseIP("fd00::2")}
	padding := append(gopacket.Payload{wire.ProtoTCP, byte(options/8 - 1)}, make([]byte, options-2)...)
	require.NoError(tb, tcp.SetNetworkLayerForChecksum(ip))
	buffer := gopacket.NewSerializeBuffer()
	require.NoError(tb, gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, ip, padding, tcp, gopacket.Payload(tcp.Payload)))
	return buffer.Bytes()
}

func split(frame []byte) (packets [][]byte, ok bool) {
	ok = Split(frame, func(packet []byte) { packets = append(packets, bytes.Clone(packet)) })
	return packets, ok
}

func TestSplitPutsCWRFirstAndFINLast(t *testing.T) {
	first := func(_ *layers.IPv4, tcp *layers.TCP) { tcp.CWR = true }
	last := func(_ *layers.IPv4, tcp *layers.TCP) { tcp.FIN, tcp.PSH = true, true }
	packets, ok := split(frameOf(kindTCPv4, segment(t, 0, 2500, first, last)))
	require.True(t, ok)
	require.Equal(t, [][]byte{segment(t, 0, 1000, first), segment(t, 1000, 1000), segment(t, 2000, 500, last)}, packets)
}

func TestSplitFinishesTheChecksumOfASinglePacket(t *testing.T) {
	for _, packet := range [][]byte{segment(t, 0, 10), segment(t, 0, 11), segment6(t, 0, 10, 8)} {
		packets, _ := split(frameOf(kindSingle, packet))
		require.Equal(t, [][]byte{packet}, packets)
	}
}

func TestSplitFinishesTheChecksumThatTheHeaderNames(t *testing.T) {
	const tunnel = wire.IPv4Size + wire.UDPSize
	wrap := func(inner []byte) []byte {
		outer := wire.PutIPv4(append(make([]byte, tunnel), inner...), wire.ProtoUDP, wire.Addr{10, 0, 0, 3}, wire.Addr{10, 0, 0, 4})
		wire.PutUDP(outer.Payload(), 4789, 4789)
		outer.SealHeader()
		return outer
	}
	inner := frameOf(kindSingle, segment(t, 0, 10))
	frame := slices.Concat(inner[:headerSize], wrap(Packet(inner)))
	native.PutUint16(frame[checksumStartAt:], tunnel+wire.IPv4Size)
	packets, _ := split(frame)
	require.Equal(t, [][]byte{wrap(segment(t, 0, 10))}, packets)

	native.PutUint16(frame[checksumStartAt:], uint16(len(Packet(frame))-tcpChecksumAt-1))
	_, ok := split(frame)
	require.False(t, ok, "the field would end past the packet")
}

func TestSplitKeepsExtensionHeadersOfAnySize(t *testing.T) {
	for _, options := range []int{8, 400} {
		packets, _ := split(frameOf(kindTCPv6, segment6(t, 0, 2001, options)))
		require.Equal(t, [][]byte{segment6(t, 0, 1000, options), segment6(t, 1000, 1000, options), segment6(t, 2000, 1, options)}, packets)
		var j Joiner
		j.Begin(packets[0])
		require.False(t, j.Append(packets[1]))
	}
}

func TestSplitUndoesJoin(t *testing.T) {
	want := [][]byte{segment(t, 0, 1000), segment(t, 1000, 1000), segment(t, 2000, 300)}
	var j Joiner
	j.Begin(want[0])
	require.True(t, j.Append(want[1]))
	require.True(t, j.Append(want[2]))
	require.False(t, j.Append(segment(t, 2300, 300)), "a short segment ends the frame")
	packets, _ := split(j.Take())
	require.Equal(t, want, packets)
}

func TestJoinStopsAtTheLargestIPPacket(t *testing.T) {
	var j Joiner
	j.Begin(segment(t, 0, 1000))
	count := 1
	for j.Append(segment(t, count*1000, 1000)) {
		count++
	}
	require.Equal(t, 65, count)
}

func TestJoinRefusesAnyOtherDifference(t *testing.T) {
	for name, c := range map[string]change{
		"a gap":     func(_ *layers.IPv4, tcp *layers.TCP) { tcp.Seq++ },
		"port":      func(_ *layers.IPv4, tcp *layers.TCP) { tcp.DstPort++ },
		"ack":       func(_ *layers.IPv4, tcp *layers.TCP) { tcp.Ack++ },
		"window":    func(_ *layers.IPv4, tcp *layers.TCP) { tcp.Window++ },
		"FIN":       func(_ *layers.IPv4, tcp *layers.TCP) { tcp.FIN = true },
		"timestamp": func(_ *layers.IPv4, tcp *layers.TCP) { tcp.Options[0].OptionData[3]++ },
		"ECN mark":  func(ip *layers.IPv4, _ *layers.TCP) { ip.TOS = 3 },
		"address":   func(ip *layers.IPv4, _ *layers.TCP) { ip.SrcIP[3]++ },
	} {
		var j Joiner
		j.Begin(segment(t, 0, 1000))
		require.False(t, j.Append(segment(t, 1000, 1000, c)), name)
		require.Equal(t, slices.Concat(make([]byte, headerSize), segment(t, 0, 1000)), j.Take(), name)
	}
}

func FuzzSplit(f *testing.F) {
	f.Add(frameOf(kindTCPv4, segment(f, 0, 1100)))
	f.Add(frameOf(kindTCPv6, segment6(f, 0, 1100, 8)))
	f.Add(frameOf(kindSingle, segment(f, 0, 1)))
	f.Fuzz(func(t *testing.T, frame []byte) {
		packets, _ := split(frame)
		for _, packet := range packets {
			require.LessOrEqual(t, len(packet), len(frame)-headerSize)
			if frame[kindAt] != kindSingle { // a single packet's checksum is wherever its sender says
				_, ok := wire.ParseIP(packet)
				require.True(t, ok)
			}
		}
	})
}

func FuzzJoin(f *testing.F) {
	f.Add(segment(f, 0, 10), segment(f, 10, 10))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		var j Joiner
		j.Begin(first)
		if j.Append(second) {
			packets, _ := split(j.Take())
			require.Len(t, packets, 2)
		}
	})
}
