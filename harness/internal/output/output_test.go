package output

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"
)

// take is Metric.Take within this process.
func take(e Expression, unit, printed string) (float64, error) {
	last, err := e.search([]byte(printed))
	if err != nil {
		return 0, err
	}
	return last.in(unit)
}

func check(t *testing.T, compile func(string) (Expression, error), expression, printed string, want float64, wantErr string) {
	t.Helper()
	find, err := compile(expression)
	require.NoError(t, err)
	got, err := take(find, "", printed)
	if wantErr != "" {
		require.ErrorContains(t, err, wantErr, printed)
		return
	}
	require.NoError(t, err, printed)
	require.InDelta(t, want, got, 0, printed)
}

func TestQueryFindsTheLastNumberAmongProse(t *testing.T) {
	for printed, want := range map[string]float64{
		`{"t": 1.5}`: 1.5, "{\n \"t\": -2\n}\n": -2, `{"t": "3e2"}`: 300, `{"t": true}`: 1, "\uFEFF{\"t\": 4}\r\n": 4,
		"200 OK\n[ ID] banner\n{\"t\": 5}\nbye": 5, `{"t": 1}{"t": 6}` + "\n{\"u\": 7}\n[1]": 6, "{\"t\": 8}\n{\"t\": 9": 8,
	} {
		check(t, Query, ".t", printed, want, "")
	}
	check(t, Query, ".", "12 apples\n13\n14 pears", 13, "")
	check(t, Query, ".a | length", `{"a": [0, 0]}`, 2, "")
}

func TestQuerySaysWhyItFoundNothing(t *testing.T) {
	for printed, want := range map[string]string{
		"": "has no JSON", "plain\nwords": "has no JSON", "{\n\"t\": 1,": "has no JSON", `{"t": null}`: ".t gives no value",
		`{"t": "soon"}`: `"soon", which is no number`, `{"t": "NaN"}`: "no number", `{"t": [1]}`: "[1], which is no number", `[1]`: ".t fails",
	} {
		check(t, Query, ".t", printed, 0, want)
	}
	check(t, Query, "env.HOME", "1", 0, "gives no value")
	for _, expression := range []string{".t |", "nosuch(1)", "input"} {
		_, err := Query(expression)
		require.ErrorContains(t, err, expression)
	}
}

func TestPatternFindsTheLastMatch(t *testing.T) {
	check(t, Pattern, `time=([\d.]+) (ms)`, "time=1.5 ms\ntime=2.5 ms\n", 2.5, "")
	check(t, Pattern, `^\d+$`, "a 1\r\n22\r\nb 3", 22, "")
	check(t, Pattern, `t=(\S+)`, "t=1,5", 0, `"1,5", which is no number`)
	check(t, Pattern, `t=(\d)`, "none", 0, "nothing in its standard output matches")
	_, err := Pattern("(")
	require.ErrorContains(t, err, "missing closing )")
}

func TestAFigureIsReadInTheMetricsUnit(t *testing.T) {
	const whole, apart = `= (.*)`, `= (\S+) (\S+)`
	for _, c := range []struct {
		pattern, printed, unit string
		want                   float64
		wantErr                string
	}{
		{whole, "767 Kbits/sec", "Mbit", 0.767, ""}, {apart, "767 Kbits/sec", "Mbit", 0.767, ""}, {whole, "1.5 MB/s", "Mbit/s", 12, ""},
		{whole, "-250ms", "s", -0.25, ""}, {apart, "2 KiB", "B", 2048, ""}, {whole, "3 µs", "ms", 0.003, ""}, {whole, "1e3", "ms", 1000, ""},
		{whole, "12 frames", "frames", 12, ""}, {whole, "5%", "%", 5, ""}, {apart, "12 frames", "ms", 12, ""}, {apart, "12 34", "ms", 12, ""},
		{whole, "767 Kbits/sec", "", 0, "give the metric a unit"}, {whole, "3 ms", "Mbit", 0, "no number in Mbit"},
	} {
		got, err := take(Expression{Text: c.pattern}, c.unit, "x = "+c.printed)
		if c.wantErr != "" {
			require.ErrorContains(t, err, c.wantErr)
		} else {
			require.NoError(t, err, c.printed)
		}
		require.InDelta(t, c.want, got, 0, c.printed)
	}
}

func TestTheLastMatchIsThatOfFindingThemAll(t *testing.T) {
	random := rand.New(rand.NewPCG(23, 2))
	pick := func(most int, parts ...string) (text string) {
		for range random.IntN(most) {
			text += parts[random.IntN(len(parts))]
		}
		return text
	}
	matched := 0
	for range 5000 {
		expression := "(?m)" + pick(6, "a", "é", `(\d+)`, `(a*)`, `(b|ab)?`, "^", "$", `\b`, `\B`, `\A`, ".", " ", "|", `(?i)A`, `\Q1`, `\n`, "x*?")
		text := []byte(pick(12, "a", "b", "1", "23", " ", "\n", "é", "\xc3", "\xa9"))
		var want [][]byte
		if all := regexp.MustCompile(expression).FindAllSubmatch(text, -1); all != nil {
			want = all[len(all)-1]
			matched++
		}
		got, err := lastMatch(expression, text)
		require.NoError(t, err)
		require.Equal(t, fmt.Sprintf("%q", want), fmt.Sprintf("%q", got), "%s in %q", expression, text)
	}
	require.Greater(t, matched, 1000)
}

func TestPruningChangesNoAnswer(t *testing.T) {
	random := rand.New(rand.NewPCG(23, 3))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var document, query func(depth int) string
	document = func(depth int) string {
		if depth == 0 {
			return pick("0", "1", "2", "null", `"a"`, "[1, 2]")
		}
		shape := pick(`{"a": %s, "b": %s}`, `{ "b":%s,"a":%s,"c":1}`, `{"a": %s, "a": %s}`, "[%s, %s]")
		return fmt.Sprintf(shape, document(depth-1), document(random.IntN(depth)))
	}
	query = func(depth int) string {
		if depth == 0 {
			return pick(".a", ".b", ".a", ".b.a", ".b.b", ".a.a", ".a.b", ".", "2", ".a[]", ".a[0].b", ".a[.c]", ".a[.b]", ".a?.b", "length", ".a[.c:]", `."a"`)
		}
		shape := pick("%s | %s", "%s + %s", "%s + %s | tojson | length", "[%s] | [., %s] | tojson | length", "%s * %s", "[%s] | %s", "%s as $x | %s", "%s // %s", "%s = %s | length", "def f: %s; %s | f")
		return fmt.Sprintf(shape, query(random.IntN(depth)), query(random.IntN(depth)))
	}
	prunedAnswers := 0
	for range 5000 {
		text, printed := query(1+random.IntN(2)), document(1+random.IntN(2))
		_, path, err := compileQuery(text)
		if err != nil {
			continue
		}
		want, wantErr := searchJSON(". | "+text, []byte(printed)) // which reads all
		got, err := searchJSON(text, []byte(printed))
		require.Equal(t, want, got, "%s on %s", text, printed)
		require.Equal(t, wantErr == nil, err == nil, "%s on %s", text, printed)
		if len(path) > 0 && err == nil {
			prunedAnswers++
		}
	}
	require.Greater(t, prunedAnswers, 100)
}

func FuzzQuery(f *testing.F) {
	f.Add([]byte("x\n{\"t\": 1}\n[\n1e999\n"))
	find, _ := Query(".t")
	f.Fuzz(func(t *testing.T, printed []byte) {
		if value, err := take(find, "", string(printed)); err != nil {
			require.Zero(t, value)
		}
	})
}
