package plan

import (
	"cmp"
	"math"

	"github.com/wale/wale/units"
)

// recordOverhead is what a pcap takes for each packet, besides the bytes that it keeps.
const recordOverhead = 16

// CaptureSize estimates the pcaps of one run, in bytes, if they keep that much of each packet and
// the flows fill their bottlenecks. It is infinite if no rate limits an endless flow.
// What commands will send is not known.
func (c *Case) CaptureSize(kept units.Bytes) float64 {
	// Both hosts record a packet, and the reply that every second one draws.
	perByte := func(f *Flow) float64 {
		return float64(2*(recordOverhead+min(kept, f.PacketSize))+recordOverhead+replySize) / float64(f.PacketSize)
	}
	type use struct{ wanted, room float64 }
	var size float64
	bottlenecks := map[int]use{}
	for i := range c.Flows {
		f := &c.Flows[i]
		active := (min(cmp.Or(f.Stop, c.Duration), c.Duration) - f.Start).Seconds()
		carried := func(rate units.Rate) float64 { return cmp.Or(float64(rate)/8*active, math.Inf(1)) }
		wanted := cmp.Or(float64(f.Size), math.Inf(1))
		if f.Chunks.Size > 0 {
			wanted = min(wanted, float64(f.Chunks.Size)*math.Ceil(active/f.Chunks.Every.Seconds()))
		}
		if f.Protocol.OfferedRate != nil {
			size += perByte(f) * min(wanted, carried(f.Protocol.OfferedRate(f.Demand)))
			continue
		}
		if f.Arrivals > 0 {
			active = (c.Duration - f.Start).Seconds() // stop ends only the arrivals
		}
		at := c.Bottleneck(f.Route)
		bottlenecks[at] = use{wanted: bottlenecks[at].wanted + perByte(f)*wanted, room: max(bottlenecks[at].room, perByte(f)*carried(c.peakRate(f.Route)))}
	}
	for _, u := range bottlenecks {
		size += min(u.wanted, u.room)
	}
	return size
}
