package scorecard

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

func TestTheScenariosAreAsTheCardTakesThem(t *testing.T) {
	var criteria []string
	for _, file := range Scenarios() {
		parsed, err := scenario.Parse(file.Name, file.Text, []string{Protocol + "=vegas"})
		require.NoError(t, err)
		require.Equal(t, file.Name, parsed.Name)
		for i := range parsed.Cases {
			require.Equal(t, "vegas", tested(&parsed.Cases[i]).Name, file.Name)
		}
		for _, expectation := range parsed.Resolved.Get("expect").Items {
			criteria = append(criteria, expectation.Get("name").Text)
		}
	}
	require.ElementsMatch(t, slices.Collect(maps.Keys(conditions)), slices.Compact(criteria))
}

func TestAVerdictKeepsWhatIsUndecidedApartFromWhatIsMissed(t *testing.T) {
	ran := &summary.Case{Trusted: []*results.Run{{Verdict: results.Faithful}}}
	held := summary.Tested{Outcome: summary.Held, Worst: ran}
	refuted := summary.Tested{Outcome: summary.NotHeld, Worst: ran, Refuted: 1}
	straddling := summary.Tested{Outcome: summary.NotHeld, Worst: ran, Undecided: 1}
	failed := summary.Tested{Outcome: summary.NotHeld, Worst: &summary.Case{}, Refuted: 1}
	degraded := failed
	degraded.Worst = &summary.Case{Trusted: []*results.Run{{Verdict: results.Degraded}}}
	row := func(name string, findings ...summary.Tested) Criterion {
		return Criterion{Name: name, Scores: []Score{{Tested: findings}}}
	}
	card := Card{Criteria: []Criterion{
		row("Backs off at a 20th of the rate", held, held),
		row("Backs off when all feedback is lost", straddling, refuted),
		row("Fair at unequal RTTs", straddling),
		row("Spares a call delay", straddling),
		row("Spares a call loss", refuted),
		row("Uses a long path", failed),
		row("Recovers from an outage", degraded),
		row("Follows a step down", refuted, refuted),
	}}
	require.Equal(t, Verdict{
		RuledOut:  []Condition{underuse, harmful("beside calls"), harmful("after a fall of the rate")},
		Undecided: []string{"at unequal RTTs", "on long paths", "after outages"},
		Met:       1,
	}, card.Verdict(0))
}
