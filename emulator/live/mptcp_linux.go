package live

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
)

// From linux/mptcp_pm.h.
const (
	mptcpAddAddress, mptcpSetLimits = 1, 5

	mptcpAddress, mptcpAcceptedAddresses, mptcpSubflows = 1, 2, 3

	mptcpFamily, mptcpAddress4, mptcpAddress6, mptcpFlags, mptcpIfIndex = 1, 3, 4, 6, 7

	mptcpToAnnounce, mptcpForSubflows = 1, 2

	mostSubflows = 8
)

// setUpMPTCP has the kernel's MPTCP use each interface: a client opens a subflow from it, and a server tells its peer of it.
// It works on the calling thread's namespace.
func (h *Host) setUpMPTCP() {
	if !slices.ContainsFunc(h.config.Peers, func(peer *emulator.Node) bool { return len(peer.Interfaces()) > 1 }) {
		return
	}
	family, err := netlink.GenlFamilyGet("mptcp_pm")
	if err == nil {
		err = askPathManager(family, mptcpSetLimits,
			nl.NewRtAttr(mptcpSubflows, nl.Uint32Attr(mostSubflows)), nl.NewRtAttr(mptcpAcceptedAddresses, nl.Uint32Attr(mostSubflows)))
	}
	if err != nil {
		h.run.tune("MPTCP over several links", err)
		return
	}
	// Asked to do both, the kernel tells of only the first address.
	flags := uint32(mptcpToAnnounce | mptcpForSubflows)
	if h.config.Serves {
		flags = mptcpToAnnounce
	}
	// The kernel takes only a few addresses, so IPv4 goes first.
	for _, like := range []netip.Addr{h.node.Addr(), h.node.Addr6()} {
		for index, d := range h.interfaces {
			addr := d.addressLike(like)
			if !addr.IsValid() || h.takesOnly(index) {
				continue
			}
			err := askPathManager(family, mptcpAddAddress, mptcpEndpoint(addr, d, flags))
			if errors.Is(err, unix.ERANGE) {
				err = errors.New("the kernel takes no more addresses for it")
			}
			if err != nil {
				h.run.tune(fmt.Sprintf("MPTCP over %s on %s and later interfaces", versionOf(addr), d.name), err)
				break
			}
		}
	}
}

func versionOf(addr netip.Addr) string {
	if addr.Is4() {
		return "IPv4"
	}
	return "IPv6"
}

func mptcpEndpoint(addr netip.Addr, d *device, flags uint32) *nl.RtAttr {
	family, key := unix.AF_INET, mptcpAddress4
	if addr.Is6() {
		family, key = unix.AF_INET6, mptcpAddress6
	}
	endpoint := nl.NewRtAttr(unix.NLA_F_NESTED|mptcpAddress, nil)
	endpoint.AddRtAttr(mptcpFamily, nl.Uint16Attr(uint16(family)))
	endpoint.AddRtAttr(key, addr.AsSlice())
	endpoint.AddRtAttr(mptcpFlags, nl.Uint32Attr(flags))
	endpoint.AddRtAttr(mptcpIfIndex, nl.Uint32Attr(uint32(d.index)))
	return endpoint
}

func askPathManager(family *netlink.GenlFamily, command uint8, attributes ...*nl.RtAttr) error {
	request, message := nl.NewNetlinkRequest(int(family.ID), unix.NLM_F_ACK), []byte{command, 1, 0, 0}
	for _, attribute := range attributes {
		message = append(message, attribute.Serialize()...)
	}
	request.AddRawData(message)
	_, err := request.Execute(unix.NETLINK_GENERIC, 0)
	return err
}
