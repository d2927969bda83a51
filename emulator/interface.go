package emulator

import (
	"net/netip"
	"slices"
)

// A node's own address takes the best route. If it has several links, each of the first
// MaxInterfaces also has an address whose packets cross that link: 10.K.x.y and fd00::K:xy for
// the link with index K, where K is firstInterface for index 0.
const (
	MaxInterfaces  = 16
	firstInterface = 255
	// anyInterface stands for the node's own address.
	anyInterface = -1
)

// Interfaces returns the node's outgoing links that have addresses, in the order in which they were connected.
func (n *Node) Interfaces() []*Link {
	var links []*Link
	for _, e := range n.edges[:min(len(n.edges), MaxInterfaces)] {
		links = append(links, e.link)
	}
	return links
}

// InterfaceAddrs returns the addresses of one of the Interfaces.
func (n *Node) InterfaceAddrs(index int) (v4, v6 netip.Addr) {
	code := byte(index)
	if index == 0 {
		code = firstInterface
	}
	return netip.AddrFrom4([4]byte{10, code, n.addr[2], n.addr[3]}), netip.AddrFrom16([16]byte{0: 0xfd, 13: code, 14: n.addr[2], 15: n.addr[3]})
}

// InterfaceOf returns the index of the node's interface that has the address, or -1.
func (n *Node) InterfaceOf(addr netip.Addr) int {
	if len(n.edges) < 2 {
		return anyInterface
	}
	index := int(addr.As16()[13])
	if index == firstInterface {
		index = 0
	}
	if v4, v6 := n.InterfaceAddrs(index); index >= min(len(n.edges), MaxInterfaces) || (addr != v4 && addr != v6) {
		return anyInterface
	}
	return index
}

// indexOf returns that of an outgoing link. The first interface stands in for links that have none.
func (n *Node) indexOf(link *Link) int {
	return max(slices.IndexFunc(n.edges[:min(len(n.edges), MaxInterfaces)], func(e edge) bool { return e.link == link }), 0)
}

// ArrivalInterface returns the index of the interface by which a packet came, while the node's outlet has it.
// Packets for a group count as the first interface's, where a host's programs join it.
func (n *Node) ArrivalInterface(p *Packet) int {
	if p.toGroup || n.lastArrival == nil {
		return 0
	}
	return n.indexOf(n.lastArrival.reverse)
}

// OnCarrier has f hear when the link of one of the node's interfaces goes down or comes up.
func (n *Node) OnCarrier(f func(index int, up bool)) { n.onCarrier = f }
