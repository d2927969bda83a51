package bbr

import (
	"time"

	"github.com/wale/wale/units"
)

// From Linux 6.12.
const (
	shortestInterval, longestInterval = 4, 16 // rounds
	// policedLoss is lost over delivered.
	policedLoss = 50.0 / 256
	// Two rates are alike if they differ by at most that share, or that rate.
	alikeShare = 8
	alikeRate  = 4 * units.Kbit
	// policedRounds is how long the finding holds.
	policedRounds = 48
)

// policer is Linux's long-term estimate of the bandwidth. A token bucket lets bursts through far above its rate,
// so BBR would go on sending at that of the bursts. Two intervals in a row with heavy loss and alike rates of delivery
// are taken for one. Heavy random loss can pass for it too.
type policer struct {
	found    bool
	rate     units.Rate // of the previous interval, or zero; once found, the policer's
	sampling bool
	from     totals
	rounds   int // of the interval, or since it was found
}

// sample hears an ACK or a timeout. Intervals begin and end with a loss, when the bucket is empty.
func (p *policer) sample(now totals, roundBegan, showsLoss, heldBack bool) {
	if !p.sampling && !showsLoss {
		return
	}
	if !p.sampling {
		p.sampling, p.from = true, now
	}
	if roundBegan {
		p.rounds++
	}
	delivered, lost, length := now.delivered-p.from.delivered, now.lost-p.from.lost, now.deliveredAt.Sub(p.from.deliveredAt)
	switch {
	case heldBack || p.rounds > longestInterval:
		*p = policer{}
	case p.rounds < shortestInterval || !showsLoss || length < time.Millisecond:
	case delivered > 0 && float64(lost) >= policedLoss*float64(delivered):
		p.endInterval(now, units.Rate(8*float64(delivered)/length.Seconds()))
	}
}

func (p *policer) endInterval(now totals, rate units.Rate) {
	difference := max(rate-p.rate, p.rate-rate)
	p.found = p.rate > 0 && difference <= max(p.rate/alikeShare, alikeRate)
	if p.found {
		rate = (rate + p.rate) / 2
	}
	p.rate, p.from, p.rounds = rate, now, 0
}

// expires counts a round, and reports whether it is time to probe again.
func (p *policer) expires() bool {
	p.rounds++
	if p.rounds < policedRounds {
		return false
	}
	*p = policer{}
	return true
}
