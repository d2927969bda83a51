package relay

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/netip"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/units"
)

const (
	// localWindow keeps a peer on loopback from sending far ahead of the link.
	localWindow = 64 * units.KiB
	// burstRoom lets a burst meet the link's buffer, and not a socket's, as far as the machine allows.
	burstRoom = 4 * units.MiB
)

// Route says where a port leads.
type Route struct {
	Target Target
	// OnFailure, if set, hears why the target could not be reached. Any goroutine may call it.
	OnFailure func(error)
}

// Host is a network namespace in which relays listen.
type Host struct {
	group   *Group
	network namespace.Network
	// raw4 and raw6 are nil if the kernel has refused them.
	raw4, raw6 *rawSocket
	rawErr     error
	routes     map[netip.AddrPort]Route
	handshakes map[flow]*handshake
	// dialing counts the peers that were accepted before their target was dialed.
	dialing int
}

// NewHost prepares a namespace whose loopback device is up.
func (g *Group) NewHost(network namespace.Network) *Host {
	h := &Host{group: g, network: network, routes: map[netip.AddrPort]Route{}, handshakes: map[flow]*handshake{}}
	h.rawErr = network.Do(func() (err error) {
		h.raw6, _ = openRawSocket(unix.AF_INET6) // the kernel may lack IPv6
		h.raw4, err = openRawSocket(unix.AF_INET)
		return err
	})
	for _, raw := range []*rawSocket{h.raw4, h.raw6} {
		if raw != nil {
			g.serve(raw.file, func() { raw.receive(h.onSegment) })
		}
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.hosts = append(g.hosts, h)
	g.monitoring.Do(func() { g.running.Go(g.monitor) })
	return h
}

// RawSocketError says why the host has no raw sockets, or is nil. Without them it accepts each
// connection at once, resets it if the target refuses, and passes on no ICMP error.
func (h *Host) RawSocketError() error { return h.rawErr }

func (h *Host) rawFor(addr netip.Addr) *rawSocket {
	if addr.Is4() {
		return h.raw4
	}
	return h.raw6
}

// Listen relays TCP and UDP from one address of the host, which is no wildcard.
func (h *Host) Listen(address netip.AddrPort, route Route) error {
	g := h.group
	g.mutex.Lock()
	h.routes[address] = route
	g.mutex.Unlock()
	return h.network.Do(func() error {
		streams, err := h.listenTCP(address)
		if err != nil {
			return err
		}
		g.serve(streams, func() { h.accept(streams, route) })
		return h.listenUDP(address, route)
	})
}

func (h *Host) listenTCP(address netip.AddrPort) (*net.TCPListener, error) {
	prepare := func(fd int) error {
		errs := []error{unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_OOBINLINE, 1)}
		if address.Addr().IsLoopback() {
			errs = append(errs, unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, int(localWindow)))
		}
		if h.rawFor(address.Addr()) != nil {
			errs = append(errs, holdSYNs(fd))
		}
		return errors.Join(errs...)
	}
	config := net.ListenConfig{KeepAlive: -1, Control: func(_, _ string, raw syscall.RawConn) error { return control(raw, prepare) }}
	config.SetMultipathTCP(false)
	listener, err := config.Listen(h.group.ctx, "tcp", address.String())
	if err != nil {
		return nil, err
	}
	return listener.(*net.TCPListener), nil
}

func (h *Host) accept(listener *net.TCPListener, route Route) {
	for h.group.ctx.Err() == nil {
		conn, err := listener.AcceptTCP()
		if err != nil {
			route.fail(h.group.ctx, err)
			time.Sleep(5 * time.Millisecond) // out of descriptors, perhaps
			continue
		}
		peer := flow{peer: conn.RemoteAddr().(*net.TCPAddr).AddrPort(), local: conn.LocalAddr().(*net.TCPAddr).AddrPort()}
		h.join(peer, newSocket(conn, peer.local.Addr()), route)
	}
}

// fail reports nothing of what the end of ctx has caused.
func (r Route) fail(ctx context.Context, err error) {
	if r.OnFailure != nil && ctx.Err() == nil {
		r.OnFailure(err)
	}
}

func control(raw syscall.RawConn, f func(fd int) error) (err error) {
	controlErr := raw.Control(func(fd uintptr) { err = f(int(fd)) })
	return cmp.Or(controlErr, err)
}

// readiness returns those of the events that a descriptor has now, and its errors.
func readiness(fd int, events int16) int16 {
	fds := [1]unix.PollFd{{Fd: int32(fd), Events: events}}
	for {
		_, err := unix.Poll(fds[:], 0)
		if !errors.Is(err, unix.EINTR) {
			return fds[0].Revents
		}
	}
}
