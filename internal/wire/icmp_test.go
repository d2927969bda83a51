package wire_test

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/wire"
)

func TestICMPErrorsMatchGopacket(t *testing.T) {
	type message struct{ kind, code uint8 }
	for reason, want := range map[wire.ICMPError][2]message{
		wire.NoRoute: {{3, 1}, {1, 3}}, wire.PortClosed: {{3, 3}, {1, 4}}, wire.TooBig: {{3, 4}, {2, 0}}, wire.TimeExceeded: {{11, 0}, {3, 0}},
	} {
		for i, v := range versions {
			for _, size := range []int{1, 1400} {
				about, word := v.udp(t, 1, 0, noise(size)), uint32(0)
				if reason == wire.TooBig {
					word = 1300
				}
				quoted := about[:min(len(about), []int{576 - 28, 1280 - 48}[i])]
				require.Equal(t, v.between(v.router, v.src).message(t, want[i].kind, want[i].code, word, quoted),
					wire.PutICMPError(staleBytes(1500), reason, about, v.router, 1300))
			}
		}
	}
}

func TestOnlySomePacketsDrawAnICMPError(t *testing.T) {
	first, next := wire.IPv4(withIPOptions(t)).PutFragment(staleBytes(68), 0)
	later, _ := wire.IPv4(withIPOptions(t)).PutFragment(staleBytes(68), next)
	addr := netip.MustParseAddr
	for name, test := range map[string]struct {
		about wire.IP
		draws bool
	}{
		"ping":             {v4.message(t, 8, 0, 0, nil), true},
		"ping, v6":         {v6.message(t, 128, 0, 0, nil), true},
		"first fragment":   {wire.IP(first), true},
		"first, v6":        {fragment6(t, 0), true},
		"later fragment":   {about: wire.IP(later)},
		"later, v6":        {about: fragment6(t, 1)},
		"error":            {about: v4.message(t, 11, 0, 0, nil)},
		"error, v6":        {about: v6.message(t, 3, 0, 0, nil)},
		"to a group":       {about: v6.between(v6.src, addr("ff02::1")).udp(t, 1, 0, nil)},
		"broadcast":        {about: v4.between(v4.src, addr("255.255.255.255")).udp(t, 1, 0, nil)},
		"from a group":     {about: v4.between(addr("224.0.0.1"), v4.dst).udp(t, 1, 0, nil)},
		"without a source": {about: v6.between(addr("::"), v6.dst).udp(t, 1, 0, nil)},
	} {
		require.Equal(t, test.draws, wire.PutICMPError(staleBytes(1500), wire.TimeExceeded, test.about, test.about.Dst(), 0) != nil, name)
	}
}

func TestEchoReplyMatchesGopacket(t *testing.T) {
	for i, v := range versions {
		request, reply := []uint8{8, 128}[i], []uint8{0, 129}[i]
		want := v.between(v.dst, v.src).message(t, reply, 0, 0x1234_0005, noise(57))
		require.Equal(t, want, wire.PutEchoReply(staleBytes(1500), v.message(t, request, 0, 0x1234_0005, noise(57))))
		require.Nil(t, wire.PutEchoReply(staleBytes(1500), want))
		require.Nil(t, wire.PutEchoReply(staleBytes(1500), v.udp(t, 64, 0, nil)))
	}
}

func FuzzReplies(f *testing.F) {
	fuzzPackets(f, func(t *testing.T, p wire.IP, room uint16) {
		t.Helper()
		icmpError := wire.PutICMPError(staleBytes(int(room)), wire.TooBig, p, p.Dst(), 1280)
		for _, reply := range []wire.IP{icmpError, wire.PutEchoReply(staleBytes(int(room)), p)} {
			if reply != nil {
				_, ok := wire.ParseIP(reply)
				require.True(t, ok)
				require.Equal(t, p.Src(), reply.Dst())
				require.Nil(t, wire.PutEchoReply(staleBytes(1500), reply))
			}
		}
		if icmpError != nil {
			require.Nil(t, wire.PutICMPError(staleBytes(1500), wire.NoRoute, icmpError, p.Src(), 0))
		}
	})
}
