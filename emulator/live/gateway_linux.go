package live

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/namespace"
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
//
// Forwards may share a port if their aliases differ. The gateway's own addresses, and loopback,
// then lead to the one without an alias, or else to the first.
type Forward struct {
	Port uint16
	// Target is a host and a port.
	Target string
	// Alias, if set, is a name by which commands reach the forward. The gateway gets an address
	// for each alias, on which only the forwards with that alias listen.
	Alias string
}

// SetGateway comes after all hosts have been added, and before any command.
func (h *Host) SetGateway(g Gateway) error {
	for _, other := range h.run.hosts {
		other.expectKernel()
	}
	if len(g.Forwards) > 0 {
		if err := h.openForwards(g.Forwards); err != nil {
			return err
		}
	}
	if g.Outside {
		return h.openOutside()
	}
	return nil
}

func (r *Run) awaitGateway() {
	r.relays.Wait()
	r.outside.Wait()
}

// forwarder sets up the forwards of a gateway.
type forwarder struct {
	gateway *Host
	// addrs are the gateway's own, and aliases those that it has been given for names.
	addrs   []netip.Addr
	aliases map[string]netip.Addr
	relays  map[*Host]*relay.Host
}

func (h *Host) openForwards(forwards []Forward) error {
	r := h.run
	addrs, err := h.addresses()
	if err != nil {
		return netAdminStep("listing the gateway's addresses", err)
	}
	w := forwarder{gateway: h, addrs: addrs, aliases: map[string]netip.Addr{}, relays: map[*Host]*relay.Host{}}
	for _, host := range r.hosts {
		w.relays[host] = r.newRelayHost(host.namespace)
		if host != h {
			r.tune("the link's MTU on loopback", host.Enter(host.limitLoopbackMTU))
		}
	}
	for i, f := range forwards {
		hasPriority := func(other Forward) bool { return other.Port == f.Port && other.Alias == "" }
		isFirst := !slices.ContainsFunc(forwards[:i], func(other Forward) bool { return other.Port == f.Port })
		ownsPort := f.Alias == "" || (isFirst && !slices.ContainsFunc(forwards, hasPriority))
		if err := w.open(f, ownsPort); err != nil {
			return fmt.Errorf("forwarding port %d: %w", f.Port, err)
		}
	}
	return nil
}

func (r *Run) newRelayHost(network namespace.Network) *relay.Host {
	host := r.relays.NewHost(network)
	r.tune("raw sockets, by which a forward passes on a refusal", host.RawSocketError())
	return host
}

// open listens on the forward's alias and, if it owns its port, on the gateway's own addresses and the others' loopback.
func (w *forwarder) open(f Forward, ownsPort bool) error {
	target, err := parseTarget(f.Target)
	if err != nil {
		return err
	}
	var addrs []netip.Addr
	if f.Alias != "" {
		addr, err := w.addressOf(f.Alias)
		if err != nil {
			return err
		}
		addrs = append(addrs, addr)
	}
	if ownsPort {
		addrs = append(addrs, w.addrs...)
	}
	route := relay.Route{Target: target, OnFailure: func(err error) { w.gateway.run.warn(unreachable(f.Target, err)) }}
	for _, addr := range addrs {
		if err := w.relays[w.gateway].Listen(netip.AddrPortFrom(addr, f.Port), route); err != nil {
			return err
		}
	}
	if ownsPort {
		return w.openLoopbacks(f.Port)
	}
	return nil
}

// openLoopbacks leads a port of the other hosts' loopback to the gateway.
func (w *forwarder) openLoopbacks(port uint16) error {
	for host, relays := range w.relays {
		if host == w.gateway {
			continue
		}
		route := relay.Route{Target: relay.Target{Host: w.gateway.node.Addr().String(), Port: port, From: &host.namespace}}
		if err := relays.Listen(netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), port), route); err != nil {
			return err
		}
		_ = relays.Listen(netip.AddrPortFrom(netip.IPv6Loopback(), port), route) // the kernel may lack IPv6
	}
	return nil
}

// addressOf gives the gateway an address for an alias that has none yet.
func (w *forwarder) addressOf(alias string) (netip.Addr, error) {
	name, h := strings.ToLower(alias), w.gateway
	if addr, found := w.aliases[name]; found {
		return addr, nil
	}
	addr, ok := h.node.AddAddr()
	if !ok {
		return addr, fmt.Errorf("no address is left for %s", alias)
	}
	w.aliases[name] = addr
	h.run.extraNames += fmt.Sprintln(addr, alias)
	for _, other := range h.run.hosts {
		if other == h || !other.hasSeveralInterfaces() {
			continue
		}
		addRoutes := func(t *routeTable) { t.addLike(hostPrefix(addr), addr) }
		if err := other.Enter(func() error { return other.withRoutes(addRoutes) }); err != nil {
			return addr, err
		}
	}
	return addr, netAdminStep("giving the gateway an address for "+alias, h.Enter(func() error {
		loopback, err := netlink.LinkByName("lo")
		if err != nil {
			return err
		}
		return addAddress(loopback, hostPrefix(addr))
	}))
}

// addresses returns those of all the host's devices.
func (h *Host) addresses() (addrs []netip.Addr, err error) {
	err = h.Enter(func() error {
		found, err := netlink.AddrList(nil, netlink.FAMILY_ALL)
		for _, address := range found {
			addr, _ := netip.AddrFromSlice(address.IP)
			if !addr.IsLinkLocalUnicast() && !slices.Contains(addrs, addr.Unmap()) {
				addrs = append(addrs, addr.Unmap())
			}
		}
		return err
	})
	return addrs, err
}

func parseTarget(target string) (relay.Target, error) {
	host, service, err := net.SplitHostPort(target)
	if err != nil {
		return relay.Target{}, err
	}
	port, err := net.LookupPort("tcp", service)
	return relay.Target{Host: cmp.Or(host, "localhost"), Port: uint16(port)}, err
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
	if errors.Is(err, unix.EMFILE) {
		return errors.New("too many files are open to forward another connection, which takes up to four; raise the limit with ulimit -n")
	}
	if errno, ok := errors.AsType[unix.Errno](err); ok {
		err = errno
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		err = errors.New("looking up its name: " + lookup.Err)
	}
	return fmt.Errorf("this machine cannot reach %s, to which a port is forwarded (%w); check the name, and try it outside wale", target, err)
}
