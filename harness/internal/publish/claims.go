package publish

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/report"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/words"
)

// What becomes of a claim.
const (
	reproduced    = "reproduced"
	partly        = "partly reproduced"
	notReproduced = "not reproduced"
	inconclusive  = "inconclusive"
	needsLive     = "needs live mode"
)

// kind is a class of claims that is counted apart.
type kind string

const (
	withPackets kind = "with packets"
	fitted      kind = "with a fitted setting"
	modelOnly   kind = "model only"
	ours        kind = "our own"
)

// Who makes a claim.
const (
	paperSays = "The paper says"
	weExpect  = "We expect"
)

// score counts the cases of some findings.
type score struct{ cases, holding, undecided, refuted int }

func (s *score) add(f *summary.Tested) {
	s.cases += f.Cases
	s.holding += f.Holding
	s.undecided += f.Undecided
	s.refuted += f.Refuted
}

func (s *score) result() string {
	switch {
	case s.cases == 0:
		return needsLive
	case s.undecided > 0 && s.refuted == 0:
		return inconclusive
	case s.holding == s.cases:
		return reproduced
	case s.holding == 0:
		return notReproduced
	}
	return partly
}

// claim is the expectations of one name, in all of a paper's experiments.
type claim struct {
	name   string
	isOurs bool
	// fitted names the settings that were chosen to match the paper, if it rests on any.
	fitted []string
	// testedBy starts with the experiment under which the index lists it.
	testedBy         []*Experiment
	hasPackets       bool
	packets, model   score
	figures, caveats []string
	// marks are those on its figures.
	marks []table.Mark
}

func claimsOf(experiments []*Experiment) []*claim {
	var claims []*claim
	for _, e := range experiments {
		for i := range e.Tested {
			name, isOurs := e.Tested[i].Name, e.Tested[i].Ours
			place := slices.IndexFunc(claims, func(c *claim) bool { return c.name == name && c.isOurs == isOurs })
			if place < 0 {
				place, claims = len(claims), append(claims, &claim{name: name, isOurs: isOurs})
			}
			claims[place].add(e, i)
		}
	}
	return claims
}

// add takes a finding from the live results if sim cannot test it.
func (c *claim) add(e *Experiment, finding int) {
	from, f, origin := e.Report, &e.Tested[finding], ""
	if !slices.Contains(c.testedBy, e) {
		c.testedBy = append(c.testedBy, e)
		if len(c.testedBy) > 1 {
			origin = "in " + e.Name() + ", "
		}
	}
	if f.Outcome == summary.NotRun && e.live != nil {
		from, f, origin = e.live, &e.live.Tested[finding], origin+"in "+string(e.live.Mode)+" mode, "
	}
	if f.Fitted != "" && !slices.Contains(c.fitted, f.Fitted) {
		c.fitted = append(c.fitted, f.Fitted)
	}
	if f.Of == scenario.Model {
		c.model.add(f)
	} else {
		c.hasPackets = true
		c.packets.add(f)
	}
	if f.Outcome != summary.NotRun {
		c.figures = append(c.figures, words.Title(origin+evidence(from, f)))
		c.marks = append(c.marks, f.Measured.Marks...)
	}
	if f.Outcome == summary.NotHeld && !slices.Contains(c.caveats, f.Caveat) {
		c.caveats = append(c.caveats, f.Caveat)
	}
}

func (c *claim) kind() kind {
	switch {
	case c.isOurs:
		return ours
	case len(c.fitted) > 0:
		return fitted
	case c.hasPackets:
		return withPackets
	}
	return modelOnly
}

// result is that of the packets if there are any, so that a model cannot make up for them.
func (c *claim) result() string {
	if c.hasPackets {
		return c.packets.result()
	}
	return c.model.result()
}

func (c *claim) outcome() string {
	switch result := c.result(); {
	case !c.hasPackets:
		return result + ", by the model alone"
	case c.model.cases > 0 && c.model.result() != result:
		return result + " with packets; in the model, " + c.model.result()
	default:
		return result
	}
}

func (c *claim) why() string {
	known := strings.TrimSpace(strings.Join(c.caveats, " "))
	switch c.result() {
	case reproduced:
		return strings.TrimSpace("Every case meets the bound. " + known)
	case inconclusive:
		return strings.TrimSpace("A 95% interval reaches across the bound. " + known)
	case needsLive:
		return "It needs the kernel's TCP, and there are no live results."
	}
	return cmp.Or(known, "We have not found the cause.")
}

