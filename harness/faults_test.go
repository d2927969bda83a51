package harness_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/units"
)

// star has a packet every 10 ms from a to b, b to a and c to b, and no delay.
const star = `
duration: 1s
noise: 0
links: [{between: [a, hub]}, {between: [b, hub]}, {between: [c, hub]}]
flows:
  - {from: a, to: b, protocol: &steady {name: udp, rate: 1.2Mbit}}
  - {from: b, to: a, protocol: *steady}
  - {from: c, to: b, protocol: *steady}
`

func TestAPartitionCutsJustItsPairsForJustItsTime(t *testing.T) {
	for partition, want := range map[string][]int64{
		"a":                    {30, 30, 0},
		"[a, b]":               {0, 0, 30},
		"hub":                  {30, 30, 30},
		"{from: a}":            {30, 0, 0},
		"{to: b}":              {30, 0, 30},
		"{from: c, to: b}":     {0, 0, 30},
		"{from: [b], to: [c]}": {0, 0, 0},
	} {
		report := simulate(t, fmt.Sprintf("%schanges: [{at: 205ms, partition: %s}, {at: 505ms, heal: true}]", star, partition))
		run := report.Results.Runs[0]
		var lost []int64
		for _, flow := range run.Flows {
			lost = append(lost, flow.DroppedDown)
		}
		require.Equal(t, want, lost, partition)
		requireConserved(t, run)
		require.Len(t, run.Faults, 2)
		require.Contains(t, report.String(), "heal: true")
	}
}

func TestAFaultThatCannotBeSaysWhy(t *testing.T) {
	for change, want := range map[string]string{
		"{at: 0s, partition: hob}":              `did you mean "hub"?`,
		"{at: 0s, partition: []}":               "the list is empty",
		"{at: 0s, partition: {from: a, to: a}}": "a is on both sides",
		"{at: 0s, kill: etcd}":                  `command "etcd"`,
		"{at: 0s, delay: 5ms}":                  "link",
		"{partition: a}":                        "at",
	} {
		_, err := harness.Parse("test.yaml", []byte(star+"changes: ["+change+"]"))
		require.ErrorContains(t, err, want, change)
	}
}

func TestAFaultThatDoesNothingSaysSo(t *testing.T) {
	for changes, want := range map[string]string{
		"{at: 0s, heal: true}":                            "there is no partition",
		"{at: 0s, partition: [a, b, c]}":                  "no host on the other side",
		"{at: 0s, partition: a}, {at: 5ms, partition: a}": "cut off already",
		"{at: 2s, partition: a}":                          "never happens",
	} {
		_, log := simulateFile(t, folderOf(t, map[string]string{"s.yaml": star + "changes: [" + changes + "]"})+"/s.yaml")
		require.Contains(t, log, want, changes)
	}
}

func TestARunThatEndsBeforeAFaultSaysSo(t *testing.T) {
	const short = `
links: [{between: [a, b], rate: 1Mbit}]
flows: [{from: a, to: b, protocol: reno, size: 20kB}]
changes: [{at: 0s, heal: true}, {at: %s, partition: a}]`
	require.Contains(t, simulate(t, fmt.Sprintf(short, "5s")).Results.Runs[0].Warnings[0], "{partition: a} at 5s never happened")
	require.Empty(t, simulate(t, fmt.Sprintf(short, "50ms")).Results.Runs[0].Warnings)
}

func TestALinkThatHadNoLimitForAWhileHasNoMeanRate(t *testing.T) {
	const limitedLate = `
duration: 1s
warmup: %s
links: [{between: [a, b], changes: [{at: 800ms, rate: 1Mbit}]}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 2Mbit}}]`
	report := simulate(t, fmt.Sprintf(limitedLate, "0s"))
	require.Zero(t, report.Results.Runs[0].Links[0].Rate)
	require.NotContains(t, report.String(), "More than the link carried")
	require.Equal(t, units.Mbit, simulate(t, fmt.Sprintf(limitedLate, "800ms")).Results.Runs[0].Links[0].Rate)
}

func TestCheckListsTheFaults(t *testing.T) {
	s, err := harness.Parse("test.yaml", []byte(star+"sweep: {cut: [c]}\nchanges: [{at: 5ms, partition: $cut}]"))
	require.NoError(t, err)
	explained, err := s.Explain()
	require.NoError(t, err)
	require.Contains(t, explained, "change at 5ms: {partition: c}\n")
}

func TestALossModelMatchesARangeOfPorts(t *testing.T) {
	run := simulate(t, `
duration: 1s
links: [{between: [a, b], loss: {name: bernoulli, p: 100%, match: udp/50002-50003}}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 1Mbit}, size: 1kB, count: 4}]
`).Results.Runs[0]
	var lost []int64
	for _, flow := range run.Flows {
		lost = append(lost, flow.DroppedLoss)
	}
	require.Equal(t, []int64{0, 1, 1, 0}, lost)
}
