package plan_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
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

func planOf(text string) (*plan.Plan, error) {
	s, err := scenario.Parse("s.yaml", []byte(text), nil)
	if err != nil {
		return nil, err
	}
	return plan.New(s, results.Live)
}

func caseOf(t *testing.T, text string) *plan.Case {
	t.Helper()
	p, err := planOf(text)
	require.NoError(t, err, text)
	return p.Cases[0]
}

func TestWhatCannotWorkIsNamedWithItsPlace(t *testing.T) {
	for _, test := range []struct{ old, new, want string }{
		{"delay: 500µs", "buffer: 1kB", `s.yaml:6:13: buffer: on a → b it is too small for one packet of 1500 bytes`},
		{"reno", "reno, packet_size: 9000", `packet_size: 9000B is more than the MTU`},
		{"[a, b]", "[a, c]\n  - between: [d, b]", `s.yaml:9:5: flow flow1: no links lead from a to b`},
		{"    rate: 10Mbit\n    delay: 500µs\n", "", `its path has neither a rate nor a delay`},
		{"    rate: 10Mbit\n    delay: 500µs\nflows:\n  - {from: a, to: b, protocol: reno", "flows:\n  - {from: a, to: b, protocol: alpha", `alpha needs a marking router`},
		{"reno}", "linux-reno}\ndilate: 2", `s.yaml:9:9: dilate cannot slow the kernel's TCP`},
		{"reno}", "linux-reno}\n  - {from: a, to: b, protocol: {name: linux-reno, sack: no}}", `sack is a setting of the whole host`},
		{"delay: 500µs", "changes: [{at: 1s, rebind: a}]", `s.yaml:6:15: rebind is for a host that has only commands`},
	} {
		_, err := planOf(strings.Replace(plain, test.old, test.new, 1))
		require.ErrorContains(t, err, test.want)
	}
}

func TestARouteLongerThanATTLIsRefused(t *testing.T) {
	text := "flows: [{from: n0, to: n65, protocol: ping}]\nlinks:\n"
	for i := range 65 {
		text += fmt.Sprintf("- {between: [n%d, n%d], delay: 1ms}\n", i, i+1)
	}
	_, err := planOf(text)
	require.ErrorContains(t, err, "a packet's TTL lasts for 64")
	require.Len(t, caseOf(t, strings.Replace(text, "to: n65", "to: n64", 1)).Flows[0].Route, 64)
}

func TestBuffersFollowTheLongestRoundTripThroughALink(t *testing.T) {
	c := caseOf(t, `
links:
  - {between: [no, r], delay: 5ms}
  - {between: [007, r], delay: 45ms}
  - {between: [r, sink], rate: 12Mbit, delay: 5ms, buffer: 2bdp, reverse: {rate: 120kbit, buffer: 7p}}
  - {between: [r, idle], rate: 1Mbit}
flows: [{from: no, to: sink, protocol: reno}, {from: 007, to: sink, protocol: reno}]
`)
	links := map[string]string{}
	for i := range c.Directions {
		links[c.NameOf(i)] = c.Directions[i].Describe()
	}
	require.Equal(t, "12Mbit, delay 5ms, buffer of 200 full packets", links["r → sink"])
	require.Equal(t, "120kbit, delay 5ms, buffer of 7 full packets", links["sink → r"])
	require.Equal(t, "1Mbit, delay 0s, buffer of 10 full packets", links["r → idle"])
	require.Contains(t, links, "007 → r")
}

