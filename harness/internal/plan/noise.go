package plan

import (
	"time"

	"github.com/wale/wale/emulator"
)

// noisePerRTT keeps the noise on a slow link small beside its round trip.
const noisePerRTT = 10

// planNoise gives noise to the senders of flows that share a queue. By default it is as long as the
// slowest such link takes for a packet, which is what it takes to break a phase (Floyd and Jacobson, 1992).
func (c *Case) planNoise() {
	competes := func(f *Flow) bool { return f.Protocol.Transport != emulator.ICMP }
	users := make([]int, len(c.Directions))
	for i := range c.Flows {
		if flow := &c.Flows[i]; competes(flow) {
			for _, direction := range flow.Route {
				users[direction]++
			}
		}
	}
	for i := range c.Flows {
		flow, noise := &c.Flows[i], time.Duration(0)
		for _, direction := range flow.Route {
			// A flow's data also meets the ACKs of those that go the other way.
			if rate := c.Directions[direction].Rate; rate > 0 && competes(flow) && users[direction]+users[Opposite(direction)] > 1 {
				noise = max(noise, min(rate.TimeFor(flow.PacketSize), flow.Demand.Path.BaseRTT/noisePerRTT))
			}
		}
		if c.Noise != nil {
			noise = *c.Noise
		}
		host := c.Host(flow.From)
		host.Noise = max(host.Noise, noise)
	}
	for i := range c.Flows {
		c.Flows[i].Demand.Path.LongestRTT += c.Host(c.Flows[i].From).Noise
	}
}
