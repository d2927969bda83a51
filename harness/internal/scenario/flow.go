package scenario

import (
	"cmp"
	"fmt"
	"strconv"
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
	Workload
}

func (r *caseReader) readFlow(n *node) {
	d, count, counted := r.decoder, 1, n.get("count") != nil
	r.writtenFlows++
	flow := Flow{At: n.at, Name: fmt.Sprint("flow", r.writtenFlows)}
	var stagger time.Duration
	d.mapping("flow", n, []field{
		parsed(d, "name", &flow.Name, parseLabel),
		parsed(d, "from", &flow.From, r.findNode),
		parsed(d, "to", &flow.To, r.findNode),
		{key: "protocol", read: func(_ string, n *node) { flow.Protocol = r.protocol(n) }},
		parsed(d, "start", &flow.Start, r.parseBeforeEnd),
		parsed(d, "stop", &flow.Stop, flow.parseStop),
		d.size(&flow),
		parsed(d, "count", &count, protocols.Integer(1, MaxFlows)),
		parsed(d, "stagger", &stagger, units.ParseDuration),
		parsed(d, "arrivals", &flow.Arrivals, parsePerSecond),
		d.located(&flow.PacketSizeAt, parsed(d, "packet_size", &flow.PacketSize, flow.parsePacketSize)),
	}, "from", "to", "protocol")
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
