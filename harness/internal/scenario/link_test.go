package scenario_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/units"
)

// linkWith reads a link from a to b.
func linkWith(t *testing.T, settings string) scenario.Link {
	t.Helper()
	s, err := parse("{links: [{between: [a, b], " + settings + "}], commands: [{host: a, run: x}]}")
	require.NoError(t, err, settings)
	return s.Cases[0].Links[0]
}

func TestEachSettingIsShownAndReachesTheEmulator(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	streams := oneStream{random}
	chance := emulator.Chance{Probability: 0.01, Random: random}
	const ms, plain = time.Millisecond, "unlimited rate, delay 0s, "
	for _, test := range []struct {
		settings, shown string
		config          emulator.LinkConfig
	}{
		{"delay: 3ms", "unlimited rate, delay 3ms", emulator.LinkConfig{Delay: 3 * ms}},
		{
			"rate: 1Mbit, burst: 2kB, overhead: 1ms", "1Mbit, burst 2kB, delay 0s, unlimited buffer, overhead 1ms",
			emulator.LinkConfig{Rate: units.Mbit, Burst: 2000, Overhead: ms},
		},
		{
			"policer: {rate: 1Mbit, burst: 2kB}", "unlimited rate, policed to 1Mbit after 2kB, delay 0s",
			emulator.LinkConfig{Policer: emulator.Policer{Rate: units.Mbit, Burst: 2000}},
		},
		{"ecn: true", plain + "ECN", emulator.LinkConfig{ECN: true}},
		{"half_duplex: true", plain + "half duplex", emulator.LinkConfig{HalfDuplex: true}},
		{"retries: 2", plain + "2 retries", emulator.LinkConfig{Retries: 2}},
		{"jitter: 1ms, reorder: true", plain + "jitter up to 1ms, reordering", emulator.LinkConfig{Jitter: ms, JitterSource: random, Reorder: true}},
		{"reorder: {share: 1%, delay: 2ms}", plain + "1% late by 2ms", emulator.LinkConfig{Straggle: chance, Straggling: 2 * ms}},
		{"duplicate: 1%", plain + "1% duplicated", emulator.LinkConfig{Duplicate: chance}},
		{"corrupt: 1%", plain + "1% corrupted", emulator.LinkConfig{Corrupt: chance}},
		{"feedback: false", plain + "no feedback", emulator.LinkConfig{}},
	} {
		link := linkWith(t, test.settings)
		test.config.MTU = emulator.DefaultMTU
		for _, direction := range []scenario.Direction{link.Forward, link.Reverse} {
			require.Equal(t, test.shown, direction.Describe())
			require.Equal(t, test.config, direction.Config(streams), test.settings)
		}
	}
}

func TestAQueueThatNeedsECNHasItUnlessTheLinkSaysNo(t *testing.T) {
	for settings, want := range map[string]bool{
		"queue: DualPI2": true, "queue: {name: dualpi2, target: 5ms}": true, "ecn: false, queue: dualpi2": false, "queue: codel": false,
	} {
		require.Equal(t, want, linkWith(t, settings).Forward.ECN, settings)
	}
}

func TestTheReverseTakesOnlyTheChangesToWhatItLeavesAlone(t *testing.T) {
	link := linkWith(t, "rate: 1Mbit, reverse: {rate: 2Mbit}, changes: [{at: 1s, rate: 3Mbit}, {at: 2s, loss: 1%, rate: 4Mbit, rebind: a}]")
	require.Len(t, link.Reverse.Changes, 1)
	require.Equal(t, []string{"rate", "loss", "rebind"}, link.Forward.Changes[1].Written.Keys)
	require.Equal(t, []string{"loss"}, link.Reverse.Changes[0].Written.Keys, "a host gets its new address once")
	link.Forward.Changes[1].Assign(&link.Forward)
	link.Reverse.Changes[0].Assign(&link.Reverse)
	require.Equal(t, "4Mbit, delay 0s, loss 1%, unlimited buffer", link.Forward.Status())
	require.Equal(t, "2Mbit, delay 0s, loss 1%, unlimited buffer", link.Reverse.Status())
}

func TestAStatusHasWhatAChangeHasSet(t *testing.T) {
	direction := linkWith(t, "retries: 1").Forward
	require.Equal(t, "unlimited, delay 0s, loss 0%", direction.Status())
	change, err := scenario.ParseChange("loss=2% jitter=1ms down=true delay=5ms")
	require.NoError(t, err)
	change.Assign(&direction)
	require.Equal(t, "down, unlimited, delay 5ms, jitter 1ms, loss 2%", direction.Status())
}

func TestSettingsAreRefusedWhereTheyDoNotBelong(t *testing.T) {
	for settings, want := range map[string]string{
		"down: true":                                        `link: unknown key "down"`,
		"reverse: {mtu: 1000}":                              `reverse: unknown key "mtu"`,
		"changes: [{at: 1s, retries: 1}]":                   `change: unknown key "retries"`,
		"changes: [{at: 1s}]":                               "a change needs profile, rate, delay, ",
		"rate: 1Mbit, changes: [{at: 1s, rate: unlimited}]": "cannot become unlimited",
		"overhead: 1ms":                                     "1:38: overhead needs a rate",
		"sessions: {arrivals: 1/s, size: 10kB}":             "sessions share a link's rate",
	} {
		_, err := parse("{links: [{between: [a, b], " + settings + "}], commands: [{host: a, run: x}]}")
		require.ErrorContains(t, err, want, settings)
	}
}

// oneStream serves every process.
type oneStream struct{ random *rand.Rand }

func (s oneStream) Random(string) *rand.Rand { return s.random }

func (s oneStream) LossModel(_ string, newModel catalog.NewLoss) lossmodule.Model {
	return newModel(s.random)
}
