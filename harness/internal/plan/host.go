package plan

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	// offloadAbove is the rate up to which a system call per packet will do.
	offloadAbove = 300 * units.Mbit
	// maxCommandHosts bounds the pairs of hosts that commands might talk between.
	maxCommandHosts = 256
)

// findHosts takes the nodes that flows and commands name. A command may also talk to a node
// that nothing names, so with commands every node at the end of a single link is a host.
func (c *Case) findHosts() {
	isHost := make([]bool, len(c.Nodes))
	if c.HasPrograms() {
		links := make([]int, len(c.Nodes))
		for _, d := range c.Directions {
			links[d.From]++
			isHost[d.From] = links[d.From] == 1
		}
	}
	for _, flow := range c.Case.Flows {
		isHost[flow.From], isHost[flow.To] = true, true
	}
	if c.Gateway != nil {
		isHost[c.Gateway.Node] = true
	}
	for _, command := range c.Commands {
		isHost[command.Host] = true
		if command.WaitFor != nil {
			isHost[*command.WaitFor] = true
		}
	}
	// A ring or a mesh has no ends, and a network of routers alone would be of no use.
	areAll := c.Open && !slices.Contains(isHost, true)
	for node := range isHost {
		if isHost[node] || areAll {
			c.Hosts = append(c.Hosts, Host{Node: node})
		}
	}
}

// Host returns the host of a node that is one.
func (c *Case) Host(node int) *Host {
	i, _ := slices.BinarySearchFunc(c.Hosts, node, func(h Host, node int) int { return cmp.Compare(h.Node, node) })
	return &c.Hosts[i]
}

// routeCommands returns the routes between each host that has a program and every other.
func (c *Case) routeCommands(finder *routeFinder) ([]Route, error) {
	if c.HasPrograms() && len(c.Hosts) > maxCommandHosts {
		return nil, c.At.Errorf("a scenario with commands can have %d hosts, and this has %d", maxCommandHosts, len(c.Hosts))
	}
	var routes []Route
	var pairs [][2]int
	for _, host := range c.Hosts {
		if !c.Open && !slices.ContainsFunc(c.Commands, func(command scenario.Command) bool { return command.Host == host.Node }) {
			continue
		}
		for _, other := range c.Hosts {
			route := finder.find(host.Node, other.Node)
			if len(route) > wire.InitialTTL {
				return nil, c.At.Errorf("the route from %s to %s has %d links, and a packet's TTL lasts for %d",
					c.Nodes[host.Node], c.Nodes[other.Node], len(route), wire.InitialTTL)
			}
			if route != nil {
				routes = append(routes, route, finder.find(other.Node, host.Node))
				pairs = append(pairs, [2]int{host.Node, other.Node})
			}
		}
	}
	for _, pair := range pairs {
		routes = append(append(routes, finder.detours(pair[0], pair[1])...), finder.detours(pair[1], pair[0])...)
	}
	return routes, nil
}

// planCommandRoute gives the route the help of every protocol, as a program may speak any.
func (c *Case) planCommandRoute(route Route, routers []protocols.Router) error {
	mtu := c.mtuOf(route)
	if err := c.checkBuffers(route, mtu); err != nil {
		return err
	}
	for _, i := range route {
		for _, router := range routers {
			_ = c.Directions[i].addRouter(router) // a flow's own options prevail
		}
	}
	path := c.pathOf(route, mtu)
	c.notePath(route, path, true)
	c.warnOfOutsideWindow(route, path)
	c.CommandLoad = max(c.CommandLoad, packetRate(c.peakRate(route), mtu))
	return nil
}

// outsideWindow is the most that slirp4netns's TCP has in flight, since it does not scale its window.
const outsideWindow = 64 * units.KiB

func (c *Case) warnOfOutsideWindow(route Route, path protocols.Path) {
	g := c.Gateway
	if g == nil || !g.Outside || c.Directions[route[0]].From != g.Node || path.BaseRTT == 0 {
		return
	}
	if path.Bottleneck == 0 || path.Bottleneck.BytesIn(path.BaseRTT) > outsideWindow {
		c.Warnings = append(c.Warnings, fmt.Sprintf(
			"a TCP connection to the outside gets at most %.3g Mbit/s here, as slirp4netns has a window of 64 KiB; a forward to HOST:PORT has no such limit",
			8*float64(outsideWindow)/float64(units.Mbit)/path.BaseRTT.Seconds()))
	}
}

// notePath fits the case and the hosts at both ends to a path that carries traffic.
func (c *Case) notePath(route Route, path protocols.Path, kernelSends bool) {
	from, to := c.Directions[route[0]].From, c.Directions[route[len(route)-1]].To
	pair, shortest := [2]int{min(from, to), max(from, to)}, path.BaseRTT
	if known, found := c.ShortestRTTs[pair]; found {
		shortest = min(shortest, known)
	}
	for _, change := range path.Changes {
		shortest = min(shortest, change.BaseRTT)
	}
	c.ShortestRTTs[pair], c.ShortestRTT = shortest, min(c.ShortestRTT, shortest)
	path.Bottleneck = c.peakRate(route)
	c.PathPackets = max(c.PathPackets, int(path.Bottleneck.BytesIn(min(path.LongestRTT, time.Second))/emulator.DefaultMTU))
	c.Offload = c.Offload || (kernelSends && (path.Bottleneck == 0 || path.Bottleneck > offloadAbove))
	for _, node := range pair {
		host := c.Host(node)
		host.Window, host.LongestRTT = max(host.Window, path.Window()), max(host.LongestRTT, path.LongestRTT)
	}
}

// IsServer reports whether another host's command waits for a node, whose own are all in the background and wait for no other.
func (c *Case) IsServer(node int) bool {
	isAwaited := false
	for _, command := range c.Commands {
		waitsForAnother := command.WaitFor != nil && *command.WaitFor != command.Host
		if command.Host == node && (waitsForAnother || !command.Background) {
			return false
		}
		isAwaited = isAwaited || (waitsForAnother && *command.WaitFor == node)
	}
	return isAwaited
}
