package tcp

import "github.com/wale/wale/units"

// undo finds out that a cut was needless: from timestamps (RFC 3522), or from a D-SACK for
// each of its retransmissions (RFC 3708).
type undo struct {
	possible bool
	window   int // before the cut; zero if a congestion mark has justified it
	// afterTimeout is set if the timer has fired since, which is no sign of reordering.
	afterTimeout bool
	// firstStamp is the timestamp of the first retransmission since.
	firstStamp uint32
	resent     spanSet
	unproven   units.Bytes // of the retransmissions, what no D-SACK has covered

	// floor stands in for a controller that takes no notice of an undo. Below is its window.
	floor, below int
}

func (u *undo) onCut(window int) {
	u.resent.drop(len(u.resent.items()))
	u.possible, u.window, u.unproven, u.afterTimeout = true, window, 0, false
}

// onFinalCut hears a cut that nothing can show to be needless.
func (u *undo) onFinalCut() {
	u.onCut(0)
	u.possible = false
}

func (u *undo) hasResent() bool { return !u.resent.isEmpty() }

func (u *undo) onResent(now units.Time, data span) {
	if !u.hasResent() {
		u.firstStamp = timestamp(now)
	}
	u.resent.add(data)
	u.unproven += data.end - data.start
}

// onDuplicate reports whether a D-SACK is for a retransmission, and not for a copy that the network made.
func (u *undo) onDuplicate(data span) bool {
	size := data.end - data.start
	ours := size > 0 && u.resent.missing(data.start, data.end) == 0
	if ours {
		u.unproven -= size
	}
	return ours
}

// predates reports whether an echoed timestamp is from before every retransmission.
func (u *undo) predates(echo uint32) bool {
	return u.hasResent() && echo != 0 && int32(echo-u.firstStamp) < 0
}

func (u *undo) isProven() bool { return u.hasResent() && u.unproven <= 0 }

// follow hears the controller's window after each ACK.
func (u *undo) follow(window, restored int) {
	if restored > 0 {
		u.floor = restored
	} else if window < u.below {
		u.floor = 0
	}
	u.below = window
	if window >= u.floor {
		u.floor = 0
	}
}
