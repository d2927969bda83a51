package tcp_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

func inChunks(size units.Bytes, every ms) protocols.Demand {
	return protocols.Demand{Chunks: protocols.Chunks{Size: size, Every: every.time().Sub(0)}}
}

// The window has reached 16 when the last data leaves, at 300 ms. The timeout is 1.1 s.
func TestAPauseHalvesTheWindowForEachTimeout(t *testing.T) {
	for every, window := range map[ms]int{1400: 16, 1401: 8, 2501: 4, 60_000: 2} {
		l := dial(t, tcp.Reno, inChunks(14_000, every), "stack=modern", "min_rto=1s")
		l.expect(0, "SYN")
		l.give(100, synAck().permitting(), "ACK@0 0 1000")
		l.give(200, ack(2000), segments(2000, 6000))
		l.give(300, ack(6000), segments(6000, 14_000))
		l.give(400, ack(14_000), nothing)
		l.expect(every, segments(14_000, 14_000+1000*min(window, 14)))
	}
}

func TestAfterARestartTheThresholdRemembersThreeQuarters(t *testing.T) {
	window, threshold := tcp.Pause{Restart: 10}.Apply(40, 20)
	require.Equal(t, []int{10, 30}, []int{window, threshold})
}

func TestCreditFromBeforeARestartWaitsForTheEndOfSlowStart(t *testing.T) {
	reno := &tcp.AIMD{Cwnd: 16, Ssthresh: 8}
	reno.OnAck(&tcp.Ack{Modern: true, Credit: 13})
	reno.Cwnd, reno.Ssthresh = tcp.Pause{Restart: 10}.Apply(reno.Cwnd, reno.Ssthresh)
	var windows []int
	for range 4 {
		reno.OnAck(&tcp.Ack{Modern: true, Credit: 1})
		windows = append(windows, reno.Cwnd)
	}
	require.Equal(t, []int{11, 12, 13, 13}, windows, "as Linux 6.12 had them")
}

func TestTheSenderRestartsAControllerThatDoesNot(t *testing.T) {
	for _, stack := range []string{"classic", "modern"} {
		l := dialModern(t, inChunks(8000, 9000), func(tcp.Connection) tcp.Controller { return &halver{window: 8} }, "initial_window=2", "stack="+stack)
		l.give(100, synAck().permitting(), "ACK@0 "+segments(0, 8000))
		l.give(200, ack(8000), nothing)
		l.expect(9000, "8000 9000")
		l.give(9100, ack(9000), "10000 11000")
	}
}

func TestAControllerThatOwnsItsWindowIsNotRestarted(t *testing.T) {
	l := dialModern(t, inChunks(8000, 9000), func(tcp.Connection) tcp.Controller { return fixed(8) }, "initial_window=2")
	l.give(100, synAck().permitting(), "ACK@0 "+segments(0, 8000))
	l.give(200, ack(8000), nothing)
	l.expect(9000, segments(8000, 16_000))
}

func TestSmallChunksGrowTheWindowToTwiceTheirSize(t *testing.T) {
	s := &spy{}
	l := dialModern(t, inChunks(6000, 500), s.join)
	l.give(100, synAck().permitting(), "ACK@0 "+segments(0, 6000))
	for through := units.Bytes(1000); through <= 6000; through += 1000 {
		l.give(200, ack(through), nothing)
	}
	require.Equal(t, 12, s.Cwnd)
}

func TestAPauseIsNoSilenceOfThePeer(t *testing.T) {
	protocol, err := (&tcp.Config{GiveUpAfter: time.Second}).Build()
	require.NoError(t, err)
	protocoltest.Transfer(t, protocol, protocols.Demand{Size: 2000, Chunks: protocols.Chunks{Size: 1000, Every: time.Minute}}, protocoltest.Faults{})
}
