package scenario

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Flow is one flow; a count has been expanded into its copies.
type Flow struct {
	At Position
	// Group is the name that copies share, or empty.
	Name, Group string
	// From and To are indexes into the case's Nodes.
	From, To int
	Protocol *Protocol
	// Stop is zero if the flow has none, and Size if it is endless.
	Start, Stop time.Duration
	// PacketSize is zero if it is left to the path.
	Size, PacketSize units.Bytes
	PacketSizeAt     Position
	Chunks           protocols.Chunks
	Workload
}

// writtenFlow is a flow before it is expanded into its copies.
type writtenFlow struct {
	Flow
	count   int
	stagger time.Duration
}

func (r *caseReader) flowFields(f *writtenFlow) []field {
	d := r.decoder
	return []field{
		parsed(d, "name", &f.Name, parseLabel).
			takes(anyText, "the flow's name in the results (default: flow1 and so on)"),
		parsed(d, "from", &f.From, r.findNode).required().
			takes(anyText, "the node that sends"),
		parsed(d, "to", &f.To, r.findNode).required().
			takes(anyText, "the node that receives"),
		custom("protocol", func(_ string, n *node) { f.Protocol = r.protocol(n) }).required().
			takes(protocolShape, "a name, or a mapping of name and options; 'wale list' has them all"),
		parsed(d, "start", &f.Start, r.parseBeforeEnd).
			takes(aTime, "when the sender starts"),
		parsed(d, "stop", &f.Stop, f.parseStop).
			takes(scalarLike("5s"), "when the sender takes no more new data (default: the end of the run)"),
		custom("size", func(key string, n *node) { d.readSize(key, n, &f.Flow) }).
			takes(either(aSize, mappingOf((*decoder).distributionFields)), "the payload, or a distribution to draw it from (default: endless)"),
		custom("chunks", func(key string, n *node) { d.readChunks(key, n, f.Flow.Protocol, &f.Chunks) }).
			takes(either(mappingOf((*decoder).chunkFields), oneOf("none")), "hand the sender its payload in parts, on one connection that pauses between them"),
		parsed(d, "count", &f.count, protocols.Integer(1, MaxFlows)).
			takes(aCount, "that many copies, named NAME-1 and so on"),
		parsed(d, "stagger", &f.stagger, units.ParseDuration).
			takes(aDuration, "the time between the starts of the copies"),
		parsed(d, "arrivals", &f.Arrivals, parsePerSecond).
			takes(scalarLike("2/s"), "how often a copy starts on average, at random times; needs a size"),
		d.located(&f.PacketSizeAt, parsed(d, "packet_size", &f.PacketSize, f.parsePacketSize)).
			takes(scalarLike("1000"), "in bytes of IP (default: 1500, or the path's MTU if that is less)"),
	}
}

func (r *caseReader) readFlow(n *node) {
	d, counted := r.decoder, n.get("count") != nil
	r.writtenFlows++
	written := writtenFlow{Flow: Flow{At: n.at, Name: fmt.Sprint("flow", r.writtenFlows)}, count: 1}
	d.mapping("flow", n, r.flowFields(&written))
	flow, count, stagger := written.Flow, written.count, written.stagger
	end := min(cmp.Or(flow.Stop, r.Duration), r.Duration)
	arrives := n.get("arrivals") != nil
	if arrives && !counted {
		count, counted = flow.ampleCount(end-flow.Start), true
	}
	switch {
	case d.err != nil:
		return
	case flow.From == flow.To:
		d.fail(n.at, "flow %s goes from %s to itself", flow.Name, r.Nodes[flow.From])
	case len(r.Flows)+count > MaxFlows && n.get("count") == nil && arrives:
		d.fail(n.at, "flow %s: its arrivals could make more than %d flows; give it a count or an earlier stop", flow.Name, MaxFlows)
	case len(r.Flows)+count > MaxFlows:
		d.fail(n.at, "there are more than %d flows", MaxFlows)
	case arrives && (flow.Arrivals == 0 || flow.Size == 0 || stagger != 0):
		d.fail(n.at, "flow %s: arrivals must be more than zero, needs a size, and takes the place of stagger", flow.Name)
	case float64(count-1)*float64(stagger) >= float64(end-flow.Start):
		d.fail(n.at, "flow %s: with that stagger, its last copy would not start before %v", flow.Name, end)
	case flow.chunksBy(end)*int64(count) > maxChunks:
		d.fail(n.get("chunks").at, "flow %s would have more than %d chunks; make them larger and rarer", flow.Name, maxChunks)
	case counted:
		r.reserveName(r.flows, "flow", flow.Name, n.at)
	}
	for i := range count {
		numbered := flow
		if counted {
			numbered.Name, numbered.Group = fmt.Sprintf("%s-%d", flow.Name, i+1), flow.Name
			numbered.Start += time.Duration(i) * stagger
		}
		r.reserveName(r.flows, "flow", numbered.Name, n.at)
		r.Flows = append(r.Flows, numbered)
	}
}

// maxChunks bounds those of a flow and its copies, since the results list each.
const maxChunks = 100_000

func (d *decoder) chunkFields(chunks *protocols.Chunks) []field {
	return []field{
		parsed(d, "size", &chunks.Size, parseChunkSize).required().
			takes(aSize, "the payload of each"),
		parsed(d, "every", &chunks.Every, protocols.Positive(units.ParseDuration)).required().
			takes(aDuration, "the time from one to the next, whether or not it has arrived"),
	}
}

func parseChunkSize(text string) (units.Bytes, error) {
	size, err := protocols.Positive(units.ParseBytes)(text)
	if err == nil && size > maxChunkSize {
		err = fmt.Errorf("%s is more than %v", text, maxChunkSize)
	}
	return size, err
}

// maxChunkSize keeps the offsets of all chunks within range.
const maxChunkSize = 1000 * units.GB

func (d *decoder) readChunks(key string, n *node, protocol *Protocol, chunks *protocols.Chunks) {
	if strings.EqualFold(d.resolve(n).text, "none") {
		return
	}
	d.mapping(key, n, d.chunkFields(chunks))
	if d.err == nil && !protocol.Pauses {
		d.fail(n.at, "chunks: %s cannot pause, so it would send without end; a plug-in that can sets Protocol.Pauses", protocol.Name)
	}
}

// chunksBy returns how many chunks fall due before a time.
func (f *Flow) chunksBy(end time.Duration) int64 {
	if f.Chunks.Size == 0 {
		return 0
	}
	count := int64((end-f.Start-1)/f.Chunks.Every) + 1
	if f.Size > 0 && f.Sizes == Fixed {
		return min(count, int64((f.Size-1)/f.Chunks.Size)+1)
	}
	return count
}

func (f *Flow) parseStop(text string) (time.Duration, error) {
	stop, err := units.ParseDuration(text)
	if err == nil && stop <= f.Start {
		err = fmt.Errorf("%s is not after the flow's start, %v", text, f.Start)
	}
	return stop, err
}

// parsePacketBytes takes a bare number as bytes, since a packet has no other unit.
func parsePacketBytes(text string) (units.Bytes, error) {
	if _, err := strconv.Atoi(text); err == nil {
		text += "B"
	}
	return units.ParseBytes(text)
}

func (f *Flow) parsePacketSize(text string) (units.Bytes, error) {
	size, err := parsePacketBytes(text)
	if least := max(f.Protocol.MinPacketSize, 1); err == nil && size < least {
		err = fmt.Errorf("%s is too small for %s, which needs %d bytes", text, f.Protocol.Name, least)
	}
	return size, err
}
