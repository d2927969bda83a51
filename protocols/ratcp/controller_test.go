package ratcp

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

// With packets of 1000 bytes and a base RTT of 100 ms, each perPacket of rate is one packet.
const (
	baseRTT   = 100 * time.Millisecond
	perPacket = 80 * units.Kbit
)

func stamp(rate units.Rate) []byte {
	option := make(rateOption, optionSize)
	option.set(rate)
	return option
}

// start returns a controller in slow start, with β = 1.
func start(window int) *controller {
	return newController(tcp.Connection{SegmentSize: 948, PacketSize: 1000, InitialWindow: window}, 1)
}

// tell gives the rate that makes W_rate equal window, on an ACK of nothing new.
func (c *controller) tell(window int) *controller {
	c.OnAck(&tcp.Ack{RTT: baseRTT, Options: stamp(units.Rate(window-1) * perPacket)})
	return c
}

// acknowledge gives n new ACKs with a full window in flight, and returns the window.
func (c *controller) acknowledge(n int) int {
	for range n {
		c.OnAck(&tcp.Ack{Acked: 948, Flight: c.Window()})
	}
	return c.Window()
}

func TestRateWindow(t *testing.T) {
	for name, test := range map[string]struct {
		rate units.Rate
		rtts []time.Duration
		want int
	}{
		"whole product":        {20 * perPacket, []time.Duration{baseRTT}, 21},
		"rounds down":          {20*perPacket - 8, []time.Duration{baseRTT}, 20},
		"at least two":         {8, []time.Duration{baseRTT}, 2},
		"smallest round trip":  {20 * perPacket, []time.Duration{2 * baseRTT, baseRTT, 3 * baseRTT}, 21},
		"unlimited if untimed": {20 * perPacket, []time.Duration{0}, 1000},
		"no overflow":          {maxRate, []time.Duration{1000 * time.Hour}, 1000},
	} {
		t.Run(name, func(t *testing.T) {
			c := start(1000)
			for _, rtt := range test.rtts {
				c.OnAck(&tcp.Ack{RTT: rtt})
			}
			c.OnAck(&tcp.Ack{Options: stamp(test.rate)})
			require.Equal(t, test.want, c.Window())
		})
	}
}

func TestSlowStartStopsAtTheRateWindow(t *testing.T) {
	c := start(2).tell(10)
	require.Equal(t, 7, c.acknowledge(5))
	require.Equal(t, 10, c.acknowledge(50))
}

func TestRisingRateIsFollowedInCongestionAvoidance(t *testing.T) {
	c := start(20).tell(10).tell(30)
	require.Equal(t, 10, c.acknowledge(9))
	require.Equal(t, 11, c.acknowledge(1))
}

func TestWindowDoesNotGrowWhileTheFlightExceedsIt(t *testing.T) {
	c := start(5).tell(30)
	c.OnAck(&tcp.Ack{Acked: 948, Flight: 6})
	require.Equal(t, 5, c.Window())
}

func TestTimeoutSlowStartsUpToTheRateWindow(t *testing.T) {
	for _, signal := range []tcp.LossSignal{tcp.Timeout, tcp.TimeoutInRecovery, tcp.RepeatedTimeout} {
		c := start(6).tell(10)
		c.OnLoss(tcp.Loss{Signal: signal, Flight: 6})
		require.Equal(t, 1, c.tell(30).Window())
		require.Equal(t, 10, c.acknowledge(10))
	}
}

func TestFastRetransmitNeitherHalvesNorInflates(t *testing.T) {
	c := start(8).tell(10)
	c.OnLoss(tcp.Loss{Signal: tcp.DuplicateAcks, Flight: 8})
	require.Equal(t, 8, c.Window())
	require.Zero(t, c.Inflation())
}

func TestRateHeardInRecoveryAppliesOnlyAtItsEnd(t *testing.T) {
	c := start(8).tell(10)
	c.OnLoss(tcp.Loss{Signal: tcp.DuplicateAcks, Flight: 8})
	c.OnAck(&tcp.Ack{InRecovery: true, Options: stamp(4 * perPacket)})
	require.Equal(t, 8, c.Window())
	c.OnRecovered(12)
	require.Equal(t, 5, c.Window())
}

