package trace_test

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/wale/wale/harness/internal/trace"
	"github.com/wale/wale/units"
)

const clean = "0\n2\n2\n4\n"

func capacity(text string, o trace.Options) (*trace.Source, *trace.Capacity, error) {
	source, err := trace.NewSource("t", []byte(text))
	if err != nil {
		return nil, nil, err
	}
	c, err := source.Capacity(o)
	return source, c, err
}

func delays(text string, o trace.Options) (*trace.Delays, error) {
	source, err := trace.NewSource("t", []byte(text))
	if err != nil {
		return nil, err
	}
	return source.Delays(o)
}

func TestUntidyTracesEqualTheCleanOne(t *testing.T) {
	want, read, err := capacity(clean, trace.Options{})
	require.NoError(t, err)
	require.Equal(t, 12*units.Mbit, read.MeanRate())
	stored := want.Digest
	require.Equal(t, fmt.Sprintf("%x", sha256.Sum256([]byte(clean))), stored, "results folders hold it")
	utf16, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(clean)
	require.NoError(t, err)
	for _, text := range []string{
		"\ufeff" + clean, utf16, "0\r\n2\r\n2\r\n4", "0\r2\r2\r4\r", "\n 0 \n\n2\t\n2\n4\n\n",
		"# caf\xe9\n0\n2 # again\n2\n4\n", "time (ms)\n" + clean, "\"ms\";\n\"0\";\n\"2\";\n\"2\";\n\"4\";\n",
		"# rate: 12 Mbit/s, delay: none\n" + clean, "capacity trace (ms)\n" + clean, "time,ms\n0,\n2,\n2,\n4,\n",
		"0.0\n2.0\n2.0\n4.0\n", "0.000e+00\n2.000e+00\n2.000e+00\n4.000e+00\n",
	} {
		got, _, err := capacity(text, trace.Options{})
		require.NoError(t, err, "%q", text)
		require.Equal(t, want.Digest, got.Digest, "%q", text)
	}
}

func TestWrongTracesAreRefusedWithTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"1\n\n5\n3\n":         "t:4: 3 comes after 5; times must not decrease",
		"-1\n2\n":             `t:1: "-1" `,
		"NaN\n2\n":            `t:1: "NaN" `,
		"1\n1,500\n":          `t:2: "1,500" `,
		"1\n2.5\n":            `t:2: "2.5" `,
		"1\n1.23E+05\n":       `t:2: "1.23E+05" `,
		"1\ntime\n":           `t:2: "time" `,
		"1\n99999999999999\n": `t:2: "99999999999999" `,
		"time (s)\n1\n":       `t:1: the header names the unit "s"`,
		"1\n#VALUE!\r\n2\n":   "t:2: a spreadsheet's error",
		"0\n":                 "t: ",
		"# nothing\n":         "t: ",
	} {
		_, _, err := capacity(text, trace.Options{})
		require.ErrorContains(t, err, want, "%q", text)
	}
}
