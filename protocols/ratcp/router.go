package ratcp

import (
	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols/internal/flowtable"
	"github.com/wale/wale/units"
)

type router struct{ equal bool }

// Attach counts the TCP flows whose data uses link, and stamps their ACKs as they enter
// its reverse.
func (r router) Attach(link *emulator.Link) {
	flows := &flowtable.Table[flowState]{}
	link.AddHook(counter{flows: flows})
	link.Reverse().AddHook(stamper{flows: flows, dataLink: link, shares: &maxMinAllocator{flows: flows, equal: r.equal}})
}

type flowState struct {
	wantsRate bool
	closed    bool
	usage     usage
}

func parseTCP(p *emulator.Packet, segment *wire.TCP) bool {
	ip, ok := wire.ParseIPv4(p.Data)
	return ok && ip.Protocol() == wire.ProtoTCP && !ip.IsFragment() && segment.Parse(ip.Payload())
}

func flowOf(ip wire.IPv4, segment *wire.TCP) wire.Flow {
	return wire.Flow{Src: ip.Src(), Dst: ip.Dst(), SrcPort: segment.SrcPort, DstPort: segment.DstPort, Protocol: wire.ProtoTCP}
}

// counter counts every TCP flow, RATCP or not, from its SYN to its FIN or RST.
type counter struct{ flows *flowtable.Table[flowState] }

func (counter) OnQueueChange(units.Time, int) {}

func (c counter) OnArrival(now units.Time, p *emulator.Packet) emulator.Handling {
	var segment wire.TCP
	// Bare ACKs do not count.
	if !parseTCP(p, &segment) || (len(segment.Payload) == 0 && !segment.Flags.Has(wire.SYN|wire.FIN|wire.RST)) {
		return 0
	}
	flow := flowOf(p.Data, &segment)
	entry := c.flows.Find(flow)
	switch {
	// A server asks for rates in its answer. If it does not, it counts only once it sends.
	case segment.Flags.Has(wire.SYN) && (!segment.Flags.Has(wire.ACK) || findRateOption(segment.Options) != nil):
		c.flows.Touch(now, flow).State = flowState{wantsRate: findRateOption(segment.Options) != nil}
	case segment.Flags.Has(wire.FIN | wire.RST):
		if entry != nil {
			entry.State.closed = true
			c.flows.Retire(now, entry)
		}
	case len(segment.Payload) > 0 && (entry == nil || !entry.State.closed):
		c.flows.Touch(now, flow).State.usage.add(now, p.Size())
	}
	return 0
}

// longestACK has both headers full of options.
const longestACK = 2 * wire.MaxTCPSize

// stamper adds the option itself, so that the receiver needs to know nothing of RATCP.
type stamper struct {
	flows    *flowtable.Table[flowState]
	dataLink *emulator.Link
	shares   *maxMinAllocator
}

func (stamper) OnQueueChange(units.Time, int) {}

func (s stamper) OnArrival(now units.Time, p *emulator.Packet) emulator.Handling {
	var segment wire.TCP
	if p.Size() > longestACK || !parseTCP(p, &segment) || segment.Flags&(wire.SYN|wire.RST|wire.ACK) != wire.ACK || len(segment.Payload) > 0 {
		return 0
	}
	if entry := s.flows.Find(flowOf(p.Data, &segment).Reverse()); entry == nil || !entry.State.wantsRate {
		return 0
	}

	fair := s.shares.fairRate(now, s.dataLink.RecentRate())
	switch option := findRateOption(segment.Options); {
	case option != nil && option.rate() > 0 && option.rate() <= fair:
		return 0
	case option != nil:
		option.set(min(option.rate(), fair))
	default:
		var added [optionSize]byte
		rateOption(added[:]).set(fair)
		p.Data, _ = wire.IPv4(p.Data).InsertOption(added[:])
	}
	wire.IPv4(p.Data).Seal()
	return 0
}
