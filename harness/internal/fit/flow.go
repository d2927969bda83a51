package fit

import (
	"time"

	"github.com/wale/wale/units"
)

// flow is what the two ends did.
type flow struct {
	size units.Bytes
	// completion is counted as a scenario's flow does, from the SYN to the arrival of the last byte. It leaves out paused.
	completion time.Duration
	// paused is the time in which the sender had nothing in flight, and sent nothing.
	paused time.Duration
	// rtt is the median, or zero if the capture does not show it.
	rtt time.Duration
	// window is the receiver's, if it held the sender back.
	window units.Bytes
}

func flowOf(t *timing, h handshake, payload units.Bytes) flow {
	f := flow{size: t.passages[len(t.passages)-1].end}
	// Shorter pauses may be pacing, or errors of the clock.
	shortestPause := max(t.dataRTT/2, 10*time.Millisecond) + t.noise
	var waits []time.Duration
	var fullWindows []units.Bytes
	began, allAcked := never, units.Time(0)
	for i, p := range t.passages {
		if p.acked != never {
			idle := p.sent.Sub(allAcked)
			if began != never && idle > shortestPause && !p.gap && !t.followsTimeout(i, payload) {
				f.paused += idle
			}
			began, allAcked = min(began, p.sent), max(allAcked, p.acked)
		}
		if p.isTimed() && t.hasDelays {
			waits = append(waits, t.queueing(p))
		}
		if p.window > 0 && p.inFlight+units.Bytes(p.size) >= p.window*3/4 {
			fullWindows = append(fullWindows, p.window)
		}
	}
	// The handshake adds a round trip, and the last ACK's way back is no part of it.
	f.completion = max(allAcked.Sub(began)-f.paused, t.dataRTT) + t.dataRTT/2
	if len(waits) > 0 {
		f.rtt = t.dataRTT + max(0, median(waits))
	}
	if h.whole && len(fullWindows) > len(t.passages)/5 {
		f.window = quantile(fullWindows, 0.75)
	}
	return f
}

// followsTimeout tells a timeout from a pause at the receiver, where both are silences. After a timeout
// the sender has more to send, and yet sends one full packet and waits for its ACK (RFC 5681, section 3.1).
// That packet may be one that had arrived before.
func (t *timing) followsTimeout(i int, payload units.Bytes) bool {
	if t.view == atSender || i+1 == len(t.passages) {
		return false
	}
	p, next := t.passages[i], t.passages[i+1]
	if p.resendBefore != never && p.seen.Sub(p.resendBefore) < 2*t.dataRTT {
		return true
	}
	return units.Bytes(p.size) == payload && next.seen.Sub(p.seen) >= t.dataRTT*3/4
}

// pauses reports whether they took enough of the time to mention.
func (f flow) pauses() bool { return f.paused > f.completion/100 }
