package live

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/relay"
)

// Each of the machine's resolvers gets an address beyond the gateway, from which a relay leads to it.
// So it may be on loopback or have only IPv6, and a command goes from a dead one to the next as it would outside.
//
// The relays have a namespace of their own, which leaves port 53 of the gateway to its commands.
const (
	resolverDevice = "resolver0"
	resolverSubnet = "169.254.78.0/24"
	dnsPort        = 53
	// mostResolvers is more than the three that the C library asks.
	mostResolvers = 16
)

func (h *Host) openResolvers() error {
	network, err := namespace.New()
	if err != nil {
		return err
	}
	defer network.Close() // its device and its sockets keep it
	resolvConf, _ := os.ReadFile("/etc/resolv.conf")
	r, resolvers := h.run, resolversIn(string(resolvConf))
	addr := netip.MustParsePrefix(resolverSubnet).Addr()
	for range resolvers {
		addr = addr.Next()
		r.resolvers = append(r.resolvers, addr)
	}
	if err := h.linkResolvers(network); err != nil {
		return err
	}
	relays, failures := r.newRelayHost(network), &resolverFailures{run: r, resolvers: resolvers, causes: make([]string, len(resolvers))}
	for i, resolver := range resolvers {
		route := relay.Route{Target: relay.Target{Host: resolver.String(), Port: dnsPort}, OnFailure: func(err error) { failures.note(i, err) }}
		if err := relays.Listen(netip.AddrPortFrom(r.resolvers[i], dnsPort), route); err != nil {
			return fmt.Errorf("relaying to the resolver %v: %w", resolver, err)
		}
	}
	return nil
}

// resolversIn reads a resolv.conf. Without any, the C library asks loopback.
func resolversIn(resolvConf string) (resolvers []netip.Addr) {
	for line := range strings.Lines(resolvConf) {
		fields := strings.Fields(line)
		if len(fields) < 2 || fields[0] != "nameserver" {
			continue
		}
		if addr, err := netip.ParseAddr(fields[1]); err == nil && len(resolvers) < mostResolvers {
			resolvers = append(resolvers, addr)
		}
	}
	if resolvers == nil {
		return []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1})}
	}
	return resolvers
}

// linkResolvers joins the gateway to the resolvers' namespace, by two TUN devices. A veth pair would need another kernel module.
func (h *Host) linkResolvers(network namespace.Network) error {
	r := h.run
	near, err := h.openResolverDevice(h.namespace, netip.MustParsePrefix(resolverSubnet), nil)
	if err != nil {
		return err
	}
	far, err := h.openResolverDevice(network, netip.PrefixFrom(netip.IPv4Unspecified(), 0), r.resolvers)
	if err != nil {
		return errors.Join(err, near.Close())
	}
	r.outside.Go(func() { copyPackets(near, far) })
	r.outside.Go(func() { copyPackets(far, near) })
	r.outside.Go(func() {
		<-r.commandContext.Done()
		_ = near.Close()
		_ = far.Close()
	})
	return nil
}

// openResolverDevice makes one of the two, with its addresses and a route to what lies beyond it.
func (h *Host) openResolverDevice(network namespace.Network, beyond netip.Prefix, addrs []netip.Addr) (file *os.File, err error) {
	err = network.Do(func() error {
		fd, err := h.run.openTUN(resolverDevice)
		if err != nil {
			return err
		}
		file = os.NewFile(uintptr(fd), resolverDevice)
		device, err := netlink.LinkByName(resolverDevice)
		if err != nil {
			return err
		}
		errs := []error{namespace.RaiseLoopback(), netlink.LinkSetMTU(device, int(h.mtu)), netlink.LinkSetUp(device)}
		for _, addr := range addrs {
			errs = append(errs, addAddress(device, hostPrefix(addr)))
		}
		errs = append(errs, netlink.RouteAdd(&netlink.Route{LinkIndex: device.Attrs().Index, Dst: ipNet(beyond), Scope: netlink.SCOPE_LINK}))
		return netAdminStep("routing to the resolvers", cmp.Or(errs...))
	})
	if err != nil && file != nil {
		_ = file.Close()
	}
	return file, err
}

// copyPackets returns when its source is closed.
func copyPackets(from, to *os.File) {
	buffer := make([]byte, bufferSize)
	for {
		size, err := from.Read(buffer)
		if err != nil {
			return
		}
		_, _ = to.Write(buffer[:size])
	}
}

// resolverFailures warns once every resolver has failed. Until then, commands go on to the next.
type resolverFailures struct {
	run       *Run
	resolvers []netip.Addr
	mutex     sync.Mutex
	causes    []string // the first of each resolver, or nothing
}

func (f *resolverFailures) note(index int, err error) {
	if errno, ok := errors.AsType[unix.Errno](err); ok {
		err = errno
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.causes[index] = cmp.Or(f.causes[index], fmt.Sprintf("%v: %v", f.resolvers[index], err))
	if !slices.Contains(f.causes, "") {
		f.run.warn(fmt.Errorf("names did not resolve, since this machine reaches none of the resolvers in its /etc/resolv.conf (%s)", strings.Join(f.causes, "; ")))
	}
}
