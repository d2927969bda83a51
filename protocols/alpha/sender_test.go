package alpha

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/units"
)

func TestOpensThenPacesAtAQuarterOfTheShare(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Start: units.At(100 * ms)})
	l.expect(139*ms, "100ms control")
	l.expect(156*ms,
		"140ms control", "140ms data 0", "144ms data 1",
		"148ms control", "148ms data 2", "152ms data 3",
		"156ms control", "156ms data 4")
}

func TestOpeningIsRetriedWithBackoff(t *testing.T) {
	l := newTimeline(t, protocols.Demand{})
	l.down = true
	l.expect(3*time.Second, "0s control", "100ms control", "300ms control", "700ms control", "1.5s control", "2.5s control")
	l.down = false
	l.expect(3540*ms, "3.5s control", "3.54s control", "3.54s data 0")
}

func TestOptionsSetTheIntervalAndTheFirstRate(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, "interval=15ms", "initial_rate=100pps")
	l.expect(60*ms, "0s control", "40ms control", "40ms data 0", "50ms data 1", "55ms control", "60ms data 2")
}

func TestFailsWithoutARouter(t *testing.T) {
	l := newTimeline(t, protocols.Demand{})
	l.router = func(c control) control { return c }
	l.skipTo(40 * ms)
	require.ErrorIs(t, l.Err, errNoRouter)
	require.Equal(t, units.Never, l.sender.Deadline())
}

func TestFeedbackMovesThePace(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, "alpha=31250p/s2") // αΔ = 250 packets per second
	l.skipTo(79 * ms)
	l.expectOnly("data", 87*ms, "80ms data 10", "80ms data 11", "82ms data 12", "84ms data 13", "86ms data 14")
}

func TestClosesOnceAllHasArrived(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Size: payload + 1}, steady)
	l.expect(time.Minute,
		"0s control", "40ms control", "40ms data 0", "44ms data 1",
		"48ms control", "48ms probe", "56ms control", "56ms probe", "64ms control", "64ms probe",
		"72ms control", "72ms probe", "80ms control", "80ms probe", "88ms close")
	require.Equal(t, units.Bytes(payload+1), l.Delivered)
	require.Equal(t, 2*dataOverhead, l.Headers)
	require.Equal(t, units.At(88*ms), l.FinishedAt)
	require.Equal(t, protocoltest.Delays{Count: 1, Min: 40 * ms, Max: 40 * ms, Last: 40 * ms}, l.RTT)
}

func TestStopEndsNewDataButNotRepair(t *testing.T) {
	l := newTimeline(t, protocols.Demand{Stop: units.At(52 * ms)}, steady)
	l.lose("data 0")
	l.expectOnly("data", time.Minute, "40ms data 0", "44ms data 1", "48ms data 2", "88ms data 0")
	require.Equal(t, units.Bytes(3*payload), l.Delivered)
	require.True(t, l.Finished)
}

func TestRetransmitsOnlyWhatWasLostAheadOfNewData(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, steady, "follow_share=false")
	l.lose("data 1", "data 3", "data 1")
	l.skipTo(91 * ms)
	l.expectOnly("data", 108*ms, "92ms data 13", "96ms data 1", "100ms data 14", "104ms data 3", "108ms data 15")
	l.skipTo(143 * ms)
	l.expectOnly("data", 148*ms, "144ms data 1", "148ms data 24")
	l.skipTo(time.Second)
	require.Equal(t, 3, l.Retransmits)
	require.Equal(t, 1+(1000-40)/4, l.Sent, "loss never changes the rate")
}

func TestProbeRevealsATailLoss(t *testing.T) {
	for want, lost := range map[string][]string{"96ms data 1": {"data 1"}, "104ms data 1": {"data 1", "probe"}} {
		l := newTimeline(t, protocols.Demand{Size: 2 * payload}, steady)
		l.lose(lost...)
		l.expectOnly("data", time.Minute, "40ms data 0", "44ms data 1", want)
		require.True(t, l.Finished)
	}
}

func TestSilenceStopsDataAndFeedbackResumesItAtHalfTheRate(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, steady)
	l.skipTo(102 * ms)
	l.down = true // the last feedback comes at 136 ms, and data goes on for two round trips
	l.skipTo(215 * ms)
	l.expect(232*ms, "216ms control", "216ms data 44", "224ms control", "224ms probe", "232ms control", "232ms probe")
	l.expectOnly("data", 300*ms)
	l.down = false
	l.expectOnly("data", 360*ms, "344ms data 45", "352ms data 16", "360ms data 17")
}

func TestWithoutTheRuleForSilenceDataGoesOn(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, steady, "heed_silence=false")
	l.skipTo(102 * ms)
	l.down = true
	l.skipTo(995 * ms)
	l.expectOnly("data", time.Second, "996ms data 239", "1s data 240")
}

func TestNeverRunsAWindowAheadOfAMissingPacket(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, steady, "initial_rate=2000pps", "interval=40ms", "window=8192")
	for range 5000 / 40 {
		l.lose("data 0")
		l.skipTo(l.clock.Now().Sub(0) + 40*ms)
	}
	require.Equal(t, window, l.Sent-l.Retransmits)
	l.skipTo(6 * time.Second)
	require.Greater(t, l.Delivered, units.Bytes(window*payload))
	require.NoError(t, l.Err)
}

func TestLateSenderCatchesUpByOneIntervalAtMost(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, steady)
	l.skipTo(40 * ms)
	l.wake.Set(units.At(70 * ms))
	l.expect(74*ms, "70ms control", "70ms data 1", "70ms data 2", "70ms data 3", "74ms data 4")
}

func TestIgnoresFeedbackThatIsStaleOrAnswersNothingSent(t *testing.T) {
	l := newTimeline(t, protocols.Demand{}, steady)
	l.skipTo(60 * ms)
	for _, number := range []uint32{0, 1, 99} {
		allLost := report{serial: 6}
		l.sender.Receive(l.clock.Now(), feedbackMessage(advertised(control{number: number}), allLost))
	}
	l.skipTo(time.Second)
	require.Zero(t, l.Retransmits)
}

func FuzzSender(f *testing.F) {
	f.Add(feedbackMessage(advertised(control{number: 1}), report{}), feedbackMessage(advertised(control{number: 2}), report{missing: 1, serial: 1}))
	f.Add(feedbackMessage(control{number: 1, rate: 1}, report{}), feedbackMessage(control{number: 2, rate: maxWireRate, flags: flagCN}, report{bitmap: bitmap{bits: []byte{0x40}}}))
	protocol := protocoltest.Build(f, Define())
	f.Fuzz(func(t *testing.T, first, second []byte) {
		flow, _ := protocoltest.NewFlow(1, protocols.Demand{Size: 20 * payload, PacketSize: packetSize})
		sender, now := protocol.NewSender(flow), units.Time(0)
		for _, feedback := range [][]byte{nil, first, nil, second, nil, first, nil} {
			sender.Receive(now, feedback)
			for _, message := range protocoltest.Drain(t, sender, now) {
				require.Contains(t, []kind{kindData, kindProbe, kindControl}, kindOf(message))
				if kindOf(message) == kindData {
					offset := units.Bytes(parseData(message).sequence) * payload
					require.Less(t, offset, flow.Size)
					require.Equal(t, protocoltest.Payload(offset, payload), message[dataSize:])
				}
			}
			now = now.Add(20 * ms)
		}
	})
}
