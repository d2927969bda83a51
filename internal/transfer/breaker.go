package transfer

import (
	"errors"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	// One repair in this many may be lost again, for ever.
	repairsPerLoss = 8
	// So many more may be lost in a stretch of bad luck.
	spareLosses = 40
	// trackedPackets is at least α-control's window.
	trackedPackets = 1 << 13
)

var errFlooding = errors.New("stopped so as not to flood the path: it keeps losing more than one packet in eight, " +
	"and alpha slows down only for marks. Its slowest link may have no marking router; try a TCP, such as vegas-delta")

// breaker stops α-control, which ignores loss, on a path that goes on losing much of what it
// sends: a circuit breaker in the sense of RFC 8084. It stands between the sender and its source.
//
// It judges by the repairs that are lost again. An outage loses many packets too, but each once.
type breaker struct {
	protocols.Source
	fail func(error)

	payload  units.Bytes // of a full packet, as the first is
	frontier units.Bytes
	repaired [trackedPackets]bool
	// excess rises with each lost repair, and drains with each repair (a CUSUM test).
	excess int
}

func (b *breaker) Fill(dst []byte, offset units.Bytes) {
	b.Source.Fill(dst, offset)
	b.payload = max(b.payload, units.Bytes(len(dst)))
	repaired := &b.repaired[offset/b.payload%trackedPackets]
	if offset >= b.frontier {
		b.frontier, *repaired = offset+units.Bytes(len(dst)), false
		return
	}
	if *repaired {
		b.excess += repairsPerLoss
	}
	*repaired = true
	b.excess = max(b.excess-1, 0)
	if b.excess > spareLosses*repairsPerLoss {
		b.fail(errFlooding)
	}
}
