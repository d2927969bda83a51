package emulator_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// path is a row of nodes a millisecond apart, with hosts at its ends.
type path struct {
	clock   *emulator.Clock
	nodes   []*emulator.Node
	v6      bool
	heard   []string // by the first host
	arrived [][]byte // at the last
	drops   []emulator.DropCause
}

func newPath(v6 bool, mtus ...units.Bytes) *path {
	p := &path{v6: v6}
	network := emulator.NewNetwork(emulator.Config{OnDrop: func(_ *emulator.Packet, cause emulator.DropCause) { p.drops = append(p.drops, cause) }})
	p.clock, p.nodes = network.Clock(), addNodes(network, len(mtus)+1)
	for i, mtu := range mtus {
		link := emulator.LinkConfig{Delay: ms, MTU: mtu}
		network.Connect(p.nodes[i], p.nodes[i+1], link, link)
	}
	p.nodes[0].SetOutlet(func(now units.Time, packet *emulator.Packet) {
		p.heard = append(p.heard, fmt.Sprint(now, " ", describeICMP(packet.Data)))
	})
	p.nodes[len(mtus)].SetOutlet(func(_ units.Time, packet *emulator.Packet) { p.arrived = append(p.arrived, slices.Clone(packet.Data)) })
	return p
}

func describeICMP(packet []byte) string {
	if packet[0]>>4 == 6 {
		decoded := gopacket.NewPacket(packet, layers.LayerTypeIPv6, gopacket.Default)
		icmp := decoded.Layer(layers.LayerTypeICMPv6).(*layers.ICMPv6)
		return fmt.Sprint(decoded.NetworkLayer().NetworkFlow().Src(), " ", icmp.TypeCode, " ", int(icmp.Payload[2])<<8|int(icmp.Payload[3]))
	}
	decoded := gopacket.NewPacket(packet, layers.LayerTypeIPv4, gopacket.Default)
	icmp := decoded.Layer(layers.LayerTypeICMPv4).(*layers.ICMPv4)
	return fmt.Sprint(decoded.NetworkLayer().NetworkFlow().Src(), " ", icmp.TypeCode, " ", icmp.Seq)
}

func (p *path) addr(node int) netip.Addr {
	if p.v6 {
		return p.nodes[node].Addr6()
	}
	return p.nodes[node].Addr()
}

func (p *path) udp(to netip.Addr, size int, ttl byte) wire.IP {
	ip := wire.PutIP(make([]byte, size), wire.ProtoUDP, p.addr(0), to)
	_, body, _ := ip.Transport()
	for i := range body {
		body[i] = byte(i)
	}
	wire.PutUDP(body, port, port)
	if p.v6 {
		ip[7] = ttl
	} else {
		ip[8] = ttl
	}
	return ip
}

// send gives the packet 10 ms.
func (p *path) send(ip wire.IP) {
	ip.Seal()
	p.nodes[0].Inject(ip)
	p.clock.RunUntil(p.clock.Now().Add(10 * ms))
}

func TestTracerouteMeetsEachRouter(t *testing.T) {
	for v6, want := range map[bool][]string{
		false: {"2ms 10.0.0.2 TimeExceeded(TTLExceeded) 0", "14ms 10.0.0.3 TimeExceeded(TTLExceeded) 0", "34ms 10.0.0.3 DestinationUnreachable(Port) 0"},
		true: {
			"2ms fd00::2 TimeExceeded(HopLimitExceeded) 0", "14ms fd00::3 TimeExceeded(HopLimitExceeded) 0",
			"34ms fd00::3 DestinationUnreachable(PortUnreachable) 0",
		},
	} {
		p := newPath(v6, 0, 0, 0)
		for ttl := range byte(3) {
			p.send(p.udp(p.addr(3), 60, ttl+1))
		}
		p.send(p.udp(p.addr(2), 60, 2))
		require.Equal(t, want, p.heard)
		require.Equal(t, []emulator.DropCause{emulator.Expired, emulator.Expired, emulator.Unclaimed}, p.drops)
		want := p.udp(p.addr(3), 60, 1)
		want.Seal()
		require.Equal(t, [][]byte{want}, p.arrived)
	}
}

func TestRouterAnswersPing(t *testing.T) {
	for v6, test := range map[bool]struct {
		protocol, request uint8
		want              string
	}{false: {wire.ProtoICMP, 8, "4ms 10.0.0.3 EchoReply 9"}, true: {wire.ProtoICMPv6, 128, "4ms fd00::3 EchoReply 9"}} {
		p := newPath(v6, 0, 0, 0)
		ip := wire.PutIP(make([]byte, 100), test.protocol, p.addr(0), p.addr(2))
		_, body, _ := ip.Transport()
		body[0], body[7] = test.request, 9
		p.send(ip)
		require.Equal(t, []string{test.want}, p.heard)
		require.Empty(t, p.drops)
	}
}

