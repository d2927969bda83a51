package wire_test

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/wire"
)

var (
	recordRoute = layers.IPv4Option{OptionType: 7, OptionLength: 7, OptionData: []byte{4, 0, 0, 0, 0}}
	routerAlert = layers.IPv4Option{OptionType: 148, OptionLength: 4, OptionData: []byte{0, 0}} // to be copied
	noOperation = layers.IPv4Option{OptionType: 1, OptionLength: 1}
)

func optionsHeader(flags layers.IPv4Flag, offset uint16, options ...layers.IPv4Option) *layers.IPv4 {
	ip := ipLayer(layers.IPProtocolUDP)
	ip.Id, ip.Flags, ip.FragOffset, ip.Options = 77, flags, offset, options
	return ip
}

// withIPOptions has a header of 32 bytes and a payload of 70.
func withIPOptions(tb testing.TB) wire.IP {
	tb.Helper()
	return reference(tb, optionsHeader(0, 0, noOperation, recordRoute, routerAlert), gopacket.Payload{}, noise(70))
}

func fragment6(tb testing.TB, offset byte) wire.IP {
	tb.Helper()
	header := gopacket.Payload{wire.ProtoUDP, 0, 0, offset<<3 | 1, 0, 0, 0, 77}
	return reference(tb, v6.header(layers.IPProtocolIPv6Fragment, 64, 0), header, noise(16))
}

func fragments(p wire.IP, mtu int) (pieces []wire.IPv4) {
	for offset := 0; offset > 0 || pieces == nil; {
		var piece wire.IPv4
		piece, offset = wire.IPv4(p).PutFragment(staleBytes(mtu), offset)
		pieces = append(pieces, piece)
	}
	return pieces
}

func TestOnlyIPv4WithoutDontFragmentMayBeCut(t *testing.T) {
	require.True(t, withIPOptions(t).MayFragment())
	require.False(t, v4.udp(t, 64, 0, nil).MayFragment())
	require.False(t, v6.udp(t, 64, 0, nil).MayFragment())
}

func TestFragmentsMatchGopacketAndRepeatOnlyTheCopiedOptions(t *testing.T) {
	later := []layers.IPv4Option{noOperation, noOperation, noOperation, noOperation, noOperation, noOperation, noOperation, noOperation, routerAlert}
	payload := noise(70)
	require.Equal(t, []wire.IPv4{
		reference(t, optionsHeader(layers.IPv4MoreFragments, 0, noOperation, recordRoute, routerAlert), gopacket.Payload{}, payload[:32]),
		reference(t, optionsHeader(0, 4, later...), gopacket.Payload{}, payload[32:]),
	}, fragments(withIPOptions(t), 70))
}

func TestTransportLooksPastTheIPv6FragmentHeader(t *testing.T) {
	protocol, body, isFragment := fragment6(t, 1).Transport()
	require.EqualValues(t, wire.ProtoUDP, protocol)
	require.Equal(t, noise(16), body)
	require.True(t, isFragment)
}

func FuzzPutFragment(f *testing.F) {
	fuzzPackets(f, func(t *testing.T, p wire.IP, mtu uint16) {
		t.Helper()
		if !p.MayFragment() {
			return
		}
		var whole []byte
		for _, piece := range fragments(p, int(mtu)) {
			_, ok := wire.ParseIPv4(piece)
			require.True(t, ok)
			require.LessOrEqual(t, len(piece), int(mtu))
			require.Zero(t, len(whole)%8)
			whole = append(whole, piece.Payload()...)
		}
		require.True(t, bytes.Equal(wire.IPv4(p).Payload(), whole))
	})
}

func TestOnlyTheFirstIPv6FragmentHasPorts(t *testing.T) {
	src, dst, ok := fragment6(t, 0).EndPorts()
	require.True(t, ok)
	require.Equal(t, binary.BigEndian.Uint32(noise(16)), uint32(src)<<16|uint32(dst))
	_, _, ok = fragment6(t, 2).EndPorts()
	require.False(t, ok)
}
