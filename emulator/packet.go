package emulator

import (
	"time"
	"unsafe"

	"github.com/wale/wale/internal/prefetch"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// Packet is one IP packet inside the network. The network owns it and reuses it, so nobody
// but a Queue may keep it, or its bytes, past the call that showed it.
type Packet struct {
	// Data is the whole packet, from the IP header on. A Hook may change or replace it.
	Data []byte

	source, destination *Node
	// at is when it reached its link's queue, and later when it will reach the far end.
	at     units.Time
	waited time.Duration
	next   *Packet
	cohort *Cohort // nil unless it is in one
	route  *route  // nil for the best
	// socket is the one that its sender meant it for, or nil. It spares a search if the bytes still agree when it arrives.
	socket    *socket
	corrupted bool
	duplicate bool
	// toGroup is set if it is for whoever is across one link, which is then its destination.
	toGroup bool
	// Label is for Config.OnSend to set, and to know the packet by later. Copies and fragments have the same.
	Label uint32
}

// Cohort follows some packets, with their copies and fragments. The zero value has none.
type Cohort struct{ packets int }

// Len returns how many of them are still in the network.
func (c *Cohort) Len() int { return c.packets }

func (p *Packet) join(c *Cohort) {
	p.cohort = c
	if c != nil {
		c.packets++
	}
}

// Size returns the packet's size in IP bytes.
func (p *Packet) Size() units.Bytes { return units.Bytes(len(p.Data)) }

// Source returns the node that sent the packet.
func (p *Packet) Source() *Node { return p.source }

// Destination returns the node that the packet is for, or nil if none has its address.
func (p *Packet) Destination() *Node { return p.destination }

// QueuedAt returns when a packet that is in a Queue entered it.
func (p *Packet) QueuedAt() units.Time { return p.at }

// Waited returns how long the packet has spent in the queues that it has left.
func (p *Packet) Waited() time.Duration { return p.waited }

// Port returns the port at both ends of a packet between attached endpoints, during Config.OnDeliver.
// It is quicker than reading the bytes, which may still have that port if ok is false.
func (p *Packet) Port() (port uint16, ok bool) {
	if p.socket == nil {
		return 0, false
	}
	return p.socket.Port, true
}

// FlowHash is the same for packets whose addresses, protocol and ports are.
func (p *Packet) FlowHash() uint64 { return p.ip().FlowHash() }

// Corrupted reports whether a link has changed a bit of the packet.
func (p *Packet) Corrupted() bool { return p.corrupted }

// IsDuplicate reports whether the packet is a copy that a link has made.
func (p *Packet) IsDuplicate() bool { return p.duplicate }

func (p *Packet) ip() wire.IP { return p.Data }

// cachedPackets are too few to be worth fetching ahead.
const cachedPackets = 512

// fetchNext is for a packet that has just left a FIFO of that many. Those that have waited among many
// have left the cache. This way, the next is back in time.
func (p *Packet) fetchNext(among int) {
	if among > cachedPackets {
		fetch(p.next)
	}
}

func fetch(p *Packet) {
	if p != nil {
		prefetch.Two(unsafe.Pointer(p.next), unsafe.Pointer(unsafe.SliceData(p.Data)))
	}
}

// FIFO holds packets in order, without allocating. A packet can be in one at a time.
// The zero value is empty.
type FIFO struct {
	head, tail *Packet
	len        int
}

// Len returns the number of packets.
func (f *FIFO) Len() int { return f.len }

// Front returns the packet that Pop would, or nil.
func (f *FIFO) Front() *Packet { return f.head }

// Push adds a packet at the back.
func (f *FIFO) Push(p *Packet) {
	p.next = nil
	if f.head == nil {
		f.head = p
	} else {
		f.tail.next = p
	}
	f.tail = p
	f.len++
}

// Pop removes and returns the front packet, or nil if there is none.
func (f *FIFO) Pop() *Packet {
	p := f.head
	if p != nil {
		f.head = p.next
		f.len--
	}
	return p
}

// packetPool is a stack, so that the packet reused next is the one still in the cache.
type packetPool struct {
	top    *Packet
	mtu    int
	onGrow func(units.Bytes)
}

// get returns a packet of mtu bytes with stale content.
func (pool *packetPool) get() *Packet {
	if pool.top == nil {
		pool.grow()
	}
	p := pool.top
	pool.top = p.next
	if cap(p.Data) < pool.mtu { // a hook put in a slice of its own
		p.Data = make([]byte, pool.mtu)
	}
	p.Data, p.waited, p.route, p.socket = p.Data[:pool.mtu], 0, nil, nil
	p.corrupted, p.duplicate, p.toGroup = false, false, false
	return p
}

// like returns a packet on the same journey as p, with stale content.
func (pool *packetPool) like(p *Packet) *Packet {
	twin := pool.get()
	twin.source, twin.destination, twin.waited, twin.corrupted, twin.toGroup = p.source, p.destination, p.waited, p.corrupted, p.toGroup
	twin.route, twin.duplicate, twin.Label = p.route, p.duplicate, p.Label
	twin.join(p.cohort)
	return twin
}

func (pool *packetPool) copyOf(p *Packet) *Packet {
	twin := pool.like(p)
	twin.Data = append(twin.Data[:0], p.Data...)
	return twin
}

func (pool *packetPool) put(p *Packet) {
	if p.cohort != nil {
		p.cohort.packets--
		p.cohort = nil
	}
	p.next, pool.top = pool.top, p
}

const packetsPerGrowth = 32

// grow spaces buffers by an odd number of cache lines. The allocator's even spacing would
// crowd all headers into an eighth of the cache.
func (pool *packetPool) grow() {
	const count, cacheLine = packetsPerGrowth, 64
	stride := ((pool.mtu+cacheLine-1)/cacheLine | 1) * cacheLine
	if pool.onGrow != nil {
		pool.onGrow(units.Bytes(count * (stride + int(unsafe.Sizeof(Packet{})))))
	}
	packets, data := make([]Packet, count), make([]byte, count*stride)
	for i := range packets {
		packets[i].Data = data[i*stride:][:pool.mtu:stride]
		pool.put(&packets[i])
	}
}
