package sstp

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/units"
)

func TestBurstsLeaveAtThePeakRateFromTheStart(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Start: units.At(5 * ms)}, "burst=3")
	l.expect("", 16*ms, "5ms data 0.0", "6ms data 0.1", "7ms data 1.0", "15ms data 1.1", "16ms data 2.0")
}

func TestClosedWindowLeavesOneKeepAliveATickAndEachIsAnswered(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, "window=1")
	l.expect("", 31*ms, "0s data 0.0", "1ms data 0.1", "10ms alive 1.0", "13ms PACK 0 1-1",
		"20ms alive 1.0", "22ms PACK 0 1-1", "30ms data 1.0", "31ms data 1.1")
}

func TestRepairsGoFirstButSplitNoSegment(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, "burst=3")
	l.lose("data 0.0")
	l.skipTo(21 * ms)
	l.expect("data", 32*ms, "22ms data 4.0", "30ms data 4.1", "31ms data 0.0", "32ms data 5.0")
	require.Equal(t, 1, l.Retransmits)
}

func TestSenderRepeatsWhatIsAskedForOnce(t *testing.T) {
	snak := func(number uint32) control { return control{kind: kindSNAK, number: number, bitmap: bitmap{0x80}} }
	pack := control{kind: kindPACK, number: 9}
	for name, test := range map[string]struct {
		ack            string
		first, second  []control // before the second burst, and before the third
		retransmission int
	}{
		"asked again after it left": {"ack=hard", []control{snak(1)}, []control{snak(2)}, 2},
		"asked again while queued":  {"ack=hard", []control{snak(1), snak(2)}, nil, 1},
		"a duplicate SNAK":          {"ack=hard", []control{snak(1)}, []control{snak(1)}, 1},
		"an overtaken SNAK":         {"ack=hard", []control{snak(2)}, []control{snak(1)}, 2},
		"released while queued":     {"ack=hard", []control{snak(1), pack}, nil, 0},
		"a soft PACK releases none": {"ack=soft", []control{pack, snak(10)}, nil, 1},
		"a window past what left":   {"ack=hard", []control{{kind: kindPACK, number: 1, segment: 7, lowest: 8}, snak(2)}, nil, 1},
	} {
		s, _, recorder := newEnds(t, protocols.Demand{}, "window=1", test.ack)
		for tick, controls := range [][]control{nil, test.first, test.second} {
			now := units.At(time.Duration(tick) * 10 * ms)
			for _, c := range controls {
				s.Receive(now, controlMessage(c))
			}
			protocoltest.Drain(t, s, now)
			protocoltest.Drain(t, s, now.Add(ms))
		}
		require.Equal(t, test.retransmission, recorder.Retransmits, name)
	}
}

func TestLateSenderCatchesUpByAQuarterOfTheRoundTrip(t *testing.T) {
	s, _, _ := newEnds(t, protocols.Demand{}, "burst_rate=500/s", "window=100")
	require.Len(t, protocoltest.Drain(t, s, units.At(5*ms)), 6)
	require.Equal(t, units.At(6*ms), s.Deadline())
	require.Len(t, protocoltest.Drain(t, s, units.At(500*ms)), 7)
	require.Equal(t, units.At(501*ms), s.Deadline())
}

func TestLateSenderSendsOneKeepAlive(t *testing.T) {
	s, _, _ := newEnds(t, protocols.Demand{}, "burst_rate=500/s", "window=1")
	require.Len(t, protocoltest.Drain(t, s, units.At(6*ms)), 3)
	require.Equal(t, units.At(8*ms), s.Deadline())
}

func TestEndStreamClosesAShortLastSegment(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Size: 2001}, "window=4")
	l.expect("", time.Hour, "0s data 0.0", "1ms data 0.1", "10ms data 1.0", "11ms end 1.1", "13ms PACK 0 1-4",
		"20ms end 1.1", "23ms PACK 1 2-5", "30ms end 1.1", "32ms PACK 1 2-5", "42ms PACK 1 2-5")
	require.Equal(t, units.At(35*ms), l.FinishedAt)
	require.EqualValues(t, 2001, l.Delivered)
}

func TestSenderStaysUntilTheReceiverKnowsTheEnd(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Size: 2000})
	l.lose("end 1.0", "end 1.0")
	l.expect("end", time.Hour, "10ms end 1.0", "20ms end 1.0", "30ms end 1.0", "40ms end 1.0", "50ms end 1.0")
	require.Equal(t, units.At(54*ms), l.FinishedAt)
}

func TestStopLetsTheSegmentFinish(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Stop: units.At(10*ms + 1)})
	l.expect("data", time.Hour, "0s data 0.0", "1ms data 0.1", "10ms data 1.0", "11ms data 1.1")
	require.True(t, l.Finished)
}

func TestSenderFailsAfterSilence(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Start: units.At(time.Second)}, "timeout=95ms")
	l.down = true
	l.expect("PACK", time.Second+95*ms-1)
	l.skipTo(time.Second + 95*ms)
	require.EqualError(t, l.Err, "nothing heard from the receiver for 95ms")
	require.Equal(t, units.Never, l.ends[0].Deadline())
}

func TestRTTLeavesOutTheTimeAtTheReceiver(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Size: 2000})
	l.lose("data 0.1")
	l.skipTo(time.Second)
	require.Equal(t, protocoltest.Delays{Count: 2, Min: 24 * ms, Max: 24 * ms, Last: 24 * ms}, l.RTT)
}

func TestSenderShowsItsWindowAndRate(t *testing.T) {
	s, _, _ := newEnds(t, protocols.Demand{}, "window=7")
	protocoltest.Drain(t, s, 0)
	shown := map[protocols.Variable]float64{}
	s.Inspect(func(v protocols.Variable, value float64) { shown[v] = value })
	require.Equal(t, map[protocols.Variable]float64{protocols.Window: 14, protocols.SendingRate: 200 * 8 * float64(packetSize)}, shown)
}

func TestEveryNumberWraps(t *testing.T) {
	const first, count, start = 1<<32 - 3, math.MaxUint32 - 3, (1<<32)*time.Microsecond - 20*ms
	// With a tolerance, the recorder checks each packet at its own offset.
	l := newTimeline(t, protocols.Demand{Start: units.At(start), Size: (first + 10) * 2 * payload}, "window=4", "tolerance=1")
	s, r := l.ends[0].(*sender), l.ends[1].(*receiver)
	s.lowest, s.limit, s.next, s.transmissions, s.controls.newest = first, first+3, 2*first, count, count
	r.store.lowest, r.open, r.limit, r.frontier, r.senderMessage, r.controls = first, first, first+3, 2*first, count, count
	l.lose("data 4294967295.0", "data 4294967295.1")
	l.expect("SNAK", start+time.Second, units.At(start+42*ms).String()+" SNAK 4294967295 00")
	require.True(t, l.Finished)
	require.EqualValues(t, 19*payload, l.Delivered) // one repair is enough
	require.Equal(t, 24*ms, l.RTT.Max)
}
