package emulator

import (
	"net/netip"
	"slices"
)

// A packet is pinned to a link at either end by the address of an interface, or by leaving through one. It still
// takes the best route if that uses the link. Otherwise it takes a detour: the best route through routers alone.

// MarkAsHost keeps detours from leading through the node. Best routes still may. Call it before any route is used.
func (n *Node) MarkAsHost() { n.isHost = true }

// end is a node, and the interface that a packet must use there.
type end struct {
	node  *Node
	index int
}

// allows reports whether a packet may cross a link, in either direction.
func (e end) allows(l *Link) bool {
	if e.index == anyInterface || (l.from != e.node && l.to != e.node) {
		return true
	}
	own := e.node.edges[e.index].link
	return l == own || l == own.reverse
}

// route is a detour.
type route struct {
	// first is nil if there is no such detour.
	first *Link
	rest  *routeTree
}

func (r *route) nextHop(at *Node, source *Node) *Link {
	if at == source {
		return r.first
	}
	return r.rest.next[at.index]
}

// pin gives a packet the route of its addresses, and of the interface that it leaves by.
func (n *Network) pin(p *Packet, source *Node, leavesBy int, destination *Node) {
	if destination == nil || (len(source.edges) < 2 && len(destination.edges) < 2) {
		return
	}
	from, to := end{source, source.InterfaceOf(p.ip().Src())}, end{destination, destination.InterfaceOf(p.ip().Dst())}
	// A host's kernel cannot have a route for each address that a NAT may give.
	if from.index == anyInterface && leavesBy != anyInterface && !PublicSubnet().Contains(p.ip().Dst()) {
		usual := n.firstLink(from, to)
		// With nowhere to fail over to, the kernel takes a default route. Such a packet is lost to the link that is down.
		isStranded := usual != nil && usual.down && n.firstLink(end{source, leavesBy}, to) == nil
		if usual == nil || (source.indexOf(usual) != leavesBy && !isStranded) {
			from.index = leavesBy
		}
	}
	p.route = n.routeBetween(from, to)
}

// routeBetween returns nil for the best route.
func (n *Network) routeBetween(from, to end) *route {
	if (from.index == anyInterface && to.index == anyInterface) || from.node == to.node {
		return nil
	}
	key := [2]end{from, to}
	found, known := n.pinned[key]
	if !known {
		found = n.findDetour(from, to)
		n.pinned[key] = found
	}
	return found
}

func (n *Network) findDetour(from, to end) *route {
	best := from.node.Path(to.node)
	if best != nil && from.allows(best[0]) && to.allows(best[len(best)-1]) {
		return nil
	}
	// Hosts share one search, as none is on the way of another. A router's detour must not come back through it.
	key := detourKey{to: to}
	if !from.node.isHost {
		key.avoids = from.node
	}
	if n.detours[key] == nil {
		n.detours[key] = to.node.findRoutes(func(l *Link) bool {
			return to.allows(l) && (l.from == to.node || (!l.from.isHost && l.from != key.avoids))
		})
	}
	r := &route{rest: n.detours[key]}
	if from.index == anyInterface {
		r.first = r.rest.next[from.node.index]
		return r
	}
	link := from.node.edges[from.index].link
	leadsOn := !link.to.isHost && r.rest.next[link.to.index] != nil
	if (link.to == to.node && to.allows(link)) || (link.to != to.node && leadsOn) {
		r.first = link
	}
	return r
}

type detourKey struct {
	to     end
	avoids *Node // nil for none
}

// firstLink returns nil if there is no route.
func (n *Network) firstLink(from, to end) *Link {
	if r := n.routeBetween(from, to); r != nil {
		return r.first
	}
	return from.node.nextHop(to.node)
}

// PathVia is Path for packets with the address of one of n's Interfaces.
func (n *Node) PathVia(index int, to *Node) []*Link {
	r := n.network.routeBetween(end{n, index}, end{to, anyInterface})
	if r == nil {
		return n.Path(to)
	}
	return n.follow(to, func(at *Node) *Link { return r.nextHop(at, n) })
}

// Exits returns the indexes of the Interfaces that lead to an address. The first is the one that the node's own
// address takes. The others have detours, and come in the order in which a host fails over to them.
func (n *Node) Exits(addr netip.Addr) []int {
	destination := n.network.NodeFor(addr)
	if destination == nil || destination == n {
		return nil
	}
	to := end{destination, destination.InterfaceOf(addr)}
	usual := n.network.firstLink(end{n, anyInterface}, to)
	if usual == nil {
		return nil
	}
	exits, costs := []int{n.indexOf(usual)}, map[int]cost{}
	for index := range n.Interfaces() {
		if r := n.network.routeBetween(end{n, index}, to); index != exits[0] && r != nil && r.first != nil {
			exits, costs[index] = append(exits, index), n.edges[index].cost.plus(r.rest.costs[r.first.to.index])
		}
	}
	slices.SortStableFunc(exits[1:], func(a, b int) int { return costs[a].compare(costs[b]) })
	return exits
}
