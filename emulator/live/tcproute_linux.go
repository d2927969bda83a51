package live

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// firstTuningTable is the routing table of a host's first tuning, and the mark of the sockets that use it.
const firstTuningTable = 1000

// TCPTuning holds the settings that Linux's TCP takes from a route. Zero in a field is the kernel's default.
type TCPTuning struct {
	// InitialWindow is in segments.
	InitialWindow int
	MinRTO        time.Duration
	QuickAck      bool
}

func (t TCPTuning) applyTo(route *netlink.Route) {
	route.InitCwnd = t.InitialWindow
	route.RtoMin, route.RtoMinLock = int((t.MinRTO+time.Millisecond-1)/time.Millisecond), t.MinRTO > 0
	if t.QuickAck {
		route.QuickACK = 1
	}
}

// SetTCPDefaults has all programs on the host use a congestion control, except over loopback. It goes by routes,
// since a namespace may take only a few algorithms for its default. It comes after SetGateway, and before SendTCP and ReceiveTCP.
func (h *Host) SetTCPDefaults(algorithm string, tuning TCPTuning) error {
	h.hasTCPDefaults = true
	return netAdminStep(fmt.Sprintf("giving the routes of %s a congestion control", h.node.Name()), h.namespace.Do(func() error {
		routes, err := netlink.RouteListFiltered(netlink.FAMILY_ALL, &netlink.Route{}, netlink.RT_FILTER_TABLE)
		for i := 0; err == nil && i < len(routes); i++ {
			route := &routes[i]
			if route.Table == unix.RT_TABLE_LOCAL || route.Type != unix.RTN_UNICAST {
				continue
			}
			route.Congctl, route.Flags = algorithm, 0
			tuning.applyTo(route)
			err = netlink.RouteReplace(route)
		}
		return err
	}))
}

// tuneSocket marks the socket for routes of its own, where those of the host would not give it the tuning and its own algorithm.
func (h *Host) tuneSocket(fd int, tuning TCPTuning) error {
	if tuning == (TCPTuning{}) && !h.hasTCPDefaults {
		return nil
	}
	return h.markSocket(fd, tuning)
}

// markSocket gives it a routing table that has the tuning, and leads to the device of flows.
func (h *Host) markSocket(fd int, tuning TCPTuning) error {
	if !slices.Contains(h.tunings, tuning) {
		table := firstTuningTable + len(h.tunings)
		if err := h.namespace.Do(func() error { return h.addTuningTable(table, tuning) }); err != nil {
			return netAdminStep("adding a route with TCP's options", err)
		}
		h.tunings = append(h.tunings, tuning)
	}
	return netAdminStep("marking a socket", unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_MARK, firstTuningTable+slices.Index(h.tunings, tuning)))
}

func (h *Host) addTuningTable(table int, tuning TCPTuning) error {
	own := h.node.Addr()
	route := &netlink.Route{LinkIndex: h.device.index, Dst: ipNet(everywhere(own)), Src: own.AsSlice(), Table: table, Scope: netlink.SCOPE_LINK}
	tuning.applyTo(route)
	rule := netlink.NewRule()
	rule.Mark, rule.Table = uint32(table), table
	return cmp.Or(netlink.RouteAdd(route), netlink.RuleAdd(rule))
}
