package machine

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

func TestTheSearchForTheHighestRateEndsJustBelowIt(t *testing.T) {
	for _, limit := range []units.Rate{70 * units.Mbit, 330 * units.Mbit, 2 * units.Gbit} {
		found, err := highestRate(333*units.Mbit, func(rate units.Rate) (bool, error) { return rate <= limit, nil })
		require.NoError(t, err)
		require.LessOrEqual(t, found, limit)
		require.GreaterOrEqual(t, found, limit*4/5)
	}
}

func TestTheDoctorTellsABusyMachineFromASlowOne(t *testing.T) {
	for want, idle := range map[string]results.Run{
		"quiet: an idle run stalled for 7.0 ms": {Verdict: results.Faithful},
		"busy: other processes took 30%":        {Verdict: results.Degraded, Disturbance: &results.Disturbance{Others: 300}},
		"slow: ":                                {Verdict: results.Degraded, Disturbance: &results.Disturbance{Own: 300}},
	} {
		idle.Duration, idle.Lateness, idle.Stall = 1, &results.Lateness{}, new(results.Milliseconds(7))
		probe, _ := answering(idle)
		findings := map[string]string{}
		d := doctor{ctx: t.Context(), probe: probe, say: func(subject, finding string) { findings[subject] = finding }}
		require.NoError(t, d.examineTiming())
		require.Contains(t, findings["load"], want)
	}
}
