package emulator

import (
	"cmp"
	"hash/fnv"
	"time"
)

// cost orders paths by hops, then by round-trip delay. Its last part makes the best path
// unique, so that replies retrace it: router hooks rely on seeing both directions.
type cost struct {
	hops     int
	delay    time.Duration
	tiebreak uint64
}

type edge struct {
	link *Link
	cost cost
}

func linkCost(l *Link) cost {
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(min(l.from.name, l.to.name) + "\x00" + max(l.from.name, l.to.name)))
	// Squaring keeps the hashes of similar names from adding up to equal sums.
	mixed := uint64(hash.Sum32()) * uint64(hash.Sum32())
	return cost{hops: 1, delay: l.config.Delay + l.reverse.config.Delay, tiebreak: mixed >> 20}
}

func (c cost) plus(d cost) cost {
	return cost{hops: c.hops + d.hops, delay: c.delay + d.delay, tiebreak: c.tiebreak + d.tiebreak}
}

func (c cost) compare(d cost) int {
	return cmp.Or(cmp.Compare(c.hops, d.hops), cmp.Compare(c.delay, d.delay), cmp.Compare(c.tiebreak, d.tiebreak))
}

// Path returns the links that a packet takes from n to another node, or nil if there is no
// route. Routes are fixed when first used, so connect all links before.
func (n *Node) Path(to *Node) []*Link {
	return n.follow(to, func(at *Node) *Link { return at.nextHop(to) })
}

func (n *Node) follow(to *Node, next func(at *Node) *Link) []*Link {
	var path []*Link
	for at := n; at != to; at = path[len(path)-1].to {
		link := next(at)
		if link == nil {
			return nil
		}
		path = append(path, link)
	}
	return path
}

func (n *Node) nextHop(destination *Node) *Link {
	if destination.inbound == nil {
		destination.inbound = destination.findRoutes(func(*Link) bool { return true }).next
	}
	return destination.inbound[n.index]
}

// routeTree has, for each node, the link on which it sends toward one destination, and the cost from there.
type routeTree struct {
	next  []*Link
	costs []cost
}

// findRoutes searches breadth first from n. Hops count most, so a node's cost is final
// by the time that the search reaches it.
func (n *Node) findRoutes(usable func(*Link) bool) *routeTree {
	nodes := len(n.network.nodes)
	inbound, costs := make([]*Link, nodes), make([]cost, nodes)
	for frontier := []*Node{n}; len(frontier) > 0; frontier = frontier[1:] {
		near := frontier[0]
		for _, e := range near.edges {
			if !usable(e.link) {
				continue
			}
			far, through := e.link.to, costs[near.index].plus(e.cost)
			unseen := far != n && inbound[far.index] == nil
			if unseen {
				frontier = append(frontier, far)
			}
			if unseen || through.compare(costs[far.index]) < 0 {
				inbound[far.index], costs[far.index] = e.link.reverse, through
			}
		}
	}
	return &routeTree{next: inbound, costs: costs}
}
