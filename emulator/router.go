package emulator

import (
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// arrive takes a packet from a link.
func (n *Node) arrive(now units.Time, p *Packet) {
	switch {
	case p.toGroup && n.outlet == nil:
		n.network.drop(p, Unroutable)
	case p.destination == n:
		n.accept(now, p)
	case p.ip().Age():
		n.forward(now, p)
	default:
		n.sendICMPError(now, p, wire.TimeExceeded, 0)
		n.network.drop(p, Expired)
	}
}

// forward is quick for a packet that fits the next link of a best route that is known already.
func (n *Node) forward(now units.Time, p *Packet) {
	if to := p.destination; p.route == nil && to != nil && n.index < len(to.inbound) {
		if link := to.inbound[n.index]; link != nil && p.Size() <= link.config.MTU {
			link.arrive(now, p)
			return
		}
	}
	n.forwardAny(now, p)
}

func (n *Node) forwardAny(now units.Time, p *Packet) {
	var link *Link
	if p.route != nil {
		link = p.route.nextHop(n, p.source)
	} else if p.destination != nil {
		link = n.nextHop(p.destination)
	}
	if link != nil {
		n.sendOn(now, p, link)
		return
	}
	// No route starts here, so the packet has not left its source. A gateway would say so, unless another interface has one.
	if len(n.edges) > 0 && p.route == nil {
		n.edges[0].link.to.sendICMPError(now, p, wire.NoRoute, 0)
	}
	n.network.drop(p, Unroutable)
}

func (n *Node) sendOn(now units.Time, p *Packet, link *Link) {
	switch {
	case p.Size() <= link.config.MTU:
		link.arrive(now, p)
	case p.ip().MayFragment():
		n.fragment(now, p, link)
	default:
		n.sendICMPError(now, p, wire.TooBig, link.config.MTU)
		n.network.drop(p, TooBig)
	}
}

func (n *Node) fragment(now units.Time, p *Packet, link *Link) {
	for offset, more := 0, true; more; more = offset > 0 {
		piece := n.network.pool.like(p)
		piece.Data, offset = wire.IPv4(p.Data).PutFragment(piece.Data[:link.config.MTU], offset)
		link.arrive(now, piece)
	}
	n.network.pool.put(p)
}

// answer is all that a router does with packets for itself: enough for ping and traceroute.
func (n *Node) answer(now units.Time, p *Packet) {
	protocol, _, isFragment := p.ip().Transport()
	switch {
	case p.corrupted:
		n.network.drop(p, Corrupt)
	case isFragment && (protocol == wire.ProtoICMP || protocol == wire.ProtoICMPv6) && p.source != n:
		if whole := n.fragments.Add(p.ip()); whole != nil {
			n.sendInPieces(now, wire.PutEchoReply(make([]byte, len(whole)), whole), p.source)
		}
		n.network.pool.put(p)
	case n.reply(now, p, func(b []byte) wire.IP { return wire.PutEchoReply(b, p.ip()) }):
		n.network.pool.put(p)
	default:
		if protocol == wire.ProtoTCP || protocol == wire.ProtoUDP {
			n.sendICMPError(now, p, wire.PortClosed, 0)
		}
		n.network.drop(p, Unclaimed)
	}
}

// sendInPieces sends a packet of any size. It takes nil for none.
func (n *Node) sendInPieces(now units.Time, whole wire.IP, to *Node) {
	n.lastID++
	for offset, more, room := 0, whole != nil, n.pathMTU(to); more; more = offset > 0 {
		piece := n.network.pool.get()
		piece.Data, offset = whole.PutOwnFragment(piece.Data[:room], n.lastID, offset)
		n.network.pin(piece, n, anyInterface, to)
		n.originate(now, piece, to)
	}
}

// sendICMPError sends an ICMP error to the source of p.
func (n *Node) sendICMPError(now units.Time, p *Packet, reason wire.ICMPError, mtu units.Bytes) {
	from := n.Addr()
	if p.ip().IsV6() {
		from = n.Addr6()
	}
	room := n.pathMTU(p.source) // nobody would report that the error itself is too big
	n.reply(now, p, func(b []byte) wire.IP { return wire.PutICMPError(b[:room], reason, p.ip(), from, int(mtu)) })
}

// pathMTU returns the largest packet that gets from n to a node that it has a route to.
func (n *Node) pathMTU(to *Node) units.Bytes {
	mtu := n.network.MTU()
	for at := n; at != to; {
		link := at.nextHop(to)
		mtu, at = min(mtu, link.config.MTU), link.to
	}
	return mtu
}

// reply sends the source of p what put writes, and reports false if that is nothing.
func (n *Node) reply(now units.Time, p *Packet, put func(b []byte) wire.IP) bool {
	reply := n.network.pool.get()
	written := put(reply.Data)
	if written == nil || p.source == n {
		n.network.pool.put(reply)
		return false
	}
	reply.Data = written
	n.network.pin(reply, n, anyInterface, p.source)
	n.originate(now, reply, p.source)
	return true
}
