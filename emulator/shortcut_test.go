package emulator_test

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/units"
)

// A packet remembers its socket, and a link notes which checks its packets can skip. Neither may show.
// The long way is taken by injected packets, and on links with a hook and a chance of corruption that never comes.
func TestShortcutsChangeNoByteAndNoTime(t *testing.T) {
	for seed := range uint64(300) {
		short, long := traceOfRandomPath(seed, false), traceOfRandomPath(seed, true)
		require.NotEmpty(t, short)
		require.Equal(t, long, short, "seed %d", seed)
	}
}

// listener logs the messages of one port.
type listener struct {
	talker
	name string
	log  *[]string
}

func (l *listener) Receive(now units.Time, message []byte) {
	*l.log = append(*l.log, fmt.Sprintf("%v %s got %x", now, l.name, message))
}

func traceOfRandomPath(seed uint64, theLongWay bool) (log []string) {
	random := seeded(seed)
	network := emulator.NewNetwork(emulator.Config{SkipChecksums: true, OnDrop: func(p *emulator.Packet, cause emulator.DropCause) {
		log = append(log, fmt.Sprintf("dropped %x for %d", p.Data, cause))
	}})
	from := network.AddNode("from")
	to := from
	for hop := range 1 + random.IntN(3) {
		next := network.AddNode(fmt.Sprint(hop))
		addRandomLink(network, to, next, random, theLongWay)
		to = next
	}
	for _, other := range []uint16{port, port + 1} {
		to.Attach(emulator.Binding{Transport: emulator.UDP, Port: other, Peer: from}, &listener{talker: talker{next: units.Never}, name: fmt.Sprint(other), log: &log})
	}

	sender := &talker{message: []byte("a message of some length"), next: units.At(ms), interval: 300 * time.Microsecond}
	if theLongWay {
		var timer *emulator.Timer
		timer = network.Clock().NewTimer(func(now units.Time) {
			packet := wire.PutIPv4(slices.Concat(make([]byte, emulator.UDP.Overhead()), sender.message), wire.ProtoUDP, from.Addr().As4(), to.Addr().As4())
			wire.PutUDP(packet.Payload(), port, port)
			from.Inject(packet)
			timer.Set(now.Add(sender.interval))
		})
		timer.Set(sender.next)
	} else {
		from.Attach(emulator.Binding{Transport: emulator.UDP, Port: port, Peer: to}, sender)
	}
	network.Clock().RunUntil(units.At(30 * ms))
	for _, link := range network.Links() {
		log = append(log, fmt.Sprint(link.Counters(), link.Usage()))
	}
	return log
}

func addRandomLink(network *emulator.Network, from, to *emulator.Node, random *rand.Rand, theLongWay bool) {
	config := emulator.LinkConfig{
		Rate: units.Rate(random.IntN(4)) * units.Mbit, Delay: time.Duration(random.IntN(3)) * ms, Buffer: emulator.Buffer{Packets: random.IntN(5)},
	}
	if random.IntN(3) == 0 {
		config.Loss = lossmodule.Bernoulli(0.1, seeded(random.Uint64()))
	}
	if theLongWay {
		config.Corrupt = emulator.Chance{Probability: 1e-300, Random: seeded(0)}
	}
	link := network.Connect(from, to, config, emulator.LinkConfig{})
	if theLongWay {
		link.AddHook(&hook{})
	}
	if random.IntN(3) == 0 {
		link.AddHook(&hook{onArrival: meddle(seeded(random.Uint64()))})
	}
	jitter := seeded(random.Uint64())
	for _, change := range []func(){
		func() { link.SetJitter(ms, jitter) }, func() { link.SetJitter(0, nil) }, func() { link.SetDelay(ms / 2) },
		func() { link.SetDown(true) }, func() { link.SetDown(false) },
	} {
		network.Clock().NewTimer(func(units.Time) { change() }).Set(units.Time(random.Int64N(int64(60 * ms))))
	}
}

// meddle changes each of the fields that say where a packet belongs, now and then.
func meddle(random *rand.Rand) func(*emulator.Packet) emulator.Handling {
	return func(p *emulator.Packet) emulator.Handling {
		switch random.IntN(10) {
		case 0:
			binary.BigEndian.PutUint16(p.Data[22:], port+1)
		case 1:
			p.Data[9] = wire.ProtoTCP
		case 2:
			p.Data[6] |= 0x20 // more fragments
		case 3:
			p.Data = slices.Insert(p.Data, wire.IPv4Size, 1, 1, 1, 1) // options
			p.Data[0]++
		}
		return 0
	}
}
