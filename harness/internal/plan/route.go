package plan

import (
	"fmt"
	"slices"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// Route lists indexes into a case's Directions. Replies take the Opposite of each.
type Route []int

// routeFinder asks a network of the case's shape, so that the plan and the run agree.
type routeFinder struct {
	c       *Case
	nodes   []*emulator.Node
	indexes map[*emulator.Link]int
	found   map[[2]int]Route
	inward  [][]int // the directions that lead to each node
}

func newRouteFinder(c *Case) *routeFinder {
	network := emulator.NewNetwork(emulator.Config{})
	f := &routeFinder{c: c, indexes: map[*emulator.Link]int{}, found: map[[2]int]Route{}, inward: make([][]int, len(c.Nodes))}
	f.nodes = c.connect(network, func(i int) emulator.LinkConfig { return emulator.LinkConfig{Delay: c.Directions[i].Delay} })
	for i, link := range network.Links() {
		to := c.Directions[i].To
		f.indexes[link], f.inward[to] = i, append(f.inward[to], i)
	}
	return f
}

// find returns nil if there is no route. It tells the links on a route of its round trip.
func (f *routeFinder) find(from, to int) Route {
	route, known := f.found[[2]int{from, to}]
	if known {
		return route
	}
	directions := f.c.Directions
	route = f.search(from, to)
	var rtt time.Duration
	for _, i := range route {
		rtt += directions[i].Delay + directions[Opposite(i)].Delay
	}
	for _, i := range route {
		for _, d := range []*Direction{&directions[i], &directions[Opposite(i)]} {
			if !d.used || rtt > d.LongestRTT {
				d.LongestRTT, d.LongestRoute, d.used = rtt, route, true
			}
		}
	}
	f.found[[2]int{from, to}] = route
	return route
}

// detours returns the routes from each of a node's interfaces, and back. They come after all
// best routes, and size only the buffers that none of those has.
func (f *routeFinder) detours(from, to int) (routes []Route) {
	directions, interfaces := f.c.Directions, f.nodes[from].Interfaces()
	for index := 0; index < len(interfaces) && len(interfaces) > 1 && from != to; index++ {
		var out, back Route
		var rtt time.Duration
		for _, link := range f.nodes[from].PathVia(index, f.nodes[to]) {
			i := f.indexes[link]
			out, back, rtt = append(out, i), slices.Insert(back, 0, Opposite(i)), rtt+directions[i].Delay+directions[Opposite(i)].Delay
		}
		if len(out) > wire.InitialTTL || !slices.ContainsFunc(out, func(i int) bool { return !directions[i].used }) {
			continue
		}
		for _, i := range slices.Concat(out, back) {
			if !directions[i].used {
				directions[i].LongestRTT, directions[i].LongestRoute, directions[i].used = rtt, out, true
			}
		}
		routes = append(routes, out, back)
	}
	return routes
}

// search reaches a node that has one link through its neighbour. The network is searched once for
// each destination, so this way the hosts around a router share one search.
func (f *routeFinder) search(from, to int) (route Route) {
	var last Route
	if inward := f.inward[to]; len(inward) == 1 && from != to {
		last, to = inward, f.c.Directions[inward[0]].From
	}
	path := f.nodes[from].Path(f.nodes[to])
	if path == nil && from != to {
		return nil
	}
	for _, link := range path {
		route = append(route, f.indexes[link])
	}
	return append(route, last...)
}

func (c *Case) checkBuffers(route Route, packetSize units.Bytes) error {
	for _, i := range route {
		d := &c.Directions[i]
		if packets, limited := d.Limit.Holds(packetSize); d.Rate == 0 || !limited || packets > 0 || d.Buffer.Unit == scenario.NoBuffer {
			continue
		}
		if d.Buffer.Unit != scenario.BDPs {
			return d.BufferAt.Errorf("buffer: on %s it is too small for one packet of %d bytes; give it in packets, such as 10p",
				c.NameOf(i), packetSize)
		}
		// A sweep or an override of the path can bring this about.
		d.Limit.Bytes = packetSize
		c.Warnings = append(c.Warnings, fmt.Sprintf("%v: on %s that share of the BDP is less than a packet, so the buffer holds one", d.BufferAt, c.NameOf(i)))
	}
	return nil
}
