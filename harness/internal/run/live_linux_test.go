package run

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/blame"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

func TestVerdictsAtTheirLimits(t *testing.T) {
	const ms = time.Millisecond
	late := func(d time.Duration) live.Spread { return live.Spread{P99: d, Max: time.Second} }
	for _, test := range []struct {
		report live.Report
		rtt    time.Duration
		fault  string
	}{
		{live.Report{Lateness: late(2 * ms), Pickup: late(2 * ms), Stall: 50 * ms}, 40 * ms, ""},
		{live.Report{Lateness: late(200 * time.Microsecond)}, 0, ""},
		{live.Report{Lateness: late(201 * time.Microsecond)}, ms, "201µs late or more, where 200µs is allowed"},
		{live.Report{Lateness: late(2*ms + 1)}, 40 * ms, "late or more"},
		{live.Report{Pickup: late(2*ms + 1)}, 40 * ms, "to enter the model"},
		{live.Report{Stall: 50*ms + 1}, time.Minute, "stalled"},
		{live.Report{Lost: []live.Loss{{Host: "a", Place: "TUN device", Packets: 1}}}, 40 * ms, "in the TUN device of a"},
		{live.Report{Waits: true, Waited: time.Hour, Stall: time.Minute}, 0, ""},
		{live.Report{Waits: true, Lost: []live.Loss{{Host: "a", Place: "network stack", Packets: 1}}}, 0, "in the network stack of a"},
	} {
		verdict, reason := judge(test.report, test.rtt)
		require.Equal(t, test.fault == "", verdict == results.Faithful, reason)
		require.Contains(t, reason, test.fault)
	}
}

// onMachine plans three flows at each rate, for a machine that holds 120 Mbit/s on the wall clock.
func onMachine(t *testing.T, protocols, rates string) ([]plan.Run, *capacity) {
	t.Helper()
	s, err := scenario.Parse("s", []byte(`{links: [{between: [a, b], rate: $r, delay: 50ms}],
		flows: [{from: a, to: b, protocol: $p, count: 3}], sweep: {p: [`+protocols+`], r: [`+rates+`]}}`), nil)
	require.NoError(t, err)
	p, err := plan.New(s, results.Live)
	require.NoError(t, err)
	return p.Runs, &capacity{cores: 1, limits: map[speedProbe]units.PacketRate{singleProbe: 10_000}}
}

const onTheWall = "{name: reno, receiver: linux}"

func TestWavesFollowTheMachineOrTheUser(t *testing.T) {
	runs, capacity := onMachine(t, onTheWall, "4Mbit, 8Mbit, 32Mbit, 12Mbit, 1Gbit, 1Mbit")
	members := func(most, jobs int) (all [][]int) {
		for _, w := range formWaves(runs, []int{0, 1, 2, 3, 4, 5}, most, jobs, capacity) {
			all = append(all, w.members)
		}
		return all
	}
	require.Equal(t, [][]int{{0, 1, 2}, {3}, {4}, {5}}, members(6, 0))
	require.Equal(t, [][]int{{0, 1, 2, 3, 4}, {5}}, members(6, 5))
	require.Equal(t, [][]int{{0, 1}, {2, 3}, {4, 5}}, members(2, 5), "a retry has less beside it")
	capacity.cores = 2
	require.Equal(t, [][]int{{0, 1, 2, 3}, {4}, {5}}, members(6, 0))
}

func TestAWaveTakesASecondLoopOnlyIfItNeedsOne(t *testing.T) {
	runs, capacity := onMachine(t, onTheWall, "4Mbit, 8Mbit, 32Mbit, 12Mbit")
	capacity.cores = 4
	require.Equal(t, [][]int{{0, 1, 2}}, formWaves(runs, []int{0, 1, 2}, 4, 0, capacity)[0].loops())
	require.Equal(t, [][]int{{0, 2}, {1, 3}}, formWaves(runs, []int{0, 1, 2, 3}, 4, 0, capacity)[0].loops())
}

func TestRunsThatWaitTakeOnlyTheCoresThatOthersLeave(t *testing.T) {
	runs, capacity := onMachine(t, "reno, "+onTheWall, "8Mbit, 16Mbit, 1Gbit")
	loops := func(cores int, pending ...int) (all [][][]int) {
		capacity.cores = cores
		for _, w := range formWaves(runs, pending, len(runs), 0, capacity) {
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

func TestOverloadSaysWhatWillComeOfIt(t *testing.T) {
	runs, capacity := onMachine(t, onTheWall+", reno", "120Mbit, 1Gbit, unlimited")
	for i, want := range []string{
		"", "1000 Mbit/s, and this machine keeps about 120 Mbit/s of them faithful; lower the rate", "the machine will be its bottleneck",
		"", "its clock will wait for the machine and it will take about 4 times as long", "its clock will wait for the machine, perhaps for long",
	} {
		warning := capacity.overload(runs[i].Case)
		require.Contains(t, warning, want)
		require.Equal(t, want == "", warning == "", warning)
	}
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

func TestTheSearchForTheHighestRateEndsJustBelowIt(t *testing.T) {
	for _, limit := range []units.Rate{70 * units.Mbit, 330 * units.Mbit, 2 * units.Gbit} {
		found, err := highestRate(333*units.Mbit, func(rate units.Rate) (bool, error) { return rate <= limit, nil })
		require.NoError(t, err)
		require.LessOrEqual(t, found, limit)
		require.GreaterOrEqual(t, found, limit*4/5)
	}
}
