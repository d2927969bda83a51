package emulator_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

func newTrace(t require.TestingT, times ...time.Duration) *emulator.Trace {
	trace, err := emulator.NewTrace(times)
	require.NoError(t, err)
	return trace
}

func drawTraceTimes(t *rapid.T) []time.Duration {
	times := []time.Duration{time.Duration(rapid.IntRange(1, 6).Draw(t, "period")) * ms}
	for _, at := range rapid.SliceOfN(rapid.IntRange(0, int(times[0]/ms)), 0, 8).Draw(t, "opportunities") {
		times = append(times, time.Duration(at)*ms)
	}
	slices.Sort(times)
	return times
}

func TestNewTraceRefusesWhatCannotRepeat(t *testing.T) {
	for cause, times := range map[string][]time.Duration{"empty": nil, "negative": {-ms, ms}, "decrease": {2 * ms, ms}, "period": {0, 0}} {
		_, err := emulator.NewTrace(times)
		require.ErrorContains(t, err, cause)
	}
}

func TestTraceRepeatsWithItsLastTime(t *testing.T) {
	require.Equal(t, 12*units.Mbit, newTrace(t, ms).MeanRate())
	require.Equal(t, 24*units.Mbit, newTrace(t, 0, ms).MeanRate())

	c := newChain(t, emulator.LinkConfig{Trace: newTrace(t, 0, ms)})
	c.sendSized(1500, 1500, 1500, 1500)
	c.drain()
	require.Equal(t, []time.Duration{0, ms, ms, 2 * ms}, c.times)
	require.Panics(t, func() { c.link.SetRate(units.Mbit) })
}

func TestTraceCountsBytesAndLosesTheUnused(t *testing.T) {
	c := newChain(t, emulator.LinkConfig{Trace: newTrace(t, 2*ms, 5*ms)})
	c.sendSized(500, 500, 1000) // the third spans two opportunities, and leaves 1000 bytes unused
	c.wait(6 * ms)
	c.sendSized(1000, 1000)
	c.wait(4 * ms)
	require.Equal(t, []time.Duration{2 * ms, 2 * ms, 5 * ms, 7 * ms, 10 * ms}, c.times)
	require.InDelta(t, 6000, c.link.Capacity(), 0)
	require.InDelta(t, 4000.0/6000, c.link.Usage().Utilization, 1e-12)
	require.Equal(t, 4800*units.Kbit, c.link.Usage().Capacity)
}

// sendByteByByte returns when each packet leaves, and how many bytes were on offer until end.
func sendByteByByte(trace, arrivals []time.Duration, sizes []int, end time.Duration) (departures []time.Duration, offered float64) {
	left := slices.Clone(sizes)
	for start := time.Duration(0); start <= end; start += trace[len(trace)-1] {
		for _, offset := range trace {
			for b := 0; b < 1500 && start+offset <= end; b++ {
				offered++
				if head := len(departures); head < len(left) && arrivals[head] <= start+offset {
					left[head]--
					if left[head] == 0 {
						departures = append(departures, start+offset)
					}
				}
			}
		}
	}
	return departures, offered
}

func TestTraceMatchesAByteByByteReference(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		times := drawTraceTimes(r)
		sizes := rapid.SliceOfN(rapid.OneOf(rapid.SampledFrom([]int{500, 750, 1500}), rapid.IntRange(40, 1500)), 1, 40).Draw(r, "sizes")
		c, arrivals := newChain(t, emulator.LinkConfig{Trace: newTrace(r, times...)}), []time.Duration{}
		for _, size := range sizes {
			c.wait(rapid.SampledFrom([]time.Duration{0, 0, 1, ms - 1, ms / 2, ms, 13 * ms}).Draw(r, "gap"))
			c.sendSized(size)
			arrivals = append(arrivals, c.Now().Sub(0))
		}
		c.wait(time.Duration(rapid.IntRange(0, 50).Draw(r, "end")) * ms)
		want, offered := sendByteByByte(times, arrivals, sizes, c.Now().Sub(0))
		require.Equal(r, want, c.times)
		require.InDelta(r, offered, c.link.Capacity(), 0)
	})
}
