package vegas

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

const (
	ms  = time.Millisecond
	tau = 100 * ms
)

// flow plays the sender of one controller, on a path whose base RTT is tau.
type flow struct {
	*controller
	now  units.Time
	sent units.Bytes
}

func newFlow(law law, mode baseMode) *flow {
	connection := tcp.Connection{SegmentSize: 1000, InitialWindow: 2, Path: protocols.Path{BaseRTT: tau}}
	return &flow{controller: newController(connection, law, mode)}
}

// settle returns a flow that has seen tau and left slow start with the window given.
func settle(law law, mode baseMode, window float64) *flow {
	f := newFlow(law, mode)
	f.rounds(tau)
	f.slowStart = false
	f.setWindow(window)
	return f
}

// rounds sends a window and has it acknowledged, once for each RTT. It returns the windows
// that follow.
func (f *flow) rounds(rtts ...time.Duration) []int {
	var windows []int
	for _, rtt := range rtts {
		flight := f.Window()
		f.now, f.sent = f.now.Add(rtt), f.sent+units.Bytes(flight)*1000
		f.OnAck(&tcp.Ack{Now: f.now, Acked: 1000, Through: f.sent, Sent: f.sent, Flight: flight, RTT: rtt})
		windows = append(windows, f.Window())
	}
	return windows
}

func TestSlowStartDoublesEveryOtherRoundUntilMoreThanTheTargetIsQueued(t *testing.T) {
	f := newFlow(deltaLaw{}, probing)
	// At 125 ms a fifth of the window is queued: 1.6 of 8, then 3.2 of 16.
	require.Equal(t, []int{4, 4, 8, 8, 16, 15}, f.rounds(tau, tau, tau, 125*ms, 125*ms, 125*ms))
	require.InDelta(t, 16-3.2+3, f.window, 1e-9)
	require.False(t, f.slowStart)
}

func TestSlowStartDoesNotDoubleAnUnusedWindow(t *testing.T) {
	f := newFlow(deltaLaw{}, probing)
	f.rounds(tau, tau, tau, tau)
	f.OnAck(&tcp.Ack{Acked: 1000, Through: f.sent + 1000, Sent: f.sent + 4000, Flight: 4, RTT: tau})
	require.Equal(t, 8, f.Window())
}

func TestOneRoundOfEachLaw(t *testing.T) {
	for name, test := range map[string]struct {
		law          law
		window, want float64
		rtt          time.Duration
	}{
		"Vegas, 1 queued": {stepLaw{}, 5, 6, 125 * ms},
		"Vegas, 2 queued": {stepLaw{}, 4, 4, 200 * ms},
		"Vegas, 4 queued": {stepLaw{}, 8, 8, 200 * ms},
		"Vegas, 5 queued": {stepLaw{}, 10, 9, 200 * ms},
		// d = 20/0.1 s - 20/0.125 s = 40 packets a second.
		"δ(γ-d) grows":                  {deltaLaw{delta: 50 * ms, gamma: 100}, 20, 23, 125 * ms},
		"δ(γ-d) shrinks":                {deltaLaw{delta: 50 * ms, gamma: 20}, 20, 19, 125 * ms},
		"γ is 3 per base RTT":           {deltaLaw{delta: 50 * ms}, 20, 19.5, 125 * ms},
		"window stops at 2":             {deltaLaw{delta: time.Second}, 20, 2, 200 * ms},
		"RTT is raised to τ":            {deltaLaw{delta: 50 * ms}, 20, 21.5, 50 * ms},
		"adaptive, ρ = 1/4":             {deltaLaw{}, 4, 4 + 3/2.25, tau},
		"adaptive, ρ is never negative": {deltaLaw{}, 2, 5, tau},
	} {
		t.Run(name, func(t *testing.T) {
			f := settle(test.law, known, test.window)
			f.rounds(test.rtt)
			require.InDelta(t, test.want, f.window, 1e-9)
		})
	}
}

