package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// FirstPort is the port of a run's first flow. Wireshark expects little in the range from here.
const FirstPort = 50001

// Case is a case of the scenario with all that follows from it.
type Case struct {
	scenario.Case
	// Directions has each link's forward direction followed by its reverse.
	Directions []Direction
	// Flows takes the place of the scenario's.
	Flows []Flow
	Hosts []Host
	// ShortestRTT is the least base RTT between hosts that talk.
	ShortestRTT time.Duration
	// ShortestRTTs has the same for each pair of them, by their nodes with the lower first.
	ShortestRTTs map[[2]int]time.Duration
	// Offload is set if the kernel's TCP has a path too fast for a system call per packet.
	Offload bool
	// PathPackets is how many full packets fill the largest of its paths, with its queues.
	PathPackets int
	// CommandLoad is the most that a command can send on one path that has a rate.
	CommandLoad units.PacketRate
	// ECN is set if any link marks.
	ECN bool
	// Rebinds is set if a host gets a new address.
	Rebinds bool
	// Warnings are about what runs, but hardly as meant.
	Warnings []string
}

// Flow is a flow with its route.
type Flow struct {
	scenario.Flow
	Demand protocols.Demand
	Port   uint16
	Route  Route
}

// Stack names the TCP under the flow's congestion control, or is empty if it has none.
func (f *Flow) Stack() string {
	if f.Protocol.KernelSends() {
		return results.LinuxStack
	}
	return f.Protocol.Stack
}

// Host is a node that sends or receives.
type Host struct {
	Node int
	// Window is the socket buffer that its longest, fattest path needs.
	Window units.Bytes
	NoSACK bool
	// Congestion, if set, is that of its programs.
	Congestion *scenario.Protocol
	// LongestRTT is that of its paths, with full queues.
	LongestRTT time.Duration
	// Noise is the most by which it delays a packet of its own.
	Noise time.Duration
}

// newCase plans one of that many cases.
func newCase(written scenario.Case, cases int) (*Case, error) {
	c := &Case{
		Case: written, ShortestRTT: math.MaxInt64, ShortestRTTs: map[[2]int]time.Duration{},
		Directions: make([]Direction, 0, 2*len(written.Links)), Flows: make([]Flow, 0, len(written.Flows)),
	}
	for _, link := range written.Links {
		c.ECN = c.ECN || link.Forward.ECN || link.Reverse.ECN
		c.Directions = append(c.Directions,
			Direction{Direction: link.Forward, From: link.A, To: link.B}, Direction{Direction: link.Reverse, From: link.B, To: link.A})
	}
	c.findHosts()
	routes := newRouteFinder(c)
	var flowRoutes []Route
	for i, flow := range written.Flows {
		route := routes.find(flow.From, flow.To)
		if route == nil {
			return nil, flow.At.Errorf("flow %s: no links lead from %s to %s", flow.Name, c.Nodes[flow.From], c.Nodes[flow.To])
		}
		if len(route) > wire.InitialTTL {
			return nil, flow.At.Errorf("flow %s: its route has %d links, and a packet's TTL lasts for %d", flow.Name, len(route), wire.InitialTTL)
		}
		c.Flows = append(c.Flows, Flow{Flow: flow, Port: uint16(FirstPort + i), Route: route})
		if !c.isCopy(i) {
			flowRoutes = append(flowRoutes, route)
		}
	}
	commandRoutes, err := c.routeCommands(routes)
	if err != nil {
		return nil, err
	}

	for i := range c.Directions {
		d := &c.Directions[i]
		d.LongestRTT = max(d.LongestRTT, d.Delay+c.Directions[Opposite(i)].Delay)
		d.SizeBuffer()
		d.followChanges()
	}
	if err := c.checkSteps(append(flowRoutes, commandRoutes...), maxSteps/cases); err != nil {
		return nil, err
	}
	peaks := c.peakFlows()
	for i := range c.Flows {
		if err := c.planFlow(i, peaks); err != nil {
			return nil, err
		}
	}
	if err := c.checkLinks(); err != nil {
		return nil, err
	}
	c.checkFaults()
	c.planNoise()
	routers, err := c.planCongestion()
	if err != nil {
		return nil, err
	}
	if c.HasPrograms() {
		routers = append(routers, catalog.DefaultRouters()...)
	}
	for _, route := range commandRoutes {
		if err := c.planCommandRoute(route, routers); err != nil {
			return nil, err
		}
	}
	if c.ShortestRTT == math.MaxInt64 {
		c.ShortestRTT = 0
	}
	return c, nil
}

