package emulator_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/aqm"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/units"
)

var queues = []func(*emulator.Line) emulator.Queue{
	nil,
	func(l *emulator.Line) emulator.Queue { return aqm.RED{Min: 1, Weight: 0.5}.New(l, seeded(3)) },
	func(l *emulator.Line) emulator.Queue { return aqm.CoDel{Target: ms, Interval: 3 * ms}.New(l, nil) },
	func(l *emulator.Line) emulator.Queue {
		return aqm.FQCoDel{Target: ms, Interval: 3 * ms, Flows: 4}.New(l, seeded(3))
	},
	func(l *emulator.Line) emulator.Queue { return aqm.PIE{Target: ms, Update: 75 * ms}.New(l, seeded(3)) },
}

func drawChance(t *rapid.T, name string, seed uint64) emulator.Chance {
	return emulator.Chance{Probability: rapid.SampledFrom([]units.Probability{0, 0.3}).Draw(t, name), Random: seeded(seed)}
}

func drawEveryFeature(t *rapid.T) emulator.LinkConfig {
	link := drawAnyLink(t)
	if rapid.IntRange(0, 3).Draw(t, "trace") == 3 {
		link.Trace = newTrace(t, drawTraceTimes(t)...)
	}
	link.MTU = rapid.SampledFrom([]units.Bytes{0, 0, 1280, 300}).Draw(t, "mtu")
	link.NewQueue, link.ECN = queues[rapid.IntRange(0, len(queues)-1).Draw(t, "queue")], rapid.Bool().Draw(t, "ecn")
	link.HalfDuplex, link.Retries = rapid.Bool().Draw(t, "half duplex"), rapid.IntRange(0, 2).Draw(t, "retries")
	link.Overhead, link.Straggling = drawDelayOnly(t).Delay/10, 3*ms
	link.Duplicate, link.Corrupt, link.Straggle = drawChance(t, "duplicate", 4), drawChance(t, "corrupt", 5), drawChance(t, "straggle", 6)
	return link
}

// balance weighs what enters and leaves a network.
type balance struct {
	weigh       func(*emulator.Packet) int
	sent, ended int
	drops       map[emulator.DropCause]int64
}

func payloadSize(p *emulator.Packet) int {
	_, body, _ := wire.IP(p.Data).Transport()
	return len(body)
}

func (b *balance) config() emulator.Config {
	b.drops = map[emulator.DropCause]int64{}
	return emulator.Config{
		OnSend:    func(_ units.Time, p *emulator.Packet) { b.sent += b.weigh(p) },
		OnDeliver: func(_ units.Time, p *emulator.Packet) { b.ended += b.weigh(p) },
		OnDrop: func(p *emulator.Packet, cause emulator.DropCause) {
			b.drops[cause]++
			if cause != emulator.Unclaimed && cause != emulator.Corrupt { // those were delivered first
				b.ended += b.weigh(p)
			}
		},
	}
}

func (b *balance) audit(t require.TestingT, network *emulator.Network) (held int64) {
	counted := map[emulator.DropCause]int64{}
	for _, link := range network.Links() {
		c := link.Counters()
		require.Equal(t, c.Arrived, c.Delivered+c.DroppedQueue+c.DroppedLoss+c.DroppedPolicer+c.DroppedDown+c.Held)
		held += c.Held
		counted[emulator.QueueFull] += c.DroppedQueue
		counted[emulator.Lost] += c.DroppedLoss
		counted[emulator.Policed] += c.DroppedPolicer
		counted[emulator.LinkDown] += c.DroppedDown
		if limit := link.Buffer().Packets; limit > 0 {
			require.LessOrEqual(t, link.QueueLength(), limit)
		}
		require.InDelta(t, 0.5, link.Usage().Utilization, 0.5)
	}
	for cause, count := range counted {
		require.Equal(t, b.drops[cause], count, "cause %d", cause)
	}
	return held
}

