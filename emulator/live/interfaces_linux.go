package live

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/sysctl"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// A packet's addresses decide its path in the model, so devices and routes only show the kernel
// and its programs what a real host would.
const (
	// firstTable is the routing table of the first interface, and also the metric of its routes.
	firstTable = 300
	// interfaces6 holds the IPv6 addresses of all nodes and interfaces.
	interfaces6 = "fd00::/104"
)

func deviceNameOf(index int) string { return fmt.Sprint("wale", index) }

func hostPrefix(addr netip.Addr) netip.Prefix { return netip.PrefixFrom(addr, addr.BitLen()) }

// setUpInterfaces works on the calling thread's namespace, whose first device is up.
func (h *Host) setUpInterfaces() error {
	h.node.OnCarrier(h.setCarrier)
	for _, s := range []setting{{"net.ipv4.conf.all.ignore_routes_with_linkdown", "1"}, {"net.ipv6.conf.all.ignore_routes_with_linkdown", "1"}} {
		h.run.tune(s.name, sysctl.Set(s.name, s.value))
	}
	others := h.otherAddresses()
	if len(h.devices) > 1 {
		if err := h.setUpFurtherDevices(); err != nil {
			return err
		}
		h.node.SetOutlet(h.deliverByAddress)
		others = append(others, emulator.Subnet())
	}
	for _, prefix := range others {
		if err := h.routeOnEach(prefix); err != nil {
			return netAdminStep("adding a route", err)
		}
	}
	if len(others) > 0 {
		_ = h.routeOnEach(netip.MustParsePrefix(interfaces6)) // it may have no IPv6
		_ = askPathManager(mptcpSetLimits, nl.NewRtAttr(mptcpSubflows, nl.Uint32Attr(mostSubflows)))
	}
	return nil
}

// otherAddresses are those outside the subnet that other nodes may send from.
func (h *Host) otherAddresses() (prefixes []netip.Prefix) {
	if h.config.Rebinds {
		prefixes = append(prefixes, emulator.PublicSubnet())
	}
	for _, node := range h.config.Peers {
		if node == h.node || len(node.Interfaces()) < 2 {
			continue
		}
		for index := range node.Interfaces() {
			v4, _ := node.InterfaceAddrs(index)
			prefixes = append(prefixes, hostPrefix(v4))
		}
	}
	return prefixes
}

// routeOnEach prefers the earliest device that has a carrier.
func (h *Host) routeOnEach(prefix netip.Prefix) error {
	for index, d := range h.devices {
		device, err := netlink.LinkByName(d.name)
		if err != nil {
			return err
		}
		if err := netlink.RouteAdd(&netlink.Route{LinkIndex: device.Attrs().Index, Dst: ipNet(prefix), Priority: firstTable + index, Scope: netlink.SCOPE_LINK}); err != nil {
			return err
		}
	}
	return nil
}

func (h *Host) setUpFurtherDevices() error {
	// A reply may come by another device than the one that a route would take.
	h.run.tune("asymmetric paths", sysctl.Set("net.ipv4.conf.all.rp_filter", "0"))
	for index, d := range h.devices {
		h.run.tune("asymmetric paths", sysctl.Set("net.ipv4.conf."+d.name+".rp_filter", "0"))
		v4, v6 := h.node.InterfaceAddrs(index)
		device, err := netlink.LinkByName(d.name)
		switch {
		case err != nil:
		case index > 0:
			device, err = h.setUpDevice(d.name, hostPrefix(v4), hostPrefix(v6))
		case h.takesOnlyFirstLink():
			continue // the node's own address serves
		default:
			err = netAdminStep("giving the device its address", addAddress(device, hostPrefix(v4)))
		}
		if err != nil {
			return err
		}
		rule := netlink.NewRule()
		rule.Src, rule.Table = ipNet(hostPrefix(v4)), firstTable+index
		h.run.tune("a route for each interface", cmp.Or(netlink.RuleAdd(rule), netlink.RouteAdd(&netlink.Route{
			LinkIndex: device.Attrs().Index, Dst: ipNet(netip.PrefixFrom(netip.IPv4Unspecified(), 0)), Table: rule.Table, Scope: netlink.SCOPE_LINK,
		})))
		_ = addSubflowEndpoint(v4, device) // the kernel may lack MPTCP
	}
	return nil
}

// takesOnlyFirstLink reports whether every best route to another host starts with that.
func (h *Host) takesOnlyFirstLink() bool {
	return !slices.ContainsFunc(h.config.Peers, func(peer *emulator.Node) bool {
		path := h.node.Path(peer)
		return len(path) > 0 && path[0] != h.node.Interfaces()[0]
	})
}

func (h *Host) deliverByAddress(due units.Time, p *emulator.Packet) {
	h.devices[max(h.node.InterfaceOf(wire.IP(p.Data).Dst()), 0)].deliver(due, p)
}

// setCarrier spares a host with endpoints of ours, whose packets must meet the same fate as in virtual time.
func (h *Host) setCarrier(index int, up bool) {
	if index >= len(h.devices) || len(h.sockets) > 0 {
		return
	}
	d := h.devices[index]
	d.wasDown = d.wasDown || !up
	carrier := 0
	if up {
		carrier = 1
	}
	h.run.tune("a device that loses its carrier", unix.IoctlSetPointerInt(d.fd, unix.TUNSETCARRIER, carrier))
}

// From linux/mptcp_pm.h.
const (
	mptcpAddAddress, mptcpSetLimits                      = 1, 5
	mptcpAddress, mptcpSubflows                          = 1, 3
	mptcpFamily, mptcpAddress4, mptcpFlags, mptcpIfIndex = 1, 3, 6, 7
	mptcpForSubflows                                     = 2
	mostSubflows                                         = 8
)

// addSubflowEndpoint has the kernel's MPTCP open a further subflow from an interface.
func addSubflowEndpoint(addr netip.Addr, device netlink.Link) error {
	endpoint := nl.NewRtAttr(unix.NLA_F_NESTED|mptcpAddress, nil)
	endpoint.AddRtAttr(mptcpFamily, nl.Uint16Attr(unix.AF_INET))
	endpoint.AddRtAttr(mptcpAddress4, addr.AsSlice())
	endpoint.AddRtAttr(mptcpFlags, nl.Uint32Attr(mptcpForSubflows))
	endpoint.AddRtAttr(mptcpIfIndex, nl.Uint32Attr(uint32(device.Attrs().Index)))
	return askPathManager(mptcpAddAddress, endpoint)
}

func askPathManager(command uint8, attribute *nl.RtAttr) error {
	family, err := netlink.GenlFamilyGet("mptcp_pm")
	if err != nil {
		return err
	}
	request := nl.NewNetlinkRequest(int(family.ID), unix.NLM_F_ACK)
	request.AddRawData(append([]byte{command, 1, 0, 0}, attribute.Serialize()...))
	_, err = request.Execute(unix.NETLINK_GENERIC, 0)
	return err
}
