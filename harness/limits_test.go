package harness_test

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

// BenchmarkCheck shows, within each pair, what ten times the input costs.
func BenchmarkCheck(b *testing.B) {
	for _, shape := range []struct {
		name string
		most int
		text func(n int) string
	}{
		{"hosts", 1990, func(n int) string {
			return "links: [" + numbered(n+1, "{between: [hub, n%[1]d], rate: 1Mbit}") + "]\nflows: [" + numbered(n, "{from: n%[1]d, to: n%[2]d, protocol: reno}") + "]"
		}},
		{"flows", 10_000, func(n int) string {
			return "links: [{between: [a, b], rate: 1Mbit}]\nflows: [" + numbered(n, "{from: a, to: b, protocol: reno}") + "]"
		}},
		{"changes", 20_000, func(n int) string {
			return "links: [{between: [a, b], rate: 1Mbit, changes: [" + numbered(n, "{at: %[2]dms, delay: %[2]dus}") + "]}]\nflows: [{from: a, to: b, protocol: reno}]"
		}},
		{"cases", 100_000, func(n int) string {
			return "links: [{between: [a, b], rate: $r}]\nflows: [{from: a, to: b, protocol: reno}]\nsweep: {r: [" + numbered(n, "%[2]dkbit") + "]}"
		}},
	} {
		for _, n := range []int{shape.most / 10, shape.most} {
			b.Run(fmt.Sprint(shape.name, "/", n), func(b *testing.B) {
				text := shape.text(n)
				for b.Loop() {
					_, err := explain(text)
					require.NoError(b, err)
				}
			})
		}
	}
}
