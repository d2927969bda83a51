package plan

import (
	"math"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

// Load is the data packets per second of wall time that a live run asks of the machine.
// It is infinite for a flow that no rate limits.
type Load struct {
	// Single packets cost system calls of their own. Offloaded ones share them.
	Single, Offloaded units.PacketRate
}

// Load estimates what the case's flows ask for. What commands will send is not known.
func (c *Case) Load() Load {
	var load Load
	add := func(flow *Flow, packets units.PacketRate) {
		packets /= units.PacketRate(c.Dilate)
		if c.Offload && flow.Protocol.KernelSends() {
			load.Offloaded += packets
		} else {
			load.Single += packets
		}
	}
	// Flows that adapt share their bottleneck, so only the one with the smallest packets on each counts.
	smallest := map[int]*Flow{}
	for i := range c.Flows {
		flow := &c.Flows[i]
		switch bottleneck := c.Bottleneck(flow.Route); {
		case flow.Protocol.OfferedRate != nil:
			add(flow, packetRate(flow.Protocol.OfferedRate(flow.Demand), flow.PacketSize))
		case bottleneck < 0:
			add(flow, units.PacketRate(math.Inf(1)))
		case smallest[bottleneck] == nil || flow.PacketSize < smallest[bottleneck].PacketSize:
			smallest[bottleneck] = flow
		}
	}
	for _, flow := range smallest {
		add(flow, packetRate(c.peakRate(flow.Route), flow.PacketSize))
	}
	return load
}

func packetRate(rate units.Rate, size units.Bytes) units.PacketRate {
	return units.PacketRate(rate) / units.PacketRate(8*size)
}

// FullPackets returns the rate of that many full-sized packets.
func FullPackets(packets units.PacketRate) units.Rate {
	return units.Rate(float64(packets) * float64(8*emulator.DefaultMTU))
}
