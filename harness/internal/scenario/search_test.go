package scenario_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/scenario"
)

// withSearch has its variables from line 5, column 9. Commands may use any variable.
func withSearch(search string, more ...string) []byte {
	text := "links: [{between: [a, b]}]\ncommands: [{host: a, run: 'true'}]\nsweep: {p: [reno, cubic]}\n\nsearch: " + search + "\n"
	for _, line := range more {
		text += line + "\n"
	}
	return []byte(text)
}

func TestRangesOfAnyQuantity(t *testing.T) {
	for written, wanted := range map[string][3]string{
		"{from: 10kbit, to: 1 Gbps}":             {"10kbit", "3.16227766017Mbit", "1Gbit"},
		"{from: 1MB/s, to: 16Mbit}":              {"8Mbit", "12Mbit", "16Mbit"},
		"{from: 100us, to: 1s}":                  {"100us", "10ms", "1s"},
		"{from: 0, to: 1m30s}":                   {"0s", "45s", "90s"},
		"{FROM: 1kB, To: 1GB}":                   {"1kB", "1MB", "1GB"},
		"{from: 1kB, to: 99kB, scale: linear}":   {"1kB", "50kB", "99kB"},
		"{from: 0, to: 5 %}":                     {"0%", "2.5%", "5%"},
		"{from: 1%, to: 4%, scale: log}":         {"1%", "2%", "4%"},
		"{from: 0.1bdp, to: 10BDP}":              {"0.1bdp", "1bdp", "10bdp"},
		"{from: 2p, to: 8p}":                     {"2p", "5p", "8p"},
		"{from: 1, to: 4}":                       {"1", "3", "4"},
		"{from: 1.0, to: 4}":                     {"1", "2.5", "4"},
		"{from: 1e-8, to: 1e-4}":                 {"0.00000001", "0.000001", "0.0001"},
		"{from: 0.1/s, to: 10/s}":                {"0.1/s", "1/s", "10/s"},
		"{from: 100pps, to: 1Mpps}":              {"100pps", "10000pps", "1000000pps"},
		"{name: x, target: {from: 0s, to: 4ms}}": {"{name: x, target: 0ms}", "{name: x, target: 2ms}", "{name: x, target: 4ms}"},
	} {
		s, err := scenario.Parse("f", withSearch("{x: "+written+"}"), nil)
		require.NoError(t, err, written)
		for i, share := range []float64{0, 0.5, 1} {
			assert.Equal(t, wanted[i], s.Search.Value(s.Search.PointAt(func() float64 { return share }), 0).String(), written)
		}
	}
}

func TestABadSearchIsRefusedWithItsPlace(t *testing.T) {
	for _, c := range [][3]string{
		{"{x: {from: 10Mbit, to: 1Mbit}}", "", "f:5:13: the range of x is empty: 10Mbit is more than 1Mbit"},
		{"{x: {from: 1s, to: 1000ms}}", "", "f:5:13: the range of x is empty"},
		{"{x: {from: 1Mbit, to: 10ms}}", "", "f:5:13: the range of x has unlike units at its ends, 1Mbit and 10ms"},
		{"{x: {from: 1, to: 10Mbit}}", "", "unlike units"},
		{"{x: {from: 1kB, to: 10Mbit}}", "", "unlike units"},
		{"{x: [0, {k: {from: 10p, to: 2bdp}}]}", "", "f:5:21: the range of x.k has unlike units"},
		{"{x: {from: red, to: pie}}", "", "f:5:13: the range of x needs quantities"},
		{"{x: {from: -1, to: 1}}", "", "negative"},
		{"{x: {from: 0, to: 5%, scale: log}}", "", "cannot start at 0"},
		{"{x: {from: 1}}", "", `needs the key "to"`},
		{"{x: {from: 1, too: 2}}", "", `f:5:23: the range of x: unknown key "too"`},
		{"{x: []}", "", "x has no values"},
		{"{x: [a, A]}", "", "f:5:17: search: x has the value A twice"},
		{"[x]", "", "f:5:9: search must be a mapping"},
		{"{p: [1, 2]}", "", "f:5:10: search: p is under sweep too"},
		{"{seed: [1, 2]}", "", "seed cannot be drawn"},
		{"{x: [1, 2]}", "live: {x: 1}", "f:6:11: live: x is drawn"},
		{"{x: [1, 2]}", "expect: [{name: n, metric: elapsed, versus: {x: 1}, at_most: 1}]", "move it from search to sweep"},
		{"{x: [1, 2]}", "expect: [{name: n, metric: elapsed, versus: before, at_most: 1}]", "which a search does not have"},
		{"{x: [1, 2]}", "expect: [{name: n, metric: elapsed, case: {x: 3}, at_most: 1s}]", "f:6:47: case: unknown value of x"},
	} {
		_, err := scenario.Parse("f", withSearch(c[0], c[1]), nil)
		require.ErrorContains(t, err, c[2], c[0])
	}
	_, err := scenario.Parse("f", []byte("links: [{between: [a, b]}]\nflows: [{from: a, to: b, protocol: reno}]\nsearch: {x: [1, 2]}"), nil)
	assert.ErrorContains(t, err, "f:3:10: search: nothing uses x")
}

func TestSetGivesADrawnVariableOtherValues(t *testing.T) {
	text := withSearch("{x: {from: 1, to: 9}, y: [{label: near, d: 1}, {label: far, d: 2}]}",
		"expect: [{name: n, metric: elapsed, case: {y: near}, at_most: 1s}]")
	s, err := scenario.Parse("f", text, []string{"x={from: 20, to: 22}", "y=far", "p=bbr"})
	require.NoError(t, err)
	assert.Empty(t, s.Search.Expectations())
	random, seen := rand.New(rand.NewPCG(1, 1)), map[string]bool{}
	for range 30 {
		draw, err := s.Search.Draw(s.Search.PointAt(random.Float64))
		require.NoError(t, err)
		seen[draw.Cases[0].Params.Label()] = true
	}
	assert.Equal(t, map[string]bool{"bbr, 20, far": true, "bbr, 21, far": true, "bbr, 22, far": true}, seen)

	s, err = scenario.Parse("f", text, []string{"x=3", "y=near"})
	require.NoError(t, err)
	assert.True(t, s.Search.IsOnePoint())
	assert.Len(t, s.Presentation().Expectations, 1)
}
