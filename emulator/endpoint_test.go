package emulator_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/units"
)

// talker sends its message at next and then every interval. Without an interval, it sends
// the message in answer to each that it receives.
type talker struct {
	message  []byte
	next     units.Time
	interval time.Duration

	received   int
	last       []byte
	receivedAt units.Time
}

func (e *talker) Deadline() units.Time { return e.next }

func (e *talker) Receive(now units.Time, message []byte) {
	e.received, e.last, e.receivedAt = e.received+1, append(e.last[:0], message...), now
	if e.interval == 0 {
		e.next = now
	}
}

func (e *talker) Transmit(now units.Time, buf []byte) int {
	if now < e.next {
		return 0
	}
	e.next = now.Add(e.interval)
	if e.interval == 0 {
		e.next = units.Never
	}
	return copy(buf, e.message)
}

// converse makes a send a message every millisecond from 1 ms on, and b answer each.
func converse(a, b *emulator.Node, transport emulator.Transport, message []byte) (caller, answerer *talker) {
	caller, answerer = &talker{message: message, next: units.At(ms), interval: ms}, &talker{message: message, next: units.Never}
	a.Attach(emulator.Binding{Transport: transport, Port: port, Peer: b}, caller)
	b.Attach(emulator.Binding{Transport: transport, Port: port, Peer: a}, answerer)
	return caller, answerer
}

func TestEndpointsExchangeWellFormedPackets(t *testing.T) {
	for transport, header := range map[emulator.Transport][]byte{
		emulator.UDP: nil, emulator.TCP: {0, port, 0, port}, emulator.ICMP: {wire.EchoRequest, 0, 0, 0, 0, port},
	} {
		c := newChain(t, emulator.LinkConfig{Rate: packetPerMs, Delay: ms / 2})
		c.last.SetOutlet(nil)
		message := make([]byte, 250-transport.Overhead())
		copy(message, header)
		copy(message[len(message)-5:], "hello")
		caller, answerer := converse(c.first, c.last, transport, message)
		var tapped []string
		c.first.SetTap(func(now units.Time, packet []byte) {
			ip, ok := wire.ParseIPv4(packet)
			require.True(t, ok && ip.Intact())
			require.EqualValues(t, transport, ip.Protocol())
			tapped = append(tapped, fmt.Sprint(now, len(packet), ip.Src(), ip.Dst()))
		})
		c.wait(2*ms - 1)

		require.Equal(t, []string{"1ms 250 [10 0 0 1] [10 0 0 2]", "1.75ms 250 [10 0 0 2] [10 0 0 1]"}, tapped)
		require.Equal(t, units.At(7*ms/4), caller.receivedAt)
		require.Len(t, answerer.last, len(message))
		require.Equal(t, "hello", string(answerer.last[len(message)-5:]))
	}
}

func TestHostDropsWhatNoEndpointShouldSee(t *testing.T) {
	for name, test := range map[string]struct {
		config  emulator.Config
		damage  int // the byte to change
		dropped []emulator.DropCause
	}{
		"other port":        {damage: 23, dropped: []emulator.DropCause{emulator.Unclaimed}},
		"other protocol":    {damage: 9, dropped: []emulator.DropCause{emulator.Unclaimed}},
		"damaged header":    {damage: 8, dropped: []emulator.DropCause{emulator.Corrupt}},
		"damaged payload":   {damage: 99, dropped: []emulator.DropCause{emulator.Corrupt}},
		"checksums skipped": {damage: 99, config: emulator.Config{SkipChecksums: true}},
	} {
		t.Run(name, func(t *testing.T) {
			var dropped []emulator.DropCause
			test.config.OnDrop = func(_ *emulator.Packet, cause emulator.DropCause) { dropped = append(dropped, cause) }
			host, endpoint := emulator.NewNetwork(test.config).AddNode("host"), &talker{next: units.Never}
			host.Attach(emulator.Binding{Transport: emulator.UDP, Port: port, Peer: host}, endpoint)
			packet := datagram(host, host, 100, 0)
			packet[test.damage]++
			host.Inject(packet)
			require.Equal(t, test.dropped, dropped)
			require.Equal(t, 1-len(dropped), endpoint.received)
		})
	}
}

func TestPortCanBeAttachedOncePerTransport(t *testing.T) {
	c := newChain(t, emulator.LinkConfig{})
	converse(c.first, c.last, emulator.UDP, nil)
	require.NotPanics(t, func() { converse(c.first, c.last, emulator.TCP, nil) })
	require.Panics(t, func() { converse(c.first, c.last, emulator.UDP, nil) })
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	network := emulator.NewNetwork(emulator.Config{})
	n, clock := addNodes(network, 3), network.Clock()
	link := emulator.LinkConfig{
		Rate: packetPerMs, Delay: 10 * ms, Buffer: emulator.Buffer{Packets: 10}, Loss: lossmodule.Bernoulli(0.01, seeded(1)),
		Jitter: 5 * ms, JitterSource: seeded(2), Reorder: true,
	}
	bottleneck := network.Connect(n[0], n[1], link, link)
	network.Connect(n[1], n[2], link, link)
	caller, _ := converse(n[0], n[2], emulator.UDP, make([]byte, 1200))

	// AllocsPerRun rounds down, which forgives a new peak of packets in flight but not one
	// allocation in a thousand packets.
	clock.RunUntil(units.At(5 * time.Second))
	require.Zero(t, testing.AllocsPerRun(20, func() { clock.RunUntil(clock.Now().Add(time.Second)) }))
	require.Greater(t, caller.received, 15_000)
	require.Positive(t, bottleneck.Counters().DroppedQueue)
}

// ecnTalker lets every other message be marked, and notes which of those received were.
type ecnTalker struct {
	talker
	markable bool
	marked   []int
}

func (e *ecnTalker) Markable() bool {
	e.markable = !e.markable
	return e.markable
}

func (e *ecnTalker) OnMarked() { e.marked = append(e.marked, e.received) }

// markAll is a queue that marks what it can.
type markAll struct {
	line    *emulator.Line
	packets emulator.FIFO
}

func (q *markAll) Dequeue(units.Time) *emulator.Packet { return q.packets.Pop() }

func (q *markAll) Enqueue(_ units.Time, p *emulator.Packet) {
	q.line.Mark(p)
	q.packets.Push(p)
}

func TestECNEndpointHearsOfAMarkJustBeforeItsMessage(t *testing.T) {
	for ecn, want := range map[bool][]int{true: {0, 2, 4}, false: nil} {
		c := newChain(t, emulator.LinkConfig{ECN: ecn, NewQueue: func(l *emulator.Line) emulator.Queue { return &markAll{line: l} }}, emulator.LinkConfig{})
		c.last.SetOutlet(nil)
		segment := append([]byte{0, port, 0, port}, make([]byte, 16)...)
		receiver := &ecnTalker{talker: talker{next: units.Never}}
		c.first.Attach(emulator.Binding{Transport: emulator.TCP, Port: port, Peer: c.last}, &ecnTalker{talker: talker{message: segment, next: units.At(ms), interval: ms}})
		c.last.Attach(emulator.Binding{Transport: emulator.TCP, Port: port, Peer: c.first}, receiver)
		c.wait(5 * ms)
		require.Equal(t, 5, receiver.received)
		require.Equal(t, want, receiver.marked)
		require.Len(t, want, int(c.link.Counters().Marked))
	}
}
