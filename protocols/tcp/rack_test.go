package tcp_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

func TestOneSACKShowsALossAfterTheReorderingWindow(t *testing.T) {
	l, _ := fillModern(t)
	l.give(200, sack(0, 1000, 2000), "8000")
	l.expect(225, "0")
}

// With a timer for each, the second loss would free a place in the window that the first has just set, and so on for a burst.
func TestOneTimerWaitsForAllThatWasOvertaken(t *testing.T) {
	l, _ := fillModern(t)
	l.give(200, ack(1000), "8000 9000")
	l.give(210, ack(8000), segments(10_000, 24_000))
	l.give(310, sack(8000, 11_000, 12_000), "24000")
	l.expect(210+100+25, "8000")
}

func TestOnAPathThatReordersThreeSACKsAreNoLoss(t *testing.T) {
	l, s := fillModern(t)
	l.give(200, sack(0, 1000, 2000), "8000")
	l.give(210, ack(2000), "9000 10000")
	l.give(210, sack(2000, 3000, 8000), segments(11_000, 21_000))
	require.Empty(t, s.losses)
	l.expect(100+110+25, "2000")
}

func TestALostRetransmissionNeedsNoTimeout(t *testing.T) {
	l, s := fillModern(t)
	loseFirst(l)
	l.give(200, sack(0, 1000, 10_000), "10000 11000 12000")
	l.give(300, sack(0, 1000, 11_000), "0 13000")
	require.Len(t, s.losses, 1)
}

func TestSamplesOfTheRTTGoOnInRecovery(t *testing.T) {
	l, s := fillModern(t)
	loseFirst(l)
	l.give(230, sack(0, 1000, 5000), nothing)
	require.Equal(t, ms(130).time().Sub(0), s.ack.RTT)
	l.give(300, ack(10_000), segments(10_000, 15_000))
	require.Zero(t, s.ack.RTT, "a retransmission is not timed")
}

func TestAProbeSendsNewDataOnceAndThenTheTimerRuns(t *testing.T) {
	l, s := fillModern(t)
	l.expect(302, "8000")
	require.Empty(t, s.losses)
	l.expect(302+1100, "0")
	require.Equal(t, tcp.Timeout, s.losses[0].Signal)
}

func TestAProbeDrawsTheSACKThatShowsALostTail(t *testing.T) {
	s := &spy{}
	l := dialModern(t, protocols.Demand{Size: 4000}, s.join, "initial_window=3")
	l.give(100, synAck().permitting(), "ACK@0 0 1000 2000")
	l.give(200, ack(2000), "3000+1000,FIN")
	l.expect(402, "3000+1000,FIN")
	l.give(502, sack(2000, 3000, 4001), "2000")
	require.Equal(t, tcp.DuplicateAcks, s.losses[0].Signal)
}

func TestTheFINThatFollowsAShortStreamShowsItsLoss(t *testing.T) {
	l := dialModern(t, protocols.Demand{Size: 1000}, (&spy{}).join)
	l.give(100, synAck().permitting(), "ACK@0 0 1000+0,FIN")
	l.give(200, sack(0, 1000, 1001), nothing)
	l.expect(225, "0+1000,FIN")
}

func TestALoneSegmentsProbeAllowsForADelayedACK(t *testing.T) {
	l := dialModern(t, inChunks(1000, 5000), (&spy{}).join)
	l.give(100, synAck().permitting(), "ACK@0 0")
	l.expect(100+200+200, "0")
}

func TestAProbeThatRepairedALossCutsTheWindow(t *testing.T) {
	for name, c := range map[string]struct {
		answer segment
		cuts   int
	}{"lost": {ack(4000), 1}, "only late": {sack(4000, 3000, 4000), 0}} {
		s := &spy{}
		l := dialModern(t, endless, s.join)
		l.give(100, synAck().permitting().window(4000), "ACK@0 0 1000 2000 3000")
		l.expect(302, "3000")
		l.give(402, c.answer.window(1000), "4000")
		l.give(502, ack(5000).window(1000), "5000")
		require.Len(t, s.losses, c.cuts, name)
	}
}

func TestTheNextACKReportsWhatTimersFoundLost(t *testing.T) {
	l, s := fillModern(t)
	l.give(200, sack(0, 1000, 2000), "8000")
	l.expect(225, "0")
	l.give(230, sack(0, 1000, 3000), nothing)
	require.Equal(t, []units.Bytes{1000, 1000}, []units.Bytes{s.ack.Lost, s.ack.LostByTimer})

	l.expect(225+1100, "0")
	require.EqualValues(t, 7000, s.losses[1].Lost)
	l.give(1425, ack(3000), "3000 4000")
	require.EqualValues(t, 7000, s.ack.Lost)
}

// lossCounter adds up what a controller hears.
type lossCounter struct {
	*tcp.AIMD
	lost units.Bytes
}

func (c *lossCounter) OnAck(ack *tcp.Ack) {
	c.lost += ack.Lost
	c.AIMD.OnAck(ack)
}

// The link is the judge. With no ACK lost or overtaken, nothing else can pass for a loss.
func TestAControllerHearsOfEveryLoss(t *testing.T) {
	for seed, loss := range []units.Probability{0.01, 0.03, 0.1, 0.2} {
		counter := &lossCounter{}
		hop := protocoltest.NewHop(10*units.Mbit, 20*time.Millisecond, 30)
		hop.Forward.Loss = lossmodule.Bernoulli(loss, rand.New(rand.NewPCG(uint64(seed), 1)))
		chain := protocoltest.NewChain(t, hop)
		define := tcp.DefineController("test", "", func(c tcp.Connection) tcp.Controller {
			counter.AIMD = tcp.NewAIMD(c)
			return counter
		})
		flow := chain.Add(protocoltest.Build(t, define, "stack=modern"), protocols.Demand{Size: 2000 * 1448})
		chain.Run(time.Hour)
		require.True(t, flow.Finished)
		counters := chain.Links[0].Counters()
		// The link also loses SYNs, the last ACK and probes, and a probe may repair the tail unnoticed.
		require.InDelta(t, counters.DroppedLoss+counters.DroppedQueue, float64(counter.lost)/1448, 3, "at %v", loss)
	}
}
