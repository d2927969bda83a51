package tcp_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols/tcp"
)

func TestADSACKUndoesTheCutAndWidensTheReorderingWindow(t *testing.T) {
	l, s := fillModern(t)
	loseFirst(l)
	l.give(300, ack(10_000), segments(10_000, 15_000))
	l.give(300, sack(10_000, 0, 1000), segments(15_000, 18_000))
	require.Equal(t, 8, s.ack.Restore)

	l.give(400, sack(10_000, 11_000, 15_000), segments(18_000, 26_000))
	l.expect(300+100+50, "10000")
}

func TestACopyThatTheNetworkMadeUndoesNothing(t *testing.T) {
	l, s := fillModern(t)
	loseFirst(l)
	l.give(300, ack(10_000), segments(10_000, 15_000))
	l.give(300, sack(10_000, 5000, 6000), nothing)
	require.Zero(t, s.ack.Restore)
}

func TestAnOldEchoUndoesAFastRetransmission(t *testing.T) {
	l, s := fillModern(t)
	first := l.last.TSVal
	loseFirst(l)
	l.give(210, ack(4000).echoing(first), "10000 11000 12000")
	require.Equal(t, 8, s.ack.Restore)
}

func TestAnOldEchoUndoesATimeout(t *testing.T) {
	l, s := fillModern(t)
	first := l.last.TSVal
	l.expect(302, "8000")
	l.expect(1402, "0")
	l.give(1500, ack(2000).echoing(first), "9000 10000 11000")
	require.Equal(t, 10, s.Cwnd)
	require.Equal(t, 1, l.Retransmits)
}

// halver knows nothing of undoing.
type halver struct{ window int }

func (h *halver) Window() int     { return h.window }
func (h *halver) OnAck(*tcp.Ack)  {}
func (h *halver) OnLoss(tcp.Loss) { h.window /= 2 }

func TestTheSenderUndoesForAControllerThatDoesNot(t *testing.T) {
	h := &halver{window: 8}
	l := dialModern(t, endless, func(tcp.Connection) tcp.Controller { return h })
	l.give(100, synAck().permitting(), "ACK@0 "+segments(0, 8000))
	loseFirst(l)
	l.give(300, ack(10_000), segments(10_000, 14_000))
	l.give(300, sack(10_000, 0, 1000), segments(14_000, 18_000))
	h.window = 3
	l.give(400, ack(18_000), segments(18_000, 21_000))
}

// The ACK of the first segment echoes its first transmission, so it does not show that all the others are overdue.
func TestTheEchoKeepsANeedlessTimeoutFromLosingTheWindow(t *testing.T) {
	l, s := fillModern(t)
	first := l.last.TSVal
	l.expect(302, "8000")
	l.expect(1402, "0")
	l.give(1600, ack(1000).echoing(first), "9000")
	require.False(t, s.ack.Repairing)
	require.Equal(t, 1, l.Retransmits)
}

func TestAMarkKeepsTheCutButNotTheLosses(t *testing.T) {
	s := &spy{}
	l := dialModern(t, endless, s.join, "ecn=true")
	l.give(100, synAck().permitting().with(wire.ECE), "ACK@0 0* 1000* 2000* 3000* 4000* 5000* 6000* 7000*")
	first := l.last.TSVal
	l.expect(302, "8000*")
	l.expect(1402, "0")
	l.give(1600, ack(1000).echoing(first).with(wire.ECE), "9000,CWR* 10000*")
	require.Zero(t, s.ack.Restore)
	require.False(t, s.ack.Repairing)
}

func TestAfterATimeoutNewDataTestsIt(t *testing.T) {
	for name, c := range map[string]struct {
		next    segment
		restore int
	}{
		"old data arrives": {ack(2000), 8},
		"new data arrives": {sack(1000, 9000, 10_000), 0},
	} {
		l, s := fillModern(t)
		l.expect(302, "8000")
		l.expect(1402, "0")
		l.give(1502, ack(1000).echoing(l.last.TSVal), "9000 10000")
		l.endpoint.Receive(ms(1602).time(), c.next.bytes())
		require.Equal(t, c.restore, s.ack.Restore, name)
		if c.restore == 0 {
			require.Equal(t, "1000", l.drain(ms(1602).time()), name)
		}
	}
}

// owner holds a small window on purpose.
type owner struct{ halver }

func (*owner) OwnsWindow() bool { return true }

func TestTheSenderDoesNotUndoForAControllerThatOwnsItsWindow(t *testing.T) {
	l := dialModern(t, endless, func(tcp.Connection) tcp.Controller { return &owner{halver{window: 8}} })
	l.give(100, synAck().permitting(), "ACK@0 "+segments(0, 8000))
	first := l.last.TSVal
	l.expect(302, "8000")
	l.expect(1402, segments(0, 4000))
	l.give(1600, ack(9000).echoing(first), segments(9000, 13_000))
}