// anyPacket is of either version, and may be markable, fragmentable, short-lived or a ping.
func anyPacket(random *rand.Rand, from, to *emulator.Node, size int) wire.IP {
	src, dst, icmp, echo, ttl := from.Addr(), to.Addr(), uint8(wire.ProtoICMP), byte(wire.EchoRequest), 8
	if random.IntN(3) == 0 {
		src, dst, icmp, echo, ttl = from.Addr6(), to.Addr6(), wire.ProtoICMPv6, 128, 7
	}
	ip := wire.PutIP(make([]byte, size), []uint8{wire.ProtoUDP, icmp}[random.IntN(2)], src, dst)
	_, body, _ := ip.Transport()
	body[0], ip[ttl] = echo, []byte{1, 2, 64, 64}[random.IntN(4)]
	if !ip.IsV6() && random.IntN(2) == 0 {
		ip[6] = 0
	}
	ip.SetECN(wire.ECT0 * uint8(random.IntN(2)))
	ip.Seal()
	return ip
}

func changeAnything(random *rand.Rand, link *emulator.Link, hasTrace bool) {
	switch choice := random.IntN(4); {
	case choice == 0 && !hasTrace:
		link.SetRate(units.Rate(random.IntN(4)) * 3 * units.Mbit)
	case choice == 1:
		link.SetDelay(time.Duration(random.IntN(4)) * ms)
	case choice == 2:
		link.SetDown(random.IntN(2) == 0)
	default:
		link.SetLoss(lossmodule.Outages(0, ms, 5*ms))
	}
}

func TestNothingGoesMissingWithEveryFeature(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Cutting up conserves the bytes behind IP headers; duplicates are counted by the packet.
		totals, mayDuplicate := balance{weigh: payloadSize}, rapid.Bool().Draw(t, "duplicates")
		if mayDuplicate {
			totals.weigh = func(*emulator.Packet) int { return 1 }
		}
		var hasTrace []bool
		network := emulator.NewNetwork(totals.config())
		nodes, clock := drawTopology(t, network, func(t *rapid.T) emulator.LinkConfig {
			link := drawEveryFeature(t)
			if mayDuplicate {
				link.MTU = 0
			} else {
				link.Duplicate = emulator.Chance{}
			}
			if rapid.Bool().Draw(t, "policed") {
				link.Policer = emulator.Policer{Rate: units.Mbit, Burst: 3000}
			}
			hasTrace = append(hasTrace, link.Trace != nil)
			return link
		}), network.Clock()
		nodes[0].SetOutlet(func(units.Time, *emulator.Packet) {})

		random := seeded(rapid.Uint64().Draw(t, "traffic"))
		for i := range 200 {
			from, to := nodes[random.IntN(len(nodes))], nodes[random.IntN(len(nodes))]
			require.True(t, from.Inject(anyPacket(random, from, to, 60+random.IntN(1441))))
			clock.RunUntil(clock.Now().Add(time.Duration(random.Int64N(int64(ms)))))
			link := random.IntN(len(hasTrace))
			if i%20 == 0 {
				changeAnything(random, network.Links()[link], hasTrace[link])
				totals.audit(t, network)
			}
		}
		for _, link := range network.Links() {
			link.SetDown(false)
		}
		clock.RunUntil(units.At(time.Hour))
		require.Zero(t, totals.audit(t, network), "held")
		for _, link := range network.Links() {
			totals.sent += int(link.Counters().Duplicated)
		}
		require.Equal(t, totals.sent, totals.ended)
	})
}

// Transmitters work lazily, so a timer that is set too late would delay a packet unnoticed.
func TestPacketsArriveOneDelayAfterTheyLeave(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		configs, leaving := []emulator.LinkConfig{drawEveryFeature(t), drawEveryFeature(t)}, make([]loseOnly, 2)
		for i := range configs {
			configs[i].Loss, configs[i].Jitter, configs[i].Straggle = &leaving[i], 0, emulator.Chance{}
		}
		d, random := newDuplex(configs[0], configs[1]), seeded(rapid.Uint64().Draw(t, "traffic"))
		links := []*emulator.Link{d.link, d.link.Reverse()}
		for range 100 {
			i := random.IntN(2)
			sendOver(links[i], 40+random.IntN(261))
			if random.IntN(10) == 0 && configs[i].Trace == nil {
				links[i].SetRate(units.Rate(random.IntN(4)) * units.Mbit)
			}
			d.RunUntil(d.Now().Add(time.Duration(random.IntN(20)) * 100 * us))
		}
		d.RunUntil(units.At(time.Hour))
		for i, link := range links {
			for k := range leaving[i].asked {
				leaving[i].asked[k] += configs[i].Delay
			}
			require.Equal(t, leaving[i].asked, d.times[link])
		}
	})
}
