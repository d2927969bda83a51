package alpha

import (
	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/internal/wire"
)

// sequence numbers the packets of the stream, and serial its transmissions.
type (
	sequence int64
	serial   int64
)

// scoreboard is the sender's error control: it knows what must be sent again.
type scoreboard struct {
	lowest  sequence          // all before it have arrived
	packets ring.Ring[record] // from lowest to the last one sent
	lost    ring.Ring[sequence]
	serial  serial // the latest used
}

type record struct {
	serial serial // of its latest transmission
	queued bool   // it waits in lost
}

func (b *scoreboard) next() sequence { return b.lowest + sequence(b.packets.Len()) }

func (b *scoreboard) takeSerial() serial {
	b.serial++
	return b.serial
}

func (b *scoreboard) recordOf(n sequence) *record { return b.packets.At(int(n - b.lowest)) }

// hasLost reports whether a packet waits for retransmission.
func (b *scoreboard) hasLost() bool {
	for b.lost.Len() > 0 {
		if n := *b.lost.At(0); n >= b.lowest && b.recordOf(n).queued {
			return true
		}
		b.lost.Pop() // it turned up after all
	}
	return false
}

// take returns the packet to send now: a lost one ahead of a new one.
func (b *scoreboard) take() (n sequence, again bool) {
	again = b.hasLost()
	if again {
		n = b.lost.Pop()
	} else {
		n = b.next()
		b.packets.Push(record{})
	}
	*b.recordOf(n) = record{serial: b.takeSerial()}
	return n, again
}

func (b *scoreboard) onReport(r *report) {
	missing, highest := wire.Unwrap(r.missing, b.lowest), wire.Unwrap(r.serial, b.serial)
	if missing < b.lowest || missing > b.next() || highest > b.serial {
		return
	}
	for ; b.lowest < missing; b.lowest++ {
		b.packets.Pop()
	}
	b.queueLost(missing, r.bitmap, highest)
}

func (b *scoreboard) onSequel(s *sequel) {
	if highest := wire.Unwrap(s.serial, b.serial); highest <= b.serial {
		b.queueLost(wire.Unwrap(s.first, b.lowest), s.bitmap, highest)
	}
}

// queueLost queues each missing packet whose latest transmission precedes one that arrived.
// On a path that keeps order, no retransmission is therefore needless.
func (b *scoreboard) queueLost(first sequence, arrived bitmap, highest serial) {
	end := b.next()
	if arrived.goesOn {
		end = min(end, first+sequence(8*len(arrived.bits)))
	}
	for n := max(first, b.lowest); n < end; n++ {
		switch packet := b.recordOf(n); {
		case arrived.has(int(n - first)):
			packet.queued = false
		case !packet.queued && packet.serial <= highest:
			packet.queued = true
			b.lost.Push(n)
		}
	}
}
