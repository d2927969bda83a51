package measure

import (
	"fmt"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/limit"
	"github.com/wale/wale/harness/internal/passive"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/histogram"
	"github.com/wale/wale/internal/sending"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// kernelHeaders are those of a Linux data segment.
const kernelHeaders = wire.IPv4Size + wire.TCPSize + wire.TimestampsSize

// Flow is the application at both ends of a flow, and its observer.
type Flow struct {
	run     *Run
	payload *payload    // nil if nobody looks at the bytes
	chunks  *chunkMeter // nil if the flow has none
	warm    units.Time
	isData  func(message []byte) bool

	tally
	warmTally                          tally // what was delivered after the warm-up
	size                               units.Bytes
	lastDelivery                       units.Time
	rttSum                             float64 // nanoseconds, warm-up included
	rttCount                           int64
	sender                             protocols.Inspector // nil if it shows no state
	finished, active                   bool
	planned                            *plan.Flow
	roundTrips, queueing, oneWayDelays histogram.Histogram
	inWarmup                           packetCounts
	ownCounts                          func() (sent, retransmitted int64)

	// The means cover the warm-up too.
	oneWay, jitter, warmJitter passive.Mean
	lastOneWay                 time.Duration
	timeouts                   int // as of the latest reading of the time series
	limits                     *limit.Meter
	account                    sending.Accountable // nil if the sender gives none
	segments                   *segments           // nil unless it is TCP, and events are recorded
}

// Fill implements protocols.Source.
func (f *Flow) Fill(dst []byte, offset units.Bytes) {
	if f.payload != nil {
		f.payload.fill(dst, offset)
	}
}

// OnData implements protocols.Sink.
func (f *Flow) OnData(now units.Time, data []byte, headers units.Bytes) {
	f.OnDatagram(now, f.delivered, 0, data, headers)
	if f.size == 0 || f.delivered < f.size {
		return
	}
	f.limits.End()
	if f.delivered > f.size {
		f.OnFailed(now, fmt.Errorf("%d bytes arrived, but only %d were to be sent", f.delivered, f.size))
	}
}

// OnKernelData takes a stream from a socket of the kernel, which does not show the packets.
// They are taken to be full.
func (f *Flow) OnKernelData(now units.Time, data []byte) {
	segment := f.planned.PacketSize - kernelHeaders
	segments := func(bytes units.Bytes) units.Bytes { return (bytes + segment - 1) / segment }
	f.OnData(now, data, kernelHeaders*(segments(f.delivered+units.Bytes(len(data)))-segments(f.delivered)))
}

// OnDatagram implements protocols.Sink.
func (f *Flow) OnDatagram(now units.Time, offset, own units.Bytes, data []byte, headers units.Bytes) {
	if f.payload != nil && !f.payload.matches(data, offset) {
		f.OnFailed(now, fmt.Errorf("data arrived corrupted, in the %d bytes from offset %d", len(data), offset))
	}
	size := own + units.Bytes(len(data))
	if f.chunks != nil {
		f.chunks.onDelivered(now, offset-own, offset-own+size)
	}
	f.delivered, f.headers, f.lastDelivery = f.delivered+size, f.headers+headers, now
	if now >= f.warm {
		f.warmTally.delivered += size
		f.warmTally.headers += headers
	}
}

// carriesData reports whether a packet is of the kind that OnSent counts.
func (f *Flow) carriesData(packet wire.IPv4) bool {
	var segment wire.TCP
	switch {
	case f.isData != nil:
		return f.isData(packet.Message())
	case packet.Protocol() == wire.ProtoTCP:
		return !segment.Parse(packet.Payload()) || len(segment.Payload) > 0
	}
	return true
}

func (f *Flow) onDrop(p *emulator.Packet, cause emulator.DropCause, outward bool) {
	isData := outward && f.carriesData(p.Data)
	if isData {
		f.drops.count(cause)
	} else if !isMisrouted(cause) && isSYN(p.Data) {
		f.droppedSYNs++
	}
	f.limits.OnDrop(cause, isData)
	if f.segments != nil {
		f.segmentsToward(outward).OnDrop(p.Label, false)
	}
}

// onWaited takes the time that an arriving data packet has spent in queues.
func (f *Flow) onWaited(now units.Time, wait time.Duration) {
	f.waited += float64(wait)
	if now >= f.warm {
		f.warmTally.waited += float64(wait)
		f.queueing.Add(wait)
	}
}

func isSYN(packet wire.IPv4) bool {
	var segment wire.TCP
	return packet.Protocol() == wire.ProtoTCP && segment.Parse(packet.Payload()) && segment.Flags.Has(wire.SYN)
}

// ChunkAt tells a sender of the kernel what protocols.Demand tells ours.
func (f *Flow) ChunkAt(offset units.Bytes) (due units.Time, end units.Bytes) {
	return f.planned.Demand.ChunkAt(offset)
}

// OnSent implements protocols.Observer.
func (f *Flow) OnSent(retransmission bool) {
	f.sent++
	if retransmission {
		f.retransmitted++
	}
}

// Watch puts the state of the flow's sender in the time series.
func (f *Flow) Watch(sender protocols.Inspector) { f.sender = sender }

// NewSender makes the flow's sender, and watches it if it can be.
func (f *Flow) NewSender(flow *protocols.Flow) emulator.Endpoint {
	sender := f.planned.Protocol.NewSender(flow)
	f.sender, _ = sender.(protocols.Inspector)
	f.account, _ = sender.(sending.Accountable)
	if f.run.recorder.OnEvents != nil {
		return f.recorded(sender)
	}
	return sender
}

// CountBy is for a sender that keeps its own counts, and never calls OnSent.
func (f *Flow) CountBy(counts func() (sent, retransmitted int64)) { f.ownCounts = counts }

func (f *Flow) tallyNow() *tally {
	if f.ownCounts != nil {
		f.sent, f.retransmitted = f.ownCounts()
	}
	return &f.tally
}

// OnRTT implements protocols.Observer.
func (f *Flow) OnRTT(now units.Time, rtt time.Duration) {
	f.rttSum, f.rttCount = f.rttSum+float64(rtt), f.rttCount+1
	if now >= f.warm {
		f.roundTrips.Add(rtt)
	}
}

// OnWeightedRTT takes the kernel's RTT once for each segment, so that its distribution is by data, as ours is.
func (f *Flow) OnWeightedRTT(now units.Time, rtt time.Duration, segments int64) {
	for range segments {
		f.OnRTT(now, rtt)
	}
}

// OnOneWayDelay implements protocols.Observer.
func (f *Flow) OnOneWayDelay(now units.Time, delay time.Duration) {
	if now >= f.warm {
		f.oneWayDelays.Add(delay)
	}
	if f.oneWay.Count > 0 {
		difference := (delay - f.lastOneWay).Abs()
		f.jitter.Add(difference)
		if now >= f.warm {
			f.warmJitter.Add(difference)
		}
	}
	f.oneWay.Add(delay)
	f.lastOneWay = delay
}

// OnFinished implements protocols.Observer.
func (f *Flow) OnFinished(units.Time) {
	if !f.finished && f.size > 0 {
		f.run.Done()
	}
	f.finished = true
	f.limits.End()
	f.setActive(false)
}

// OnFailed implements protocols.Observer.
func (f *Flow) OnFailed(_ units.Time, err error) {
	f.run.Fail(fmt.Errorf("flow %s: %w", f.planned.Name, err))
}

// counted returns the flow's result with nothing but those counters.
func (f *Flow) counted(t tally) results.Flow {
	result := describe(f.run.planned.Case, f.planned)
	t.setCounts(&result)
	return result
}

// describe returns a flow's result without figures.
func describe(c *plan.Case, planned *plan.Flow) results.Flow {
	result := results.Flow{
		Name: planned.Name, Protocol: planned.Protocol.Name, Stack: planned.Stack(), Group: planned.Group, Random: planned.IsRandom(),
		Path: []string{c.Nodes[planned.From]}, Port: planned.Port, Start: seconds(planned.Start),
	}
	for _, direction := range planned.Route {
		result.Path = append(result.Path, c.Nodes[c.Directions[direction].To])
	}
	return result
}

func (f *Flow) result(end units.Time) results.Flow {
	planned, result := f.planned, f.counted(*f.tallyNow())
	result.Size, result.RTT, result.Queueing = f.size, delaysOf(&f.roundTrips), delaysOf(&f.queueing)
	setOneWayDelay(&result, &f.oneWayDelays)
	result.Jitter, result.LimitedBy = meanOf(f.warmJitter), f.limits.Shares()
	result.WarmupSent, result.WarmupDropped = f.inWarmup.sent, f.inWarmup.dropped
	if f.chunks != nil {
		result.Chunks = f.chunks.results(end)
	}
	switch complete := f.size > 0 && f.delivered >= f.size; {
	case complete:
		result.Completion = new(seconds(f.lastDelivery.Sub(planned.Demand.Start)))
		end = f.lastDelivery
	case f.finished && f.size > 0 && f.delivered > 0:
		end = f.lastDelivery
	default:
		end = min(end, max(planned.Demand.Stop, f.lastDelivery))
	}
	if active := end.Sub(max(f.warm, planned.Demand.Start)); active > 0 {
		f.warmTally.setRates(&result, active)
		result.Queued, result.QueuedPeak = new(queued(f.warmTally.waited, active)), f.run.sampler.queuedPeak(f, f.warm)
	}
	return result
}
