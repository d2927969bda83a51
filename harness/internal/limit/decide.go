// Package limit finds out what holds each flow back. meter.go samples the flow's sender, path.go reads its links
// over the round trip before each sample, and decide.go names a cause from the two.
package limit

import "github.com/wale/wale/internal/sending"

// Cause is what holds a flow back.
type Cause uint8

// The causes.
const (
	Undecided Cause = iota
	Link
	Loss
	Window
	Application
	Controller
	causes
)

func (c Cause) String() string {
	return [causes]string{"undecided", "link", "loss", "window", "application", "controller"}[c]
}

const (
	// A link is full if it is busy for this share of a round trip, and saturated if it has no pause to speak of.
	full, saturated = 0.9, 0.98
	// A flow is alone on a link if it brings this share of the packets.
	alone = 0.9
	// On a full link, a flow has its part from the first multiple of an equal share on, and is starved below the second.
	hasItsPart, starved = 0.8, 0.5
	// overloaded is the share of a flow's packets that a queue or policer must drop to limit a sender that does not react.
	overloaded = 0.02
)

// hold is what holds a sender, as far as that shows without its links.
type hold uint8

const (
	unknown hold = iota
	noData
	peerWindow
	ownPace
	// It is repairing losses, or still has the smaller window that they left.
	congestionLoss
	randomLoss
	// falseLoss is the same although nothing was dropped, as after reordering or a leap in delay.
	falseLoss
	outage
	holds
)

// drops is what the network has done to a flow.
type drops struct {
	any bool
	// congestive is set if the latest drop of data was by a queue or a policer.
	congestive bool
	// cutOff is set from a drop at a link that is down until data arrives again.
	cutOff bool
	// unrepaired is set while the sender waits in silence for a packet that was dropped.
	unrepaired bool
}

func holdOf(s sending.State, d drops) hold {
	// After a queue's drop, a window is back when it is as high as before. Random losses strike at any height,
	// so only a window that has gone far beyond is free of them.
	regained := s.Cuts.From
	if !d.congestive {
		regained *= 2
	}
	switch {
	case d.cutOff:
		return outage
	case s.Wait == sending.PeerWindow && s.Flight == 0:
		return peerWindow
	case s.Repairing, d.unrepaired, s.Wait == sending.Opening && d.any:
		return d.loss()
	case s.Wait == sending.NoData:
		return noData
	case s.Wait == sending.PeerWindow:
		return peerWindow
	case float64(s.Window) < regained:
		return d.loss()
	case s.Wait == sending.Unknown:
		return unknown
	}
	return ownPace
}

func (d drops) loss() hold {
	switch {
	case !d.any:
		return falseLoss
	case d.congestive:
		return congestionLoss
	}
	return randomLoss
}

// decide asks what would have to change for the flow to go faster.
func decide(h hold, p pathState) Cause {
	isFull := p.busy >= full
	switch {
	case h == outage:
		return Link
	case h == noData && ((p.busy >= saturated && p.share >= alone) || (isFull && p.overflow >= overloaded)):
		return Link // all that it has lies in the link's queue, or is dropped there
	case h == noData:
		return Application
	case isFull && p.share >= alone:
		return Link
	case h == peerWindow:
		return Window
	case p.strays:
		return Undecided
	case isFull && (h == congestionLoss || p.ofEqualShare >= hasItsPart):
		return Link
	case isFull && p.ofEqualShare >= starved:
		return Undecided
	case p.repliesQueue && h == randomLoss:
		return Undecided // its rate hangs on both the loss and the longer round trip
	case p.repliesQueue && !isFull:
		return Link
	case h == congestionLoss, h == randomLoss:
		return Loss
	case h == ownPace:
		return Controller
	}
	return Undecided
}
