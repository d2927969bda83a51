package trace_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/trace"
)

const seeds = 80

func sortedKeys[T any](m map[string]T) []string { return slices.Sorted(maps.Keys(m)) }

func open(t *testing.T, text string) *trace.Source {
	t.Helper()
	source, err := trace.NewSource("t", []byte(text))
	require.NoError(t, err)
	return source
}

// copyOf returns the source as a results folder gives it back.
func copyOf(t *testing.T, source *trace.Source) *trace.Source {
	t.Helper()
	var kept strings.Builder
	require.NoError(t, source.Write(&kept))
	copied := open(t, kept.String())
	require.Equal(t, source.Digest, copied.Digest, "a run must resume from its copy")
	return copied
}

// An offset leaves the slots from one on, so the means of all offsets give each slot's rate.
func TestRatesAreThoseThatWereRecorded(t *testing.T) {
	for format, write := range rateWriters {
		for seed := range uint64(seeds) {
			random := rand.New(rand.NewPCG(seed, 1))
			p := randomPath(random)
			r := write(random, p)
			about := fmt.Sprintf("%s, seed %d:\n%s", format, seed, r.text)
			source, kilobits := open(t, r.saved(random)), 0
			for i, s := range slices.Backward(p.slots) {
				kilobits += s.kilobits
				left := len(p.slots) - i
				r.options.Offset = p.since(i)
				c, err := source.Capacity(r.options)
				require.NoError(t, err, about)
				require.Equal(t, format, c.Format, about)
				require.Empty(t, c.Warnings, about)
				require.InDelta(t, p.since(left), c.Period(), float64(time.Microsecond), about)
				require.InEpsilon(t, 1000*float64(kilobits)/float64(left), float64(c.MeanRate()), 1e-4, about)
			}
			r.options.Scale = 1.5
			again, err := copyOf(t, source).Capacity(r.options)
			require.NoError(t, err, about)
			c, _ := source.Capacity(r.options)
			require.Equal(t, c, again, about)
		}
	}
}

func TestOpportunitiesAreThoseThatWereRecorded(t *testing.T) {
	for seed := range uint64(seeds) {
		random := rand.New(rand.NewPCG(seed, 2))
		var times []time.Duration
		text, layout, ms := pick(random, "", "time (ms)\n"), pick(random, "%.0f\n", "%.1f\n", "%.18e\n", "\"%.0f\";\n"), 1
		for range 1 + random.IntN(50) {
			ms += random.IntN(3) * random.IntN(100)
			times, text = append(times, time.Duration(ms)*time.Millisecond), text+fmt.Sprintf(layout, float64(ms))
		}
		want, err := emulator.NewTrace(times)
		require.NoError(t, err)
		source := open(t, recording{text: text}.saved(random))
		for range 2 {
			c, err := source.Capacity(trace.Options{})
			require.NoError(t, err, text)
			require.Equal(t, want, c.Trace, text)
			source = copyOf(t, source)
		}
	}
}

// delayAt looks into the emulator's trace, which tells its delays only to a link.
func delayAt(d *emulator.DelayTrace, at time.Duration) (delay, period time.Duration) {
	ends, delays := reflect.ValueOf(*d).FieldByName("ends"), reflect.ValueOf(*d).FieldByName("delays")
	slot := 0
	for ends.Index(slot).Int() <= int64(at) {
		slot++
	}
	return time.Duration(delays.Index(slot).Int()), time.Duration(ends.Index(ends.Len() - 1).Int())
}

func TestDelaysAndLossesAreThoseThatWereRecorded(t *testing.T) {
	for name, write := range delayWriters {
		for seed := range uint64(seeds) {
			random := rand.New(rand.NewPCG(seed, 3))
			p := randomPath(random)
			r := write(random, p)
			about := fmt.Sprintf("%s, seed %d:\n%s", name, seed, r.text)
			source := open(t, r.saved(random))
			d, err := source.Delays(r.options)
			require.NoError(t, err, about)
			require.Empty(t, d.Warnings, about)
			for i, s := range p.slots {
				out, period := delayAt(d.Out, p.since(i)+p.step/2)
				back, _ := delayAt(d.Back, p.since(i)+p.step/2)
				require.InDelta(t, p.since(len(p.slots)), period, float64(20*time.Microsecond), about)
				switch {
				case s.fate == answered || !r.hasLosses:
					require.Equal(t, time.Duration(s.rttMs)*time.Millisecond/2, out, about)
					require.Equal(t, out, back, about)
				case s.fate == lostBack && r.hasDirections:
					require.Positive(t, out, about)
					require.Equal(t, emulator.LostSlot, back, about)
				default:
					require.Equal(t, emulator.LostSlot, out, about)
					require.Positive(t, back, about)
				}
			}
			again, err := copyOf(t, source).Delays(r.options)
			require.NoError(t, err, about)
			require.Equal(t, d, again, about)
		}
	}
}
