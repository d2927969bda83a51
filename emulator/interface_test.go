package emulator_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// phoneNetwork joins a phone to a server by a slow way of three hops, and by two parallel links of 1 and 2 ms.
type phoneNetwork struct {
	*emulator.Network
	phone, server *emulator.Node
}

func newPhoneNetwork() phoneNetwork {
	n := phoneNetwork{Network: emulator.NewNetwork(emulator.Config{})}
	n.phone, n.server = n.AddNode("phone"), n.AddNode("server")
	join := func(a, b *emulator.Node, delay time.Duration) {
		n.Connect(a, b, emulator.LinkConfig{Delay: delay}, emulator.LinkConfig{Delay: delay})
	}
	base, core := n.AddNode("base"), n.AddNode("core")
	join(n.phone, base, 10*ms)
	join(base, core, 10*ms)
	join(core, n.server, 10*ms)
	join(n.phone, n.server, ms)
	join(n.phone, n.server, 2*ms)
	return n
}

// send returns how long a datagram took and how it arrived, or nil.
func (n phoneNetwork) send(from, to *emulator.Node, src, dst netip.Addr) (took time.Duration, arrived wire.IP) {
	began := n.Clock().Now()
	to.SetOutlet(func(now units.Time, p *emulator.Packet) { took, arrived = now.Sub(began), slices.Clone(p.Data) })
	ip := wire.PutIP(make([]byte, 100), wire.ProtoUDP, src, dst)
	_, body, _ := ip.Transport()
	wire.PutUDP(body, port, port)
	ip.Seal()
	from.Inject(ip)
	n.Clock().RunUntil(began.Add(time.Second))
	return took, arrived
}

func TestTheAddressOfAnInterfaceKeepsPacketsToItsLink(t *testing.T) {
	n := newPhoneNetwork()
	took, _ := n.send(n.phone, n.server, n.phone.Addr(), n.server.Addr())
	require.Equal(t, ms, took, "the node's own address takes the best route")
	for index, want := range []time.Duration{30 * ms, ms, 2 * ms} {
		v4, v6 := n.phone.InterfaceAddrs(index)
		for own, other := range map[netip.Addr]netip.Addr{v4: n.server.Addr(), v6: n.server.Addr6()} {
			out, _ := n.send(n.phone, n.server, own, other)
			back, _ := n.send(n.server, n.phone, other, own)
			require.Equal(t, []time.Duration{want, want}, []time.Duration{out, back}, own)
		}
	}
	_, arrived := n.send(n.server, n.phone, n.server.Addr(), netip.MustParseAddr("10.3.0.1"))
	require.Nil(t, arrived, "it has no fourth link")
}

func TestAfterARebindOnlyTheNewAddressReachesANode(t *testing.T) {
	n := newPhoneNetwork()
	old := n.phone.Addr()
	for range 70 {
		n.phone.Rebind()
		_, seen := n.send(n.phone, n.server, n.phone.Addr(), n.server.Addr())
		require.True(t, emulator.PublicSubnet().Contains(seen.Src()))
		require.True(t, wire.IPv4(seen).Intact())

		_, reply := n.send(n.server, n.phone, n.server.Addr(), seen.Src())
		require.Equal(t, n.phone.Addr(), reply.Dst())
		require.True(t, wire.IPv4(reply).Intact())
		_, reply = n.send(n.server, n.phone, n.server.Addr(), old)
		require.Nil(t, reply)
		old = seen.Src()
	}
}

func TestAFurtherAddressLeadsToItsNodeByTheBestRoute(t *testing.T) {
	n := newPhoneNetwork()
	for _, want := range []string{"10.0.255.254", "10.0.255.253"} {
		took, _ := n.send(n.phone, n.server, n.phone.Addr(), netip.MustParseAddr(want))
		require.Zero(t, took, "it is nobody's yet")
		added, ok := n.server.AddAddr()
		require.True(t, ok)
		require.Equal(t, want, added.String())
		out, _ := n.send(n.phone, n.server, n.phone.Addr(), added)
		back, _ := n.send(n.server, n.phone, added, n.phone.Addr())
		require.Equal(t, []time.Duration{ms, ms}, []time.Duration{out, back})
	}
}

func TestAfterItsPortsAreReboundOnlyTheNewOneReachesANode(t *testing.T) {
	n := newPhoneNetwork()
	reply := func(to uint16) (arrived wire.IP) {
		n.phone.SetOutlet(func(_ units.Time, p *emulator.Packet) { arrived = slices.Clone(p.Data) })
		ip := wire.PutIP(make([]byte, 100), wire.ProtoUDP, n.server.Addr(), n.phone.Addr())
		_, body, _ := ip.Transport()
		wire.PutUDP(body, port, to)
		ip.Seal()
		n.server.Inject(ip)
		n.Clock().RunUntil(n.Clock().Now().Add(time.Second))
		return arrived
	}
	old := uint16(port)
	for range 3 {
		n.phone.RebindPorts()
		_, seen := n.send(n.phone, n.server, n.phone.Addr(), n.server.Addr())
		public, _, _ := seen.EndPorts()
		require.Equal(t, n.phone.Addr(), seen.Src())
		require.True(t, wire.IPv4(seen).Intact())

		answer := reply(public)
		_, inside, _ := answer.EndPorts()
		require.EqualValues(t, port, inside)
		require.True(t, wire.IPv4(answer).Intact())
		require.Nil(t, reply(old))
		old = public
	}
}
