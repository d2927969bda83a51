package live

import (
	"cmp"
	"net/netip"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
)

// The kernel chooses a device for each packet, and the model keeps the packet to that device's link. So a host with
// several links has, for each destination, a route on every device that leads there, in the order of failing over.

// firstTable is the routing table of the first interface, and also the metric of the first of several routes.
const firstTable = 300

func hostPrefix(addr netip.Addr) netip.Prefix { return netip.PrefixFrom(addr, addr.BitLen()) }

// everywhere is the destination of a default route.
func everywhere(like netip.Addr) netip.Prefix { return netip.PrefixFrom(like, 0).Masked() }

// routeTable adds routes in the namespace of the thread that opened it.
type routeTable struct {
	host   *Host
	handle *netlink.Handle
	err    error
}

// withRoutes works on the calling thread's namespace, and stops at the first error.
func (h *Host) withRoutes(add func(*routeTable)) error {
	handle, err := netlink.NewHandle(unix.NETLINK_ROUTE)
	if err != nil {
		return netAdminStep("adding a route", err)
	}
	defer handle.Close()
	t := &routeTable{host: h, handle: handle}
	add(t)
	return netAdminStep("adding a route", t.err)
}

func (t *routeTable) add(route *netlink.Route) {
	if t.err == nil {
		t.err = t.handle.RouteReplace(route)
	}
}

// addOn adds a route on one device, unless that lacks the version of IP.
func (t *routeTable) addOn(d *device, prefix netip.Prefix, source netip.Addr, metric int) {
	if prefix.Addr().Is4() || d.hasIPv6 {
		t.add(&netlink.Route{LinkIndex: d.index, Dst: ipNet(prefix), Src: source.AsSlice(), Priority: metric, Scope: netlink.SCOPE_LINK})
	}
}

// ownAddress returns the node's, in the version of another address.
func (h *Host) ownAddress(like netip.Addr) netip.Addr {
	if like.Is4() {
		return h.node.Addr()
	}
	return h.node.Addr6()
}

// addDefaults come after all others. What they take leads nowhere, unless there is a gateway or a NAT.
func (t *routeTable) addDefaults() {
	h := t.host
	for _, own := range []netip.Addr{h.node.Addr(), h.node.Addr6()} {
		for index, d := range h.interfaces {
			t.addOn(d, everywhere(own), own, firstTable+2*emulator.MaxInterfaces+index)
		}
	}
}

// addLike sends a prefix the way that packets for an address take.
func (t *routeTable) addLike(prefix netip.Prefix, addr netip.Addr) {
	h := t.host
	exits := h.node.Exits(addr)
	if len(exits) == 0 || (addr.Is6() && !h.interfaces[0].hasIPv6) {
		return
	}
	for place, index := range exits {
		// Replies to the node's own address would take the link that is down.
		source := h.ownAddress(addr)
		if place > 0 {
			source = cmp.Or(h.interfaces[index].addressLike(addr), source)
		}
		t.addOn(h.interfaces[index], prefix, source, firstTable+place)
	}
}

// addNodes adds routes to every other node, and to each interface of the hosts.
func (t *routeTable) addNodes() {
	var addresses []netip.Addr
	for _, node := range t.host.run.network.Nodes() {
		addresses = append(addresses, node.Addr(), node.Addr6())
	}
	for _, peer := range t.host.config.Peers {
		for index := range peer.Interfaces() {
			v4, v6 := peer.InterfaceAddrs(index)
			if peer.InterfaceOf(v4) == index {
				addresses = append(addresses, v4, v6)
			}
		}
	}
	for _, addr := range addresses {
		t.addLike(hostPrefix(addr), addr)
	}
}

// keepToDevice has the packets from an interface's address leave by its device.
func (t *routeTable) keepToDevice(d *device, source netip.Addr, table int) {
	rule := netlink.NewRule()
	rule.Src, rule.Table = ipNet(hostPrefix(source)), table
	t.host.run.tune("a route for each interface", cmp.Or(
		t.handle.RuleAdd(rule),
		t.handle.RouteAdd(&netlink.Route{LinkIndex: d.index, Dst: ipNet(everywhere(source)), Table: table, Scope: netlink.SCOPE_LINK}),
	))
}
