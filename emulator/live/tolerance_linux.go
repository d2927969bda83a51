package live

import (
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/histogram"
	"github.com/wale/wale/internal/wire"
)

// Tolerance says how late a run's packets may be. The zero value allows any lateness.
type Tolerance struct {
	// Between returns that of a packet between a host and its peer, which is nil if no node has the packet's other address.
	Between func(host, peer *emulator.Node) time.Duration
	// Least is no more than Between ever returns. It is not asked about packets within this.
	Least time.Duration
}

// Excess counts the packets that were later than their Tolerance, and describes the one that was so by the largest factor.
type Excess struct {
	Packets int64
	// Peer is empty if it is unknown.
	Host, Peer    string
	Late, Allowed time.Duration
}

// delays are those that the machine has added to packets, on their way into the model or out of it.
type delays struct {
	all    histogram.Histogram
	excess Excess
}

// note takes a packet that the host has sent or received.
func (d *delays) note(h *Host, packet []byte, late time.Duration) {
	d.all.Add(late)
	tolerance := h.run.config.Tolerance
	if tolerance == nil || late <= tolerance.Least || tolerance.Between == nil {
		return
	}
	peer := h.peerOf(packet)
	allowed := tolerance.Between(h.node, peer)
	if late <= allowed {
		return
	}
	worst := &d.excess
	worst.Packets++
	if float64(late)*float64(worst.Allowed) >= float64(worst.Late)*float64(allowed) {
		worst.Host, worst.Peer, worst.Late, worst.Allowed = h.node.Name(), "", late, allowed
		if peer != nil {
			worst.Peer = peer.Name()
		}
	}
}

// peerOf returns the node at a packet's other end, or nil.
func (h *Host) peerOf(packet []byte) *emulator.Node {
	ip, isIP := wire.ParseIP(packet)
	if !isIP {
		return nil
	}
	if source := h.run.network.NodeFor(ip.Src()); source != h.node {
		return source
	}
	return h.run.network.NodeFor(ip.Dst())
}
