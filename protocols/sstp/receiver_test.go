package sstp

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/units"
)

func TestSegmentIsAskedForWhenItCloses(t *testing.T) {
	l := newTimeline(t, protocols.Demand{})
	l.lose("data 0.0", "data 1.1")
	l.expect("SNAK", time.Second, "13ms SNAK 0 01", "32ms SNAK 1 10")
}

func TestDelayRunsFromFirstTransmissionToAcceptance(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Size: 4000})
	l.lose("data 0.0")
	l.skipTo(time.Second)
	require.Equal(t, protocoltest.Delays{Count: 2, Min: 13 * ms, Max: 42 * ms, Last: 13 * ms}, l.OneWayDelay)
}

func TestGapInSenderMessagesShowsALostRepair(t *testing.T) {
	l := newTimeline(t, protocols.Demand{})
	l.lose("data 0.0", "data 0.0", "data 2.0") // the SNAK for segment 2 is too young to repeat
	l.expect("SNAK", time.Second, "13ms SNAK 0 01", "33ms SNAK 2 01", "43ms SNAK 0 01")
}

func TestLostSNAKIsRepeatedByTheTimer(t *testing.T) {
	l := newTimeline(t, protocols.Demand{})
	l.lose("data 0.0", "SNAK 0 01")
	l.expect("SNAK", time.Second, "13ms SNAK 0 01", "66.75ms SNAK 0 01")
}

func TestTimerFollowsARoundTripLongerThanAssumed(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, "rtd=1ms")
	l.lose("data 10.0", "SNAK 10 01")
	l.expect("SNAK", time.Second, "113ms SNAK 10 01", "166.75ms SNAK 10 01")
}

func TestKeepAliveRepairsALostWindowUpdate(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, "window=1")
	l.lose("PACK 0 1-1")
	l.expect("data 1", 41*ms, "40ms data 1.0", "41ms data 1.1")
}

func TestToleratedLossIsNotRepaired(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Size: 6000}, "tolerance=1")
	l.lose("data 0.0", "data 1.0", "data 1.1", "data 2.1")
	l.expect("SNAK", time.Second, "32ms SNAK 1 00")
	require.True(t, l.Finished)
	require.Equal(t, 3, l.Datagrams) // the first of segment 1's repairs is enough
}

func TestHardACKDiscardsAboveTheBuffer(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Size: 6000}, "window=3", "buffer=2")
	l.lose("data 0.0")
	l.expect("K ", 42*ms, "13ms SNAK 0 01", "23ms PACK 1 0-2", "33ms SNAK 2 00", "42ms PACK 0 2-4")
}

func TestDiscardedRepairIsAskedForAtOnce(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Size: 4000}, "window=2", "buffer=1")
	l.lose("data 0.0", "SNAK 0 01")
	l.expect("SNAK 1", 60*ms, "23ms SNAK 1 00", "53ms SNAK 1 00")
}

func TestSoftACKEvictsTheHighestSegment(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Size: 6000}, "window=3", "buffer=2", "ack=soft")
	l.lose("data 0.0", "data 0.1")
	l.expect("K 2", 82*ms, "33ms PACK 2 0-2", "52ms SNAK 2 00")
	l.expect("SNAK", time.Second)
	require.EqualValues(t, 6000, l.Delivered)
	require.Equal(t, 3, l.OneWayDelay.Count)
}

func TestSlowConsumerWithholdsTheAdvanceButNotThePACK(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, "window=8", packetsPerSecond("consumer_rate", 80), "resize=false")
	l.expect("PACK", 38*ms, "13ms PACK 0 0-7", "23ms PACK 1 0-7", "33ms PACK 2 0-7", "38ms PACK 0 1-8")
	require.EqualValues(t, 2000, l.Delivered)
}

func TestSlowConsumerShrinksTheWindowWithoutRetreat(t *testing.T) {
	for buffer, want := range map[string]segmentNumber{"buffer=8": 4, "buffer=2": 2, "resize=paper": 3} {
		l := newTimeline(t, protocols.Demand{}, "window=8", buffer, packetsPerSecond("consumer_rate", 64))
		s := l.ends[0].(*sender)
		l.expect("PACK 0", 45*ms, "13ms PACK 0 0-7", "44.25ms PACK 0 1-7")
		l.skipTo(2 * time.Second)
		require.Equal(t, want, s.limit-s.lowest+1, buffer)
	}
}

func TestReceiverLingersAfterTheEnd(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Size: 1})
	require.Equal(t, units.Never, l.ends[1].Deadline())
	l.skipTo(100 * ms)
	require.Equal(t, units.At(32*ms+8*53750*time.Microsecond), l.ends[1].Deadline())
	l.expect("", time.Hour)
	require.Equal(t, units.Never, l.ends[1].Deadline())
}

func TestReceiverFailsAfterSilence(t *testing.T) {
	_, r, recorder := newEnds(t, protocols.Demand{}, "timeout=2s")
	r.Receive(units.At(time.Hour), encodeSenderMessage(senderMessage{kind: kindKeepAlive}))
	protocoltest.Drain(t, r, units.At(time.Hour))
	require.Equal(t, units.At(time.Hour+2*time.Second), r.Deadline())
	protocoltest.Drain(t, r, r.Deadline())
	require.EqualError(t, recorder.Err, "nothing heard from the sender for 2s")
}

func TestImpossibleSenderMessagesAreIgnored(t *testing.T) {
	for name, s := range map[string]senderMessage{
		"above the window":     {segment: 4, data: []byte{1}},
		"beyond its segment":   {packet: 2, data: []byte{1}},
		"too long":             {data: make([]byte, payload+1)},
		"empty":                {},
		"a frontier too far":   {kind: kindKeepAlive, segment: 4, packet: 1},
		"an end before itself": {kind: kindEndStream, segment: 1<<32 - 1},
	} {
		_, r, _ := newEnds(t, protocols.Demand{}, "window=4")
		r.Receive(0, encodeSenderMessage(s))
		require.Equal(t, units.Never, r.Deadline(), name)
	}
}
