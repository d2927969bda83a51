package trace_test

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/trace"
)

func requirePrintable(t *testing.T, messages ...string) {
	t.Helper()
	for _, message := range messages {
		require.False(t, strings.ContainsFunc(message, unicode.IsControl), "%q", message)
	}
}

// FuzzReaders wants a printable error with the file's name, or a sound trace that a results folder gives back.
func FuzzReaders(f *testing.F) {
	for _, c := range append(allCapacityCases(), allDelayCases()...) {
		f.Add(c.text, c.options.Step != 0)
	}
	random := rand.New(rand.NewPCG(1, 4))
	for _, name := range sortedKeys(delayWriters) {
		p := randomPath(random)
		p.slots = p.slots[:4]
		r := delayWriters[name](random, p)
		f.Add(r.text, r.options.Step != 0)
	}
	f.Add("\ufeffms\r\n1.0e+00 # first\r\n7", false)
	f.Add(gzipped(clean), false)
	f.Fuzz(func(t *testing.T, text string, stepped bool) {
		var o trace.Options
		if stepped {
			o = trace.Options{Step: time.Second, Offset: time.Millisecond, Scale: 2}
		}
		if source, c, err := capacity(text, o); err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "t:"), err)
			requirePrintable(t, err.Error())
		} else {
			requirePrintable(t, c.Warnings...)
			require.Positive(t, c.MeanRate())
			require.LessOrEqual(t, c.Silence(), c.Period())
			again, err := copyOf(t, source).Capacity(o)
			require.NoError(t, err)
			require.Equal(t, c.Trace, again.Trace)
		}
		source, err := trace.NewSource("t", []byte(text))
		if err != nil {
			return
		}
		if d, err := source.Delays(o); err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "t:"), err)
			requirePrintable(t, err.Error())
		} else {
			requirePrintable(t, d.Warnings...)
			require.NotContains(t, d.String(), "NaN")
			again, err := copyOf(t, source).Delays(o)
			require.NoError(t, err)
			require.Equal(t, d.Out, again.Out)
			require.Equal(t, d.Back, again.Back)
		}
	})
}

// FuzzJSON holds our reader to the standard one: a valid value that it must skip changes nothing, and a number is the same.
func FuzzJSON(f *testing.F) {
	for _, value := range []string{`1e3`, `12`, `"a\"}\\"`, `[[], {}, {"a": [null, true, -0.5]}]`, `{"\u0061": "]"}`} {
		f.Add(value)
	}
	f.Fuzz(func(t *testing.T, value string) {
		if !json.Valid([]byte(value)) || strings.Count(value, "[")+strings.Count(value, "{") > 50 {
			return
		}
		var kilobits float64
		rate := value
		if json.Unmarshal([]byte(value), &kilobits) != nil || kilobits < 1 || kilobits > 1e8 {
			kilobits, rate = 5, "5"
		}
		_, c, err := capacity(`[{"x": `+value+`, "duration_ms": 1000, "bandwidth_kbps": `+rate+`}]`, trace.Options{})
		require.NoError(t, err)
		require.InDelta(t, 1000*kilobits, float64(c.MeanRate()), 1)
	})
}

func TestRandomBytesAreNotRecognised(t *testing.T) {
	for seed := range byte(40) {
		junk := make([]byte, 1<<(8+seed%10))
		_, _ = rand.NewChaCha8([32]byte{seed}).Read(junk) // it never fails
		_, err := delays(string(junk), everySecond)
		require.ErrorContains(t, err, notRecognised, seed)
		_, _, err = capacity(string(junk), trace.Options{})
		require.ErrorContains(t, err, notRecognised, seed)
	}
}
