package publish

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/table"
)

const claimsMethod = "A claim is the expectations of one name, and counts once however many experiments test it. It is tested in sim unless it needs " +
	"the kernel's TCP. It is partly reproduced if it holds in some of its cases. Claims are judged on the paper's own settings, and by their packets if they have any. " +
	"Three kinds are counted apart: those for which we fitted a setting to the paper, those that test only a model, and our own." +
	" Where a paper leaves a setting open, the result is that of our reading, " +
	"and the experiment's description says where the others are measured."

// mostHighlights stand for a paper that names none.
const mostHighlights = 4

// Paper is the experiments of one paper, once their Files have been made.
type Paper struct {
	// Folder has its page.
	Folder, Title string
	Experiments   []*Experiment
	// Own is set if the experiments are from no paper.
	Own bool
	// Picture is the file name of a plot, without its number, in the folder of its experiment.
	Picture string
	// Highlights name the main claims.
	Highlights []string
	// Exhibits are all its figures and tables.
	Exhibits []Exhibit
}

// Exhibit is a figure, a table or a proposal of a paper, with the experiments that stand for it or the reason that there are none.
type Exhibit struct {
	Name, Shows string
	Experiments []string
	Remark      string
}

// Page has every claim, under the experiment that tests it first.
func (p *Paper) Page() []byte {
	claims, says := claimsOf(p.Experiments), paperSays
	if p.Own {
		says = weExpect
	}
	parts := []string{"# " + table.EscapeMarkdown(p.Title)}
	if len(claims) > 0 && !p.Own {
		parts = append(parts, strings.TrimSpace(tally(claims).MarkdownBody()), claimsMethod)
	}
	if len(p.Exhibits) > 0 {
		parts = append(parts, "## The paper's figures and tables", p.exhibitTable())
	}
	for _, e := range p.Experiments {
		parts = append(parts, fmt.Sprintf("## [%s](../%s/%s)", table.EscapeMarkdown(e.Name()), e.Name(), page.MarkdownFile), table.EscapeMarkdown(e.Scenario.Get("description").Text))
		for _, c := range claims {
			if place := slices.Index(c.testedBy, e); place == 0 {
				parts = append(parts, c.markdown(says))
			} else if place > 0 {
				parts = append(parts, table.EscapeMarkdown(fmt.Sprintf("It also tests “%s”, which is listed under %s.", c.name, c.testedBy[0].Name())))
			}
		}
	}
	if marks := legend(claims); len(marks) > 0 {
		parts = append(append(parts, "## Marks on the figures"), marks...)
	}
	return []byte(strings.Join(parts, "\n\n") + "\n")
}

// exhibitTable links only to the experiments that were run.
func (p *Paper) exhibitTable() string {
	rows := []string{"| In the paper | What it shows | Here |", "| --- | --- | --- |"}
	for _, exhibit := range p.Exhibits {
		var names []string
		for _, name := range exhibit.Experiments {
			text := table.EscapeMarkdown(name)
			if slices.ContainsFunc(p.Experiments, func(e *Experiment) bool { return e.Name() == name }) {
				text = fmt.Sprintf("[%s](../%s/%s)", text, name, page.MarkdownFile)
			}
			names = append(names, text)
		}
		here := cmp.Or(strings.Join(names, ", "), "No experiment") + ". " + table.EscapeMarkdown(exhibit.Remark)
		rows = append(rows, fmt.Sprintf("| %s | %s | %s |", table.EscapeMarkdown(exhibit.Name), table.EscapeMarkdown(exhibit.Shows), strings.TrimSpace(here)))
	}
	return strings.Join(rows, "\n")
}

// Summary is the paper's part of the front page.
func (p *Paper) Summary() string {
	parts, link := []string{"## " + table.EscapeMarkdown(p.Title)}, p.Folder+"/"+page.MarkdownFile
	e, shown := p.picture()
	if e != nil {
		parts = append(parts, fmt.Sprintf("![%s](%s/%s)", table.EscapeMarkdown(shown.title), e.Name(), shown.file),
			fmt.Sprintf("*%s, from [%s](%[2]s/%s).*", table.EscapeMarkdown(shown.title), e.Name(), page.MarkdownFile))
	}
	claims := claimsOf(p.Experiments)
	if p.Own && e != nil {
		lead := e.mostComplete().FindingsInWords()
		parts = append(parts, table.EscapeMarkdown(e.Scenario.Get("description").Text), "- "+strings.Join(escapeEach(lead), "\n- "))
	} else if len(claims) > 0 {
		parts = append(parts, table.EscapeMarkdown(p.verdict(claims)), tallySentence(claims))
	}
	return strings.Join(append(parts, fmt.Sprintf("[All claims and experiments](%s)", link)), "\n\n") + "\n"
}

func escapeEach(lines []string) []string {
	for i := range lines {
		lines[i] = table.EscapeMarkdown(lines[i])
	}
	return lines
}

// picture falls back on the first plot there is, as when only some of the experiments were run.
func (p *Paper) picture() (from *Experiment, shown picture) {
	for _, e := range p.Experiments {
		for _, f := range e.pictures {
			if from == nil || e.Name()+"/"+f.name == p.Picture {
				from, shown = e, f
			}
		}
	}
	return from, shown
}

// verdict says in two sentences what became of the main claims.
func (p *Paper) verdict(claims []*claim) string {
	main := slices.DeleteFunc(slices.Clone(claims), func(c *claim) bool { return c.isOurs || !slices.Contains(p.Highlights, c.name) })
	if len(main) == 0 {
		main = claims[:min(len(claims), mostHighlights)]
	}
	with := func(result string) string {
		var names []string
		for _, c := range main {
			switch {
			case c.result() != result:
			case c.kind() == fitted:
				names = append(names, "“"+c.name+"” (with a fitted setting)")
			default:
				names = append(names, "“"+c.name+"”")
			}
		}
		return strings.Join(names, " and ")
	}
	var sentences, reservations []string
	if held := with(reproduced); held != "" {
		sentences = append(sentences, "We confirm "+held+".")
	}
	for _, verb := range [][2]string{{partly, "confirm only in part "}, {notReproduced, "cannot confirm "}, {inconclusive, "cannot decide "}} {
		if names := with(verb[0]); names != "" {
			reservations = append(reservations, verb[1]+names)
		}
	}
	if reservations != nil {
		sentences = append(sentences, "We "+strings.Join(reservations, ", and ")+".")
	}
	return strings.Join(sentences, " ")
}

func tallySentence(claims []*claim) string {
	counts, total := countResults(claims, withPackets)
	sentence := fmt.Sprintf("Of %d claims tested with packets: %s.", total, countsInWords(counts))
	counts, total = countResults(claims, fitted)
	if total > 0 {
		sentence += fmt.Sprintf(" Of %d more, for which we fitted a setting: %s.", total, countsInWords(counts))
	}
	return sentence
}

func countsInWords(counts map[string]int) string {
	parts := []string{fmt.Sprintf("**%d %s**", counts[reproduced], reproduced)}
	for _, result := range []string{partly, notReproduced, inconclusive, needsLive} {
		if counts[result] > 0 {
			parts = append(parts, fmt.Sprintf("**%d %s**", counts[result], result))
		}
	}
	return strings.Join(parts, ", ")
}
