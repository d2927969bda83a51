// Package resultstest makes up results, for the tests of the packages that show them.
package resultstest

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// Sweep has one deterministic run for each of two losses and the protocols reno and bbr, in that order, with the
// given goodputs in Mbit/s. More is further keys of the scenario, as JSON that starts with a comma.
func Sweep(t *testing.T, more string, goodputs [4]float64) *results.Results {
	t.Helper()
	outcome := &results.Results{Format: results.Format, Mode: results.Sim}
	require.NoError(t, json.Unmarshal([]byte(`{"name": "made-up", "links": [{"between": ["a", "b"], "rate": "10Mbit", "loss": "$loss"}],
		"flows": [{"from": "a", "to": "b", "protocol": "$protocol"}], "sweep": {"loss": ["1%", "5%"], "protocol": ["reno", "bbr"]}`+more+"}"), &outcome.Scenario))
	for i, megabits := range goodputs {
		loss, protocol := []string{"1%", "5%"}[i/2], []string{"reno", "bbr"}[i%2]
		run := results.Run{
			ID: fmt.Sprint("run", i+1), Number: i + 1, Repeat: 1, Verdict: results.Faithful, Duration: 10, Deterministic: true,
			Flows: []results.Flow{{Name: "flow1", Protocol: protocol, Path: []string{"a", "b"}, Active: 10, Goodput: new(units.Rate(megabits * 1e6))}},
			Links: []results.Link{{From: "a", To: "b"}, {From: "b", To: "a"}},
		}
		require.NoError(t, json.Unmarshal(fmt.Appendf(nil, `{"loss": %q, "protocol": %q}`, loss, protocol), &run.Params))
		outcome.Runs = append(outcome.Runs, run)
	}
	return outcome
}
