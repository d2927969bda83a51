package procnet

import (
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func addressOf(addr net.Addr) netip.AddrPort { return netip.MustParseAddrPort(addr.String()) }

func TestSocketsAreFoundByTheAddressesThatTheKernelGaveThem(t *testing.T) {
	for _, address := range []string{"127.0.0.9:0", "[::1]:0"} {
		t.Run(address, func(t *testing.T) {
			listener, err := net.Listen("tcp", address)
			if err != nil {
				t.Skipf("this machine lacks the address: %v", err)
			}
			defer listener.Close()
			datagrams, err := net.ListenPacket("udp", address)
			require.NoError(t, err)
			defer datagrams.Close()
			client, err := net.Dial("tcp", listener.Addr().String())
			require.NoError(t, err)
			defer client.Close()
			server, err := listener.Accept()
			require.NoError(t, err)
			defer server.Close()
			_, err = client.Write(make([]byte, 300))
			require.NoError(t, err)
			_, err = server.Read(make([]byte, 1))
			require.NoError(t, err)

			listens := func(addr net.Addr, tables ...Table) bool {
				return slices.ContainsFunc(Sockets(tables...), func(s Socket) bool { return s.Listens && s.Local == addressOf(addr) })
			}
			require.True(t, listens(listener.Addr(), TCP4, TCP6))
			require.True(t, listens(datagrams.LocalAddr(), UDP4, UDP6))
			require.False(t, listens(client.LocalAddr(), TCP4, TCP6))
			require.Contains(t, Sockets(TCP4, TCP6), Socket{Local: addressOf(server.LocalAddr()), Remote: addressOf(client.LocalAddr()), Unread: 299})
		})
	}
}

func TestAnIPv4AddressIsTheSameInAnIPv6Socket(t *testing.T) {
	word := fmt.Sprintf("%08X", binary.NativeEndian.Uint32([]byte{10, 0, 0, 1}))
	mapped := fmt.Sprintf("%024X", binary.NativeEndian.Uint32([]byte{0, 0, 0xff, 0xff})) + word
	socket, err := TCP6.parse("0: " + mapped + ":0050 " + word + ":0051 04 00000010:00000002 00:00000000 00000000 0 0 0")
	require.NoError(t, err)
	require.Equal(t, Socket{
		Local: netip.MustParseAddrPort("10.0.0.1:80"), Remote: netip.MustParseAddrPort("10.0.0.1:81"), Unacknowledged: 16, Unread: 2, Orphan: true,
	}, socket)
}

func TestCountersAreSummedByNameWithinTheirGroup(t *testing.T) {
	const text = "Udp: NoPorts InErrors RcvbufErrors\nUdp: 1 20 300\nUdpLite: NoPorts InErrors\nUdpLite: 4000 50000\n"
	require.EqualValues(t, 301, UDP.sumIn(text, []string{"RcvbufErrors", "NoPorts", "Unknown"}))
	require.Zero(t, TCP.sumIn(text, []string{"NoPorts"}))
}