func TestRecoveryKeepsAnInflatedWindowBelowTheRateWindow(t *testing.T) {
	c := start(8).tell(20)
	c.OnLoss(tcp.Loss{Signal: tcp.DuplicateAcks, Flight: 8})
	c.OnRecovered(12)
	require.Equal(t, 12, c.acknowledge(11))
	require.Equal(t, 13, c.acknowledge(1))
}

func TestBaseRTTRisesOnlyToWhatADrainLeaves(t *testing.T) {
	const ms = time.Millisecond
	base, through := leastRTT{expires: true}, units.Bytes(0)
	// Each sample comes a window after the last, and so ends a step of a drain.
	see := func(at, rtt time.Duration, wantBase time.Duration, wantLimit int) {
		t.Helper()
		through += 200
		base.sample(units.At(at*time.Second), rtt*ms, 5*ms, flight{through: through, sent: through + 100, segment: 1, window: 100})
		require.Equal(t, wantBase*ms, base.value)
		require.Equal(t, wantLimit, base.limit)
	}
	see(0, 20, 20, 0)
	see(33, 25, 20, 0) // its own queue
	see(39, 90, 20, 0)
	see(40, 90, 20, 50)
	see(40, 50, 20, 25) // a queue, as it yields
	see(40, 22, 20, 0)

	see(50, 200, 20, 50)
	see(50, 190, 190, 0) // a longer path, or a queue that others keep full
	see(59, 190, 190, 0)
	see(60, 190, 190, 50)
	see(60, 100, 100, 25)
	see(60, 60, 60, 12)
	see(60, 60, 60, 0)
}

// dueForADrain returns a controller with a rate window of 40 whose RTT has doubled, and a way to acknowledge segments.
func dueForADrain(window int) (c *controller, acknowledge func(through, sent units.Bytes)) {
	c = start(window)
	c.base.expires = true
	c.tell(40)
	return c, func(through, sent units.Bytes) {
		c.OnAck(&tcp.Ack{Now: units.At(drainPeriod), RTT: 2 * baseRTT, Acked: 948, Through: 948 * through, Sent: 948 * sent})
	}
}

func TestOnTheClassicStackADrainSendsOneSegmentForTwo(t *testing.T) {
	c, acknowledge := dueForADrain(40)
	for pairs := range 21 {
		acknowledge(units.Bytes(1+2*pairs), units.Bytes(41+pairs))
		require.Equal(t, 40-pairs, c.Window())
	}
}

func TestATimeoutPutsOffADrainUntilItsLossesAreRepaired(t *testing.T) {
	c, acknowledge := dueForADrain(40)
	acknowledge(1, 41)
	acknowledge(41, 81)
	require.Equal(t, 20, c.rateWindow)
	c.OnLoss(tcp.Loss{Signal: tcp.Timeout, Flight: 40})
	for through := range units.Bytes(39) {
		acknowledge(42+through, 81)
		require.Equal(t, 40, c.rateWindow)
	}
	require.Equal(t, 40, c.Window(), "slow start reaches the window from before the drain")
	acknowledge(81, 121)
	acknowledge(121, 141)
	require.Equal(t, 20, c.rateWindow)
}

func TestASlowStartGoesOnAfterADrain(t *testing.T) {
	c, acknowledge := dueForADrain(10)
	acknowledge(1, 11)
	acknowledge(11, 16)
	require.Equal(t, 5, c.Window())
	acknowledge(16, 21)
	require.Equal(t, 36, c.acknowledge(30))
}

func TestGrowthOnTheModernStack(t *testing.T) {
	for fast, want := range map[bool]int{true: 20, false: 11} {
		c := start(20).tell(10).tell(30)
		c.paces, c.growsFast = true, fast
		c.OnAck(&tcp.Ack{Modern: true, Acked: 9480, Credit: 10, Flight: 10})
		require.Equal(t, want, c.Window())
	}
}

func TestALossThatComesWithAnUndoneTimeoutKeepsTheRateWindow(t *testing.T) {
	c := start(50).tell(50)
	c.OnLoss(tcp.Loss{Signal: tcp.Timeout, Flight: 50})
	require.Equal(t, 1, c.Window())
	c.OnAck(&tcp.Ack{Modern: true, Acked: 948, Restore: 50, InRecovery: true})
	c.OnLoss(tcp.Loss{Signal: tcp.DuplicateAcks, Flight: 50})
	require.Equal(t, 50, c.Window())
}