// markdown takes who makes the claim, unless it is marked as ours.
func (c *claim) markdown(says string) string {
	if c.kind() == ours {
		says = weExpect
	}
	got := ""
	if len(c.figures) == 1 {
		got = "- **We got:** " + table.EscapeMarkdown(c.figures[0]) + "\n"
	} else if len(c.figures) > 1 {
		got = "- **We got:**\n"
		for _, figure := range c.figures {
			got += "  - " + table.EscapeMarkdown(figure) + "\n"
		}
	}
	if len(c.fitted) > 0 {
		got += "- **We fitted:** " + table.EscapeMarkdown(strings.Join(c.fitted, "; ")) + ". So agreement is no independent evidence.\n"
	}
	return fmt.Sprintf("**%s:** %s.\n\n%s- **Outcome:** %s.\n- **Why:** %s", says, table.EscapeMarkdown(c.name), got, c.outcome(), table.EscapeMarkdown(c.why()))
}

// legend explains the marks on the claims' figures, a paragraph each.
func legend(claims []*claim) []string {
	var lines []string
	for _, c := range claims {
		for _, mark := range c.marks {
			if line := table.EscapeMarkdown(mark.Explained()); !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

func tally(claims []*claim) *table.Table {
	results := []string{reproduced, partly, notReproduced, inconclusive}
	if slices.ContainsFunc(claims, func(c *claim) bool { return c.result() == needsLive }) {
		results = append(results, needsLive)
	}
	t := textTable("claims", results...)
	for _, k := range []kind{withPackets, fitted, modelOnly, ours} {
		counts, _ := countResults(claims, k)
		if len(counts) == 0 {
			continue
		}
		row := []table.Cell{table.Text(string(k))}
		for _, result := range results {
			row = append(row, table.Text(fmt.Sprint(counts[result])))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func countResults(claims []*claim, k kind) (counts map[string]int, total int) {
	counts = map[string]int{}
	for _, c := range claims {
		if c.kind() == k {
			counts[c.result()]++
			total++
		}
	}
	return counts, total
}

func textTable(key string, remarks ...string) *table.Table {
	t := &table.Table{Columns: []table.Column{{Name: key, Title: key}}}
	for _, name := range remarks {
		t.Columns = append(t.Columns, table.Column{Role: table.Remark, Name: name, Title: name})
	}
	return t
}

// evidence says what was measured in a report, against what, and in which case.
func evidence(r *report.Report, f *summary.Tested) string {
	text := quantityOf(f.Figure)
	if f.Of == scenario.Model {
		text += ", in the model"
	}
	text += ": " + measuredInWords(f)
	bound := boundInWords(f)
	where := summary.GroupBy([]*summary.Case{f.Worst}, r.Others()...)[0].Label
	if f.Cases > 1 {
		return fmt.Sprintf("%s in the worst case (%s). The bound is %s, which %d of %d cases meet.", text, where, bound, f.Holding, f.Cases)
	}
	if where != "" {
		text += " (" + where + ")"
	}
	return fmt.Sprintf("%s. The bound is %s.", text, bound)
}

func measuredInWords(f *summary.Tested) string {
	if !f.Measured.Figure.Known() {
		return "not measured"
	}
	printed := report.PrintedBesideBound(f)
	number := printed.Value
	if f.Measured.Figure.HasInterval() && !f.Measured.Figure.IsSteady() {
		number += " " + printed.Margin
	}
	if f.IsRatio {
		return number + printed.Marks + " times " + divisorOf(f)
	}
	return report.WithUnit(number, f) + printed.Marks
}

func boundInWords(f *summary.Tested) string {
	least, most := table.FormatNumber(f.AtLeast), table.FormatNumber(f.AtMost)
	bound := least + " to " + most
	switch {
	case math.IsInf(f.AtMost, 0):
		bound = "at least " + least
	case math.IsInf(f.AtLeast, 0):
		bound = "at most " + most
	}
	if f.IsRatio {
		return bound
	}
	return report.WithUnit(bound, f)
}

func quantityOf(f *scenario.Figure) string {
	if f.Name != "" {
		return f.Name
	}
	text := f.Metric.Title
	if f.Flow != "" {
		text += " of flow " + f.Flow
	}
	if f.Phase != "" {
		text += " in phase " + f.Phase
	}
	return text
}

// divisorOf says what a ratio is to.
func divisorOf(f *summary.Tested) string {
	text := "that"
	under := quantityOf(f.Under)
	if f.Against != f.Of {
		text = "the " + string(f.Against) + "'s"
	} else if under != quantityOf(f.Figure) {
		text = "“" + under + "”"
	}
	joiner := " with "
	for i, variable := range f.Versus.Keys {
		text += joiner + variable + " " + summary.Label(f.Versus.Items[i])
		joiner = " and "
	}
	return text
}
