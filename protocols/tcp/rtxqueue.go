package tcp

import (
	"cmp"
	"slices"
	"sort"

	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/units"
)

// segmentState is what the sender takes to have become of a segment.
type segmentState uint8

const (
	inNetwork segmentState = iota
	lost
	sacked // the receiver has it, beyond a hole
)

// record is what the modern stack knows of an unacknowledged segment.
type record struct {
	end    units.Bytes
	sentAt units.Time
	serial int // of its latest transmission, among all
	// sackedUpTo, if it is SACKed, is the number of a later segment below which all are.
	sackedUpTo int
	delivery   deliveryMark
	size       int32
	state      segmentState
	resent     bool
	repairs    bool // it was resent for a loss, and no undo has taken that back
}

func (r *record) start() units.Bytes { return r.end - units.Bytes(r.size) }

// rtxQueue is the retransmission queue: the unacknowledged segments, numbered from the stream's first.
// Nothing that an ACK asks of it walks the window: queues keep stale entries until they reach the front.
type rtxQueue struct {
	records ring.Ring[record]
	first   int // the number of the front record

	sent        ring.Ring[int] // the segment of each transmission, oldest first
	firstSerial int
	// Those that wait to be sent again. Segments that were lost twice lie lower, and go first.
	lostOnce, lostAgain ring.Ring[int]

	count       [sacked + 1]int
	inFlight    units.Bytes
	repairCount int // of those in the network
}

func (q *rtxQueue) len() int { return q.records.Len() }

// at returns nil for a segment that is acknowledged or not yet sent.
func (q *rtxQueue) at(number int) *record {
	if number < q.first || number >= q.first+q.len() {
		return nil
	}
	return q.records.At(number - q.first)
}

// tally adds a record to the counts, or with -1 takes it out.
func (q *rtxQueue) tally(r *record, sign int) {
	q.count[r.state] += sign
	if r.state == inNetwork {
		q.inFlight += units.Bytes(sign * int(r.size))
		if r.repairs {
			q.repairCount += sign
		}
	}
}

func (q *rtxQueue) move(r *record, to segmentState) {
	q.tally(r, -1)
	r.state = to
	q.tally(r, 1)
}

// add notes a first transmission.
func (q *rtxQueue) add(now units.Time, data span) *record {
	q.records.Push(record{end: data.end, size: int32(data.end - data.start), sentAt: now, serial: q.firstSerial + q.sent.Len()})
	q.sent.Push(q.first + q.len() - 1)
	r := q.records.At(q.len() - 1)
	q.tally(r, 1)
	return r
}

// resend notes a later one, which may have gained the FIN.
func (q *rtxQueue) resend(now units.Time, number int, end units.Bytes) {
	r := q.at(number)
	q.tally(r, -1)
	r.size += int32(end - r.end)
	r.repairs = r.repairs || r.state == lost
	r.end, r.state, r.resent, r.sentAt, r.serial = end, inNetwork, true, now, q.firstSerial+q.sent.Len()
	q.tally(r, 1)
	q.sent.Push(number)
}

// popAcked returns nil once no whole segment is below acked. The record is valid until the next add.
func (q *rtxQueue) popAcked(acked units.Bytes) *record {
	if q.len() == 0 || q.records.At(0).end > acked {
		return nil
	}
	r := q.records.At(0)
	q.tally(r, -1)
	q.records.Pop()
	q.first++
	return r
}

// markSacked marks the whole segments of a SACK block, and shows each that was not marked before.
func (q *rtxQueue) markSacked(block span, segmentSize units.Bytes, show func(*record)) {
	for number := q.skipSacked(q.numberFrom(block.start, segmentSize)); q.at(number) != nil && q.at(number).end <= block.end; number = q.skipSacked(number) {
		r := q.at(number)
		q.move(r, sacked)
		r.sackedUpTo = number + 1
		show(r)
	}
}

