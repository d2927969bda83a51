package scenario_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// numbered joins count copies of a pattern, in which %[1]d counts from 0 and %[2]d from 1.
func numbered(count int, pattern string) string {
	items := make([]string, count)
	for i := range items {
		items[i] = strings.NewReplacer("%[1]d", fmt.Sprint(i), "%[2]d", fmt.Sprint(i+1)).Replace(pattern)
	}
	return strings.Join(items, ", ")
}

func TestScenariosPastALimitAreRefused(t *testing.T) {
	const link, flow = "links: [{between: [a, b], rate: 1Mbit}]\n", "flows: [{from: a, to: b, protocol: reno}]\n"
	aliases := "a: &a [x, x, x, x, x, x, x, x, x]\n"
	for name := 'b'; name < 'm'; name++ {
		aliases += fmt.Sprintf("%c: &%[1]c [%s]\n", name, numbered(9, "*"+string(name-1)))
	}
	for want, text := range map[string]string{
		"larger than 4MB":                link + flow + "#" + strings.Repeat("x", 4_000_000),
		"nested more than 32 deep":       link + flow + "name: " + strings.Repeat("[", 40) + strings.Repeat("]", 40),
		"expands to more than 200000":    aliases,
		"has more than 200000 values":    link + flow + "name: [" + strings.Repeat("x,", 200_000) + "]",
		"more than 64 keys":              "{" + numbered(65, "k%[1]d: v") + "}",
		"more than 2000 nodes":           "links: [" + numbered(2000, "{between: [hub, n%[1]d]}") + "]",
		"more than 10000 flows":          link + "flows: [" + numbered(2, "{from: a, to: b, protocol: reno, count: 6000}") + "]",
		"arrivals could make more than":  link + "flows: [{from: a, to: b, protocol: reno, size: 1kB, arrivals: 2000/s}]",
		"more than 100000 runs":          link + flow + "repeats: 1000\nseed: $s\nsweep: {s: [" + numbered(101, "%[2]d") + "]}",
		"does one stand for itself?":     "links: $x\nsweep: {x: [[$x]]}",
		"make more than 1000000 in all":  link + "flows: [{from: a, to: b, protocol: reno, count: 10000}]\nseed: $s\nsweep: {s: [" + numbered(101, "%[2]d") + "]}",
		"is too large; the limit is 1Tb": "links: [{between: [a, b], rate: 1e30Mbit}]\n" + flow,
		"is negative":                    "links: [{between: [a, b], delay: -1ms}]\n" + flow,
	} {
		_, err := parse(text)
		require.ErrorContains(t, err, want)
	}
}