func TestAProfileIsAsymmetricAndKeysBesideItWin(t *testing.T) {
	const up, down = "768kbit, delay 150ms, buffer of 38 full packets", "1.6Mbit, delay 150ms, buffer of 80 full packets"
	const both = "2Mbit, delay 150ms, buffer of 100 full packets"
	for link, want := range map[string][]string{
		"[client, server], profile: 3g":                              {up, down},
		"[phone, cloud], profile: 3G":                                {up, down},
		"[server, phone], profile: 3g":                               {down, up},
		"[cloud, client], profile: 3g":                               {down, up},
		"[a, b], rate: 2Mbit, profile: 3g":                           {both, both},
		"[a, b], profile: 3g, reverse: {rate: 2Mbit}":                {up, both},
		"[a, b], profile: 3g, loss: 1%":                              {up + ", loss 1%", down + ", loss 1%"},
		"[a, b], profile: 3g, rate: 8kbit, delay: 1ms":               {"8kbit, delay 1ms, buffer of 10 full packets", "8kbit, delay 1ms, buffer of 10 full packets"},
		"[a, b], rate: 12Mbit, buffer: 5ms, reverse: {rate: 24Mbit}": {"12Mbit, delay 0s, buffer of 5 full packets", "24Mbit, delay 0s, buffer of 10 full packets"},
	} {
		first, _, _ := strings.Cut(link[1:], ",")
		c := caseOf(t, "{links: [{between: "+link+"}], commands: [{host: "+first+", run: x}]}")
		require.Equal(t, want, []string{c.Directions[0].Describe(), c.Directions[1].Describe()}, link)
	}
}

func TestADirectionKnowsItsLinkAndItsOpposite(t *testing.T) {
	c := caseOf(t, "{links: [{between: [a, b]}, {between: [b, c]}, {between: [b, c]}], flows: [{from: a, to: c, protocol: ping}]}")
	for i := range c.Links {
		forward, reverse := plan.DirectionsOf(i)
		require.Equal(t, []int{c.Links[i].A, c.Links[i].B}, []int{c.Directions[forward].From, c.Directions[reverse].From})
		require.Equal(t, []int{reverse, forward}, []int{plan.Opposite(forward), plan.Opposite(reverse)})
		require.Same(t, &c.Links[i], c.LinkOf(reverse))
	}
	require.Equal(t, "c → b (2)", c.NameOf(5))
}

func TestAPathFollowsTheChangesOfDelayInBothDirections(t *testing.T) {
	c := caseOf(t, `
links: [{between: [a, b], delay: 10ms, changes: [{at: 1s, delay: 30ms}, {at: 2s, loss: 1%}], reverse: {changes: [{at: 3s, delay: 1ms}]}}]
flows: [{from: a, to: b, protocol: reno}]
`)
	require.Equal(t, []protocols.PathChange{
		{At: units.At(time.Second), BaseRTT: 40 * time.Millisecond}, {At: units.At(3 * time.Second), BaseRTT: 31 * time.Millisecond},
	}, c.Flows[0].Demand.Path.Changes)
}

func TestASteeredChangeMustSuitItsLink(t *testing.T) {
	c := caseOf(t, "{links: [{between: [a, b], rate: 1Mbit, reverse: {rate: unlimited}}], flows: [{from: a, to: b, protocol: ping}]}")
	check := func(direction int, settings string) error {
		change, err := scenario.ParseChange(settings)
		require.NoError(t, err)
		return c.CheckChange(direction, change)
	}
	require.NoError(t, check(0, "rate=2Mbit"))
	require.NoError(t, check(1, "rate=2Mbit"), "a link may get its first rate")
	require.ErrorContains(t, check(0, "rebind=a"), "only a scenario's changes can rebind")
}

func TestABottleneckThatGivesNoFeedbackIsNamed(t *testing.T) {
	const text = `
flows: [{from: a, to: b, protocol: alpha}]
links: [{between: [a, m], rate: 100Mbit}, {between: [m, b], rate: 10Mbit, feedback: %t}]`
	warnings := caseOf(t, fmt.Sprintf(text, false)).Warnings
	require.Len(t, warnings, 1)
	require.Contains(t, warnings[0], "only from links that are faster than its bottleneck, m → b")
	require.Empty(t, caseOf(t, fmt.Sprintf(text, true)).Warnings)
}

func TestAShareOfTheBDPHoldsAtLeastOnePacket(t *testing.T) {
	c := caseOf(t, "{links: [{between: [a, b], rate: 1Mbit, delay: 1ms, buffer: 0.25bdp}], flows: [{from: a, to: b, protocol: reno}]}")
	require.EqualValues(t, 1500, c.Directions[0].Limit.Bytes)
	require.Contains(t, c.Warnings[0], "so the buffer holds one")
}
