package measure

import (
	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/results"
)

// dropCauses has each cause for which a link drops packets, with where the emulator and the results keep its count.
var dropCauses = [...]struct {
	cause   emulator.DropCause
	counter func(*emulator.LinkCounters) *int64
	ofLink  func(*results.Link) *int64
	ofFlow  func(*results.Flow) *int64
}{
	{
		emulator.QueueFull,
		func(c *emulator.LinkCounters) *int64 { return &c.DroppedQueue },
		func(l *results.Link) *int64 { return &l.DroppedQueue },
		func(f *results.Flow) *int64 { return &f.DroppedQueue },
	},
	{
		emulator.Lost,
		func(c *emulator.LinkCounters) *int64 { return &c.DroppedLoss },
		func(l *results.Link) *int64 { return &l.DroppedLoss },
		func(f *results.Flow) *int64 { return &f.DroppedLoss },
	},
	{
		emulator.Policed,
		func(c *emulator.LinkCounters) *int64 { return &c.DroppedPolicer },
		func(l *results.Link) *int64 { return &l.DroppedPolicer },
		func(f *results.Flow) *int64 { return &f.DroppedPolicer },
	},
	{
		emulator.LinkDown,
		func(c *emulator.LinkCounters) *int64 { return &c.DroppedDown },
		func(l *results.Link) *int64 { return &l.DroppedDown },
		func(f *results.Flow) *int64 { return &f.DroppedDown },
	},
}

func isOfLink(cause emulator.DropCause) bool {
	for i := range dropCauses {
		if dropCauses[i].cause == cause {
			return true
		}
	}
	return false
}

func isMisrouted(cause emulator.DropCause) bool {
	return cause == emulator.Unroutable || cause == emulator.Expired || cause == emulator.TooBig
}

// drops counts packets for each of the dropCauses.
type drops [len(dropCauses)]int64

// count ignores a cause that is not a link's.
func (d *drops) count(cause emulator.DropCause) {
	for i := range dropCauses {
		if dropCauses[i].cause == cause {
			d[i]++
			return
		}
	}
}

func (d drops) since(earlier drops) drops {
	for i := range d {
		d[i] -= earlier[i]
	}
	return d
}

func (d drops) total() (sum int64) {
	for _, count := range d {
		sum += count
	}
	return sum
}

func (d drops) setIn(flow *results.Flow) {
	for i, count := range d {
		*dropCauses[i].ofFlow(flow) = count
	}
}

func setDrops(link *results.Link, counters emulator.LinkCounters) {
	for _, row := range dropCauses {
		*row.ofLink(link) = *row.counter(&counters)
	}
}
