package emulator

import "github.com/wale/wale/units"

// Queue is a discipline: it decides which packets wait for a link, and in which order they
// leave. Every packet passes through it, even to an idle link. Time never goes back.
//
// It owns a packet from Enqueue until it returns it from Dequeue or hands it to Line.Drop.
type Queue interface {
	Enqueue(now units.Time, p *Packet)
	// Dequeue returns the packet to send now. It returns nil only if it holds none, and may
	// be called then too.
	Dequeue(now units.Time) *Packet
}

// Line is the link as its Queue sees it.
type Line struct {
	link    *Link
	packets int
	bytes   units.Bytes
	now     units.Time // of the call to the Queue
}

// Packets returns how many packets the queue owns. During Enqueue, that includes the new one.
func (l *Line) Packets() int { return l.packets }

// Bytes returns the size of those Packets.
func (l *Line) Bytes() units.Bytes { return l.bytes }

// Overflows reports whether those Packets are more than the buffer holds. The queue must then
// drop some before Enqueue returns.
func (l *Line) Overflows() bool {
	limit := l.link.config.Buffer
	return l.link.transmitter.sending != nil &&
		((limit.Packets > 0 && l.packets > limit.Packets) || (limit.Bytes > 0 && l.bytes > limit.Bytes))
}

// Buffer returns the limit of the queue.
func (l *Line) Buffer() Buffer { return l.link.config.Buffer }

// Rate returns the link's rate at this time, or the mean of its trace.
func (l *Line) Rate() units.Rate { return l.link.Rate() }

// MTU returns the largest packet that the link carries.
func (l *Line) MTU() units.Bytes { return l.link.config.MTU }

// Drop gives up a packet, which counts as dropped by the queue.
func (l *Line) Drop(p *Packet) {
	l.release(p)
	l.link.counters.DroppedQueue++
	l.link.drop(l.now, p, QueueFull)
}

// Mark signals congestion in a packet, if the link uses ECN and the packet's sender does too.
// If it reports false, only a drop can signal.
func (l *Line) Mark(p *Packet) bool {
	marked := l.link.config.ECN && p.ip().MarkCongestion()
	if marked {
		l.link.countMark(l.now, p)
	}
	return marked
}

func (l *Line) admit(p *Packet)   { l.packets, l.bytes = l.packets+1, l.bytes+p.Size() }
func (l *Line) release(p *Packet) { l.packets, l.bytes = l.packets-1, l.bytes-p.Size() }
