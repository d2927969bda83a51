package live

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/relay"
)

// Gateway says what lies beyond a host. It opens no port of the machine.
type Gateway struct {
	Forwards []Forward
	// Outside takes the IPv4 addresses that no node has to whatever the machine can reach, and
	// gives commands its resolver. It needs the program slirp4netns.
	Outside bool
}

// Forward carries TCP and UDP from a port of the gateway to a target that the machine can reach.
// On the other hosts, that port of loopback leads to the gateway.
type Forward struct {
	Port uint16
	// Target is a host and a port.
	Target string
	// Alias, if set, is another name that commands know the gateway by.
	Alias string
}

// SetGateway comes after all hosts have been added, and before any command.
func (h *Host) SetGateway(g Gateway) error {
	r := h.run
	for _, other := range r.hosts {
		other.expectKernel()
	}
	for _, f := range g.Forwards {
		if f.Alias != "" {
			r.extraNames += fmt.Sprintln(h.node.Addr(), f.Alias)
		}
		if err := h.forward(f); err != nil {
			return fmt.Errorf("forwarding port %d: %w", f.Port, err)
		}
	}
	if g.Outside {
		return h.openOutside()
	}
	return nil
}

func (h *Host) forward(f Forward) error {
	r, port := h.run, strconv.Itoa(int(f.Port))
	out := relay.Config{Dial: relay.Target(f.Target), OnFailure: func(err error) { r.warn(unreachable(f.Target, err)) }}
	if err := h.relay(":"+port, out); err != nil {
		return err
	}
	across := net.JoinHostPort(h.node.Addr().String(), port)
	for _, other := range r.hosts {
		if other == h {
			continue
		}
		in := relay.Config{Local: true, OnFailure: func(error) {}, Dial: other.dialer(across)}
		if err := other.relay("127.0.0.1:"+port, in); err != nil {
			return err
		}
		_ = other.relay("[::1]:"+port, in) // the kernel may lack IPv6
		r.tune("the link's MTU on loopback", other.Enter(other.limitLoopbackMTU))
	}
	return nil
}

func (r *Run) awaitGateway() {
	r.relays.Wait()
	r.outside.Wait()
}

func (h *Host) relay(address string, config relay.Config) error {
	return h.Enter(func() error { return h.run.relays.Listen(address, config) })
}

func (h *Host) dialer(address string) relay.Dialer {
	return func(ctx context.Context, network string) (conn net.Conn, err error) {
		err = h.Enter(func() (err error) {
			conn, err = (&net.Dialer{KeepAlive: -1}).DialContext(ctx, network, address)
			return err
		})
		return conn, err
	}
}

// limitLoopbackMTU keeps programs that ask for the MTU from sending datagrams that the link must cut up.
func (h *Host) limitLoopbackMTU() error {
	const leastForIPv6 = 1280
	loopback, err := netlink.LinkByName("lo")
	if err != nil {
		return err
	}
	return netlink.LinkSetMTU(loopback, max(int(h.mtu), leastForIPv6))
}

func unreachable(target string, err error) error {
	if errors.Is(err, unix.ECONNREFUSED) {
		return fmt.Errorf("nothing listens on %s, to which a port is forwarded; start that server first, outside wale", target)
	}
	if cause, ok := errors.AsType[*net.OpError](err); ok {
		err = cause.Err
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		err = errors.New("looking up its name: " + lookup.Err)
	}
	return fmt.Errorf("this machine cannot reach %s, to which a port is forwarded (%w); check the name, and try it outside wale", target, err)
}
