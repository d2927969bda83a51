package alpha

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/units"
)

// opened returns the law for one of two flows, at R = 125 packets per second and Δ = 8 ms.
func opened(c config) *rateControl {
	c.decrease = 0.5
	law, echo := &rateControl{config: c, packetSize: packetSize}, advertised(control{})
	echo.share /= 2
	law.open(&echo, 40*ms)
	return law
}

func (c *rateControl) hear(marks ...flags) {
	for _, f := range marks {
		c.onFeedback(&control{flags: f, cycle: c.cycle}, false)
	}
}

func TestDefaultsFollowFromThePath(t *testing.T) {
	for _, test := range []struct {
		rate          units.Rate
		rtt, interval time.Duration
		buffer        int
		thresholds    router
		alpha, first  float64 // in packets and milliseconds
	}{
		{10 * units.Mbit, 40 * ms, 8 * ms, 33, router{5, 2, 19}, 0.0006215, 0.2083},
		{100 * units.Mbit, 4 * ms, 4 * ms / 5, 60, router{10, 5, 36}, 0.1013, 2.083},
		{100 * units.Mbit, 4 * ms, 4 * ms / 5, 100, router{16, 8, 60}, 0.1894, 2.083},
	} {
		thresholds, law := router{}.forBuffer(test.buffer), rateControl{packetSize: 1500}
		require.Equal(t, test.thresholds, thresholds)
		law.open(&control{rate: test.rate, share: test.rate, high: uint32(thresholds.high), goal: uint32(thresholds.goal)}, test.rtt)
		require.Equal(t, test.interval, law.interval)
		require.InEpsilon(t, test.alpha, float64(law.alpha)/1e6, 1e-3)
		require.InEpsilon(t, test.first, float64(law.rate)/1e3, 1e-3)
	}
}

func TestIntervalIsAtLeastOnePacketOfTheShare(t *testing.T) {
	law := opened(config{})
	law.learnPath(&control{rate: linkRate, share: linkRate / 20}, 40*ms, 40*ms)
	require.Equal(t, 20*ms, law.interval)
}

func TestEchoesThatAStallHasHeldDoNotPutTheNextControlPacketOff(t *testing.T) {
	law := opened(config{})
	before := law.interval
	for range 20 {
		law.learnPath(&control{rate: linkRate / 1000, share: linkRate / 10_000}, 800*ms, ms/10)
	}
	require.Equal(t, before+2*ms, law.interval)
}

func TestEarlyAndLateFlowsAgreeOnTheStepOfAlpha(t *testing.T) {
	crowded := advertised(control{})
	crowded.share /= 20
	early, late := opened(config{}), &rateControl{packetSize: packetSize}
	early.learnPath(&crowded, 40*ms, 40*ms)
	late.open(&crowded, 40*ms)
	earlyBefore, lateBefore := early.alpha, late.alpha
	early.hear(flagCN, 0)
	late.hear(flagCN, 0)
	require.InEpsilon(t, float64(late.alpha-lateBefore), float64(early.alpha-earlyBefore), 1e-9)
}

func TestRateLaw(t *testing.T) {
	for name, test := range map[string]struct {
		config config
		marks  flags
		idle   bool
		want   float64
	}{
		"rises by αΔ":                 {config: config{alpha: 1000}, want: 133},
		"holds while idle":            {config: config{alpha: 1000}, idle: true, want: 125},
		"falls by the share":          {config: config{alpha: 1000}, marks: flagCN, want: 125 * math.Exp(-8.0/500)},
		"falls by the link":           {config: config{alpha: 1000, estimate: wholeLink}, marks: flagCN, want: 125 * math.Exp(-8.0/1000)},
		"stays below twice μ":         {config: config{alpha: 1e9, noFollowing: true}, want: 2000},
		"steps by a 4th of the share": {config: config{alpha: 1e9}, want: 125 + 500/4},
		"rate_limit off":              {config: config{alpha: 1e6, noRateLimit: true, noFollowing: true}, want: 8125},
		"stays above μ over 1000":     {config: config{alpha: 1e9, noFollowing: true}, marks: flagCN, want: 1},
		"rate_floor off":              {config: config{alpha: 1e6, noFollowing: true, noRateFloor: true}, marks: flagCN, want: 125 * math.Exp(-8000.0/500)},
	} {
		law := opened(test.config)
		law.onFeedback(&control{flags: test.marks}, test.idle)
		require.InEpsilon(t, test.want, float64(law.rate), 1e-12, name)
	}
}

func TestInAPauseTheRateFallsOnlyToTheShare(t *testing.T) {
	for before, want := range map[units.PacketRate]units.PacketRate{125: 125, 900: 500} {
		law := opened(config{alpha: 1000})
		law.rate = before
		for cycle := range 100 {
			law.onFeedbackInPause(&control{flags: flagCN, cycle: uint32(cycle)})
			law.onFeedbackInPause(&control{cycle: uint32(cycle)})
		}
		require.InDelta(t, float64(want), float64(law.rate), 1e-9)
	}
}

func TestAlphaMovesOncePerCycle(t *testing.T) {
	const low, high = flags(0), flagBCN
	for name, test := range map[string]struct {
		config config
		peaks  []flags
		want   []acceleration
	}{
		"the table":   {config{alpha: 64}, []flags{low, high, high, low, low}, []acceleration{80, 40, 20, 40, 56}},
		"as printed":  {config{alpha: 64, savesEachBCN: true}, []flags{high, low}, []acceleration{32, 48}},
		"alpha_step":  {config{alpha: 64, step: 1}, []flags{low, low}, []acceleration{65, 66}},
		"the floor":   {config{alpha: 64}, []flags{high, high, high, high, high, high, high}, []acceleration{32, 16, 8, 4, 2, 1, 1}},
		"no floor":    {config{alpha: 64, noAlphaFloor: true}, []flags{high, high, high, high, high, high, high}, []acceleration{32, 16, 8, 4, 2, 1, 0.5}},
		"fixed_alpha": {config{alpha: 64, fixedAlpha: true}, []flags{low, high, low}, []acceleration{64, 64, 64}},
	} {
		law := opened(test.config)
		var got []acceleration
		for _, peak := range test.peaks {
			law.hear(0, flagCN, flagCN|peak, peak, peak)
			got = append(got, law.alpha)
		}
		require.Equal(t, test.want, got, name)
		require.EqualValues(t, len(test.peaks), law.cycle, name)
	}
}

func TestEchoOfAnEarlierCycleLeavesAlpha(t *testing.T) {
	law := opened(config{alpha: 64})
	law.hear(flagCN, flagBCN, flagCN)
	law.onFeedback(&control{flags: flagBCN, cycle: 0}, false)
	require.Equal(t, []any{acceleration(32), uint32(1)}, []any{law.alpha, law.cycle})
}
