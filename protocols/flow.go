package protocols

import (
	"cmp"
	"math"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/units"
)

// Demand is what a flow is asked to do, and on which path.
type Demand struct {
	// Start and Stop bound the time in which the sender takes new data. Stop may be units.Never.
	Start, Stop units.Time
	// Size is the payload to send; zero is endless.
	Size units.Bytes
	// PacketSize is the IP size of a full data packet.
	PacketSize units.Bytes
	Path       Path
	// Chunks, if set, has the application hand over its payload in parts. See ChunkAt.
	Chunks Chunks
}

// Chunks is payload that comes in parts, one at a flow's Start and the others at a fixed interval,
// whether or not the one before has arrived. The zero value is all of it at once.
type Chunks struct {
	Size  units.Bytes
	Every time.Duration
}

// ChunkAt returns when the application hands over the byte at offset, and where the payload ends that
// comes with it. A sender must not send a byte before it is due, nor hold one back to fill a packet.
// Without Chunks, all is due at Start.
func (d *Demand) ChunkAt(offset units.Bytes) (due units.Time, end units.Bytes) {
	size := cmp.Or(d.Size, math.MaxInt64)
	if d.Chunks.Size == 0 {
		return d.Start, size
	}
	earlier := offset / d.Chunks.Size
	start := earlier * d.Chunks.Size
	return d.Start.Add(time.Duration(earlier) * d.Chunks.Every), start + min(d.Chunks.Size, size-start)
}

// Path is what the testbed knows of a flow's route. It serves to size buffers and for
// options that say they use it. A protocol must learn all else from packets.
type Path struct {
	// Bottleneck is the slowest rate toward the receiver; zero is unlimited.
	Bottleneck units.Rate
	// Share is the least that a link leaves the flow, if each divides its rate among as many flows of
	// this protocol as may be on it at once. Only a protocol with an OfferedRate is told; else it is zero.
	Share units.Rate
	// BaseRTT is the round trip of a full packet and a small reply through empty queues.
	BaseRTT time.Duration
	// LongestRTT is the same through full queues, with the most jitter.
	LongestRTT time.Duration
	// Feedback reports whether some link on the path runs routers' hooks.
	Feedback bool
	// Changes lists, in order, how BaseRTT will change during the run.
	Changes []PathChange
}

// PathChange is a new base RTT.
type PathChange struct {
	At      units.Time
	BaseRTT time.Duration
}

// BaseRTTAt returns the base RTT that holds at a time.
func (p Path) BaseRTTAt(now units.Time) time.Duration {
	rtt := p.BaseRTT
	for _, change := range p.Changes {
		if change.At > now {
			break
		}
		rtt = change.BaseRTT
	}
	return rtt
}

// Window returns a size for windows and socket buffers that will not hold the flow back:
// room for a full path, for the overshoot of slow start, and for recovering from it.
func (p Path) Window() units.Bytes {
	if p.Bottleneck == 0 {
		return 32 * units.MiB
	}
	return min(max(8*p.Bottleneck.BytesIn(p.LongestRTT), 4*units.MiB), units.GiB-units.MiB)
}

// Flow is all that an endpoint is given.
type Flow struct {
	Demand
	// Port is the port at both ends; for ICMP, the echo identifier.
	Port uint16
	// Random is the flow's own stream of random numbers.
	Random   *rand.Rand
	Source   Source
	Sink     Sink
	Observer Observer
	// Blank is set if payload only takes up room: Source writes nothing, and Sink reads nothing.
	Blank bool
}

var blankPayload [1 << 16]byte

// Keep returns payload that a receiver can hold on to: a copy, in buffer if that has room.
// Blank payload is not copied.
func (f *Flow) Keep(buffer, payload []byte) []byte {
	if f.Blank {
		return blankPayload[:len(payload)]
	}
	return append(buffer[:0], payload...)
}

// Source is the sender's application.
type Source interface {
	// Fill writes the payload that starts at offset into dst.
	Fill(dst []byte, offset units.Bytes)
}

// Sink is the receiver's application. It must not keep the data. In both methods, headers
// is the size of all headers of the packet that carried the data.
type Sink interface {
	// OnData takes the next bytes of a reliable stream.
	OnData(now units.Time, data []byte, headers units.Bytes)
	// OnDatagram takes a datagram's payload: own bytes of the protocol's that count as
	// payload, then data, which belongs at offset.
	OnDatagram(now units.Time, offset, own units.Bytes, data []byte, headers units.Bytes)
}

// Observer hears what the endpoints of a flow do.
type Observer interface {
	// OnSent reports each data packet.
	OnSent(retransmission bool)
	// OnRTT reports the round trip of a data packet.
	OnRTT(now units.Time, rtt time.Duration)
	// OnOneWayDelay reports the time from sender to receiver.
	OnOneWayDelay(now units.Time, delay time.Duration)
	// OnFinished reports that the sender has nothing left to send or to wait for.
	OnFinished(now units.Time)
	// OnFailed reports that the flow cannot go on.
	OnFailed(now units.Time, err error)
}
