package harness_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

func evaluate(t *testing.T, options harness.Options, only string, protocols ...string) (*harness.Scorecard, error) {
	t.Helper()
	evaluation, err := harness.NewEvaluation(protocols, strings.Fields(only), "repeats=2")
	if err != nil {
		return nil, err
	}
	options.Mode = results.Sim
	return evaluation.Run(t.Context(), options)
}

// scores returns the rows of a folder's scorecard.csv, by the names of its columns.
func scores(t *testing.T, dir string) (rows []map[string]string) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(readFile(t, dir, "scorecard.csv"))).ReadAll()
	require.NoError(t, err)
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// evaluateOnce has one repeat, which leaves no criterion undecided. It returns the text on one line.
func evaluateOnce(t *testing.T, protocols, only []string, overrides ...string) (text string, rows []map[string]string) {
	t.Helper()
	evaluation, err := harness.NewEvaluation(protocols, only, append(overrides, "repeats=1")...)
	require.NoError(t, err)
	card, err := evaluation.Run(t.Context(), harness.Options{Mode: results.Sim, Out: t.TempDir()})
	require.NoError(t, err)
	require.True(t, card.Finished)
	return strings.Join(strings.Fields(card.String()), " "), scores(t, card.Dir)
}

func TestAScorecardJudgesEachProtocolOnEachCriterion(t *testing.T) {
	options := harness.Options{Out: t.TempDir()}
	scored := []string{"cubic", `{label: "<b>=x", name: ratcp, beta: 2}`, "sstp", "constant-rate"}
	card, err := evaluate(t, options, "bufferbloat silence", scored...)
	require.NoError(t, err)
	require.True(t, card.Finished)

	var outcomes []string
	page := readFile(t, card.Dir, "report.html")
	for _, row := range scores(t, card.Dir) {
		outcomes = append(outcomes, row["protocol"]+" "+row["outcome"])
		require.NotEmpty(t, row["value"])
		for _, link := range []string{row["plot"], row["scenario"]} {
			require.FileExists(t, filepath.Join(card.Dir, link))
			require.Contains(t, page, `href="`+link+`"`)
		}
	}
	require.Equal(t, []string{
		"cubic met", "<b>=x met", "sstp met", "constant-rate missed",
		"cubic missed", "<b>=x met", "sstp met", "constant-rate missed",
	}, outcomes)
	header, _, _ := strings.Cut(readFile(t, card.Dir, "scorecard.csv"), "\n")
	require.Equal(t, "criterion,protocol,value,value_ci95,value_mark,outcome,metric,unit,wanted,case,scenario,plot", header)
	require.NotContains(t, page, "<b>=x")
	require.Contains(t, page, "constant-rate (control)")
	require.Contains(t, page, "mended against similar paths")

	opening, _, _ := strings.Cut(card.String(), "\n\n")
	require.Equal(t, "cubic is ruled out in deep buffers, where it harms others. "+
		"Nothing here rules <b>=x out. Routers helped it in 2 of the 2 criteria. "+
		"Nothing here rules sstp out. It is told its rate, which others have to find. "+
		"A control ignores congestion, so a criterion that it meets proves little by itself. Of 2, constant-rate meets 0. "+
		"This is from 2 of the 25 scenarios.", strings.Join(strings.Fields(opening), " "))

	_, err = harness.Load(filepath.Join(card.Dir, "scenarios", "silence.yaml"))
	require.NoError(t, err, "a linked scenario runs by itself")

	_, err = evaluate(t, options, "bufferbloat", "cubic")
	require.ErrorContains(t, err, "not empty")
	options.Resume = true
	again, err := evaluate(t, options, "bufferbloat silence", scored...)
	require.NoError(t, err)
	require.Equal(t, card.String(), again.String())
}

// The first half of this test reads the published scorecard, which `wale reproduce --check` keeps current.
func TestAConstantCannotPassForACongestionControl(t *testing.T) {
	published := scores(t, filepath.Join("..", "results", "scorecard"))

	random := rand.New(rand.NewPCG(9743, 1))
	between := func(least, most float64) float64 { return least * math.Pow(most/least, random.Float64()) }
	var constants []string
	for _, kilobits := range []float64{between(200, 1000), between(1000, 6000), between(6000, 25000)} {
		constants = append(constants, fmt.Sprintf("{name: constant-rate, rate: %.0fkbit}", kilobits))
	}
	for _, segments := range []float64{between(2, 10), between(10, 50), between(50, 250)} {
		constants = append(constants, fmt.Sprintf("{name: constant-window, window: %.0f}", segments))
	}
	_, drawn := evaluateOnce(t, constants, nil)
	// Equal constants share fairly. Vegas does not, since latecomers take the queue for the path.
	_, unfair := evaluateOnce(t, []string{"vegas"}, []string{"fairness"})

	met, missed := map[string]int{}, map[string]bool{}
	for _, row := range slices.Concat(published, drawn, unfair) {
		criterion, protocol := row["criterion"], row["protocol"]
		missed[criterion] = missed[criterion] || row["outcome"] == "missed"
		if row["outcome"] == "met" {
			met[protocol]++
		}
		if strings.Contains(protocol, "constant-") && (strings.HasPrefix(criterion, "Backs off") || criterion == "Follows a step down") {
			require.Equal(t, "missed", row["outcome"], "%s: %s", protocol, criterion)
		}
	}
	for criterion, byAny := range missed {
		require.True(t, byAny, "nothing misses %q", criterion)
	}
	for _, constant := range append(constants, "constant-rate", "constant-window") {
		require.Positive(t, met[constant], constant)
		require.Less(t, met[constant], met["cubic"], constant)
	}
}

