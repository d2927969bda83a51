package measure

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/limit"
	"github.com/wale/wale/harness/internal/passive"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/histogram"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

var protocolNames = map[uint8]string{wire.ProtoICMP: "icmp", wire.ProtoTCP: "tcp", wire.ProtoUDP: "udp"}

// stream is the packets of one IP protocol from one node to another, apart from the flows'.
type stream struct {
	from, to *emulator.Node
	protocol uint8
}

func (s stream) protocolName() string {
	return cmp.Or(protocolNames[s.protocol], fmt.Sprint("ip", s.protocol))
}

// traffic is what is known of a stream from its packets alone.
type traffic struct {
	stream
	name    string
	reverse *traffic // nil until it has a packet
	tally
	inWarmup    packetCounts
	warmBytes   units.Bytes
	first, last units.Time
	queueing    histogram.Histogram
	packets     passive.Stream
	limits      *limit.Meter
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
			r.addTraffic(now, key)
		}
		r.lastStream, r.lastTraffic = key, r.traffic[key]
	}
	return r.lastTraffic
}

func (r *Run) addTraffic(now units.Time, key stream) {
	t := &traffic{stream: key, name: fmt.Sprintf("%s %s to %s", key.protocolName(), key.from.Name(), key.to.Name()), first: now}
	t.packets.Warm = units.At(r.planned.Warmup)
	r.traffic[key] = t
	t.reverse = r.traffic[stream{from: key.to, to: key.from, protocol: key.protocol}]
	if t.reverse != nil {
		t.reverse.reverse = t
		t.packets.Reverse, t.reverse.packets.Reverse = &t.reverse.packets, &t.packets
	}
	t.limits = r.meter(t, now)
	r.sampler.track(t)
}

// onSend is heard only with programs, or with events.
func (r *Run) onSend(now units.Time, p *emulator.Packet) {
	if r.traffic != nil && len(r.Flows)+len(r.traffic) == 0 && now > units.At(r.planned.Warmup) {
		r.resetUsage() // links are idle while a server starts
	}
	switch f, outward := r.flowOf(p); {
	case f != nil && f.segments != nil:
		f.onSegmentSent(now, p, outward)
	case f == nil && r.traffic != nil && p.Destination() != nil:
		t := r.trafficOf(now, p)
		t.sent++
		var segment passive.Segment
		p.Label, segment = t.packets.OnSend(now, p.Data)
		if r.recorder.wants(now) {
			r.recorder.onSegment(t.name, p, segment, true)
		}
	}
}

func (r *Run) onTrafficDelivered(now units.Time, p *emulator.Packet) {
	t := r.trafficOf(now, p)
	t.delivered, t.last = t.delivered+p.Size(), now
	t.waited += float64(p.Waited())
	if now >= t.packets.Warm {
		t.warmBytes += p.Size()
		t.queueing.Add(p.Waited())
	}
	if p.IsDuplicate() {
		return
	}
	ack := t.packets.OnDeliver(now, p.Label, p.Data, p.Corrupted())
	if ack.IsOfData && r.recorder.wants(now) {
		r.recorder.add(r.recorder.ackEvent(t.reverse.name, ack))
	}
}

func (t *traffic) onDrop(p *emulator.Packet, cause emulator.DropCause) {
	t.drops.count(cause)
	t.packets.OnDrop(p.Label, isOfLink(cause))
	if cause == emulator.Unclaimed || isMisrouted(cause) {
		return
	}
	t.limits.OnDrop(cause, true)
	if t.reverse != nil && t.protocol == wire.ProtoTCP {
		t.reverse.limits.OnDrop(cause, false)
	}
}

// carriesData is false for the direction of TCP that has had nothing but ACKs.
func (t *traffic) carriesData() bool {
	return t.protocol != wire.ProtoTCP || t.packets.DataSegments > 0
}

// compare gives an order that does not depend on who sent first.
func (t *traffic) compare(other *traffic) int {
	return cmp.Or(t.from.Addr().Compare(other.from.Addr()), t.to.Addr().Compare(other.to.Addr()), cmp.Compare(t.protocol, other.protocol))
}

func (r *Run) trafficResults() (flows []results.Flow) {
	for _, t := range slices.SortedFunc(maps.Values(r.traffic), (*traffic).compare) {
		flows = append(flows, t.result())
	}
	return flows
}

func (t *traffic) result() results.Flow {
	t.packets.End()
	t.retransmitted = t.packets.Retransmitted
	flow := results.Flow{
		Name: t.name, Protocol: t.protocolName(), Observed: true, Path: []string{t.from.Name()}, Start: seconds(t.first.Sub(0)),
		Queueing: delaysOf(&t.queueing), RTT: delaysOf(&t.packets.RoundTrips), Jitter: meanOf(t.packets.WarmJitter),
		Reordered: new(t.packets.Reordered), LossBursts: burstsOf(t.packets.BurstLengths), Connections: t.packets.Connections,
	}
	for _, link := range t.from.Path(t.to) {
		flow.Path = append(flow.Path, link.To().Name())
	}
	setOneWayDelay(&flow, &t.packets.OneWayDelays)
	t.setCounts(&flow)
	flow.WarmupSent, flow.WarmupDropped = t.inWarmup.sent, t.inWarmup.dropped
	if active := t.last.Sub(max(t.first, t.packets.Warm)); active > 0 && t.sent > 1 {
		(&tally{headers: t.warmBytes}).setRates(&flow, active)
		flow.Goodput = nil // what the application got does not show in packets
	}
	if t.carriesData() {
		flow.LimitedBy = t.limits.Shares()
	}
	return flow
}

func burstsOf(lengths map[int64]int64) *results.LossBursts {
	bursts := &results.LossBursts{Lengths: lengths}
	for length, count := range lengths {
		bursts.Count += count
		bursts.Packets += length * count
		bursts.Longest = max(bursts.Longest, length)
	}
	return bursts
}
