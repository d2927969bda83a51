package measure

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/histogram"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// stream is the packets of one IP protocol from one node to another, apart from the flows'.
type stream struct {
	from, to *emulator.Node
	protocol uint8
}

// traffic is what is known of a stream from its packets alone.
type traffic struct {
	tally
	inWarmup    packetCounts
	warmBytes   units.Bytes
	first, last units.Time
	queueing    histogram.Histogram
}

// trafficOf returns nil for a packet that is addressed to no node.
func (r *Run) trafficOf(now units.Time, p *emulator.Packet) *traffic {
	if p.Destination() == nil {
		return nil
	}
	protocol, _, _ := wire.IP(p.Data).Transport()
	if protocol == wire.ProtoICMPv6 {
		protocol = wire.ProtoICMP
	}
	key := stream{from: p.Source(), to: p.Destination(), protocol: protocol}
	if key != r.lastStream {
		if r.traffic[key] == nil {
			r.traffic[key] = &traffic{first: now}
		}
		r.lastStream, r.lastTraffic = key, r.traffic[key]
	}
	return r.lastTraffic
}

func (r *Run) onSend(now units.Time, p *emulator.Packet) {
	if len(r.Flows)+len(r.traffic) == 0 && now > units.At(r.planned.Warmup) {
		r.resetUsage() // links are idle while a server starts
	}
	if f, _ := r.flowOf(p); f == nil {
		if t := r.trafficOf(now, p); t != nil {
			t.sent++
		}
	}
}

func (t *traffic) onDeliver(now, warm units.Time, p *emulator.Packet) {
	t.delivered, t.last = t.delivered+p.Size(), now
	if now >= warm {
		t.warmBytes += p.Size()
		t.queueing.Add(p.Waited())
	}
}

// trafficResults are in an order that does not depend on who sent first.
func (r *Run) trafficResults() []results.Flow {
	var flows []results.Flow
	for _, key := range slices.SortedFunc(maps.Keys(r.traffic), func(a, b stream) int {
		return cmp.Or(a.from.Addr().Compare(b.from.Addr()), a.to.Addr().Compare(b.to.Addr()), cmp.Compare(a.protocol, b.protocol))
	}) {
		t := r.traffic[key]
		protocol := cmp.Or(map[uint8]string{wire.ProtoICMP: "icmp", wire.ProtoTCP: "tcp", wire.ProtoUDP: "udp"}[key.protocol], fmt.Sprint("ip", key.protocol))
		flow := results.Flow{
			Name: fmt.Sprintf("%s %s to %s", protocol, key.from.Name(), key.to.Name()), Protocol: protocol, Observed: true,
			Path: []string{key.from.Name()}, Start: seconds(t.first.Sub(0)), Queueing: delaysOf(&t.queueing),
		}
		for _, link := range key.from.Path(key.to) {
			flow.Path = append(flow.Path, link.To().Name())
		}
		t.setCounts(&flow)
		flow.WarmupSent, flow.WarmupDropped = t.inWarmup.sent, t.inWarmup.dropped
		if active := t.last.Sub(max(t.first, units.At(r.planned.Warmup))); active > 0 && t.sent > 1 {
			(&tally{headers: t.warmBytes}).setRates(&flow, active)
			flow.Goodput = nil // what the application got does not show in packets
		}
		flows = append(flows, flow)
	}
	return flows
}
