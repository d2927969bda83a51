package tcp_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

// spy is the standard controller, and keeps what it hears.
type spy struct {
	*tcp.AIMD
	ack    tcp.Ack
	losses []tcp.Loss
	rate   units.Rate
}

func (s *spy) OnAck(ack *tcp.Ack) {
	s.ack = *ack
	s.AIMD.OnAck(ack)
}

func (s *spy) OnLoss(loss tcp.Loss) {
	s.losses = append(s.losses, loss)
	s.AIMD.OnLoss(loss)
}

func (s *spy) PacingRate() units.Rate { return s.rate }

// dialModern returns a sender that has sent its SYN. Its initial window is 8, and its least timeout 1 s.
func dialModern(t *testing.T, demand protocols.Demand, newController func(tcp.Connection) tcp.Controller, options ...string) *timeline {
	t.Helper()
	options = append([]string{"stack=modern", "initial_window=8", "min_rto=1s"}, options...)
	flow, recorder := newFlow(demand)
	sender := protocoltest.Build(t, tcp.DefineController("test", "", newController), options...).NewSender(flow)
	l := &timeline{Recorder: recorder, t: t, endpoint: sender, describe: describeData}
	require.Contains(t, l.drain(0), "SYN")
	return l
}

func (s *spy) join(c tcp.Connection) tcp.Controller {
	s.AIMD = tcp.NewAIMD(c)
	return s
}

// segments lists the full ones from an offset up to another.
func segments(from, to int) string {
	var all []string
	for ; from < to; from += 1000 {
		all = append(all, fmt.Sprint(from))
	}
	return strings.Join(all, " ")
}

// fillModern returns a sender with an RTT of 100 ms, and eight segments in flight since 100 ms.
// Its reordering window is 25 ms, its probe due at 302 ms, and its timeout at 1200 ms.
func fillModern(t *testing.T) (*timeline, *spy) {
	t.Helper()
	s := &spy{}
	l := dialModern(t, endless, s.join)
	l.give(100, synAck().permitting(), "ACK@0 "+segments(0, 8000))
	return l, s
}

// loseFirst goes on to where the first segment has just been sent again, at 200 ms.
func loseFirst(l *timeline) {
	l.t.Helper()
	l.give(200, sack(0, 1000, 2000), "8000") // limited transmit
	l.give(200, sack(0, 1000, 3000), "9000")
	l.give(200, sack(0, 1000, 4000), "0")
}

func TestModernSlowStartCountsSegmentsNotACKs(t *testing.T) {
	l, s := fillModern(t)
	l.give(200, ack(4000), segments(8000, 16_000))
	require.Equal(t, 12, s.Cwnd)
}

func TestModernCongestionAvoidanceAddsOneSegmentAWindow(t *testing.T) {
	l, s := fillModern(t)
	s.Ssthresh = 8
	l.give(200, ack(6000), segments(8000, 14_000))
	l.give(200, ack(8000), segments(14_000, 17_000))
}

func TestAWindowThatIsNotUsedDoesNotGrow(t *testing.T) {
	for stack, limit := range map[string]int{"classic": 46, "modern": 90} {
		var controller *tcp.AIMD
		define := tcp.DefineController("test", "", func(c tcp.Connection) tcp.Controller {
			controller = tcp.NewAIMD(c)
			return controller
		})
		chain := protocoltest.NewChain(t, protocoltest.NewHop(10*units.Mbit, 20*time.Millisecond, 100))
		chain.Add(protocoltest.Build(t, define, "receive_window=64kB", "stack="+stack), protocols.Demand{})
		chain.Run(30 * time.Second)
		require.GreaterOrEqual(t, controller.Cwnd, 44, stack)
		require.LessOrEqual(t, controller.Cwnd, limit, stack)
	}
}

func TestTheRateFallsInProportionToWhatIsDelivered(t *testing.T) {
	l, s := fillModern(t)
	loseFirst(l)
	require.Equal(t, []tcp.Loss{{Now: ms(200).time(), Flight: 8}}, s.losses)
	require.EqualValues(t, 1000, s.ack.Lost)
	// One for every two, until four are in flight. From there, one for one.
	for i, want := range []string{nothing, "10000", nothing, nothing, "11000", "12000"} {
		l.give(200, sack(0, 1000, units.Bytes(5000+1000*i)), want)
		require.True(t, s.ack.InRecovery)
	}
	l.give(300, ack(10_000), "13000")
	require.False(t, s.ack.Repairing)
	require.Equal(t, 4, s.Cwnd)
}

