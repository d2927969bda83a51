package measure

import (
	"bytes"
	"strings"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/harness/internal/passive"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// Recording says which single events of a run are kept. The zero value keeps none. Its functions
// get batches in the order of time, and may keep them.
type Recording struct {
	OnEvents func([]events.Event)
	// Stretch limits the events, but not the dropped packets.
	Stretch    events.Stretch
	OnDrops    func([]events.Dropped)
	SnapLength units.Bytes
}

// recorder collects events and dropped packets.
type recorder struct {
	Recording
	run       *Run
	events    events.Ordered[events.Event]
	dropped   events.Ordered[events.Dropped]
	flusher   *emulator.Timer
	linkNames map[*emulator.Link]string
}

// listen comes before the network is built, and start after.
func (c *recorder) listen(config *emulator.Config) {
	if c.OnEvents != nil || c.OnDrops != nil {
		config.OnLinkDrop = c.onDrop
	}
	if c.OnEvents != nil {
		config.OnMark, config.OnSend, config.OnDeliver = c.onMark, c.run.onSend, c.run.onDeliverRecorded
	}
}

func (c *recorder) start() {
	if c.OnEvents == nil && c.OnDrops == nil {
		return
	}
	c.linkNames = map[*emulator.Link]string{}
	for i, link := range c.run.Network.Links() {
		c.linkNames[link] = c.run.planned.NameOf(i)
	}
	c.flusher = c.run.Network.Clock().NewTimer(func(units.Time) {
		for _, link := range c.run.Network.Links() {
			link.QueueLength() // which has it tell of its losses up to now
		}
		c.run.FlushRecords()
	})
}

// FlushRecords hands over what has been recorded. Its last call comes after Result.
func (r *Run) FlushRecords() {
	c := &r.recorder
	if c.OnEvents != nil {
		c.OnEvents(c.events.Take())
	}
	if c.OnDrops != nil {
		c.OnDrops(c.dropped.Take())
	}
}

func (c *recorder) wants(at units.Time) bool { return c.OnEvents != nil && c.Stretch.Has(at) }

// add leaves a full batch to a timer, since a link may be in mid-step.
func (c *recorder) add(e events.Event) {
	if c.wants(e.At) && c.events.Add(e) {
		c.flusher.SetNoLaterThan(c.now())
	}
}

func (c *recorder) now() units.Time { return c.run.Network.Clock().Now() }

// onDrop takes a nil link for a node's drop.
func (c *recorder) onDrop(at units.Time, link *emulator.Link, p *emulator.Packet, cause emulator.DropCause) {
	if c.wants(at) {
		e := c.about(p)
		e.At, e.Kind, e.Link, e.Cause = at, events.Drop, c.linkNames[link], events.CauseOf(cause)
		c.add(e)
	}
	if c.OnDrops == nil {
		return
	}
	start := bytes.Clone(p.Data[:min(p.Size(), c.SnapLength)])
	if c.dropped.Add(events.Dropped{At: at, Link: c.linkNames[link], Cause: events.CauseOf(cause), Start: start, Size: p.Size()}) {
		c.flusher.SetNoLaterThan(c.now())
	}
}

func (c *recorder) onMark(at units.Time, link *emulator.Link, p *emulator.Packet) {
	if c.wants(at) {
		e := c.about(p)
		e.At, e.Kind, e.Link = at, events.Mark, c.linkNames[link]
		c.add(e)
	}
}

// about describes a packet that is under way.
func (c *recorder) about(p *emulator.Packet) events.Event {
	e := events.Event{Size: events.Known(p.Size()), Packet: events.Control}
	var packets *passive.Stream
	switch f, outward := c.run.flowOf(p); {
	case f != nil:
		e.Flow, packets = f.planned.Name, f.segmentsToward(outward)
		if outward && f.carriesData(p.Data) {
			e.Packet = events.Data
		} else if isSYN(p.Data) {
			e.Packet = events.SYN
		}
	case c.run.traffic != nil && p.Destination() != nil:
		t := c.run.trafficOf(c.now(), p)
		e.Flow, e.Packet, packets = t.name, roleOf(p.Data), &t.packets
	}
	if p.IsDuplicate() {
		e.Packet = events.Copy
	}
	if packets != nil && !p.Corrupted() && e.Packet == events.Data {
		place(&e, packets.Describe(p.Label, p.Data))
	}
	return e
}

// roleOf takes all for data that a program sends, but for TCP's segments without payload.
func roleOf(packet wire.IP) events.Role {
	protocol, body, isFragment := packet.Transport()
	var segment wire.TCP
	switch {
	case protocol != wire.ProtoTCP || isFragment || !segment.Parse(body):
		return events.Data
	case segment.Flags.Has(wire.SYN):
		return events.SYN
	case len(segment.Payload) == 0:
		return events.Control
	}
	return events.Data
}

func place(e *events.Event, segment passive.Segment) {
	if segment.Payload > 0 {
		e.Seq, e.Payload, e.Ports = events.Known(segment.Offset), events.Known(segment.Payload), connectionOf(segment.Ports)
	}
}

// connectionOf leaves out the ports of the scenario's flows, which are the same at both ends and say nothing.
func connectionOf(ports [2]uint16) [2]uint16 {
	if ports[0] == ports[1] {
		return [2]uint16{}
	}
	return ports
}

// onSegment records a TCP segment as it leaves. A sender of ours tells of its timeouts itself.
func (c *recorder) onSegment(flow string, p *emulator.Packet, segment passive.Segment, infersTimeouts bool) {
	now := c.now()
	if segment.FollowsTimeout && infersTimeouts {
		c.add(events.Event{At: now, Kind: events.Timeout, Flow: flow, Cause: events.Inferred, Ports: connectionOf(segment.Ports)})
	}
	if segment.Payload == 0 {
		return
	}
	e := events.Event{At: now, Kind: events.Send, Flow: flow, Packet: events.Data, Size: events.Known(p.Size())}
	if segment.IsRetransmission {
		e.Kind = events.Retransmit
	}
	place(&e, segment)
	c.add(e)
}

func (c *recorder) ackEvent(flow string, ack passive.Ack) events.Event {
	e := events.Event{At: c.now(), Kind: events.Ack, Flow: flow, Ports: connectionOf(ack.Ports)}
	if ack.Ports != [2]uint16{} {
		e.Ack, e.ReceiveWindow = events.Known(ack.Through), events.Known(ack.Window)
	}
	if ack.RTT > 0 {
		e.RTT = events.Known(Milliseconds(ack.RTT))
	}
	return e
}

// onChange takes a nil link for the whole network.
func (c *recorder) onChange(link *emulator.Link, settings results.Value, isSteered bool) {
	if !c.wants(c.now()) {
		return
	}
	e := events.Event{At: c.now(), Kind: events.Change, Link: c.linkNames[link], Cause: events.Planned}
	if isSteered {
		e.Cause = events.Steered
	}
	var pairs []string
	for i, key := range settings.Keys {
		if key != "at" {
			pairs = append(pairs, key+"="+settings.Items[i].String())
		}
	}
	e.Detail = strings.Join(pairs, " ")
	c.add(e)
}
