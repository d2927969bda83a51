package emulator

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/units"
)

// SetRate changes the rate from now on, also for the rest of the packet being sent.
// It panics on a link that has a trace.
func (l *Link) SetRate(rate units.Rate) {
	if l.config.Trace != nil {
		panic("emulator: a link with a trace has no rate to set")
	}
	l.change(func(now units.Time) {
		if t := l.transmitter; t.sending != nil && t.by == l {
			from := max(now, t.startAt)
			sentAt := from
			if rate > 0 {
				sentAt += units.Time(math.Ceil(float64(t.sentAt-from) * float64(l.config.Rate) / float64(rate)))
			}
			l.usage.busy += sentAt.Sub(t.sentAt)
			t.sentAt = sentAt
		}
		l.credit.fill(now, l.config.Rate)
		l.offered = capacityMeter{bytes: l.Capacity(), since: now, unlimitedUntil: l.unlimitedUntil()}
		l.config.Rate, l.surplus = rate, 0
	})
}

// SetBuffer changes the limit of the queue for the packets that arrive from now on.
func (l *Link) SetBuffer(buffer Buffer) {
	l.change(func(units.Time) { l.config.Buffer = buffer })
}

// SetDelay changes the delay of packets that leave the transmitter from now on. Unless the
// link reorders, they do not overtake those before them. Routes stay as they are.
// It ends a delay trace.
func (l *Link) SetDelay(delay time.Duration) {
	l.change(func(units.Time) { l.config.Delay, l.config.DelayTrace = delay, nil })
}

// SetJitter changes the most extra delay of packets that leave the transmitter from now on.
func (l *Link) SetJitter(jitter time.Duration, source *rand.Rand) {
	l.change(func(units.Time) { l.config.Jitter, l.config.JitterSource = jitter, source })
}

// SetLoss changes the loss model from now on. Nil loses none.
func (l *Link) SetLoss(loss lossmodule.Model) {
	l.change(func(units.Time) { l.config.Loss = loss })
	l.packetLoss, _ = loss.(PacketLoss)
}

// SetDown has the link drop all that enters it or comes out of it, until it is up again. Routes stay as they are.
func (l *Link) SetDown(down bool) {
	l.change(func(units.Time) { l.down, l.mayCut = down, down || l.to.unheard != nil })
	if onCarrier := l.from.onCarrier; onCarrier != nil {
		onCarrier(slices.IndexFunc(l.from.edges, func(e edge) bool { return e.link == l }), !down)
	}
}

func (l *Link) change(apply func(now units.Time)) {
	now := l.network.clock.now
	l.catchUp(now)
	apply(now)
	l.noteSettings()
	l.timer.SetNoLaterThan(l.nextDelivery())
	l.reverse.timer.SetNoLaterThan(l.reverse.nextDelivery()) // it may wait for the same transmitter
}
