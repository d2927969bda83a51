package tcp

import (
	"math/rand/v2"
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Controller decides how many segments may be in flight. It hears events and reports a
// window; it never reaches into the sender.
type Controller interface {
	// Window returns the congestion window in segments, without the inflation of fast recovery.
	// If it is less than 1 after an ACK, the flow fails.
	Window() int
	// OnAck hears every ACK, duplicates included, before recovery acts on it.
	// The Ack is valid only during the call.
	OnAck(ack *Ack)
	// OnLoss hears the start of fast recovery, each timeout, and a congestion mark once per window.
	OnLoss(loss Loss)
}

// RecoveryShaper is a Controller that enters and leaves fast recovery in its own way.
type RecoveryShaper interface {
	// Inflation returns the segments to add to the window on entry. The standard is 3.
	// Recovery with SACK inflates nothing, and does not ask.
	Inflation() int
	// OnRecovered hears the end of recovery, and the inflated window at that time.
	OnRecovered(inflated int)
}

// Pacer is a Controller that spaces its segments out. Only the modern stack asks it.
type Pacer interface {
	// PacingRate returns the payload to send per second; zero is as fast as the window allows.
	PacingRate() units.Rate
}

// BurstPacer is a Pacer whose segments leave several at a time, as with segmentation offload.
type BurstPacer interface {
	// PacingBurst returns how many. At most half of the window leaves at once.
	PacingBurst() int
}

// Resumer is a Controller that hears when data is about to leave with none in flight. The classic
// stack tells it only if the application has paused.
type Resumer interface {
	OnResume(pause Pause)
}

// Pause describes a time in which the sender sent no data.
type Pause struct {
	Now    units.Time
	Length time.Duration
	// AppLimited says that the sender had run out of data.
	AppLimited bool
	// Restart, unless zero, is the window to begin again with, after a pause longer than a timeout (RFC 2861).
	// If the controller stays above that, the sender slow-starts from there until it reaches the controller's.
	// A WindowOwner is left alone.
	Restart int
}

// Apply returns the window and the slow-start threshold to go on with. After a restart, the threshold
// remembers three quarters of the window.
func (p Pause) Apply(window, threshold int) (newWindow, newThreshold int) {
	if p.Restart == 0 {
		return window, threshold
	}
	return min(window, p.Restart), max(threshold, window/2+window/4)
}

// WindowOwner is a Controller that may steer its window through a recovery itself. The modern
// stack then leaves out its proportional rate reduction, and never overrides the window.
type WindowOwner interface {
	OwnsWindow() bool
}

// Connection is what a Controller is told once the handshake is done.
type Connection struct {
	// SegmentSize is the payload of a full segment, and PacketSize its IP size.
	SegmentSize, PacketSize units.Bytes
	// InitialWindow is in segments.
	InitialWindow int
	Path          protocols.Path
	// Modern is set on the modern stack.
	Modern bool
	// RTT is that of the handshake. If the SYN had to be repeated, the modern stack takes it from
	// the timestamps, and otherwise it is zero.
	RTT time.Duration
	// Now is when the handshake ended.
	Now units.Time
	// Random is the flow's own stream of random numbers.
	Random *rand.Rand
}

// Ack describes one acknowledgment.
type Ack struct {
	Now units.Time
	// Acked is the data newly acknowledged; zero for a duplicate or a window update.
	Acked units.Bytes
	// Through is how much of the stream is now acknowledged, and Sent how much was ever sent.
	Through, Sent units.Bytes
	// Flight is the number of segments that were unacknowledged before this ACK.
	// With SACK it counts only those still taken to be in the network.
	Flight int
	// RTT is timed on the newest segment covered. It is zero unless that is a full segment
	// and the ACK covers no retransmission. The modern stack also times what is SACKed, so
	// its samples go on during recovery.
	RTT time.Duration
	// InRecovery says that the window should not grow. On the classic stack it is also true of the
	// ACK that ends fast recovery, and of one that echoes a congestion mark. On the modern stack
	// it is true from the ACK that shows a loss or a mark, until the one before the reduction ends.
	InRecovery bool
	// Options holds the ACK's TCP options as they are on the wire.
	Options []byte
	// WindowUnused says that something else holds the sender back, so that this ACK proves
	// nothing about a larger window (RFC 7661).
	WindowUnused bool

	// Modern is set on the modern stack, which alone fills in the fields below.
	Modern bool
	// Credit is the segments that count toward growth (RFC 3465): those newly delivered, but none in
	// recovery, with the window unused, or for a duplicate ACK unless the path is known to reorder.
	Credit int
	// SlowStartCredit is the Credit that an unused window withholds, if over half of that window was
	// recently in flight. In slow start it counts as well, since the window is meant to double.
	SlowStartCredit int
	// Delivered is the data that is newly acknowledged or SACKed, and Lost that taken for lost since the previous ACK.
	Delivered, Lost units.Bytes
	// LostByTimer is the part of Lost that timers found, and not this ACK.
	LostByTimer units.Bytes
	// Marked is Delivered if the ACK echoes a congestion mark. See Config.ExactEcho.
	Marked units.Bytes
	// InFlight is the data still taken to be in the network after this ACK.
	InFlight units.Bytes
	// Repairing is true during fast recovery, and after a timeout until all that was then sent has arrived.
	Repairing bool
	// Restore, unless zero, says that the latest cut was needless, and is the window from before it.
	// If the controller stays below that, the sender uses it until the controller reaches it or shrinks.
	// A WindowOwner is left alone.
	Restore int
	Sample  RateSample
}

// RateSample is the rate at which data arrived while the newest segment that an ACK covers was under way.
type RateSample struct {
	// Rate counts payload. It is zero if there is no sample.
	Rate     units.Rate
	Interval time.Duration
	// PriorDelivered and Delivered are the connection's totals: when that segment was sent, and now.
	// A round trip has passed when the first reaches an earlier value of the second.
	PriorDelivered, Delivered units.Bytes
	// AppLimited says that the segment was among the first after the sender had run out of data, or had
	// just begun, so the path may carry more.
	AppLimited bool
}

// LossSignal is how a loss was noticed.
type LossSignal int

// The signals.
const (
	// DuplicateAcks starts fast recovery. It also stands for a mark, which asks for the same cut.
	DuplicateAcks LossSignal = iota
	// Timeout is the first expiry of the timer since a new ACK, outside fast recovery.
	Timeout
	// TimeoutInRecovery concerns data for which the window was already cut.
	TimeoutInRecovery
	// RepeatedTimeout follows a timeout with no new ACK in between.
	RepeatedTimeout
)

// Loss describes a loss.
type Loss struct {
	Now    units.Time
	Signal LossSignal
	// Flight is the number of unacknowledged segments. With SACK or a mark it is at most the window.
	Flight int
	// Marked is set if the signal is a congestion mark (ECN): nothing was lost, and no recovery follows.
	Marked bool
	// After a timeout on the modern stack, InFlight is the segments that are too recent to be taken for lost,
	// and Lost the data that timers have found lost since the latest ACK. The next Ack's Lost includes it.
	InFlight int
	Lost     units.Bytes
}
