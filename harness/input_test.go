package harness_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
)

const plain = `name: café
duration: 2s
links:
  - between: [a, b]
    rate: 10Mbit
    delay: 500µs
flows:
  - {from: a, to: b, protocol: reno}
`

func explain(text string, overrides ...string) (string, error) {
	scenario, err := harness.Parse("s.yaml", []byte(text), overrides...)
	if err != nil {
		return "", err
	}
	return scenario.Explain()
}

func TestWhatTheReaderOrThePlanRefusesIsBadInput(t *testing.T) {
	for override, want := range map[string]string{"duration=1": "has no unit", "buffer=1kB": "too small for one packet"} {
		_, err := explain(plain, override)
		require.ErrorContains(t, err, want)
		require.ErrorIs(t, err, harness.ErrBadInput)
	}
}

func TestAnExplanationHasHostsLinksAndFlows(t *testing.T) {
	got, err := explain(plain)
	require.NoError(t, err)
	require.Contains(t, got, "host b: 10.0.0.2\nlink a → b: 10Mbit, delay 500µs, buffer of 10 full packets\n")
	require.Contains(t, got, "TCP stack: classic for reno\n")
	require.Contains(t, got, "flow flow1: reno, a → b, base RTT 2.242ms, bottleneck 10Mbit\n")
}

func FuzzScenario(f *testing.F) {
	f.Add(plain)
	f.Add(lossySweep)
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := explain(text); err != nil {
			require.ErrorIs(t, err, harness.ErrBadInput)
			require.Contains(t, err.Error(), "s.yaml")
		}
	})
}
