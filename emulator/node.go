package emulator

import (
	"net/netip"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// PacketFunc is shown a whole IP packet. It must not keep the bytes.
type PacketFunc func(now units.Time, packet []byte)

// Node is a router, or a host if it has endpoints or an outlet.
type Node struct {
	network *Network
	name    string
	index   int
	addr    wire.Addr
	edges   []edge
	// inbound[i] is the link on which node i sends toward this node. Found on first use.
	inbound []*Link
	isHost  bool
	// unheard is set for the nodes, by index, that a partition keeps it from hearing. It is nil for none.
	unheard []bool
	// lastArrival is the link that brought the latest packet.
	lastArrival *Link

	sockets   *portTable
	outlet    func(now units.Time, p *Packet)
	tap       PacketFunc
	noise     *noise // nil for none
	nat       *nat   // nil for none
	onCarrier func(index int, up bool)

	fragments wire.Reassembler
	lastID    uint16 // of the packets that it has cut up itself
}

// Name returns the name given to AddNode.
func (n *Node) Name() string { return n.name }

// Addr returns the node's IPv4 address.
func (n *Node) Addr() netip.Addr { return netip.AddrFrom4(n.addr) }

// Addr6 returns the node's IPv6 address.
func (n *Node) Addr6() netip.Addr {
	return netip.AddrFrom16([16]byte{0: 0xfd, 14: n.addr[2], 15: n.addr[3]})
}

// AddAddr gives the node a further IPv4 address, whose packets go as those of Addr do. Such addresses
// are taken from the end of Subnet downward. It reports false if none is left.
func (n *Node) AddAddr() (netip.Addr, bool) {
	network := n.network
	number := MaxNodes - len(network.added)
	if number == len(network.nodes) {
		return netip.Addr{}, false
	}
	if network.added == nil {
		network.added = map[netip.Addr]*Node{}
	}
	addr := netip.AddrFrom4([4]byte{10, 0, byte(number >> 8), byte(number)})
	network.added[addr] = n
	return addr, true
}

// MTU returns the largest packet that all the node's links carry.
func (n *Node) MTU() units.Bytes {
	mtu := n.network.MTU()
	for _, e := range n.edges {
		mtu = min(mtu, e.link.config.MTU)
	}
	return mtu
}

// SetOutlet hands the packets addressed to the node to outlet, in place of its endpoints.
func (n *Node) SetOutlet(outlet func(now units.Time, p *Packet)) { n.outlet = outlet }

// SetTap shows tap each packet that the node's attached endpoints send or are sent.
func (n *Node) SetTap(tap PacketFunc) { n.tap = tap }

// Inject sends a copy of an IP packet from the node, at the clock's current time.
// It reports false for what is not IP or is larger than the network's MTU.
//
// A multicast or broadcast packet crosses each of the node's links, and goes no further.
func (n *Node) Inject(packet []byte) bool { return n.InjectInto(nil, packet) }

// InjectInto is Inject for a packet that joins a cohort, unless that is nil.
func (n *Node) InjectInto(cohort *Cohort, packet []byte) bool {
	return n.InjectOn(anyInterface, cohort, packet)
}

// InjectOn is InjectInto for a packet that leaves by one of the Interfaces, or for -1 by whichever its addresses choose.
func (n *Node) InjectOn(index int, cohort *Cohort, packet []byte) bool {
	ip, ok := wire.ParseIP(packet)
	if !ok || len(packet) > n.network.pool.mtu {
		return false
	}
	p := n.network.pool.get()
	p.Data = p.Data[:copy(p.Data, packet)]
	p.join(cohort)
	destination := n.network.nodeAt(ip.Dst())
	if destination == nil && n != n.network.gateway {
		destination = n.network.NodeFor(ip.Dst())
	}
	if destination != nil || !isGroup(ip.Dst()) || len(n.edges) == 0 {
		n.network.pin(p, n, index, destination)
		if n.nat != nil && ip.Src() == n.Addr() {
			n.nat.translateOutward(p.Data)
		}
		n.originate(n.network.clock.now, p, destination)
	} else {
		n.broadcast(n.network.clock.now, p)
	}
	return true
}

func isGroup(addr netip.Addr) bool {
	return addr.IsMulticast() || addr == netip.AddrFrom4([4]byte{255, 255, 255, 255}) || addr == netip.AddrFrom4([4]byte{10, 0, 255, 255})
}

func (n *Node) broadcast(now units.Time, p *Packet) {
	p.toGroup = true
	for _, e := range n.edges {
		twin := n.network.pool.copyOf(p)
		n.address(now, twin, e.link.to)
		n.sendOn(now, twin, e.link)
	}
	n.network.pool.put(p)
}

func (n *Node) address(now units.Time, p *Packet, destination *Node) {
	p.source, p.destination = n, destination
	if onSend := n.network.config.OnSend; onSend != nil {
		onSend(now, p)
	}
}

func (n *Node) originate(now units.Time, p *Packet, destination *Node) {
	n.address(now, p, destination)
	if destination == n {
		n.accept(now, p)
	} else if n.noise == nil || !n.noise.takes(now, p) {
		n.forward(now, p)
	}
}

// accept takes a packet that is for this node.
func (n *Node) accept(now units.Time, p *Packet) {
	if n.nat != nil && !n.translateInward(p) {
		n.network.drop(p, Unroutable)
		return
	}
	if s := p.socket; s != nil && !wire.IsBetweenPorts(p.Data, uint8(s.Transport), s.Port) {
		p.socket = nil
	}
	if onDeliver := n.network.config.OnDeliver; onDeliver != nil {
		onDeliver(now, p)
	}
	switch {
	case n.outlet != nil:
		n.outlet(now, p)
		n.network.pool.put(p)
	case n.sockets != nil:
		n.receive(now, p)
	default:
		n.answer(now, p)
	}
}