func TestAfterABurstOfLossesTheFlightGrowsOnlyWithSafeACKs(t *testing.T) {
	l, _ := fillModern(t)
	l.give(200, sack(0, 7000, 8000), "8000")
	l.expect(225, "0")
	l.give(300, sack(0, 7000, 9000), "1000")
	l.give(325, sack(1000, 7000, 9000), "2000 3000")
}

func TestAMarkReducesOnceAndCountsItsBytes(t *testing.T) {
	s := &spy{}
	l := dialModern(t, endless, s.join, "ecn=true")
	l.give(100, synAck().permitting().with(wire.ECE), "ACK@0 0* 1000* 2000* 3000* 4000* 5000* 6000* 7000*")
	l.give(200, ack(2000).with(wire.ECE), "8000,CWR*")
	l.give(200, ack(4000).with(wire.ECE), "9000*")
	require.EqualValues(t, 2000, s.ack.Marked)
	l.give(200, sack(4000, 5000, 8000), "4000 10000*")
	require.Equal(t, []tcp.Loss{{Now: ms(200).time(), Flight: 8, Marked: true}}, s.losses, "the loss is in the same window")
}

// No new data has left, so the peer has had no CWR and still echoes the mark. Linux cuts again.
func TestAnEchoOnTheACKThatEndsARecoveryCutsAgain(t *testing.T) {
	s := &spy{}
	l := dialModern(t, endless, s.join, "ecn=true")
	l.give(100, synAck().permitting().with(wire.ECE), "ACK@0 0* 1000* 2000* 3000* 4000* 5000* 6000* 7000*")
	l.give(200, sack(0, 1000, 4000).with(wire.ECE), "0")
	l.give(300, ack(8000).with(wire.ECE), "8000,CWR* 9000*")
	require.Len(t, s.losses, 2)
	require.True(t, s.losses[1].Marked)
}

func TestModernTimeoutResendsOnlyWhatIsNotHeld(t *testing.T) {
	l, s := fillModern(t)
	loseFirst(l)
	l.expect(200+1100, "0")
	require.Equal(t, tcp.TimeoutInRecovery, s.losses[1].Signal)
	l.give(1400, ack(4000), "4000 5000")
	require.Equal(t, 4, s.Ssthresh)
}

func TestAPeerThatRefusesSACKGetsTheClassicStackOrAnError(t *testing.T) {
	s := &spy{}
	l := dialModern(t, endless, s.join)
	l.give(100, synAck(), "ACK@0 "+segments(0, 8000))
	l.repeat(200, ack(0), nothing, nothing, "0")
	require.False(t, s.ack.Modern)

	protocol, err := (&tcp.Config{Stack: tcp.Modern, FixedStack: true}).Build()
	require.NoError(t, err)
	flow, recorder := newFlow(endless)
	l = &timeline{Recorder: recorder, t: t, endpoint: protocol.NewSender(flow), describe: describeData}
	l.expect(0, "SYN")
	l.give(100, synAck(), nothing)
	require.ErrorContains(t, l.Err, "refused SACK")
}

func TestOptionsThatContradictTheStackAreRefused(t *testing.T) {
	_, err := protocoltest.TryBuild(tcp.Define(tcp.NewReno), "stack=modern")
	require.ErrorIs(t, err, tcp.ErrFixedStack)
	_, err = protocoltest.TryBuild(tcp.Define(tcp.Reno), "stack=modern", "sack=false")
	require.ErrorContains(t, err, "needs SACK")
}