func TestEachCriterionTellsApartTwoProtocolsThatDifferInItsSubject(t *testing.T) {
	for _, c := range []struct{ scenario, criterion, meets, misses string }{
		{"ecn", "Backs off for ECN marks", "dctcp", "bbr"},
		{"reordering", "Stands reordering", "reno", "{name: reno, stack: classic}"},
		{"outage", "Recovers from an outage", "reno", "{name: reno, min_rto: 20s}"},
		{"beside-long", "Its short flows spare a long one", "{name: constant-rate, rate: 1Mbit}", "{name: constant-rate, rate: 11Mbit}"},
		// A window of 3 times out again and again, and still does not slow down enough.
		{"congestion", "Backs off at 20% loss", "reno", "{name: constant-window, window: 3}"},
	} {
		_, rows := evaluateOnce(t, []string{c.meets, c.misses}, []string{c.scenario})
		rows = slices.DeleteFunc(rows, func(row map[string]string) bool { return row["criterion"] != c.criterion })
		require.Len(t, rows, 2)
		require.Equal(t, []string{"met", "missed"}, []string{rows[0]["outcome"], rows[1]["outcome"]}, c.criterion)
	}
}

func TestAScorecardSaysWhereRoutersHelpedAndWhichStackRan(t *testing.T) {
	text, rows := evaluateOnce(t, []string{"ratcp", "reno", "newreno"}, []string{"silence", "unhelpful", "tunnel"})
	for _, row := range rows {
		helped := row["protocol"] == "ratcp" && row["scenario"] == "scenarios/silence.yaml"
		require.Equal(t, helped, strings.Contains(row["value_mark"], "routers-helped"), row)
	}
	require.Contains(t, text, "Routers helped it in 1 of the 5 criteria. Nothing here rules reno out. ")
	require.Equal(t, 1, strings.Count(text, "classic"))
	require.Regexp(t, `newreno[^.]*\. It ran on the classic TCP stack`, text)
}

func TestOnlyAMissRulesAProtocolOut(t *testing.T) {
	text, rows := evaluateOnce(t, []string{"cubic"}, []string{"rivals"}, "rival=cubic", "rate=2Mbit", "buffer=1bdp")
	require.Contains(t, text, "Nothing here rules cubic out. Undecided: beside Reno and beside BBR.")
	require.Equal(t, "inconclusive", rows[0]["outcome"], "it was not run")

	text, _ = evaluateOnce(t, []string{"{label: slow, name: udp, rate: 6kbit}"}, []string{"silence"})
	require.Contains(t, text, "slow is ruled out on some steady links of its own, where it does badly.", "it had nothing to back off from")
}

func TestTheNamesAndOverridesOfEarlierReleasesAreTaken(t *testing.T) {
	names := strings.Fields("congestion bufferbloat shallow fairness unequal convergence short beside-short rivals real-time queues " +
		"loss cellular long delay-steps reordering outage rate-steps ack-path bottlenecks unhelpful")
	_, err := harness.NewEvaluation([]string{"reno"}, names)
	require.NoError(t, err)
	for _, override := range []string{"rate=50Mbit", "delay=50ms", "buffer=2bdp", "queue=fq_codel", "jitter=1ms", "duration=60s"} {
		_, err = harness.NewEvaluation([]string{"reno"}, nil, override)
		require.NoError(t, err, override)
	}
}

func TestAnEvaluationIsRefusedBeforeItStarts(t *testing.T) {
	for want, protocols := range map[string][]string{
		"name at least one protocol":          nil,
		`"cubik": protocol: unknown protocol`: {"reno", "cubik"},
		"needs live mode":                     {"reno", "linux-reno"},
		"has the value reno twice":            {"reno", "reno"},
		"names no protocol":                   {""},
	} {
		dir := filepath.Join(t.TempDir(), "out")
		_, err := evaluate(t, harness.Options{Out: dir}, "", protocols...)
		require.ErrorIs(t, err, harness.ErrBadInput)
		require.ErrorContains(t, err, want)
		require.NoDirExists(t, dir)
	}
	_, err := evaluate(t, harness.Options{}, "los", "reno")
	require.ErrorContains(t, err, `did you mean "loss"?`)
}