func TestRouterAnswersAPingOnceAllItsFragmentsHaveCome(t *testing.T) {
	for v6, kind := range map[bool]struct{ protocol, request uint8 }{false: {wire.ProtoICMP, 8}, true: {wire.ProtoICMPv6, 128}} {
		p := newPath(v6, 1500, 1280, 0)
		request := wire.PutIP(make([]byte, 4000), kind.protocol, p.addr(0), p.addr(2))
		_, body, _ := request.Transport()
		for i := range body {
			body[i] = byte(i / 3)
		}
		body[0] = kind.request
		request.Seal()
		want := wire.PutEchoReply(make([]byte, 4000), request)

		var pieces []wire.IP
		for offset := 0; offset > 0 || pieces == nil; {
			var piece wire.IP
			piece, offset = request.PutOwnFragment(make([]byte, 1280), 7, offset)
			pieces = append(pieces, piece)
		}
		var reassembler wire.Reassembler
		var reply wire.IP
		p.nodes[0].SetOutlet(func(_ units.Time, packet *emulator.Packet) {
			require.LessOrEqual(t, packet.Size(), units.Bytes(1280))
			reply = reassembler.Add(packet.Data)
		})
		for _, i := range []int{3, 0, 0, 2, 1} {
			require.Nil(t, reply)
			p.nodes[0].Inject(pieces[i])
			p.clock.RunUntil(p.clock.Now().Add(10 * ms))
		}
		reply.SealHeader()
		require.Equal(t, want, reply)
		require.Empty(t, p.drops)
	}
}

func TestGatewayReportsAnUnknownAddressButNotABroadcast(t *testing.T) {
	for to, want := range map[string][]string{
		"192.0.2.1":       {"1ms 10.0.0.2 DestinationUnreachable(Host) 0"},
		"fd00::99":        {"1ms fd00::2 DestinationUnreachable(AddressUnreachable) 0"},
		"224.0.0.1":       nil,
		"255.255.255.255": nil,
		"ff02::2":         nil,
	} {
		addr := netip.MustParseAddr(to)
		p := newPath(addr.Is6(), 0, 0)
		p.send(p.udp(addr, 60, 64))
		require.Equal(t, want, p.heard, to)
		require.Equal(t, []emulator.DropCause{emulator.Unroutable}, p.drops, to)
	}
}

func TestPacketAboveTheMTUDrawsTheSizeThatFits(t *testing.T) {
	for v6, want := range map[bool]string{false: "12ms 10.0.0.2 DestinationUnreachable(FragmentationNeeded) 1300", true: "12ms fd00::2 PacketTooBig 1300"} {
		p := newPath(v6, 0, 1300)
		p.send(p.udp(p.addr(2), 1300, 64))
		p.send(p.udp(p.addr(2), 1301, 64))
		require.Equal(t, []string{want}, p.heard)
		require.Equal(t, []emulator.DropCause{emulator.TooBig}, p.drops)
		require.Len(t, p.arrived, 1)
		require.Equal(t, []units.Bytes{1500, 1300}, []units.Bytes{p.nodes[0].MTU(), p.nodes[2].MTU()})
	}
}

func TestErrorFitsTheWayBack(t *testing.T) {
	p := newPath(false, 400, 0, 300)
	p.send(p.udp(p.addr(3), 400, 64))
	require.Equal(t, []string{"4ms 10.0.0.3 DestinationUnreachable(FragmentationNeeded) 300"}, p.heard)
}

func TestFragmentsAreCutAgainAtASmallerMTU(t *testing.T) {
	p := newPath(false, 0, 1000, 500)
	ip := p.udp(p.addr(3), 1500, 64)
	ip[6] = 0 // may be fragmented
	p.send(ip)
	var pieces []string
	var whole []byte
	for _, packet := range p.arrived {
		var piece layers.IPv4
		require.NoError(t, piece.DecodeFromBytes(packet, gopacket.NilDecodeFeedback))
		pieces, whole = append(pieces, fmt.Sprint(8*piece.FragOffset, "+", len(piece.Payload), piece.Flags)), append(whole, piece.Payload...)
	}
	require.Equal(t, []string{"0+480 MF", "480+480 MF", "960+16 MF", "976+480 MF", "1456+24 "}, pieces)
	require.Equal(t, wire.IPv4(ip).Payload(), whole)
	require.Empty(t, p.drops)
}

func TestRoutersAllocateNothing(t *testing.T) {
	p := newPath(false, 0, 500)
	expiring, large, echo := p.udp(p.addr(2), 60, 1), p.udp(p.addr(2), 1500, 64), wire.PutIP(make([]byte, 60), wire.ProtoICMP, p.addr(0), p.addr(1))
	large[6], echo[wire.IPv4Size] = 0, wire.EchoRequest
	received := 0
	for _, host := range []int{0, 2} {
		p.nodes[host].SetOutlet(func(units.Time, *emulator.Packet) { received++ })
	}
	p.drops = make([]emulator.DropCause, 0, 2)
	require.Zero(t, testing.AllocsPerRun(1, func() {
		p.send(expiring)
		p.send(large)
		p.send(echo)
	}))
	require.Equal(t, 2*(1+4+1), received)
}

func TestOnSendAndOnDeliverSeeOnlyTheEnds(t *testing.T) {
	var seen []string
	note := func(verb string) func(units.Time, *emulator.Packet) {
		return func(now units.Time, p *emulator.Packet) {
			seen = append(seen, fmt.Sprint(now, " ", verb, " ", p.Source().Name(), p.Destination().Name()))
		}
	}
	network := emulator.NewNetwork(emulator.Config{OnSend: note("send"), OnDeliver: note("deliver")})
	n, hop := addNodes(network, 3), emulator.LinkConfig{Delay: ms}
	network.Connect(n[0], n[1], hop, hop)
	network.Connect(n[1], n[2], hop, hop)
	n[0].Inject(datagram(n[0], n[2], 100, 0))
	network.Clock().RunUntil(units.At(time.Second))
	require.Equal(t, []string{"0s send n0n2", "2ms deliver n0n2", "2ms send n2n0", "4ms deliver n2n0"}, seen, "and the error draws none")
}
