package tcp_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

func TestASampleCoversTheFlightOfTheNewestSegment(t *testing.T) {
	l, s := fillModern(t)
	s.Ssthresh = 8
	l.give(200, ack(2000), "8000 9000")
	require.Equal(t, tcp.RateSample{Rate: 160 * units.Kbit, Interval: 100 * time.Millisecond, Delivered: 2000, AppLimited: true}, s.ack.Sample)
	l.give(250, ack(7000), segments(10_000, 15_000))
	l.give(325, sack(8000, 9000, 10_000), "15000 16000 17000")
	require.Equal(t, tcp.RateSample{Rate: 448 * units.Kbit, Interval: 125 * time.Millisecond, PriorDelivered: 2000, Delivered: 9000}, s.ack.Sample)
	require.EqualValues(t, 2000, s.ack.Delivered)
	require.EqualValues(t, 6000, s.ack.InFlight)
}

func TestTheFlightAfterAPauseIsLimitedByTheApplication(t *testing.T) {
	s := &spy{}
	l := dialModern(t, protocols.Demand{Chunks: protocols.Chunks{Size: 3000, Every: 500 * time.Millisecond}}, s.join, "initial_window=2")
	l.give(100, synAck().permitting(), "ACK@0 0 1000")
	l.give(200, ack(2000), "2000")
	require.True(t, s.ack.Sample.AppLimited)
	l.give(300, ack(3000), nothing)
	require.False(t, s.ack.Sample.AppLimited, "the end of a chunk still measures the path")
	l.expect(500, "3000 4000 5000")
	l.give(600, ack(6000), nothing)
	require.True(t, s.ack.Sample.AppLimited)
}

func TestAPacerSpacesSegmentsAndSavesNoCreditWhileBlocked(t *testing.T) {
	l := dialModern(t, endless, (&spy{rate: 800 * units.Kbit}).join, "initial_window=3")
	l.give(100, synAck().permitting(), "ACK@0 0")
	l.expect(110, "1000")
	l.expect(120, "2000")
	l.give(200, ack(2000), "3000")
	l.expect(210, "4000")
}

func TestAPacerMakesUpALateDriver(t *testing.T) {
	l := dialModern(t, endless, (&spy{rate: 80 * units.Mbit}).join)
	l.give(100, synAck().permitting(), "ACK@0 0")
	require.Equal(t, "1000 2000 3000", l.drain(ms(100.35).time()))
}
