package search

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strconv"

	"github.com/wale/wale/harness/internal/mode"
	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/words"
)

// foundFolder has a scenario for each kind of failure.
const foundFolder = "found"

func counted(count int, thing string) string {
	if count == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", count, thing)
}

// File returns where a results folder has the scenario of a kind.
func (r *Record) File(kind int) string {
	k := &r.Kinds[kind]
	return path.Join(foundFolder, slug.Join(fmt.Sprintf("%02d", kind+1), k.Case, r.Claims[k.Claim].Name)+".yaml")
}

// sentenceOf says how a kind fails.
func (r *Record) sentenceOf(k *Kind) string {
	text := fmt.Sprintf("%q fails", r.Claims[k.Claim].Name)
	if k.Claim == runsFinish {
		text = "A run fails"
	}
	if k.Case != "" {
		text += " for " + k.Case
	}
	if len(k.Values) == 0 {
		return text + " even on the plainest network: " + k.Seen + "."
	}
	return text + " with " + words.List(k.Values) + ": " + k.Seen + "."
}

func (r *Record) lead() []string {
	held, failed := r.count(Held), r.count(Failed)
	text := fmt.Sprintf("%d of %s held.", held, counted(len(r.Draws), "draw"))
	excused := r.countExcused()
	if excused > 0 {
		text += fmt.Sprintf(" That leaves out expectations with a caveat, which failed in %d of them.", excused)
	}
	switch {
	case failed > 0 && r.IsFinished:
		text += fmt.Sprintf(" %d failed, in %s.", failed, counted(len(r.Kinds), "kind"))
	case failed > 0:
		text += fmt.Sprintf(" %d failed.", failed)
	}
	for _, other := range []struct {
		outcome Outcome
		words   string
	}{
		{Unconfirmed, "failed at first, but not beyond doubt on fresh seeds"},
		{Degraded, "could not be judged, for want of a faithful run"},
		{Untested, "had no expectation to test"},
	} {
		if count := r.count(other.outcome); count > 0 {
			text += fmt.Sprintf(" %d %s.", count, other.words)
		}
	}
	if held == len(r.Draws) && held > 0 && excused == 0 && r.IsFinished && len(r.untested()) == 0 {
		const missed = 0.05
		extent := 100 * (1 - math.Pow(missed, 1/float64(held)))
		text += fmt.Sprintf(" A fault that fails every run in %.2g%% of the space escapes at most 1 in 20 such searches.", extent)
	}
	return []string{text}
}

func (r *Record) troubles() (troubles []string) {
	for i := range r.Kinds {
		k := &r.Kinds[i]
		troubles = append(troubles, fmt.Sprintf("%s (%s): %s", r.File(i), counted(len(k.Draws), "draw"), r.sentenceOf(k)))
	}
	var invalid []string
	var unrepeated string
	for _, d := range r.Draws {
		invalid = append(invalid, d.Invalid...)
		for _, t := range d.Tests {
			if t.Outcome == Unconfirmed && t.Reason != "" {
				unrepeated = cmp.Or(unrepeated, fmt.Sprintf("A run of draw %d failed, and too seldom again to shrink it: %s", d.Number, t.Reason))
			}
		}
	}
	if unrepeated != "" {
		troubles = append(troubles, unrepeated)
	}
	if len(invalid) > 0 {
		troubles = append(troubles, fmt.Sprintf("Points whose values do not go together (%d) were drawn again. The first: %s", len(invalid), invalid[0]))
	}
	if !r.IsFinished {
		return append(troubles, fmt.Sprintf("The search is not finished. It has made %d of %d draws; go on with --resume.", len(r.Draws), len(r.numbers())))
	}
	for _, name := range r.untested() {
		troubles = append(troubles, fmt.Sprintf("%q was tested in no draw.", name))
	}
	return troubles
}

// tally is the draws of one claim in one case, by outcome.
type tally struct {
	claim int
	label string
	draws map[Outcome][]*Draw
}

func (r *Record) tallies() (all []*tally) {
	type key struct {
		claim int
		label string
	}
	known := map[key]*tally{}
	for i := range r.Draws {
		for _, test := range r.Draws[i].Tests {
			t := known[key{test.Claim, test.Case}]
			if t == nil {
				t = &tally{claim: test.Claim, label: test.Case, draws: map[Outcome][]*Draw{}}
				known[key{test.Claim, test.Case}], all = t, append(all, t)
			}
			t.draws[test.Outcome] = append(t.draws[test.Outcome], &r.Draws[i])
		}
	}
	slices.SortStableFunc(all, func(a, b *tally) int { return cmp.Compare(a.claim, b.claim) })
	return all
}

