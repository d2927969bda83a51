package scenario_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
)

const withCommand = `
duration: 1min
links: [{between: [a, b]}]
commands: [{host: a, run: wale set heal=true}]
`

func replayOf(t *testing.T, text string, run results.Run) scenario.Case {
	t.Helper()
	s, err := scenario.Parse("s.yaml", []byte(text), nil)
	require.NoError(t, err)
	run.Params = s.Cases[0].Params
	written, err := scenario.Format(s.Replay(&run))
	require.NoError(t, err)
	replay, err := scenario.Parse("replay.yaml", written, nil)
	require.NoError(t, err, string(written))
	return replay.Cases[0]
}

func TestOnlyAReplayOfSteeringKeepsCommandsFromSteering(t *testing.T) {
	steered := results.Run{Faults: []results.Fault{{Settings: scenario.Healing().Written, Steered: true}}}
	require.True(t, replayOf(t, withCommand, steered).IsReplay)
	require.False(t, replayOf(t, withCommand, results.Run{}).IsReplay, "as a guest gets it")
	require.True(t, replayOf(t, withCommand+"replay: true", results.Run{}).IsReplay)
}

func TestAReplayOfARunCutShortHasRoomForWhatWasStillToCome(t *testing.T) {
	for text, want := range map[string]string{
		withCommand: "3s",
		withCommand + "flows: [{from: a, to: b, protocol: reno, start: 20s}]":        "21s",
		withCommand + "phases: [{name: late, from: 5s, to: 30s}]":                    "30s",
		"links: [{between: [a, b]}]\ncommands: [{host: a, run: sleep 1, start: 5s}]": "6s",
	} {
		require.Equal(t, want, replayOf(t, text, results.Run{Duration: 2.5, CutShort: true}).Duration.String(), text)
	}
}
