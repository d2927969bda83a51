package run

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/blame"
	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
)

func TestVerdictsAtTheirLimits(t *testing.T) {
	const ms = time.Millisecond
	all := live.Spread{Packets: 1000}
	late := func(packets int64) live.Excess {
		return live.Excess{Packets: packets, Host: "a", Peer: "b", Late: 3 * ms, Allowed: 2 * ms}
	}
	for _, test := range []struct {
		report    live.Report
		tolerance time.Duration
		fault     string
	}{
		{live.Report{Lateness: all, Pickup: all, LeftLate: late(10), EnteredLate: late(10), Stall: 50 * ms}, 0, ""},
		{live.Report{Lateness: all, LeftLate: late(11)}, 0, "11 of 1000 packets left too late, one of them 3ms between a and b, where 2ms is allowed"},
		{live.Report{Pickup: all, EnteredLate: late(11)}, 0, "to enter the model"},
		{live.Report{Stall: 50*ms + 1}, 0, "stalled"},
		{live.Report{Stall: 50 * ms}, ms, ""},
		{live.Report{Stall: 80 * ms}, 80 * ms, ""},
		{live.Report{Stall: 80*ms + 1}, 80 * ms, "stalled"},
		{live.Report{Lost: []live.Loss{{Host: "a", Place: "TUN device", Packets: 1}}}, time.Hour, "in the TUN device of a"},
		{live.Report{Waits: true, Waited: time.Hour, Stall: time.Minute}, 0, ""},
		{live.Report{Waits: true, Lost: []live.Loss{{Host: "a", Place: "network stack", Packets: 1}}}, 0, "in the network stack of a"},
	} {
		verdict, reason := judge(test.report, &plan.Case{Case: scenario.Case{Tolerance: test.tolerance}})
		require.Equal(t, test.fault == "", verdict == results.Faithful, reason)
		require.Contains(t, reason, test.fault)
	}
}

// onMachine plans three flows at each rate, for a machine that holds 120 Mbit/s on the wall clock.
func onMachine(t *testing.T, protocols, rates string) ([]plan.Run, *machine.Capacity) {
	t.Helper()
	s, err := scenario.Parse("s", []byte(`{links: [{between: [a, b], rate: $r, delay: 50ms}],
		flows: [{from: a, to: b, protocol: $p, count: 3}], sweep: {p: [`+protocols+`], r: [`+rates+`]}}`), nil)
	require.NoError(t, err)
	p, err := plan.New(s, results.Live)
	require.NoError(t, err)
	return p.Runs, machine.NewCapacity(t.Context(), func(context.Context, machine.Trial) (results.Run, error) {
		return results.Run{Duration: 1, Flows: []results.Flow{{PacketsSent: 20_000}}}, nil
	})
}

const onTheWall = "{name: reno, receiver: linux}"

func TestWavesFollowTheMachineOrTheUser(t *testing.T) {
	runs, capacity := onMachine(t, onTheWall, "4Mbit, 8Mbit, 32Mbit, 12Mbit, 1Gbit, 1Mbit")
	cores := 1
	members := func(most, jobs int) (all [][]int) {
		for _, w := range formWaves(runs, []int{0, 1, 2, 3, 4, 5}, most, jobs, cores, capacity) {
			all = append(all, w.members)
		}
		return all
	}
	require.Equal(t, [][]int{{0, 1, 2}, {3}, {4}, {5}}, members(6, 0))
	require.Equal(t, [][]int{{0, 1, 2, 3, 4}, {5}}, members(6, 5))
	require.Equal(t, [][]int{{0, 1}, {2, 3}, {4, 5}}, members(2, 5), "a retry has less beside it")
	cores = 2
	require.Equal(t, [][]int{{0, 1, 2, 3}, {4}, {5}}, members(6, 0))
}

func TestAWaveTakesASecondLoopOnlyIfItNeedsOne(t *testing.T) {
	runs, capacity := onMachine(t, onTheWall, "4Mbit, 8Mbit, 32Mbit, 12Mbit")
	const cores = 4
	require.Equal(t, [][]int{{0, 1, 2}}, formWaves(runs, []int{0, 1, 2}, 4, 0, cores, capacity)[0].loops())
	require.Equal(t, [][]int{{0, 2}, {1, 3}}, formWaves(runs, []int{0, 1, 2, 3}, 4, 0, cores, capacity)[0].loops())
}

func TestRunsThatWaitTakeOnlyTheCoresThatOthersLeave(t *testing.T) {
	runs, capacity := onMachine(t, "reno, "+onTheWall, "8Mbit, 16Mbit, 1Gbit")
	loops := func(cores int, pending ...int) (all [][][]int) {
		for _, w := range formWaves(runs, pending, len(runs), 0, cores, capacity) {
			distributed := w.loops()
			for _, loop := range distributed {
				for i, place := range loop {
					loop[i] = w.members[place]
				}
			}
			all = append(all, distributed)
		}
		return all
	}
	require.Equal(t, [][][]int{{{3, 4}, {0, 1}}}, loops(2, 0, 1, 3, 4))
	require.Equal(t, [][][]int{{{3, 4}}, {{0, 1}}}, loops(1, 0, 1, 3, 4))
	require.Equal(t, [][][]int{{{3}, {0}}, {{2}}}, loops(2, 0, 2, 3), "a heavy one would disturb them")
	require.Equal(t, [][][]int{{{2}, {0, 1}}}, loops(2, 2, 0, 1))
}

type warnings struct {
	Unobserved
	text string
}

func (w *warnings) OnWarning(message string) { w.text += message }

func TestOnlyARetryThatCanHelpIsMade(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		degradedTry
		most int // zero for no retry
		says string
	}{
		"a spell that is over":   {degradedTry{cause: blame.Host, waveSize: 8, tolerance: 6 * ms}, 1, "trying again the runs"},
		"a spell that goes on":   {degradedTry{cause: blame.Host, waveSize: 8, tolerance: 2 * ms}, 0, "still disturbed"},
		"other processes":        {degradedTry{cause: blame.OtherProcesses, waveSize: 1, tolerance: 2 * ms}, 0, "still disturbed"},
		"a brief run":            {degradedTry{cause: blame.Pause, waveSize: 1, tolerance: 2 * ms, brief: true}, 1, "trying again the runs"},
		"too much beside it":     {degradedTry{cause: blame.OwnLoad, waveSize: 8, tolerance: 2 * ms}, 4, "with less beside them"},
		"too much by itself":     {degradedTry{cause: blame.OwnLoad, waveSize: 1}, 0, "even alone"},
		"drops in a waiting run": {degradedTry{waited: true, brief: true, waveSize: 8}, 0, ""},
	} {
		var said warnings
		retries, most := chooseRetries([]degradedTry{c.degradedTry}, func(tolerance time.Duration) bool { return tolerance < 5*ms }, &said)
		require.Len(t, retries, min(c.most, 1), name)
		require.Equal(t, c.most, most, name)
		require.Contains(t, said.text, c.says, name)
	}
}