// isCopy reports whether a flow is a further copy of the one before it, and so has the same path.
func (c *Case) isCopy(i int) bool {
	return i > 0 && c.Flows[i].Group != "" && c.Flows[i].Group == c.Flows[i-1].Group
}

func (c *Case) planFlow(i int, peaks map[flowClass]int) error {
	flow := &c.Flows[i]
	protocol := flow.Protocol
	mtu := c.mtuOf(flow.Route)
	if flow.PacketSize > mtu {
		return flow.PacketSizeAt.Errorf("packet_size: %dB is more than the MTU of the flow's path, %d bytes", flow.PacketSize, mtu)
	}
	flow.PacketSize = cmp.Or(flow.PacketSize, min(mtu, emulator.DefaultMTU))
	var path protocols.Path
	if c.isCopy(i) {
		path = c.Flows[i-1].Demand.Path
	} else {
		path = c.pathOf(flow.Route, flow.PacketSize)
		path.Share = c.shareOf(flow, peaks)
		c.notePath(flow.Route, path, protocol.KernelSends())
		c.warnOfSilentBottleneck(flow, path)
	}
	flow.Demand = protocols.Demand{Start: units.At(flow.Start), Stop: units.Never, Size: flow.Size, PacketSize: flow.PacketSize, Path: path, Chunks: flow.Chunks}
	if flow.Stop != 0 {
		flow.Demand.Stop = units.At(flow.Stop)
	}
	if protocol.Check != nil {
		if err := protocol.Check(flow.Demand); err != nil {
			return flow.At.Errorf("flow %s: %w", flow.Name, err)
		}
	}
	if protocol.Warnings != nil && !c.isCopy(i) {
		for _, warning := range protocol.Warnings(flow.Demand) {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%v: %s %s", protocol.At, protocol.Name, warning))
		}
	}
	if protocol.OfferedRate == nil && path.BaseRTT == 0 {
		return flow.At.Errorf("flow %s: its path has neither a rate nor a delay, so nothing would limit it", flow.Name)
	}
	if err := c.checkBuffers(flow.Route, flow.PacketSize); err != nil {
		return err
	}
	for _, index := range flow.Route {
		if err := c.Directions[index].addRouter(protocol.Router); err != nil {
			return protocol.At.Errorf("%s on %s: %w", protocol.Name, c.NameOf(index), err)
		}
	}
	if protocol.Kernel.NoSACK {
		c.Host(flow.From).NoSACK = true
	}
	return nil
}

func (c *Case) warnOfSilentBottleneck(flow *Flow, path protocols.Path) {
	if flow.Protocol.Router == nil || !path.Feedback {
		return
	}
	slowest := c.slowest(flow.Route, (*Direction).lastingRate)
	helped := slices.ContainsFunc(flow.Route, func(i int) bool {
		return c.Directions[i].helpsProtocols() && c.Directions[i].lastingRate() == c.Directions[slowest].lastingRate()
	})
	if !helped {
		c.Warnings = append(c.Warnings, fmt.Sprintf("%v: %s gets feedback only from links that are faster than its bottleneck, %s, and so will overload that",
			flow.At, flow.Protocol.Name, c.NameOf(slowest)))
	}
}
