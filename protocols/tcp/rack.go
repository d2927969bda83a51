package tcp

import (
	"time"

	"github.com/wale/wale/units"
)

// reorderPersistence is how many recoveries a widened reordering window lasts.
const reorderPersistence = 16

// rack takes a segment for lost once one that was sent later has arrived, and it is overdue
// by the reordering window (RFC 8985, section 6).
type rack struct {
	newest int           // the latest transmission known to have arrived, or -1
	rtt    time.Duration // that one's
	minRTT time.Duration // zero is unknown
	fack   units.Bytes   // the end of the highest data known to have arrived
	timer  units.Time
	// At the last search, no transmission after overtaken and before searchedTo was in the network.
	overtaken, searchedTo int

	reorders   bool
	widenings  int
	widenedAt  units.Bytes // sndMax then: the window widens once a round trip
	recoveries int         // that are left until it narrows again
}

// onDelivered hears the segments of an ACK in any order. Fack is as it was before that ACK.
// Echo is the timestamp that it echoes, or zero where that tells nothing of the segment.
func (k *rack) onDelivered(now units.Time, r *record, fack units.Bytes, echo uint32) {
	rtt := now.Sub(r.sentAt)
	k.fack = max(k.fack, r.end)
	switch {
	case !r.resent:
		k.reorders = k.reorders || r.end < fack
		if k.minRTT == 0 || rtt < k.minRTT {
			k.minRTT = rtt
		}
	case rtt < k.minRTT || (echo != 0 && int32(echo-timestamp(r.sentAt)) < 0):
		return // it was an earlier transmission that arrived
	}
	if r.serial > k.newest {
		k.newest, k.rtt = r.serial, rtt
	}
}

// onNeedlessRetransmission hears a D-SACK.
func (k *rack) onNeedlessRetransmission(sndUna, sndMax units.Bytes) {
	k.reorders = true
	if sndUna >= k.widenedAt {
		k.widenings, k.widenedAt, k.recoveries = k.widenings+1, sndMax, reorderPersistence
	}
}

func (k *rack) onRecovered() {
	k.recoveries--
	if k.recoveries <= 0 {
		k.widenings = 0
	}
}

// window is how long a segment may be overdue.
func (k *rack) window(repairing bool, heldCount int, srtt time.Duration) time.Duration {
	if !k.reorders && (repairing || heldCount >= duplicateThreshold) {
		return 0
	}
	return min(time.Duration(1+k.widenings)*k.minRTT/4, srtt)
}

// detect returns the data that it finds lost, and sets the timer for when all else that was overtaken will be.
func (k *rack) detect(now units.Time, q *rtxQueue, window time.Duration) (found units.Bytes) {
	k.timer = units.Never
	for number, r := q.oldest(); r != nil && r.serial < k.newest; number, r = q.oldest() {
		if r.sentAt.Add(k.rtt+window) > now {
			k.timer = k.lastOvertaken(q, r).sentAt.Add(k.rtt + window)
			break
		}
		found += units.Bytes(r.size)
		q.lose(number)
	}
	return found
}

// lastOvertaken returns the latest segment in the network that was sent before the newest to arrive. There is at least the oldest.
func (k *rack) lastOvertaken(q *rtxQueue, oldest *record) *record {
	for serial := k.newest - 1; serial > oldest.serial; serial-- {
		if serial < k.searchedTo {
			serial = max(min(serial, k.overtaken), oldest.serial)
		}
		if _, r := q.inNetworkAs(serial); r != nil {
			k.overtaken, k.searchedTo = serial, k.newest
			return r
		}
	}
	k.overtaken, k.searchedTo = oldest.serial, k.newest
	return oldest
}
