package tcp

import (
	"cmp"
	"slices"
	"sort"

	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/units"
)

// whereabouts is where a segment is taken to be.
type whereabouts uint8

const (
	inNetwork whereabouts = iota
	lost
	held // by the receiver, beyond a hole
)

// record is what the modern stack knows of an unacknowledged segment.
type record struct {
	end    units.Bytes
	sentAt units.Time
	serial int // of its latest transmission, among all
	// heldUpTo, if it is held, is the number of a later segment below which all are.
	heldUpTo int
	delivery deliveryMark
	size     int32
	where    whereabouts
	resent   bool
}

func (r *record) start() units.Bytes { return r.end - units.Bytes(r.size) }

// ledger holds the unacknowledged segments, numbered from the stream's first. Nothing that
// an ACK asks of it walks the window: queues keep stale entries until they reach the front.
type ledger struct {
	records ring.Ring[record]
	first   int // the number of the front record

	sent        ring.Ring[int] // the segment of each transmission, oldest first
	firstSerial int
	// Those that wait to be sent again. Segments that were lost twice lie lower, and go first.
	lostOnce, lostAgain ring.Ring[int]

	count       [held + 1]int
	inFlight    units.Bytes
	resentCount int // of those in the network
}

func (l *ledger) len() int { return l.records.Len() }

// at returns nil for a segment that is acknowledged or not yet sent.
func (l *ledger) at(number int) *record {
	if number < l.first || number >= l.first+l.len() {
		return nil
	}
	return l.records.At(number - l.first)
}

// tally adds a record to the counts, or with -1 takes it out.
func (l *ledger) tally(r *record, sign int) {
	l.count[r.where] += sign
	if r.where == inNetwork {
		l.inFlight += units.Bytes(sign * int(r.size))
		if r.resent {
			l.resentCount += sign
		}
	}
}

func (l *ledger) move(r *record, to whereabouts) {
	l.tally(r, -1)
	r.where = to
	l.tally(r, 1)
}

// add notes a first transmission.
func (l *ledger) add(now units.Time, data span) *record {
	l.records.Push(record{end: data.end, size: int32(data.end - data.start), sentAt: now, serial: l.firstSerial + l.sent.Len()})
	l.sent.Push(l.first + l.len() - 1)
	r := l.records.At(l.len() - 1)
	l.tally(r, 1)
	return r
}

// resend notes a later one, which may have gained the FIN.
func (l *ledger) resend(now units.Time, number int, end units.Bytes) {
	r := l.at(number)
	l.tally(r, -1)
	r.size += int32(end - r.end)
	r.end, r.where, r.resent, r.sentAt, r.serial = end, inNetwork, true, now, l.firstSerial+l.sent.Len()
	l.tally(r, 1)
	l.sent.Push(number)
}

// popAcked returns nil once no whole segment is below acked. The record is valid until the next add.
func (l *ledger) popAcked(acked units.Bytes) *record {
	if l.len() == 0 || l.records.At(0).end > acked {
		return nil
	}
	r := l.records.At(0)
	l.tally(r, -1)
	l.records.Pop()
	l.first++
	return r
}

// hold moves the whole segments of a SACK block there, and shows each that is news.
func (l *ledger) hold(block span, segmentSize units.Bytes, show func(*record)) {
	for number := l.skipHeld(l.numberFrom(block.start, segmentSize)); l.at(number) != nil && l.at(number).end <= block.end; number = l.skipHeld(number) {
		r := l.at(number)
		l.move(r, held)
		r.heldUpTo = number + 1
		show(r)
	}
}

// numberFrom returns the first segment that starts at or after offset. If all are full, that takes no search.
func (l *ledger) numberFrom(offset, segmentSize units.Bytes) int {
	if l.len() == 0 {
		return l.first
	}
	guess := l.first + int((offset-l.records.At(0).start())/segmentSize)
	if r := l.at(guess); r != nil && r.start() == offset {
		return guess
	}
	return l.first + sort.Search(l.len(), func(i int) bool { return l.records.At(i).start() >= offset })
}

// skipHeld returns the first segment from number on that is not held, and shortens the way there.
func (l *ledger) skipHeld(number int) int {
	end := number
	for r := l.at(end); r != nil && r.where == held; r = l.at(end) {
		end = r.heldUpTo
	}
	for number < end {
		r := l.at(number)
		number, r.heldUpTo = r.heldUpTo, end
	}
	return end
}

// oldest returns the segment that has been in the network the longest, or nil.
func (l *ledger) oldest() (number int, r *record) {
	for ; l.sent.Len() > 0; l.firstSerial++ {
		number = *l.sent.At(0)
		r = l.at(number)
		if r != nil && r.where == inNetwork && r.serial == l.firstSerial {
			return number, r
		}
		l.sent.Pop()
	}
	return 0, nil
}

func (l *ledger) lose(number int) {
	r := l.at(number)
	l.move(r, lost)
	if r.resent {
		l.lostAgain.Push(number)
	} else {
		l.lostOnce.Push(number)
	}
}

// nextLost returns the segment to send again, or nil.
func (l *ledger) nextLost() (number int, r *record) {
	for _, waiting := range [...]*ring.Ring[int]{&l.lostAgain, &l.lostOnce} {
		for ; waiting.Len() > 0; waiting.Pop() {
			r = l.at(*waiting.At(0))
			if r != nil && r.where == lost {
				return *waiting.At(0), r
			}
		}
	}
	return 0, nil
}

// review asks anew where each segment is. It walks the window, so it is for timeouts.
func (l *ledger) review(where func(*record) whereabouts) {
	var underWay []int
	l.lostOnce, l.lostAgain = ring.Ring[int]{}, ring.Ring[int]{}
	for number := l.first; number < l.first+l.len(); number++ {
		r := l.at(number)
		l.move(r, where(r))
		switch r.where {
		case inNetwork:
			underWay = append(underWay, number)
		case lost:
			l.lostAgain.Push(number)
		case held:
		}
	}
	// Those that are back in the network keep their places in the order of sending.
	slices.SortFunc(underWay, func(a, b int) int { return cmp.Compare(l.at(a).serial, l.at(b).serial) })
	next := l.firstSerial + l.sent.Len()
	l.sent, l.firstSerial = ring.Ring[int]{}, next
	if len(underWay) > 0 {
		l.firstSerial = l.at(underWay[0]).serial
	}
	for serial := l.firstSerial; serial < next; serial++ {
		if len(underWay) > 0 && l.at(underWay[0]).serial == serial {
			l.sent.Push(underWay[0])
			underWay = underWay[1:]
		} else {
			l.sent.Push(-1)
		}
	}
}
