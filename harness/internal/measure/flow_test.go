package measure

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

func twoFlows(t *testing.T) *Run {
	t.Helper()
	s, err := scenario.Parse("s", []byte("{links: [{between: [a, b], delay: 1ms}], flows: [{from: a, to: b, protocol: reno, count: 2}]}"), nil)
	require.NoError(t, err)
	p, err := plan.New(s, results.Sim)
	require.NoError(t, err)
	return NewRun(p.Runs[0], RealPayload, Recording{}, nil)
}

func TestOnlyTheRightBytesPass(t *testing.T) {
	const size = 3 * patternSize
	for name, test := range map[string]struct {
		flow    int
		offset  units.Bytes
		flipped byte
		verdict results.Verdict
	}{
		"intact":            {},
		"one bit":           {flipped: 1, verdict: results.Failed},
		"displaced":         {offset: 1448, verdict: results.Failed},
		"displaced by 2³²":  {offset: 1 << 32, verdict: results.Failed},
		"from another flow": {flow: 1, verdict: results.Failed},
	} {
		run, data := twoFlows(t), make([]byte, size)
		run.Flows[test.flow].Fill(data, test.offset)
		data[size-1] ^= test.flipped
		run.Flows[0].OnData(0, data[:1000], 52)
		run.Flows[0].OnData(0, data[1000:], 52)
		require.Equal(t, test.verdict, run.Result().Verdict, name)
	}
}

func TestKernelDataCountsOneHeaderPerSegmentHoweverItIsRead(t *testing.T) {
	flow, data := twoFlows(t).Flows[0], make([]byte, 10*1448)
	flow.Fill(data, 0)
	for _, part := range [][]byte{data[:100], data[100:5000], data[5000:]} {
		flow.OnKernelData(0, part)
	}
	require.EqualValues(t, 10*52, flow.warmTally.headers)
}