func TestAdaptiveDeltaIsTheModelsOptimumAtTheFixedPoint(t *testing.T) {
	for _, row := range []struct {
		base          time.Duration
		gamma         units.PacketRate
		window, delta float64 // δ in milliseconds
	}{
		{ms, 3000, 5, 0.3752},
		{5 * ms, 3000, 25, 1.8762},
		{ms, 3000, 23, 0.2678},
		{40 * ms, 75, 19.0 / 3, 13.4351},
	} {
		// With nothing queued, the step is δγ.
		step := deltaLaw{gamma: row.gamma}.step(row.window, 0, row.base)
		require.InDelta(t, row.delta, 1000*step/float64(row.gamma), 1e-4)
	}
}

func TestFractionsOfTheWindowAreCarried(t *testing.T) {
	f := settle(stepLaw{}, known, 5.25)
	require.Equal(t, []int{5, 5, 6, 5, 5, 5, 6}, f.rounds(2*tau, 2*tau, 2*tau, 2*tau, 2*tau, 2*tau, 2*tau))
}

func TestOnlyAnACKThatTimesTheMarkedPacketMovesTheWindow(t *testing.T) {
	f := settle(stepLaw{}, known, 10)
	for _, step := range []struct {
		ack  tcp.Ack
		want int
	}{
		{tcp.Ack{Through: 3000, Sent: 12_000, RTT: tau}, 11},
		{tcp.Ack{Through: 12_000, Sent: 22_000, RTT: tau}, 11},
		{tcp.Ack{Through: 13_000, Sent: 23_000, RTT: tau}, 12},
		// A retransmission, and then recovery, each start the round over.
		{tcp.Ack{Through: 24_000, Sent: 35_000}, 12},
		{tcp.Ack{Through: 35_000, Sent: 36_000, RTT: tau}, 12},
		{tcp.Ack{Through: 36_000, Sent: 47_000, RTT: tau, InRecovery: true}, 12},
		{tcp.Ack{Through: 47_000, Sent: 58_000, RTT: tau}, 12},
		{tcp.Ack{Through: 48_000, Sent: 59_000, RTT: tau}, 13},
	} {
		f.OnAck(&step.ack)
		require.Equal(t, step.want, f.Window(), "through %d", step.ack.Through)
	}
}

func TestLossHalvesTheWindowAndEndsSlowStart(t *testing.T) {
	f := newFlow(stepLaw{}, known)
	f.rounds(tau, tau, tau, tau, tau)
	f.OnLoss(tcp.Loss{Signal: tcp.DuplicateAcks})
	require.Equal(t, []int{9, 10}, f.rounds(tau, tau))
}

func TestTimeoutRestartsSlowStartFromTwoUpToHalfTheWindow(t *testing.T) {
	f := settle(stepLaw{}, known, 20)
	f.OnLoss(tcp.Loss{Signal: tcp.Timeout})
	f.OnLoss(tcp.Loss{Signal: tcp.RepeatedTimeout})
	require.Equal(t, []int{4, 4, 8, 8, 10, 11}, f.rounds(tau, tau, tau, tau, tau, tau))
}

func TestTheWindowGrowsAsRenosWhileATimeoutIsRepaired(t *testing.T) {
	f := settle(deltaLaw{}, probing, 8)
	f.now = f.now.Add(baseLifetime)
	f.rounds(2 * tau)
	require.True(t, f.base.isProbing())

	f.OnLoss(tcp.Loss{Signal: tcp.Timeout})
	sent := f.sent + 100_000
	var windows []float64
	for through := f.sent + 1000; through <= sent; through += 1000 {
		f.OnAck(&tcp.Ack{Now: f.now, Acked: 1000, Through: through, Sent: sent})
		require.False(t, f.base.isProbing())
		windows = append(windows, f.window)
	}
	require.Equal(t, []float64{3, 4, 4.25}, windows[:3])
	require.InDelta(t, math.Sqrt(4*4+2*98), f.window, 0.1, "a segment for each window")

	f.sent = sent
	f.rounds(2 * tau)
	require.True(t, f.base.isProbing(), "the probe is made up for")
}

