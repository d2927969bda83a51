package emulator

import (
	"errors"
	"slices"
	"time"

	"github.com/wale/wale/units"
)

// LostSlot stands for the delay of a slot in which every packet is lost.
const LostSlot time.Duration = -1

// DelayTrace is a link's delay over time. It repeats, and any number of links may use one at once.
type DelayTrace struct {
	ends, delays []time.Duration
	least, most  time.Duration
}

// NewDelayTrace returns the trace in which each delay holds up to its end, from the end before or from zero.
// It keeps the slices.
func NewDelayTrace(ends, delays []time.Duration) (*DelayTrace, error) {
	t := &DelayTrace{ends: ends, delays: delays, least: LostSlot}
	for i, delay := range delays {
		if len(ends) != len(delays) || delay < LostSlot || ends[i] <= 0 || (i > 0 && ends[i] <= ends[i-1]) {
			return nil, errors.New("each slot of the trace needs a delay, and a time later than the one before")
		}
		t.most = max(t.most, delay)
		if delay != LostSlot && (t.least == LostSlot || delay < t.least) {
			t.least = delay
		}
	}
	if t.least == LostSlot {
		return nil, errors.New("the trace has no delay in it")
	}
	return t, nil
}

// Range returns the shortest delay and the longest.
func (t *DelayTrace) Range() (least, most time.Duration) { return t.least, t.most }

func (t *DelayTrace) at(now units.Time) time.Duration {
	i, _ := slices.BinarySearch(t.ends, now.Sub(0)%t.ends[len(t.ends)-1]+1)
	return t.delays[i]
}
