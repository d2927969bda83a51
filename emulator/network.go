package emulator

import (
	"cmp"
	"net/netip"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

const (
	// DefaultMTU is the largest packet of a network that sets no other.
	DefaultMTU units.Bytes = 1500
	// MaxNodes is how many nodes Subnet has addresses for.
	MaxNodes = 1<<16 - 2
)

// Subnet returns the range of all nodes' addresses. The first node added is 10.0.0.1.
func Subnet() netip.Prefix {
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 0, 0, 0}), 16)
}

// Subnet6 is Subnet for IPv6. The first node added is fd00::1.
func Subnet6() netip.Prefix { return netip.PrefixFrom(netip.AddrFrom16([16]byte{0xfd}), 112) }

// DropCause says why the network dropped a packet.
type DropCause int

// The causes of a drop.
const (
	QueueFull  DropCause = iota // a link's queue had no room, or chose it
	Lost                        // a link's loss model chose it
	Unroutable                  // no path leads to its destination, or it is for a group and has met a router
	Unclaimed                   // nothing at its destination takes it
	Corrupt                     // it fails its checksum
	Expired                     // its TTL ran out
	TooBig                      // it is larger than a link's MTU, and may not be cut up
	Policed                     // a link's policer had no tokens for it
	LinkDown                    // a link was down, or led into a partition
)

// Config holds the settings of a whole network. The zero value is ready for use.
type Config struct {
	// MTU is the largest packet anywhere; zero means DefaultMTU. A link may have a smaller one.
	// None is less than the 68 bytes that IPv4 demands.
	MTU units.Bytes
	// SkipChecksums saves attached endpoints the work, for when nobody reads the bytes.
	SkipChecksums bool
	// OnDrop, if set, sees each dropped packet. A link may be in mid-step, and the clock past the
	// drop's time, so it must not inject packets, or measure or change a link.
	OnDrop func(p *Packet, cause DropCause)
	// OnLinkDrop, if set, hears of a link's drop before OnDrop does, with its place and true time. OnMark hears
	// of each packet that a link counts as Marked. OnDrop's cautions hold for both.
	OnLinkDrop func(at units.Time, link *Link, p *Packet, cause DropCause)
	OnMark     func(at units.Time, link *Link, p *Packet)
	// OnSend and OnDeliver, if set, see each packet as it leaves its source and as it
	// reaches its destination, which may yet drop it as Unclaimed or Corrupt. Routers' ICMP
	// messages are sent too; duplicates and fragments are only delivered.
	OnSend, OnDeliver func(now units.Time, p *Packet)
	// OnGrow, if set, hears that the network takes that much more memory for packets, which it keeps.
	// OnDrop's cautions hold.
	OnGrow func(size units.Bytes)
}

// Network is a set of nodes joined by links. Build it first, then run its Clock.
type Network struct {
	config  Config
	clock   Clock
	pool    packetPool
	nodes   []*Node
	links   []*Link
	gateway *Node // nil for none
	pinned  map[[2]end]*route
	added   map[netip.Addr]*Node // by AddAddr
	detours map[detourKey]*routeTree
}

// NewNetwork returns a network without nodes.
func NewNetwork(config Config) *Network {
	config.MTU = max(cmp.Or(config.MTU, DefaultMTU), leastMTU)
	return &Network{
		config: config, pool: packetPool{mtu: int(config.MTU), onGrow: config.OnGrow},
		pinned: map[[2]end]*route{}, detours: map[detourKey]*routeTree{},
	}
}

// Clock returns the clock that drives the network.
func (n *Network) Clock() *Clock { return &n.clock }

// MTU returns the largest packet anywhere in the network.
func (n *Network) MTU() units.Bytes { return n.config.MTU }

// Nodes returns every node in the order added.
func (n *Network) Nodes() []*Node { return n.nodes }

// Links returns every link direction in the order added, each followed by its reverse.
func (n *Network) Links() []*Link { return n.links }

// Reserve makes room for that many more packets now. Memory costs time when it is first used,
// which a network in real time cannot spare.
func (n *Network) Reserve(packets int) {
	for range (packets + packetsPerGrowth - 1) / packetsPerGrowth {
		n.pool.grow()
	}
	for p := n.pool.top; p != nil; p = p.next {
		p.Data[0] = 0
	}
}

// AddNode adds a node. Every node forwards packets, and any can be a host as well.
// It panics past MaxNodes.
func (n *Network) AddNode(name string) *Node {
	index := len(n.nodes)
	if index+len(n.added) == MaxNodes {
		panic("emulator: more than MaxNodes nodes")
	}
	node := &Node{network: n, name: name, index: index, addr: wire.Addr{10, 0, byte((index + 1) >> 8), byte(index + 1)}}
	n.nodes = append(n.nodes, node)
	return node
}

// Connect joins two nodes and returns the direction from a to b.
func (n *Network) Connect(a, b *Node, forward, reverse LinkConfig) *Link {
	ab, ba := newLink(n, a, b, forward), newLink(n, b, a, reverse)
	ab.reverse, ba.reverse = ba, ab
	if forward.HalfDuplex || reverse.HalfDuplex {
		ba.transmitter, ab.transmitter.shared = ab.transmitter, true
	}
	for _, l := range []*Link{ab, ba} {
		l.from.edges = append(l.from.edges, edge{link: l, cost: linkCost(l)})
	}
	n.links = append(n.links, ab, ba)
	return ab
}

// SetGateway makes a node the destination of the IPv4 packets that are for no node and no group.
func (n *Network) SetGateway(node *Node) { n.gateway = node }

// NodeFor returns the node that has an address, or else the gateway if that takes it, or nil.
func (n *Network) NodeFor(addr netip.Addr) *Node {
	if node := n.nodeAt(addr); node != nil || addr.Is6() || isGroup(addr) {
		return node
	}
	return n.gateway
}

func (n *Network) nodeAt(addr netip.Addr) *Node {
	bytes := addr.As16()
	index := int(bytes[14])<<8 + int(bytes[15]) - 1
	if index < 0 || index >= len(n.nodes) {
		return n.added[addr]
	}
	node := n.nodes[index]
	if node.Addr() == addr || node.Addr6() == addr || node.InterfaceOf(addr) != anyInterface || (node.nat != nil && PublicSubnet().Contains(addr)) {
		return node
	}
	return nil
}

func (n *Network) drop(p *Packet, cause DropCause) {
	if n.config.OnDrop != nil {
		n.config.OnDrop(p, cause)
	}
	n.pool.put(p)
}
