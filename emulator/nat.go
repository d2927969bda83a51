package emulator

import (
	"net/netip"

	"github.com/wale/wale/internal/wire"
)

// nat translates the IPv4 packets that a node sends from its own address.
type nat struct {
	public wire.Addr
	// portShift is zero while ports stay as they are.
	portShift uint16
	// inside has the node's port for each public one that it has sent from.
	inside map[uint16]uint16
}

// PublicSubnet holds the addresses that nodes have after a Rebind.
func PublicSubnet() netip.Prefix {
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{100, 64, 0, 0}), 10)
}

func (n *Node) behindNAT() *nat {
	if n.nat == nil {
		n.nat = &nat{public: n.addr}
	}
	return n.nat
}

// Rebind puts the node behind a NAT with a new address, for the IPv4 packets that it injects
// with its own. It does not notice, but others see them come from that address, and packets for
// any earlier one are dropped as Unroutable.
func (n *Node) Rebind() {
	const first, count = 64, 64
	t := n.behindNAT()
	t.public = wire.Addr{100, first + (t.public[1]+1)%count, n.addr[2], n.addr[3]}
}

// RebindPorts is Rebind for the node's TCP and UDP ports, as when a NAT forgets its mappings. Packets then
// get in only at a port that the node has since sent from.
func (n *Node) RebindPorts() {
	t := n.behindNAT()
	t.portShift, t.inside = t.portShift%(publicPorts-1)+1, map[uint16]uint16{}
}

// Public ports are those above the well-known ones.
const (
	firstPublicPort = 1024
	publicPorts     = 1<<16 - firstPublicPort
)

func (t *nat) translateOutward(ip wire.IPv4) {
	ip.TranslateSrc(t.public)
	if port, _, hasPorts := wire.IP(ip).EndPorts(); hasPorts && t.portShift != 0 {
		public := uint16(firstPublicPort + (int(port)+int(t.portShift)+publicPorts-firstPublicPort)%publicPorts)
		t.inside[public] = port
		ip.TranslateSrcPort(public)
	}
}

// translateInward reports false for a packet that the node's NAT has no mapping for.
func (n *Node) translateInward(p *Packet) bool {
	if p.ip().IsV6() || p.toGroup || n.InterfaceOf(p.ip().Dst()) != anyInterface {
		return true
	}
	ip, t := wire.IPv4(p.Data), n.nat
	if ip.Dst() != t.public {
		return false
	}
	ip.TranslateDst(n.addr)
	public, hasPort := ip.DstPort()
	if !hasPort || t.portShift == 0 {
		return true
	}
	port, isMapped := t.inside[public]
	if isMapped {
		ip.TranslateDstPort(port)
	}
	return isMapped
}
