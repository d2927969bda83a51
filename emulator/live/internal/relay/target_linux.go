package relay

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/procnet"
)

// attemptDelay is how long one of a name's addresses is tried alone (RFC 8305, section 5).
const attemptDelay = 250 * time.Millisecond

// Target is where a port leads.
type Target struct {
	// Host is a name or an address. The name localhost means either loopback address, since servers listen on just one.
	Host string
	Port uint16
	// From is the namespace from which it is reached; nil means this process's.
	From *namespace.Network
}

// addresses returns at least one, the preferred one first.
func (t Target) addresses(ctx context.Context) (found []netip.AddrPort, err error) {
	var addrs []netip.Addr
	literal, parseErr := netip.ParseAddr(t.Host)
	switch {
	case parseErr == nil:
		addrs = []netip.Addr{literal}
	case t.isLocalhost():
		addrs = []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1}), netip.IPv6Loopback()}
	default:
		addrs, err = net.DefaultResolver.LookupNetIP(ctx, "ip", t.Host)
	}
	for _, addr := range addrs {
		found = append(found, netip.AddrPortFrom(addr.Unmap(), t.Port))
	}
	return found, err
}

func (t Target) isLocalhost() bool { return strings.EqualFold(t.Host, "localhost") }

// inside calls f where the target is reached from.
func (t Target) inside(f func() error) error {
	if t.From == nil {
		return f()
	}
	return t.From.Do(f)
}

// dialTCP returns the first connection that succeeds, or the first error.
func (t Target) dialTCP(ctx context.Context) (winner *socket, err error) {
	waiting, err := t.addresses(ctx)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type outcome struct {
		socket *socket
		err    error
	}
	outcomes := make(chan outcome)
	for running := 0; running > 0 || len(waiting) > 0; {
		var next <-chan time.Time
		if len(waiting) > 0 {
			go func(address netip.AddrPort) {
				s, err := t.connect(ctx, address)
				outcomes <- outcome{s, err}
			}(waiting[0])
			waiting = waiting[1:]
			running++
			next = time.After(attemptDelay)
		}
		select {
		case <-next:
		case o := <-outcomes:
			running--
			err = cmp.Or(err, o.err)
			if winner == nil && o.err == nil {
				winner, waiting = o.socket, nil
				cancel()
			} else {
				o.socket.reset()
			}
		}
	}
	if winner == nil {
		return nil, err
	}
	return winner, nil
}

// connect differs from net.Dial in two ways. It holds no thread in a namespace while it waits. And it
// succeeds if the server has accepted and then reset at once, so that what that has sent can be read.
func (t Target) connect(ctx context.Context, address netip.AddrPort) (*socket, error) {
	family := unix.AF_INET
	if address.Addr().Is6() {
		family = unix.AF_INET6
	}
	var fd int
	err := t.inside(func() (err error) {
		fd, err = unix.Socket(family, unix.SOCK_STREAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.IPPROTO_TCP)
		return err
	})
	if err != nil {
		return nil, err
	}
	_ = unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_NODELAY, 1)
	_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_OOBINLINE, 1)
	err = unix.Connect(fd, sockaddr(address))
	if err != nil && !errors.Is(err, unix.EINPROGRESS) {
		_ = unix.Close(fd)
		return nil, err
	}
	s := newSocket(os.NewFile(uintptr(fd), "socket"), address.Addr())
	stop := context.AfterFunc(ctx, s.reset)
	_ = s.raw.Write(func(uintptr) bool { return s.info().State != synSent })
	if !stop() {
		return nil, ctx.Err()
	}
	if s.info().Bytes_acked > 0 { // the SYN counts as one
		return s, nil
	}
	defer s.reset()
	return nil, cmp.Or(s.awaitEnd(), error(unix.ECONNABORTED))
}

func sockaddr(address netip.AddrPort) unix.Sockaddr {
	addr, port := address.Addr(), int(address.Port())
	if addr.Is4() {
		return &unix.SockaddrInet4{Addr: addr.As4(), Port: port}
	}
	zone, err := strconv.Atoi(addr.Zone())
	if addr.Zone() != "" && err != nil {
		if device, err := net.InterfaceByName(addr.Zone()); err == nil {
			zone = device.Index
		}
	}
	return &unix.SockaddrInet6{Addr: addr.As16(), Port: port, ZoneId: uint32(zone)}
}

// dialUDP takes the first address that has a route.
func (t Target) dialUDP(ctx context.Context) (conn *net.UDPConn, err error) {
	addresses, err := t.addresses(ctx)
	if err != nil {
		return nil, err
	}
	if t.listensOnlyOnIPv6() {
		slices.Reverse(addresses)
	}
	for _, address := range addresses {
		dialErr := t.inside(func() (err error) {
			conn, err = net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(address))
			return err
		})
		if dialErr == nil {
			return conn, nil
		}
		err = cmp.Or(err, dialErr)
	}
	return nil, err
}

// listensOnlyOnIPv6 is for localhost. It looks in the kernel's table, since UDP has no handshake that would tell.
func (t Target) listensOnlyOnIPv6() (only bool) {
	if !t.isLocalhost() {
		return false
	}
	isBound := func(table procnet.Table) bool {
		return slices.ContainsFunc(procnet.Sockets(table), func(s procnet.Socket) bool { return s.Listens && s.Local.Port() == t.Port })
	}
	_ = t.inside(func() error {
		only = isBound(procnet.UDP6) && !isBound(procnet.UDP4)
		return nil
	})
	return only
}
