package fit

import (
	"fmt"

	"github.com/wale/wale/units"
)

// limits says what the capture cannot tell, and what the scenario has in its place.
func (f *Fit) limits() []string {
	var all sentences
	f.limitsOfRate(&all)
	f.limitsOfLoss(&all)
	f.limitsOfFlow(&all)
	f.limitsOfCapture(&all)
	all.add("The sender's congestion control. The flow has the nearest of those above, %s.", f.replays[0].name)
	all.add("The way back. It gets the same rate, half of the RTT and no loss.")
	return all
}

type sentences []string

func (s *sentences) add(format string, values ...any) {
	*s = append(*s, fmt.Sprintf(format, values...))
}

func (f *Fit) limitsOfRate(all *sentences) {
	r := f.rate
	switch {
	case r.basis == fastestDelivery && f.flow.rtt == 0:
		all.add("Whether the link was ever full, without TCP timestamps. Its rate is the fastest at which data arrived, and it may be faster.")
	case r.basis == fastestDelivery:
		all.add("The link's rate, since it was never full. The scenario has the fastest at which data arrived, and the link may be much faster.")
	case r.basis == bursts:
		all.add("What rate the link keeps up, since it was never full for a whole round trip. The scenario has that at which it sent bursts.")
	}
	if r.high > r.low*5/4 {
		all.add("Why the rate varied, from %v to %v. The link has the median.", rounded(r.low), rounded(r.high))
	}
	if f.others > f.flow.size/10 {
		all.add("Whether other transfers shared the link. They brought %v to the same host meanwhile, so the rate may be only this one's share.", rounded(f.others))
	}
}

func (f *Fit) limitsOfLoss(all *sentences) {
	const fewLosses = 10
	l := f.loss
	switch {
	case f.flow.rtt == 0:
		all.add("The queue, without TCP timestamps. The buffer, and which losses were random, are rough guesses from the time that repairs took.")
	case l.overflows == 0:
		all.add("The buffer's size, since it was not seen to overflow. The longest queue was %dp, and the scenario has room for more.", l.queue)
	case l.exceeded:
		all.add("The kind of queue. It dropped packets at %dp and yet often grew much longer, unlike the scenario's drop-tail queue.", l.queue)
	}
	switch {
	case l.random == 0:
		// No loss in n packets rules out a rate of 3/n, with 95% confidence.
		all.add("Random loss below %s, which %d packets may not show.", percent(3/float64(l.packets)), l.packets)
	case l.randomBursts < fewLosses:
		all.add("The exact rate of random loss, from so few losses.")
	}
	if l.random > l.randomBursts*3/2 && l.random >= fewLosses {
		all.add("Why losses came in bursts, of %s packets on average, without a full queue. The scenario loses single packets, which slows TCP more.",
			number(float64(l.random)/float64(l.randomBursts)))
	}
	if f.marked {
		all.add("When the path marks packets with ECN, as it did. The scenario's queue only drops.")
	}
}

func (f *Fit) limitsOfFlow(all *sentences) {
	if f.flow.pauses() {
		all.add("Why the sender paused, with nothing in flight. An application at either end may have kept it waiting. The flow does not pause.")
	}
	nearest := f.replays[0]
	if nearest.completion > 0 && f.miss(nearest) < -nearEnough && f.loss.share() == 0 && f.flow.window == 0 {
		all.add("Why the sender was slower than the replay, though it lost nothing. Its application, its send buffer or its pacing may have held it back.")
	}
}

func (f *Fit) limitsOfCapture(all *sentences) {
	switch {
	case !f.handshake.seen:
		all.add("How the connection began, and so the receiver's window. The replay starts afresh, and the base RTT may include a queue.")
	case !f.handshake.whole:
		all.add("The receiver's window, since TCP's options are cut off. Capture with `tcpdump -s 128` or more.")
	}
	if f.midPath {
		all.add("Both sides of the path at once. The link is fitted to the side on which packets spent more time.")
	}
	if f.missed > f.loss.packets/100 {
		all.add("The times of about %v, which arrived but which the capture missed.", rounded(units.Bytes(f.missed)*f.packetSize))
	}
	if f.File.Damage != nil {
		all.add("The rest of the transfer, if it went on after packet %d, where the file breaks off.", f.File.Packets)
	}
}