// numberFrom returns the first segment that starts at or after offset. If all are full, that takes no search.
func (q *rtxQueue) numberFrom(offset, segmentSize units.Bytes) int {
	if q.len() == 0 {
		return q.first
	}
	guess := q.first + int((offset-q.records.At(0).start())/segmentSize)
	if r := q.at(guess); r != nil && r.start() == offset {
		return guess
	}
	return q.first + sort.Search(q.len(), func(i int) bool { return q.records.At(i).start() >= offset })
}

// skipSacked returns the first segment from number on that is not SACKed, and shortens the way there.
func (q *rtxQueue) skipSacked(number int) int {
	end := number
	for r := q.at(end); r != nil && r.state == sacked; r = q.at(end) {
		end = r.sackedUpTo
	}
	for number < end {
		r := q.at(number)
		number, r.sackedUpTo = r.sackedUpTo, end
	}
	return end
}

// oldest returns the segment that has been in the network the longest, or nil.
func (q *rtxQueue) oldest() (number int, r *record) {
	for ; q.sent.Len() > 0; q.firstSerial++ {
		number, r = q.inNetworkAs(q.firstSerial)
		if r != nil {
			return number, r
		}
		q.sent.Pop()
	}
	return 0, nil
}

// inNetworkAs returns the segment of a transmission, or nil if it has since arrived, been lost or been sent again.
func (q *rtxQueue) inNetworkAs(serial int) (number int, r *record) {
	number = *q.sent.At(serial - q.firstSerial)
	r = q.at(number)
	if r == nil || r.state != inNetwork || r.serial != serial {
		return 0, nil
	}
	return number, r
}

func (q *rtxQueue) lose(number int) {
	r := q.at(number)
	q.move(r, lost)
	if r.resent {
		q.lostAgain.Push(number)
	} else {
		q.lostOnce.Push(number)
	}
}

// nextLost returns the segment to send again, or nil.
func (q *rtxQueue) nextLost() (number int, r *record) {
	if q.lostAgain.Len()+q.lostOnce.Len() == 0 {
		return 0, nil
	}
	for _, waiting := range [...]*ring.Ring[int]{&q.lostAgain, &q.lostOnce} {
		for ; waiting.Len() > 0; waiting.Pop() {
			r = q.at(*waiting.At(0))
			if r != nil && r.state == lost {
				return *waiting.At(0), r
			}
		}
	}
	return 0, nil
}

// forgetLosses takes all that is not SACKed to be in the network, and none of it for a repair.
func (q *rtxQueue) forgetLosses() {
	q.reclassify(func(r *record) segmentState {
		q.tally(r, -1)
		r.repairs = false
		q.tally(r, 1)
		if r.state == lost {
			return inNetwork
		}
		return r.state
	})
}

// reclassify gives each segment the state that stateOf says. It walks the window, so it is for timeouts.
func (q *rtxQueue) reclassify(stateOf func(*record) segmentState) {
	var underWay []int
	q.lostOnce, q.lostAgain = ring.Ring[int]{}, ring.Ring[int]{}
	for number := q.first; number < q.first+q.len(); number++ {
		r := q.at(number)
		q.move(r, stateOf(r))
		switch r.state {
		case inNetwork:
			underWay = append(underWay, number)
		case lost:
			q.lostAgain.Push(number)
		case sacked:
		}
	}
	// Those that are back in the network keep their places in the order of sending.
	slices.SortFunc(underWay, func(a, b int) int { return cmp.Compare(q.at(a).serial, q.at(b).serial) })
	next := q.firstSerial + q.sent.Len()
	q.sent, q.firstSerial = ring.Ring[int]{}, next
	if len(underWay) > 0 {
		q.firstSerial = q.at(underWay[0]).serial
	}
	for serial := q.firstSerial; serial < next; serial++ {
		if len(underWay) > 0 && q.at(underWay[0]).serial == serial {
			q.sent.Push(underWay[0])
			underWay = underWay[1:]
		} else {
			q.sent.Push(-1)
		}
	}
}
