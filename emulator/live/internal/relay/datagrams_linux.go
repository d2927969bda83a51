package relay

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/internal/wire"
)

const (
	// A UDP peer is forgotten after so long without a datagram either way, as a NAT forgets it (RFC 4787, section 4.3).
	peerLifetime = 2 * time.Minute
	// Past mostPeers on one port, the one that has been silent longest is forgotten.
	mostPeers = 4096
)

// datagramPort relays the UDP of one address.
type datagramPort struct {
	host    *Host
	route   Route
	address netip.AddrPort
	socket  *datagramSocket
	// isForwarding is set while a datagram has left the socket and not reached its target's.
	isForwarding atomic.Bool

	mutex    sync.Mutex
	mappings map[netip.AddrPort]*mapping // by peer
}

// mapping is a peer's own socket to the target.
type mapping struct {
	peer   netip.AddrPort
	socket *datagramSocket
	usedAt time.Time // under the port's mutex
}

// listenUDP works in the calling thread's namespace.
func (h *Host) listenUDP(address netip.AddrPort, route Route) error {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(address))
	if err != nil {
		return err
	}
	p := &datagramPort{host: h, route: route, address: address, socket: newDatagramSocket(conn), mappings: map[netip.AddrPort]*mapping{}}
	g := h.group
	g.serve(conn, p.forward)
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.ports = append(g.ports, p)
	return nil
}

func (p *datagramPort) isBusy() bool { return p.socket.isReadable() || p.isForwarding.Load() }

// forward carries the peers' datagrams to the target.
func (p *datagramPort) forward() {
	for p.socket.await() == nil {
		p.isForwarding.Store(true)
		_ = p.socket.receive(func(peer netip.AddrPort, d datagram) {
			m, err := p.mappingOf(peer)
			if err != nil {
				p.refuse(peer, err)
				return
			}
			err = m.socket.send(netip.AddrPort{}, d)
			if err != nil && !errors.Is(err, net.ErrClosed) {
				// The error may be an earlier datagram's, which the kernel reports in the place of sending this one.
				p.refuse(peer, err)
				_ = m.socket.send(netip.AddrPort{}, d)
			}
		})
		p.isForwarding.Store(false)
	}
}

// answer carries the target's datagrams to one peer.
func (p *datagramPort) answer(m *mapping) {
	defer p.forget(m)
	for {
		err := m.socket.await()
		if errors.Is(err, os.ErrDeadlineExceeded) && p.renew(m) {
			continue
		}
		if err != nil {
			return
		}
		err = m.socket.receive(func(_ netip.AddrPort, d datagram) {
			p.mutex.Lock()
			m.usedAt = time.Now()
			p.mutex.Unlock()
			_ = p.socket.send(m.peer, d) // it may be lost, as on any path
		})
		if _, isICMP := errors.AsType[unix.Errno](err); isICMP {
			p.refuse(m.peer, err)
			if !m.socket.is6 && p.route.Target.listensOnlyOnIPv6() {
				return // the server has started since, on the other address
			}
		}
	}
}

// mappingOf is called only by forward.
func (p *datagramPort) mappingOf(peer netip.AddrPort) (*mapping, error) {
	p.mutex.Lock()
	m := p.mappings[peer]
	if m != nil {
		m.usedAt = time.Now()
	}
	p.mutex.Unlock()
	if m != nil {
		return m, nil
	}
	g := p.host.group
	conn, err := p.route.Target.dialUDP(g.ctx)
	if err != nil {
		return nil, err
	}
	m = &mapping{peer: peer, socket: newDatagramSocket(conn), usedAt: time.Now()}
	_ = conn.SetReadDeadline(m.usedAt.Add(peerLifetime))
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.mappings) >= mostPeers {
		p.evictOldest()
	}
	p.mappings[peer] = m
	g.serve(conn, func() { p.answer(m) })
	return m, nil
}

// evictOldest needs the mutex held.
func (p *datagramPort) evictOldest() {
	var oldest *mapping
	for _, m := range p.mappings {
		if oldest == nil || m.usedAt.Before(oldest.usedAt) {
			oldest = m
		}
	}
	delete(p.mappings, oldest.peer)
	_ = oldest.socket.conn.Close()
}

// renew reports whether a mapping has been used within its lifetime, and if so moves its deadline.
func (p *datagramPort) renew(m *mapping) bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	expires := m.usedAt.Add(peerLifetime)
	_ = m.socket.conn.SetReadDeadline(expires)
	return time.Now().Before(expires)
}

func (p *datagramPort) forget(m *mapping) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.mappings[m.peer] == m {
		delete(p.mappings, m.peer)
	}
}

// refuse sends the peer an ICMP error. That quotes only the headers of a datagram, which are all that a kernel looks at.
func (p *datagramPort) refuse(peer netip.AddrPort, cause error) {
	if errors.Is(cause, unix.EMSGSIZE) {
		return // a router has told our kernel of a smaller MTU, to which that fragments from now on
	}
	p.route.fail(p.host.group.ctx, cause)
	if raw := p.host.rawFor(peer.Addr()); raw != nil {
		header := make([]byte, wire.UDPSize)
		wire.PutUDP(header, peer.Port(), p.address.Port())
		raw.refuse(packet(wire.ProtoUDP, peer.Addr(), p.address.Addr(), header), cause)
	}
}