func (r *Record) tallyTable() *table.Table {
	t := &table.Table{Title: "Draws by expectation", Columns: []table.Column{{Name: "claim", Title: "claim"}}}
	tallies := slices.DeleteFunc(r.tallies(), func(t *tally) bool {
		return t.claim == runsFinish && len(r.Claims) > 1 && len(t.draws[Failed])+len(t.draws[Unconfirmed]) == 0
	})
	hasCases := slices.ContainsFunc(tallies, func(t *tally) bool { return t.label != "" })
	if hasCases {
		t.Columns = append(t.Columns, table.Column{Name: "case", Title: "case"})
	}
	outcomes := []Outcome{Held, Failed}
	for _, rare := range []Outcome{Unconfirmed, Degraded} {
		if slices.ContainsFunc(tallies, func(t *tally) bool { return len(t.draws[rare]) > 0 }) {
			outcomes = append(outcomes, rare)
		}
	}
	for _, outcome := range outcomes {
		t.Columns = append(t.Columns, table.Column{Role: table.Figure, Name: string(outcome), Title: string(outcome), Counts: true})
	}
	for _, each := range tallies {
		claim := r.Claims[each.claim]
		row := []table.Cell{table.Text(claim.Name)}
		if hasCases {
			row = append(row, table.Text(each.label))
		}
		for _, outcome := range outcomes {
			row = append(row, table.Number(len(each.draws[outcome])))
		}
		t.Rows = append(t.Rows, row)
		note := fmt.Sprintf("Known not to hold, %q: %s", claim.Name, claim.Caveat)
		if claim.Caveat != "" && len(each.draws[Failed]) > 0 && !slices.Contains(t.Notes, note) {
			t.Notes = append(t.Notes, note)
		}
	}
	return t
}

// drawTable has a row for each test of each draw.
func (r *Record) drawTable() *table.Table {
	t := &table.Table{}
	for _, name := range slices.Concat([]string{"draw", "seed"}, r.Scenario.Get("search").Keys, []string{"case", "claim", "outcome", "found"}) {
		t.Columns = append(t.Columns, table.Column{Name: name})
	}
	t.Columns = append(t.Columns, table.Column{Role: table.Figure, Name: "measured"})
	type key struct {
		draw, claim int
		label       string
	}
	files := map[key]string{}
	for i, k := range r.Kinds {
		for _, number := range k.Draws {
			files[key{number, k.Claim, k.Case}] = r.File(i)
		}
	}
	for _, d := range r.Draws {
		for _, test := range d.Tests {
			var row []table.Cell
			rest := []string{test.Case, r.Claims[test.Claim].Name, string(test.Outcome), files[key{d.Number, test.Claim, test.Case}]}
			for _, text := range slices.Concat([]string{strconv.Itoa(d.Number), strconv.FormatInt(d.Seed, 10)}, d.Values, rest) {
				row = append(row, table.Text(text))
			}
			var measured table.Cell
			if test.Measured != nil {
				measured = table.Number(*test.Measured)
			}
			t.Rows = append(t.Rows, append(row, measured))
		}
	}
	return t
}

func (r *Record) page() *page.Page {
	name := r.Scenario.Get("name").Text
	fact := fmt.Sprintf("%s, a search in %s mode with seed %s", name, r.Mode, r.Scenario.Get("seed").Text)
	if r.Shard != nil {
		fact += ", shard " + r.Shard.String()
	}
	if r.Environment.Kernel != "" && mode.Of(r.Mode).Kernel {
		fact += ", on Linux " + r.Environment.Kernel
	}
	p := &page.Page{Name: name, Description: r.Scenario.Get("description").Text, Lead: r.lead(), Facts: []string{fact}, Troubles: r.troubles()}
	if tallies := r.tallyTable(); len(tallies.Rows) > 0 {
		p.Tables = append(p.Tables, tallies)
	}
	return p
}

// Terminal returns the report as plain text.
func (r *Record) Terminal() string { return r.page().Terminal() }
