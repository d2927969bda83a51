package tcp

import "github.com/wale/wale/units"

// windowUsage is how much of its window the sender has used in the latest round trip in which it sent
// (RFC 7661), by Linux's rule. Only a window that is used may grow.
type windowUsage struct {
	full     bool
	most     int // segments outstanding
	roundEnd units.Bytes
	hasSent  bool // since the sender last had to wait
}

// onWait hears that the sender can send no more for now, and whether the window is the reason.
func (u *windowUsage) onWait(full bool, outstanding int, sndUna, sndMax units.Bytes) {
	if full || (u.hasSent && (sndUna >= u.roundEnd || (!u.full && outstanding > u.most))) {
		u.full, u.most, u.roundEnd = full, outstanding, sndMax
	}
	u.hasSent = false
}

// credit says what so many delivered segments count for.
func (u *windowUsage) credit(segments, window int, ack *Ack) {
	switch {
	case u.full:
		ack.Credit = segments
	case window < 2*u.most:
		ack.SlowStartCredit = segments
	}
}
