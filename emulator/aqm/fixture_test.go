package aqm_test

import (
	"encoding/binary"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

const (
	ms  = time.Millisecond
	mtu = 1000
)

type discipline interface {
	New(line *emulator.Line, random *rand.Rand) emulator.Queue
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// always is a source whose Float64 is always the same.
type always float64

func (a always) Uint64() uint64 { return uint64(a * (1 << 53)) }

// event is what happened to a packet, in which millisecond.
type event struct{ at, id, flow int }

func times(events []event) []int { return each(events, func(e event) int { return e.at }) }
func ids(events []event) []int   { return each(events, func(e event) int { return e.id }) }
func flows(events []event) []int { return each(events, func(e event) int { return e.flow }) }

func each(events []event, field func(event) int) (values []int) {
	for _, e := range events {
		values = append(values, field(e))
	}
	return values
}

// bottleneck is one link that by default sends a packet of 1000 bytes in a millisecond.
// It numbers packets from 0, and stands between the link and its queue to note their fates.
type bottleneck struct {
	*emulator.Clock
	link  *emulator.Link
	queue emulator.Queue
	ecn   uint8 // of the packets to come

	buffer                [mtu]byte
	sent                  int
	calledAt              units.Time
	left, dropped, marked []event // marks are noted as the packet leaves
}

func newBottleneck(d discipline, config emulator.LinkConfig, random *rand.Rand) *bottleneck {
	b := &bottleneck{ecn: wire.ECT0}
	network := emulator.NewNetwork(emulator.Config{MTU: mtu, OnDrop: func(p *emulator.Packet, _ emulator.DropCause) {
		b.dropped = append(b.dropped, b.eventOf(p))
	}})
	if config.Rate == 0 {
		config.Rate = 8 * units.Mbit
	}
	config.NewQueue = func(line *emulator.Line) emulator.Queue {
		b.queue = d.New(line, random)
		return b
	}
	b.Clock, b.link = network.Clock(), network.Connect(network.AddNode("from"), network.AddNode("to"), config, emulator.LinkConfig{})
	b.link.To().SetOutlet(func(units.Time, *emulator.Packet) {})
	return b
}

func (b *bottleneck) Enqueue(now units.Time, p *emulator.Packet) {
	b.calledAt = now
	b.queue.Enqueue(now, p)
}

func (b *bottleneck) Dequeue(now units.Time) *emulator.Packet {
	b.calledAt = now
	p := b.queue.Dequeue(now)
	if p != nil {
		b.left = append(b.left, b.eventOf(p))
		if wire.IP(p.Data).ECN() == wire.CE {
			b.marked = append(b.marked, b.eventOf(p))
		}
	}
	return p
}

func (b *bottleneck) eventOf(p *emulator.Packet) event {
	ip := wire.IPv4(p.Data)
	flow, _, _ := ip.Ports()
	return event{at: int(b.calledAt.Sub(0) / ms), id: int(binary.BigEndian.Uint32(ip.Message())), flow: int(flow)}
}

func (b *bottleneck) sendOn(flow, packets, size int) {
	for range packets {
		ip := wire.PutIPv4(b.buffer[:size], wire.ProtoUDP, b.link.From().Addr().As4(), b.link.To().Addr().As4())
		wire.PutUDP(ip.Payload(), uint16(flow), 7)
		binary.BigEndian.PutUint32(ip.Message(), uint32(b.sent))
		wire.IP(ip).SetECN(b.ecn)
		b.link.From().Inject(ip)
		b.sent++
	}
}

// burst sends full packets of one flow, all at once.
func (b *bottleneck) burst(packets int) { b.sendOn(1, packets, mtu) }

// pace sends full packets of one flow, each after a gap.
func (b *bottleneck) pace(packets int, gap time.Duration) {
	for range packets {
		b.wait(gap)
		b.burst(1)
	}
}

func (b *bottleneck) wait(d time.Duration) { b.RunUntil(b.Now().Add(d)) }

func (b *bottleneck) drain() { b.wait(time.Hour) }

func (b *bottleneck) forget() { b.left, b.dropped, b.marked = b.left[:0], b.dropped[:0], b.marked[:0] }
