package emulator_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/units"
)

func addNodes(network *emulator.Network, count int) []*emulator.Node {
	nodes := make([]*emulator.Node, count)
	for i := range nodes {
		nodes[i] = network.AddNode(fmt.Sprint("n", i))
	}
	return nodes
}

// drawTopology makes a graph that may have cycles, parallel links and islands.
func drawTopology(t *rapid.T, network *emulator.Network, drawLink func(*rapid.T) emulator.LinkConfig) []*emulator.Node {
	nodes := addNodes(network, rapid.IntRange(2, 9).Draw(t, "nodes"))
	for range rapid.IntRange(len(nodes)-1, 2*len(nodes)).Draw(t, "links") {
		a, step := rapid.IntRange(0, len(nodes)-1).Draw(t, "from"), rapid.IntRange(1, len(nodes)-1).Draw(t, "step")
		network.Connect(nodes[a], nodes[(a+step)%len(nodes)], drawLink(t), drawLink(t))
	}
	return nodes
}

func drawDelayOnly(t *rapid.T) emulator.LinkConfig {
	return emulator.LinkConfig{Delay: rapid.SampledFrom([]time.Duration{0, ms, 5 * ms}).Draw(t, "delay")}
}

func drawAnyLink(t *rapid.T) emulator.LinkConfig {
	link := drawDelayOnly(t)
	link.Rate = rapid.SampledFrom([]units.Rate{units.Mbit, 7 * units.Mbit, 0}).Draw(t, "rate")
	link.Buffer = rapid.SampledFrom([]emulator.Buffer{{Packets: 2}, {Bytes: 2000}, {}}).Draw(t, "buffer")
	link.Loss = lossmodule.Bernoulli(rapid.SampledFrom([]units.Probability{0, 0.2, 1}).Draw(t, "loss"), seeded(1))
	link.Jitter, link.JitterSource = drawDelayOnly(t).Delay, seeded(2)
	link.Reorder = rapid.Bool().Draw(t, "reorder")
	return link
}

func TestEveryPacketIsAccountedFor(t *testing.T) {
	const packets = 200
	rapid.Check(t, func(t *rapid.T) {
		var fates [packets]int
		var sent, received int64
		drops := map[emulator.DropCause]int64{}
		meetFate := func(p *emulator.Packet) {
			if wire.IPv4(p.Data).Protocol() == wire.ProtoUDP { // not a router's reason
				fates[idOf(p.Data)]++
			}
		}
		network := emulator.NewNetwork(emulator.Config{
			OnSend: func(units.Time, *emulator.Packet) { sent++ },
			OnDrop: func(p *emulator.Packet, cause emulator.DropCause) {
				drops[cause]++
				meetFate(p)
			},
		})
		nodes, clock := drawTopology(t, network, drawAnyLink), network.Clock()
		for _, node := range nodes {
			node.SetOutlet(func(_ units.Time, p *emulator.Packet) {
				received++
				meetFate(p)
			})
		}
		audit := func() {
			var held, full, lost int64
			for _, link := range network.Links() {
				c := link.Counters()
				require.Equal(t, c.Arrived, c.Delivered+c.DroppedQueue+c.DroppedLoss+c.Held)
				held, full, lost = held+c.Held, full+c.DroppedQueue, lost+c.DroppedLoss
			}
			require.Equal(t, drops[emulator.QueueFull], full)
			require.Equal(t, drops[emulator.Lost], lost)
			require.Equal(t, sent, received+full+lost+drops[emulator.Unroutable]+held)
		}

		random := seeded(rapid.Uint64().Draw(t, "traffic"))
		for id := range packets {
			from, to := nodes[random.IntN(len(nodes))], nodes[random.IntN(len(nodes))]
			from.Inject(datagram(from, to, 40+random.IntN(1461), id))
			clock.RunUntil(clock.Now().Add(time.Duration(random.Int64N(int64(ms / 2)))))
			if id%20 == 0 {
				audit()
			}
		}
		clock.RunUntil(units.At(time.Hour))
		require.Equal(t, slices.Repeat([]int{1}, packets), fates[:], "each is received or dropped, once")
		audit()
	})
}

func TestNodesAreNumberedThroughTheSubnet(t *testing.T) {
	network := emulator.NewNetwork(emulator.Config{})
	nodes := addNodes(network, emulator.MaxNodes)
	for index, want := range map[int]string{0: "10.0.0.1", 255: "10.0.1.0", emulator.MaxNodes - 1: "10.0.255.254"} {
		require.Equal(t, want, nodes[index].Addr().String())
		require.True(t, emulator.Subnet().Contains(nodes[index].Addr()))
	}
	require.Panics(t, func() { network.AddNode("one too many") })
}

func TestInjectRefusesWhatNoHostCouldSend(t *testing.T) {
	c := newChain(t, emulator.LinkConfig{})
	require.False(t, c.first.Inject(nil))
	require.False(t, c.first.Inject(datagram(c.first, c.last, 100, 0)[:99]))
	require.False(t, c.first.Inject(datagram(c.first, c.last, int(emulator.DefaultMTU)+1, 0)))
	require.Zero(t, c.link.Counters())
}

func TestInjectCopiesThePacket(t *testing.T) {
	c := newChain(t, emulator.LinkConfig{Delay: ms})
	packet := datagram(c.first, c.last, 100, 42)
	c.first.Inject(packet)
	clear(packet)
	c.drain()
	require.Equal(t, []int{42}, c.arrived)
}

func TestUnknownAddressIsUnroutable(t *testing.T) {
	c := newChain(t, emulator.LinkConfig{})
	for id, addr := range [][]byte{{10, 0, 0, 0}, {10, 0, 0, 3}, {10, 1, 0, 2}} {
		packet := datagram(c.first, c.last, 100, id)
		copy(packet[16:], addr)
		require.True(t, c.first.Inject(packet))
	}
	require.Equal(t, []int{0, 1, 2}, c.dropped[emulator.Unroutable])
}
