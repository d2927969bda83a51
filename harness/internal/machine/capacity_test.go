package machine

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
)

func planOf(t *testing.T, text string) *plan.Plan {
	t.Helper()
	s, err := scenario.Parse("s", []byte(text), nil)
	require.NoError(t, err)
	p, err := plan.New(s, results.Live)
	require.NoError(t, err)
	return p
}

// answering returns a probe whose trials end as given, in turn, and the count of its trials.
func answering(answers ...results.Run) (Probe, *int) {
	trials := 0
	return func(context.Context, Trial) (results.Run, error) {
		trials++
		return answers[(trials-1)%len(answers)], nil
	}, &trials
}

// sending is a second in which that many packets were sent, and of which other processes took a part.
func sending(packets int64, taken results.Milliseconds) results.Run {
	return results.Run{Duration: 1, Flows: []results.Flow{{PacketsSent: packets}}, Disturbance: &results.Disturbance{Others: taken}}
}

func TestTheLimitIsHalfOfTheBetterTrialOnAQuietMachine(t *testing.T) {
	for name, answers := range map[string][]results.Run{
		"a slow trial":   {sending(20_000, 0), sending(9_000, 0)},
		"a failed trial": {{Verdict: results.Failed}, sending(20_000, 0)},
		"a busy machine": {sending(10_000, 500)},
	} {
		probe, trials := answering(answers...)
		capacity := NewCapacity(t.Context(), probe)
		require.InDelta(t, 10_000, float64(capacity.limit(singleProbe)), 1e-6, name)
		capacity.limit(singleProbe)
		require.Equal(t, 2, *trials, "it is measured once")
	}
}

func TestOneQuietTrialInThreeShowsThatADisturbanceIsOver(t *testing.T) {
	late := func(p99 results.Microseconds) results.Run { return results.Run{Lateness: &results.Lateness{P99: p99}} }
	probe, _ := answering(late(9000), late(3000), late(9000))
	capacity := NewCapacity(t.Context(), probe)
	require.True(t, capacity.IsDisturbed(2*time.Millisecond))
	require.False(t, capacity.IsDisturbed(3*time.Millisecond))
}

func TestOverloadSaysWhatWillComeOfIt(t *testing.T) {
	runs := planOf(t, `{links: [{between: [a, b], rate: $r, delay: 50ms}], flows: [{from: a, to: b, protocol: $p, count: 3}],
		sweep: {p: [{name: reno, receiver: linux}, reno], r: [120Mbit, 1Gbit, unlimited]}}`).Runs
	probe, _ := answering(sending(20_000, 0))
	capacity := NewCapacity(t.Context(), probe)
	for i, want := range []string{
		"", "1000 Mbit/s, and this machine keeps about 120 Mbit/s of them faithful; lower the rate", "the machine will be its bottleneck",
		"", "its clock will wait for the machine and it will take about 4 times as long", "its clock will wait for the machine, perhaps for long",
	} {
		warning := capacity.overload(runs[i].Case)
		require.Contains(t, warning, want)
		require.Equal(t, want == "", warning == "", warning)
	}
}