func TestHowEachModeFollowsTheBaseRTT(t *testing.T) {
	for mode, want := range map[baseMode]struct{ afterFall, afterRise time.Duration }{
		known:           {tau, tau},
		lifetimeMinimum: {50 * ms, 50 * ms},
		probing:         {50 * ms, 200 * ms},
	} {
		f := settle(stepLaw{}, mode, 10)
		f.rounds(50 * ms)
		require.Equal(t, want.afterFall, f.base.value, mode)
		for range 60 {
			f.rounds(200 * ms)
		}
		require.Equal(t, want.afterRise, f.base.value, mode)
	}
}

func TestKnownBaseRTTFollowsThePathsChanges(t *testing.T) {
	path := protocols.Path{BaseRTT: tau, Changes: []protocols.PathChange{{At: units.At(2 * tau), BaseRTT: 2 * tau}, {At: units.At(5 * tau), BaseRTT: tau}}}
	f := &flow{controller: newController(tcp.Connection{SegmentSize: 1000, InitialWindow: 10, Path: path}, stepLaw{}, known)}
	f.slowStart = false
	// The same RTT means an empty queue while τ is long, and half the window queued afterwards.
	require.Equal(t, []int{11, 12, 11}, f.rounds(tau, 2*tau, 2*tau))
}

func TestProbeHoldsTwoPacketsForTwoRoundsThenRestoresTheWindow(t *testing.T) {
	f := settle(stepLaw{}, probing, 6)
	f.now = f.now.Add(baseLifetime - 3*tau)
	// The restored window's own round is passed over; the one after it counts.
	require.Equal(t, []int{6, 2, 2, 6, 6, 7}, f.rounds(2*tau, 2*tau, 120*ms, 130*ms, 120*ms, 120*ms))
	require.Equal(t, 120*ms, f.base.value)
}

func TestWithoutAPacerTheWindowRampsIntoAProbeAndOutOfIt(t *testing.T) {
	f := settle(stepLaw{}, probing, 40)
	f.ramps = true
	windowAfter := func(through, sent units.Bytes) int {
		f.OnAck(&tcp.Ack{Now: f.now.Add(baseLifetime), Acked: 1000, Through: 1000 * through, Sent: 1000 * sent, RTT: 110 * ms})
		return f.Window()
	}
	require.Equal(t, []int{40, 30, 20}, []int{windowAfter(100, 140), windowAfter(120, 150), windowAfter(140, 160)})
	require.Equal(t, []int{20, 20}, []int{windowAfter(141, 160), windowAfter(161, 181)}, "the probe's rounds")
	require.Equal(t, []int{30, 40}, []int{windowAfter(171, 201), windowAfter(181, 221)})
}

func TestSeeingTheBaseRTTAgainPutsOffTheProbe(t *testing.T) {
	f := settle(stepLaw{}, probing, 6)
	f.now = f.now.Add(baseLifetime)
	require.Equal(t, []int{7, 7}, f.rounds(tau, 2*tau))
}

func TestProbeWaitsForAnEmptyFlightToSendItsPair(t *testing.T) {
	f := settle(stepLaw{}, probing, 6)
	f.OnAck(&tcp.Ack{Now: f.now.Add(baseLifetime), Through: 7000, Sent: 8000, RTT: 2 * tau})
	require.Equal(t, 1, f.Window())
	f.OnAck(&tcp.Ack{Now: f.now.Add(baseLifetime), Through: 8000, Sent: 8000, RTT: 2 * tau})
	require.Equal(t, 2, f.Window())
}

func TestAfterALossTheWindowGrowsByOneSegmentUnlessCautionIsOff(t *testing.T) {
	law := deltaLaw{delta: tau, gamma: 50} // five segments a round while nothing is queued
	for bold, want := range map[bool][]int{false: {11, 12}, true: {15, 20}} {
		f := settle(law, known, 20)
		f.isBold = bold
		f.OnLoss(tcp.Loss{Signal: tcp.DuplicateAcks})
		require.Equal(t, want, f.rounds(tau, tau))
	}
}
