// Package sending is a sender's account of what it waits for. Our protocols give it to the harness, which makes
// the same from the kernel's sockets and from programs' packets.
package sending

import "github.com/wale/wale/units"

// Wait is what keeps a sender from sending more.
type Wait uint8

// The waits.
const (
	Unknown    Wait = iota
	Opening         // the answer to its handshake
	NoData          // its application
	PeerWindow      // room at the receiver
	Controller      // its own window or pace
)

// State is that of a sender at one instant.
type State struct {
	Wait Wait
	// Repairing is set from when it takes a packet for lost until it has recovered.
	Repairing bool
	// Flight and Window are in packets. Window is zero if it has none.
	Flight, Window int
	Cuts           Cuts
}

// Accountable is a sender that gives its State, which changes nothing.
type Accountable interface {
	Account() State
}

// TimeoutCounter is a sender that has a retransmission timer.
type TimeoutCounter interface {
	// Timeouts returns how often that has run out.
	Timeouts() int
}

// Cuts remembers from what height losses have cut a window. The zero value has seen none.
type Cuts struct {
	// From is the window before the latest cut. One cut in a quick series lowers it only a little.
	From float64
}

// OnLoss takes the window before a cut.
func (c *Cuts) OnLoss(window int) {
	const kept = 0.9
	c.From = max(float64(window), kept*c.From)
}

// Fills reports whether so much unacknowledged data uses a receiver's window up. Senders that pace, or
// that send in bursts, leave a little of it free after each ACK.
func Fills(outstanding, window, segment units.Bytes) bool {
	return outstanding+segment+window/8 > window
}
