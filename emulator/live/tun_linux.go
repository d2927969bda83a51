package live

import (
	"cmp"
	"errors"
	"math"
	"net"
	"net/netip"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/emulator/live/internal/sandbox"
	"github.com/wale/wale/emulator/live/internal/sysctl"
)

const (
	tunPath    = "/dev/net/tun"
	deviceName = "wale0"
	// deviceQueue is long so that bursts meet the model's buffers, not the device's. Some kernels allow no more.
	deviceQueue = 1<<15 - 1
)

var openingTUN = privilege.Step{Doing: "opening " + tunPath, Explain: func(cause error) string {
	const container = "A container needs --device " + tunPath + "."
	switch {
	case errors.Is(cause, unix.ENOENT):
		return "Load the driver: sudo modprobe tun. " + container
	case errors.Is(cause, unix.ENODEV):
		return "Load the driver: sudo modprobe tun. If the kernel was upgraded since the machine started, restart it first."
	case errors.Is(cause, unix.EPERM):
		return container
	case errors.Is(cause, unix.EACCES) && unix.Access(tunPath, unix.R_OK|unix.W_OK) != nil:
		return tunPath + " is closed to this user. Use sudo, or open it: sudo chmod 666 " + tunPath
	}
	return ""
}}

// openTUN makes a device of the calling thread, which lives as long as the descriptor.
func (r *Run) openTUN(name string) (int, error) {
	// Go's own poller would watch an os.File, and wake a thread for every packet.
	fd, err := unix.Open(tunPath, unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return 0, openingTUN.Failed(err)
	}
	request, _ := unix.NewIfreq(name) // the name is short enough
	request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI)
	if r.config.Offload {
		request.SetUint16(request.Uint16() | unix.IFF_VNET_HDR)
	}
	if err := unix.IoctlIfreq(fd, unix.TUNSETIFF, request); err != nil {
		closeFD(fd)
		return 0, privilege.Step{Doing: "making a TUN device", Needs: privilege.NetAdmin}.Failed(err)
	}
	if r.config.Offload {
		r.tune("segmentation offload", unix.IoctlSetInt(fd, unix.TUNSETOFFLOAD, unix.TUN_F_CSUM|unix.TUN_F_TSO4|unix.TUN_F_TSO6))
	}
	return fd, nil
}

// setUpDevice brings up one of the calling thread's devices.
func (h *Host) setUpDevice(d *device) error {
	device, err := netlink.LinkByName(d.name)
	if err != nil {
		return privilege.Step{Doing: "finding the TUN device"}.Failed(err)
	}
	h.run.tune("a long device queue", netlink.LinkSetTxQLen(device, deviceQueue))
	// The machine's default discipline might pace or drop.
	h.run.tune("a device without a queue discipline",
		netlink.QdiscReplace(&netlink.GenericQdisc{QdiscType: "noqueue", QdiscAttrs: netlink.QdiscAttrs{LinkIndex: device.Attrs().Index, Parent: netlink.HANDLE_ROOT}}))
	err = cmp.Or(
		netAdminStep("setting the device's MTU", netlink.LinkSetMTU(device, int(h.mtu))),
		netAdminStep("bringing the device up", netlink.LinkSetUp(device)),
	)
	d.index, d.hasIPv6 = device.Attrs().Index, sysctl.Get("net.ipv6.conf."+d.name+".disable_ipv6") == "0"
	return err
}

// addAddresses gives a device that is up an address of each version that it has.
func (h *Host) addAddresses(d *device, v4, v6 netip.Prefix) error {
	device := &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: d.index, Name: d.name}}
	if d.hasIPv6 {
		err := addAddress(device, v6)
		h.run.tune("an IPv6 address", err)
		d.hasIPv6 = err == nil
	}
	return netAdminStep("giving the device its address", addAddress(device, v4))
}

func addAddress(device netlink.Link, address netip.Prefix) error {
	added := netlink.Addr{IPNet: ipNet(address), Flags: unix.IFA_F_NODAD}
	if address.Addr().Is6() && !sandbox.CanPreferIPv4() {
		// It is then deprecated: it works, but glibc sorts it last (RFC 6724, section 6, rule 3).
		forever := uint32(math.MaxUint32)
		added.ValidLft, added.PreferedLft = int(forever), 0
	}
	return netlink.AddrAdd(device, &added)
}

// netAdminStep explains the failure, if any, of a step that needs NET_ADMIN.
func netAdminStep(doing string, err error) error {
	return privilege.Step{Doing: doing, Needs: privilege.NetAdmin}.Failed(err)
}

// setUpFirstDevice brings up the calling thread's first device, with the addresses of the node, and loopback.
func (h *Host) setUpFirstDevice() error {
	if err := h.setUpDevice(h.device); err != nil {
		return err
	}
	v4, v6 := netip.PrefixFrom(h.node.Addr(), emulator.Subnet().Bits()), netip.PrefixFrom(h.node.Addr6(), emulator.Subnet6().Bits())
	if err := cmp.Or(h.addAddresses(h.device, v4, v6), netAdminStep("bringing loopback up", RaiseLoopback())); err != nil {
		return err
	}
	// On other hosts the default route serves these. They go where the kernel keeps IPv6's.
	for _, groups := range []string{"224.0.0.0/4", "255.255.255.255/32"} {
		h.run.tune("a route for multicast and broadcast", netlink.RouteAdd(&netlink.Route{
			LinkIndex: h.device.index, Dst: ipNet(netip.MustParsePrefix(groups)), Scope: netlink.SCOPE_LINK, Table: unix.RT_TABLE_LOCAL,
		}))
	}
	return nil
}

func ipNet(prefix netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: prefix.Addr().AsSlice(), Mask: net.CIDRMask(prefix.Bits(), prefix.Addr().BitLen())}
}
