package live

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/sysctl"
	"github.com/wale/wale/units"
)

// flowDeviceName is that of the device which carries a scenario's flows on a host whose programs have several.
const flowDeviceName = "flows"

func deviceNameOf(index int) string { return fmt.Sprint("wale", index) }

// setUpInterfaces prepares for programs. It works on the calling thread's namespace, whose first device is up.
func (h *Host) setUpInterfaces() error {
	for _, peer := range h.config.Peers {
		peer.MarkAsHost()
	}
	h.node.OnCarrier(h.setCarrier)
	for _, s := range []setting{{"net.ipv4.conf.all.ignore_routes_with_linkdown", "1"}, {"net.ipv6.conf.all.ignore_routes_with_linkdown", "1"}} {
		h.run.tune(s.name, sysctl.Set(s.name, s.value))
	}
	if h.hasSeveralInterfaces() {
		if err := h.setUpFurtherDevices(); err != nil {
			return err
		}
		h.node.SetOutlet(h.deliverByLink)
	}
	h.setUpMPTCP()
	return h.withRoutes(func(t *routeTable) {
		t.addDefaults()
		if !h.hasSeveralInterfaces() {
			return
		}
		t.addNodes()
		for index, d := range h.interfaces {
			for _, addr := range d.addresses {
				t.keepToDevice(d, addr, firstTable+index)
			}
		}
	})
}

func (h *Host) hasSeveralInterfaces() bool { return len(h.interfaces) > 1 }

func (h *Host) setUpFurtherDevices() error {
	// A reply may come by another device than the one that a route would take.
	h.run.tune("asymmetric paths", sysctl.Set("net.ipv4.conf.all.rp_filter", "0"))
	for index, d := range h.interfaces {
		h.run.tune("asymmetric paths", sysctl.Set("net.ipv4.conf."+d.name+".rp_filter", "0"))
		d.link = index
		if index > 0 {
			if err := h.setUpDevice(d); err != nil {
				return err
			}
		} else if h.takesOnly(index) {
			continue // the node's own address serves
		}
		v4, v6 := h.node.InterfaceAddrs(index)
		if err := h.addAddresses(d, hostPrefix(v4), hostPrefix(v6)); err != nil {
			return err
		}
		d.addresses = []netip.Addr{v4}
		if d.hasIPv6 {
			d.addresses = append(d.addresses, v6)
		}
	}
	return nil
}

// addressLike returns the interface's own address in the version of another, or none.
func (d *device) addressLike(other netip.Addr) netip.Addr {
	if i := slices.IndexFunc(d.addresses, func(addr netip.Addr) bool { return addr.Is4() == other.Is4() }); i >= 0 {
		return d.addresses[i]
	}
	return netip.Addr{}
}

// takesOnly reports whether every best route to another host starts with an interface.
func (h *Host) takesOnly(index int) bool {
	return !slices.ContainsFunc(h.config.Peers, func(peer *emulator.Node) bool {
		path := h.node.Path(peer)
		return len(path) > 0 && path[0] != h.node.Interfaces()[index]
	})
}

func (h *Host) deliverByLink(due units.Time, p *emulator.Packet) {
	h.interfaces[h.node.ArrivalInterface(p)].deliver(due, p)
}

// setCarrier spares the device of our own endpoints, whose packets must meet the same fate as in virtual time.
func (h *Host) setCarrier(index int, up bool) {
	if index >= len(h.interfaces) || (h.interfaces[index] == h.device && len(h.sockets) > 0) {
		return
	}
	d := h.interfaces[index]
	d.wasDown = d.wasDown || !up
	carrier := 0
	if up {
		carrier = 1
	}
	h.run.tune("a device that loses its carrier", unix.IoctlSetPointerInt(d.fd, unix.TUNSETCARRIER, carrier))
	// The kernel takes up to a second to pass that on to its routes. From Linux 6.8, asking about the device has it do so now.
	h.run.commands.Go(func() {
		_ = h.namespace.Do(func() error {
			_, err := netlink.LinkByIndex(d.index)
			return err
		})
	})
}

// keepToBestRoute has a socket of a flow use a device that is tied to no link, and so never fails over.
func (h *Host) keepToBestRoute(fd int) error {
	if !h.hasSeveralInterfaces() {
		return nil
	}
	if h.device == h.interfaces[0] {
		if err := h.namespace.Do(h.addFlowDevice); err != nil {
			return err
		}
		h.device.expectKernel()
	}
	return h.markSocket(fd, TCPTuning{})
}

func (h *Host) addFlowDevice() (err error) {
	h.device, err = h.addDevice(flowDeviceName)
	if err != nil {
		return err
	}
	h.keepQuiet(h.device)
	return h.setUpDevice(h.device)
}
