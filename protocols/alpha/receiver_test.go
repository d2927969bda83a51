package alpha

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/units"
)

func dataMessage(n sequence, s serial) []byte {
	message := make([]byte, dataSize)
	dataHeader{sequence: uint32(n), serial: uint32(s), sentAt: stamp(100 * s)}.put(message, kindData)
	return append(message, protocoltest.Payload(units.Bytes(n)*payload, payload)...)
}

func newReceiver() (*receiver, *protocoltest.Recorder) {
	flow, recorder := protocoltest.NewFlow(1, protocols.Demand{})
	return &receiver{flow: flow, window: window}, recorder
}

// ask sends a control packet at 5 ms, and returns the report in the answer.
func ask(t *testing.T, r *receiver) report {
	t.Helper()
	question := advertised(control{flags: flagCN | flagBCN, number: 7, sentAt: 8, cycle: 9, packetSize: 1500})
	r.Receive(units.At(5*ms), controlMessage(question))
	answers := protocoltest.Drain(t, r, units.At(5*ms))
	require.Len(t, answers, 1)
	require.Equal(t, kindFeedback, kindOf(answers[0]))
	require.Equal(t, question, parseControl(answers[0]))
	return parseReport(answers[0])
}

func TestReceiverReportsWhatItHolds(t *testing.T) {
	for name, test := range map[string]struct {
		arrivals []sequence // packet n has serial n+1
		missing  uint32
		bitmap   []byte
	}{
		"in order":        {[]sequence{0, 1, 2}, 3, []byte{}},
		"gaps":            {[]sequence{0, 2, 3, 9}, 1, []byte{0b0110_0000, 0b1000_0000}},
		"a gap filled":    {[]sequence{1, 2, 4, 0}, 3, []byte{0b0100_0000}},
		"duplicates":      {[]sequence{1, 1, 0, 0, 1}, 2, []byte{}},
		"end of window":   {[]sequence{window - 1}, 0, append(make([]byte, window/8-1), 1)},
		"past the window": {[]sequence{window}, 0, []byte{}},
	} {
		t.Run(name, func(t *testing.T) {
			r, recorder := newReceiver()
			for _, n := range test.arrivals {
				r.Receive(units.At(2*ms), dataMessage(n, serial(n+1)))
				require.Empty(t, protocoltest.Drain(t, r, units.At(2*ms)), "data is not acknowledged")
			}
			highest := uint32(slices.Max(test.arrivals) + 1)
			require.Equal(t, report{missing: test.missing, serial: highest, sentAt: stamp(100 * highest), held: 3 * ms, bitmap: bitmap{bits: test.bitmap}}, ask(t, r))
			require.Equal(t, units.Bytes(test.missing)*payload, recorder.Delivered)
			require.NoError(t, recorder.Err)
		})
	}
}

func TestReportGoesOnInSequelsUntilItIsComplete(t *testing.T) {
	r, _ := newReceiver()
	r.Receive(0, dataMessage(1, 1))
	r.Receive(0, dataMessage(16+8*54+1, 2))
	r.Receive(0, controlMessage(control{number: 7}))
	next := func() []byte {
		buf := make([]byte, feedbackSize+2)
		return buf[:r.Transmit(0, buf)]
	}
	require.Equal(t, bitmap{bits: []byte{0b0100_0000, 0}, goesOn: true}, parseReport(next()).bitmap)
	require.Equal(t, sequel{number: 7, first: 16, serial: 2, bitmap: bitmap{bits: make([]byte, 38), goesOn: true}}, parseSequel(next()))
	require.Equal(t, sequel{number: 7, first: 16 + 8*38, serial: 2, bitmap: bitmap{bits: append(make([]byte, 16), 0b0100_0000)}}, parseSequel(next()))
	require.Empty(t, next())
}

func FuzzReceiver(f *testing.F) {
	f.Add(dataMessage(1, 2)[:20], dataMessage(0, 1)[:20])
	f.Add(dataMessage(window-1, 1)[:20], controlMessage(control{}))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		r, recorder := newReceiver()
		for _, message := range [][]byte{first, second, first} {
			r.Receive(0, message[:min(len(message), 1472)])
		}
		answer := ask(t, r)
		require.False(t, answer.has(0), "the lowest missing packet is missing")
		require.LessOrEqual(t, answer.missing, uint32(2))
		require.Equal(t, units.Bytes(answer.missing)*dataOverhead, recorder.Headers)
	})
}
