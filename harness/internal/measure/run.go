// Package measure builds a run's network, plays its applications and takes its figures.
// It does the same under both drivers.
package measure

import (
	"cmp"
	"slices"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/limit"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Payload says whether a run's packets need their bytes.
type Payload bool

// The choices.
const (
	// RealPayload is sent with checksums, and verified on arrival.
	RealPayload Payload = true
	// BlankPayload takes up room on links, but is never written or read.
	BlankPayload Payload = false
)

// Run is a network that is ready for a driver.
type Run struct {
	Network *emulator.Network
	// Nodes and Flows are in the order of the plan.
	Nodes []*emulator.Node
	Flows []*Flow
	// OnAction acts on a command, or says what state of it leaves nothing to do. A driver that runs commands sets it.
	OnAction func(scenario.CommandAction) (whyNot string)
	// Partitions are those in force.
	Partitions plan.Partitions

	planned   plan.Run
	receivers []*emulator.Node // by flow, and apart from them to spare each packet two cache misses
	awaited   int              // sized flows and foreground commands that are not done
	err       error
	sampler   *sampler
	phases    []*phase
	sessions  map[int]*sessions // by direction
	changed   map[int]*changedLink
	steered   []results.Change
	faults    []results.Fault
	warnings  []string
	// plannedPartitions are those that would be in force, had nobody steered.
	plannedPartitions plan.Partitions

	traffic     map[stream]*traffic // nil without programs
	lastStream  stream
	lastTraffic *traffic
	misrouted   int64

	limits   *limit.Monitor
	recorder recorder
}

// NewRun builds the network of a run that has been Drawn. The run ends early by stopping the network's clock.
// OnGrow is the network's.
func NewRun(planned plan.Run, bytes Payload, recording Recording, onGrow func(units.Bytes)) *Run {
	r := &Run{planned: planned, sessions: map[int]*sessions{}, changed: map[int]*changedLink{}}
	config := emulator.Config{SkipChecksums: bytes == BlankPayload, OnDrop: r.onDrop, OnDeliver: r.onDeliver, OnGrow: onGrow}
	if planned.HasPrograms() {
		r.traffic, config.OnSend = map[stream]*traffic{}, r.onSend
	}
	r.recorder = recorder{Recording: recording, run: r}
	r.recorder.listen(&config)
	r.Network, r.Nodes = planned.Build(config)
	r.recorder.start()
	r.limits = limit.NewMonitor(r.Network.Clock())
	warm := units.At(planned.Warmup)
	for i := range planned.Flows {
		f := &Flow{run: r, planned: &planned.Flows[i], warm: warm, size: planned.Flows[i].Size, isData: planned.Flows[i].Protocol.IsData}
		if bytes == RealPayload {
			f.payload = newPayload(i)
		}
		if f.planned.Chunks.Size > 0 {
			f.chunks = &chunkMeter{demand: &f.planned.Demand}
		}
		if recording.OnEvents != nil && f.planned.Protocol.Transport == emulator.TCP {
			f.segments = newSegments()
		}
		f.limits = r.limits.Follow(meteredFlow{f}, max(warm, f.planned.Demand.Start))
		if f.size > 0 {
			r.Await()
		}
		r.Flows, r.receivers = append(r.Flows, f), append(r.receivers, r.Nodes[f.planned.To])
	}
	r.Network.Clock().NewTimer(r.endWarmup).Set(warm)
	r.schedule()
	for _, phase := range planned.Phases {
		r.phases = append(r.phases, newPhase(r, phase))
	}
	r.sampler = newSampler(r)
	return r
}

// endWarmup reads the links first, which brings the flows' drops up to date.
func (r *Run) endWarmup(units.Time) {
	r.resetUsage()
	if r.planned.Warmup == 0 {
		return
	}
	for _, f := range r.Flows {
		f.inWarmup = f.tallyNow().packetCounts()
	}
	for _, t := range r.traffic {
		t.inWarmup = t.packetCounts()
	}
}

func (r *Run) resetUsage() {
	for _, link := range r.Network.Links() {
		link.ResetUsage()
	}
}

// Ends returns what the two ends of a flow are given, and whom each talks to.
func (r *Run) Ends(index int) (flow *protocols.Flow, sender, receiver emulator.Binding) {
	f := r.Flows[index]
	planned := f.planned
	flow = &protocols.Flow{
		Demand: planned.Demand, Port: planned.Port, Random: r.planned.FlowRandom(planned), Source: f, Sink: f, Observer: f,
		Blank: f.payload == nil,
	}
	sender = emulator.Binding{Transport: planned.Protocol.Transport, Port: planned.Port, Peer: r.Nodes[planned.To]}
	receiver = sender
	receiver.Peer = r.Nodes[planned.From]
	return flow, sender, receiver
}

// Await keeps the run going until a matching Done, or the end of its duration.
func (r *Run) Await() { r.awaited++ }

// Done ends the run if it waits for nothing else.
func (r *Run) Done() {
	r.awaited--
	if r.awaited == 0 {
		r.Network.Clock().Stop()
	}
}

// Fail ends the run. The first error is the reason.
func (r *Run) Fail(err error) {
	r.err = cmp.Or(r.err, err)
	r.Network.Clock().Stop()
}

// flowOf returns the flow that a packet belongs to, or nil, and whether it goes to its receiver.
func (r *Run) flowOf(p *emulator.Packet) (f *Flow, outward bool) {
	if wire.IP(p.Data).IsV6() {
		return nil, false
	}
	from, to, hasPorts := wire.IPv4(p.Data).Ports()
	if !hasPorts || from != to {
		return nil, false
	}
	return r.flowAt(to, p)
}

func (r *Run) flowAt(port uint16, p *emulator.Packet) (f *Flow, outward bool) {
	index := int(port) - plan.FirstPort
	if index < 0 || index >= len(r.Flows) {
		return nil, false
	}
	return r.Flows[index], p.Destination() == r.receivers[index]
}

func (r *Run) onDeliver(now units.Time, p *emulator.Packet) {
	var f *Flow
	var outward bool
	if port, isKnown := p.Port(); isKnown {
		f, outward = r.flowAt(port, p)
	} else {
		f, outward = r.flowOf(p)
	}
	switch {
	case outward && (f.isData == nil || f.isData(wire.IPv4(p.Data).Message())):
		f.onWaited(now, p.Waited())
	case f == nil && r.traffic != nil:
		r.onTrafficDelivered(now, p)
	}
}

func (r *Run) onDrop(p *emulator.Packet, cause emulator.DropCause) {
	now := r.Network.Clock().Now()
	if !isOfLink(cause) {
		r.recorder.onDrop(now, nil, p, cause)
	}
	if isMisrouted(cause) {
		r.misrouted++
	}
	if p.IsDuplicate() {
		return // no flow counts it as sent
	}
	switch f, outward := r.flowOf(p); {
	case f != nil:
		f.onDrop(p, cause, outward)
	case r.traffic != nil && p.Destination() != nil:
		r.trafficOf(now, p).onDrop(p, cause)
	}
}

// Blank returns the result of a run that has no figures, and no verdict yet.
func Blank(planned plan.Run) results.Run {
	return results.Run{
		ID: planned.ID, Number: planned.Number, Params: planned.Params, Repeat: planned.Repeat, Seed: planned.RunSeed,
		Warmup: seconds(planned.Warmup), Flows: []results.Flow{}, Links: []results.Link{},
	}
}

// Result returns the figures at the clock's current time. The verdict is left to the
// driver, unless the run failed.
func (r *Run) Result() results.Run {
	planned, end := r.planned, r.Network.Clock().Now()
	result := Blank(planned)
	result.Duration, result.DroppedRouting, result.Changes = seconds(end.Sub(0)), r.misrouted, r.steered
	result.Faults, result.Warnings = r.faults, slices.Concat(r.warnings, r.missedFaults())
	if r.err != nil {
		result.Verdict, result.Reason = results.Failed, r.err.Error()
	}
	// Links go first: reading one brings it up to date, which can add to a flow's drops.
	for i, link := range r.Network.Links() {
		var usage emulator.LinkUsage
		if end > units.At(planned.Warmup) {
			usage = link.Usage()
		}
		counters := link.Counters()
		measured := r.linkResult(i, counters, usage)
		measured.Chance = r.chance(i, counters)
		if r.sessions[i] != nil {
			measured.LongRunRate = r.sessions[i].longRunRate()
		}
		result.Links = append(result.Links, measured)
	}
	for _, f := range r.Flows {
		result.Flows = append(result.Flows, f.result(end))
		if f.planned.IsRandom() {
			result.RandomFlows++
		}
	}
	result.Flows = append(result.Flows, r.trafficResults()...)
	for _, p := range r.phases {
		p.end(end)
		if p.result != nil {
			result.Phases = append(result.Phases, *p.result)
		}
	}
	result.Deterministic = planned.IsDeterministic()
	return result
}

func (r *Run) linkResult(direction int, counters emulator.LinkCounters, usage emulator.LinkUsage) results.Link {
	link := r.Network.Links()[direction]
	result := results.Link{
		From: link.From().Name(), To: link.To().Name(), Parallel: r.planned.LinkOf(direction).Parallel, Rate: link.Rate(),
		Arrived: counters.Arrived, Delivered: counters.Delivered,
		Marked: counters.Marked, Held: counters.Held, DeliveredBytes: counters.DeliveredBytes,
		Retried: counters.Retried, Duplicated: counters.Duplicated, Corrupted: counters.Corrupted,
	}
	setDrops(&result, counters)
	if usage.Span > 0 {
		result.Queue = &results.Queue{Mean: usage.QueueMean, StdDev: usage.QueueStdDev, Min: usage.QueueMin, Max: usage.QueueMax}
		result.Rate = usage.Capacity
		if link.Rate() > 0 {
			result.Utilization = &usage.Utilization
		}
	}
	return result
}