func TestAControllerWithOptionsKeepsSACK(t *testing.T) {
	var got int
	define := tcp.DefineWithOptions("test", "", func(c *tcp.Config) []protocols.Option {
		var mine int
		c.NewController = func(c tcp.Connection) tcp.Controller {
			got = mine
			require.NotNil(t, c.Random)
			require.Equal(t, 100*time.Millisecond, c.RTT)
			return tcp.NewAIMD(c)
		}
		return []protocols.Option{protocols.NewOption("mine", "", &mine, protocols.Integer(0, 9))}
	})
	flow, recorder := newFlow(endless)
	l := &timeline{Recorder: recorder, t: t, endpoint: protocoltest.Build(t, define, "mine=7", "initial_window=1").NewSender(flow), describe: describeData}
	l.expect(0, "SYN")
	require.True(t, l.last.SACKPermitted)
	l.give(100, synAck(), "ACK@0 0")
	require.Equal(t, 7, got)
}

// fixed has one window whatever happens.
type fixed int

func (f fixed) Window() int    { return int(f) }
func (fixed) OnAck(*tcp.Ack)   {}
func (fixed) OnLoss(tcp.Loss)  {}
func (fixed) OwnsWindow() bool { return true }

func TestAControllerThatOwnsItsWindowIsNotReduced(t *testing.T) {
	l := dialModern(t, endless, func(tcp.Connection) tcp.Controller { return fixed(8) })
	l.give(100, synAck().permitting(), "ACK@0 "+segments(0, 8000))
	l.give(200, sack(0, 4000, 8000), "0 1000 2000 3000 "+segments(8000, 12_000))
}

// BenchmarkModernWindow shows the cost of a segment and its share of ACKs, at 1% loss, by the window.
func BenchmarkModernWindow(b *testing.B) {
	for _, window := range []int{100, 1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(window), func(b *testing.B) { benchmarkWindow(b, window) })
	}
}

// benchmarkWindow joins the two ends by a line of headers, so that it times TCP and not the caching of payload.
func benchmarkWindow(b *testing.B, window int) {
	b.Helper()
	protocol := protocoltest.Build(b, tcp.DefineController("test", "", func(tcp.Connection) tcp.Controller { return fixed(window) }),
		"stack=modern", "receive_window=1000MB")
	flow, _ := protocoltest.NewFlow(80, protocols.Demand{PacketSize: packetSize})
	flow.Source, flow.Sink, flow.Blank = blank{}, blank{}, true
	sender, receiver := protocol.NewSender(flow), protocol.NewReceiver(flow)
	type inFlight struct {
		header [32]byte
		size   int
	}
	var line ring.Ring[inFlight]
	var now units.Time
	buffer, random := make([]byte, packetSize), rand.New(rand.NewPCG(1, 1))
	step := func() {
		for size := sender.Transmit(now, buffer); size > 0; size = sender.Transmit(now, buffer) {
			if size < 1000 {
				receiver.Receive(now, buffer[:size])
			} else if random.IntN(100) > 0 {
				line.Push(inFlight{[32]byte(buffer), size})
			}
		}
		now = now.Add(100 * time.Millisecond / time.Duration(window))
		if line.Len() > 0 {
			next := line.Pop()
			copy(buffer, next.header[:])
			receiver.Receive(now, buffer[:next.size])
		}
		if size := receiver.Transmit(now, buffer); size > 0 {
			sender.Receive(now, buffer[:size])
		}
	}
	for range 10 * window {
		step()
	}
	for b.Loop() {
		step()
	}
	require.Greater(b, line.Len(), window*9/10)
}

type blank struct{}

func (blank) Fill([]byte, units.Bytes)                                             {}
func (blank) OnData(units.Time, []byte, units.Bytes)                               {}
func (blank) OnDatagram(units.Time, units.Bytes, units.Bytes, []byte, units.Bytes) {}

func TestALossAmongDataSentInRecoveryCutsAgainThoughItWasResent(t *testing.T) {
	l, s := fillModern(t)
	loseFirst(l)
	l.give(200, sack(0, 1000, 10_000), "10000 11000 12000")
	// The repair is lost, and so is the first segment sent after it.
	l.give(300, sack(0, 11_000, 13_000, 1000, 10_000), "0 10000 13000 14000")
	require.Len(t, s.losses, 1)
	l.give(400, sack(10_000, 11_000, 13_000), "15000")
	require.Len(t, s.losses, 2)
	require.True(t, s.ack.Repairing)
}
