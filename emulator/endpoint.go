package emulator

import (
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// Endpoint is one end of a flow: a state machine without I/O. It deals in messages as a
// socket does: the body of a UDP datagram, a whole TCP segment or a whole ICMP message.
// Its driver adds the other headers and all checksums.
//
// After each Receive, and whenever Deadline comes, the driver calls Transmit until it
// returns 0. It may also call Transmit at any other time. Time never goes back.
type Endpoint interface {
	// Receive takes a message, whose bytes are valid only during the call.
	Receive(now units.Time, message []byte)
	// Transmit acts on expired timers, writes the next message to send into buf and
	// returns its size, or 0 if there is none for now. The content of buf is stale.
	Transmit(now units.Time, buf []byte) int
	// Deadline returns when Transmit will next have work, or units.Never.
	Deadline() units.Time
}

// ECNEndpoint is a TCP Endpoint that takes part in explicit congestion notification (RFC 3168).
type ECNEndpoint interface {
	Endpoint
	// Markable reports whether the message that Transmit last wrote may be marked.
	Markable() bool
	// OnMarked comes just before the Receive of a message that a queue has marked.
	OnMarked()
}

// ScalableEndpoint is an ECNEndpoint whose markable packets may ask for the frequent marks of L4S, with ECT(1) (RFC 9331).
type ScalableEndpoint interface {
	ECNEndpoint
	Scalable() bool
}

// ECT returns the ECN field for the markable packets of an endpoint.
func ECT(endpoint ECNEndpoint) uint8 {
	if scalable, ok := endpoint.(ScalableEndpoint); ok && scalable.Scalable() {
		return wire.ECT1
	}
	return wire.ECT0
}

// Transport is the IP protocol that carries an endpoint's messages.
type Transport uint8

// The transports, by their IP protocol numbers.
const (
	ICMP Transport = wire.ProtoICMP
	TCP  Transport = wire.ProtoTCP
	UDP  Transport = wire.ProtoUDP
)

// Overhead returns the bytes that the driver puts in front of each message.
func (t Transport) Overhead() units.Bytes {
	if t == UDP {
		return wire.IPv4Size + wire.UDPSize
	}
	return wire.IPv4Size
}

// Binding says whom an endpoint talks to.
type Binding struct {
	Transport Transport
	// Port is the port at both ends; for ICMP, the echo identifier.
	Port uint16
	Peer *Node
}

// portTable finds a node's sockets by the two bytes of their port, which beats hashing.
type portTable [256]*[256]*socket

func (t *portTable) find(transport Transport, port uint16) *socket {
	if t == nil || t[port>>8] == nil {
		return nil
	}
	s := t[port>>8][port&0xff]
	for s != nil && s.Transport != transport {
		s = s.samePort
	}
	return s
}

func (t *portTable) add(s *socket) {
	if t[s.Port>>8] == nil {
		t[s.Port>>8] = new([256]*socket)
	}
	slot := &t[s.Port>>8][s.Port&0xff]
	s.samePort, *slot = *slot, s
}

// socket drives one endpoint in virtual time.
type socket struct {
	Binding
	node     *Node
	endpoint Endpoint
	ecn      ECNEndpoint // nil unless the endpoint is one
	timer    *Timer
	peer     *socket // nil until the Peer has one
	overhead int     // the Transport's
	samePort *socket // of another transport
}

// Attach runs endpoint on the node in virtual time. It panics if the port is taken.
func (n *Node) Attach(binding Binding, endpoint Endpoint) {
	if n.sockets.find(binding.Transport, binding.Port) != nil {
		panic("emulator: port is already attached on node " + n.name)
	}
	if n.sockets == nil {
		n.sockets = &portTable{}
	}
	s := &socket{Binding: binding, node: n, endpoint: endpoint, overhead: int(binding.Transport.Overhead())}
	s.ecn, _ = endpoint.(ECNEndpoint)
	s.timer = n.network.clock.NewTimer(s.flush)
	s.timer.Set(endpoint.Deadline())
	n.sockets.add(s)
}

func (n *Node) receive(now units.Time, p *Packet) {
	if n.tap != nil {
		n.tap(now, p.Data)
	}
	s, start := p.socket, wire.IPv4Size // of the IP payload
	if s == nil {
		s, start = n.socketFor(p)
	}
	switch {
	case p.corrupted && !p.ip().IsV6():
		n.network.drop(p, Corrupt)
	case s == nil:
		n.network.drop(p, Unclaimed)
	case !n.network.config.SkipChecksums && !wire.IPv4(p.Data).Intact():
		n.network.drop(p, Corrupt)
	default:
		if s.ecn != nil && p.ip().ECN() == wire.CE {
			s.ecn.OnMarked()
		}
		s.endpoint.Receive(now, p.Data[start+s.overhead-wire.IPv4Size:])
		n.network.pool.put(p)
		s.flush(now)
	}
}

// socketFor returns nil if none takes the packet, and else also the size of its IP header.
func (n *Node) socketFor(p *Packet) (*socket, int) {
	if p.ip().IsV6() {
		return nil, 0
	}
	ip := wire.IPv4(p.Data)
	_, port, hasPorts := ip.Ports()
	if !hasPorts {
		return nil, 0
	}
	return n.sockets.find(Transport(ip.Protocol()), port), len(ip) - len(ip.Payload())
}

func (s *socket) flush(now units.Time) {
	pool := &s.node.network.pool
	for {
		p := pool.get()
		size := s.endpoint.Transmit(now, p.Data[s.overhead:])
		if size == 0 {
			pool.put(p)
			break
		}
		p.Data = p.Data[:s.overhead+size]
		s.send(now, p)
	}
	s.timer.SetNoLaterThan(s.endpoint.Deadline())
}

// send puts the headers before a message.
func (s *socket) send(now units.Time, p *Packet) {
	n := s.node
	ip := wire.PutIPv4(p.Data, uint8(s.Transport), n.addr, s.Peer.addr)
	if s.Transport == UDP {
		wire.PutUDP(ip[wire.IPv4Size:], s.Port, s.Port)
	}
	if s.ecn != nil && s.ecn.Markable() {
		p.ip().SetECN(ECT(s.ecn))
	}
	if !n.network.config.SkipChecksums {
		ip.Seal()
	}
	if n.tap != nil {
		n.tap(now, p.Data)
	}
	if s.peer == nil {
		s.peer = s.Peer.sockets.find(s.Transport, s.Port)
	}
	p.socket = s.peer
	n.originate(now, p, s.Peer)
}
