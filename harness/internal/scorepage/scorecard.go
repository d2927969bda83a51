// Package scorepage shows a scorecard: as a table, a page, a picture and CSV.
package scorepage

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/plots"
	"github.com/wale/wale/harness/internal/report"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/scorecard"
	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/words"
	"github.com/wale/wale/harness/results"
)

// Scorecard shows a scorecard.Card, with the plots and scenarios behind it.
type Scorecard struct {
	card      scorecard.Card
	scenarios []*report.Report
	plots     [][]string        // file names, by criterion and column
	linked    map[string][]byte // plots and scenario files
}

// Add gives the scorecard the criteria of a report, whose scenario has those cases.
func (s *Scorecard) Add(r *report.Report, cases []scenario.Case) error {
	text, err := scenario.Format(r.Scenario)
	if err != nil {
		return err
	}
	if s.linked == nil {
		s.linked = map[string][]byte{}
	}
	s.scenarios = append(s.scenarios, r)
	s.linked[scenarioPath(r.Name())] = text
	s.card.Add(r.Results, cases, r.Expectations)
	for _, criterion := range s.card.Criteria[len(s.plots):] {
		plots := make([]string, len(criterion.Scores))
		for column, score := range criterion.Scores {
			if worst := score.Deciding().Worst; worst != nil {
				plots[column] = s.plot(r, worst, column)
			}
		}
		s.plots = append(s.plots, plots)
	}
	return nil
}

func scenarioPath(name string) string { return "scenarios/" + slug.Of(name) + ".yaml" }

func otherValues(c *summary.Case) string {
	if c == nil {
		return ""
	}
	var values []string
	for i, variable := range c.Params.Keys {
		if variable != scorecard.Protocol {
			values = append(values, variable+" "+c.Params.Items[i].Name())
		}
	}
	return strings.Join(values, ", ")
}

// plot draws the course of a case, and returns the file's name. The column tells apart protocols whose slugs are alike.
func (s *Scorecard) plot(r *report.Report, c *summary.Case, column int) string {
	protocol := s.card.Columns[column].Name
	name := "plots/" + slug.ASCII(fmt.Sprint(r.Name(), " ", otherValues(c), " ", column+1, " ", protocol)) + ".svg"
	if s.linked[name] != nil {
		return name
	}
	drawn := plots.FirstOverTime(r.Only(func(run *results.Run) bool { return run.Params.Equals(c.Params) }))
	if drawn == nil {
		return ""
	}
	drawn.Title, drawn.Titled = words.Join(r.Name()+": "+protocol, otherValues(c)), true
	s.linked[name] = drawn.SVG()
	return name
}

// withHelp returns a finding's figure, marked if routers helped.
func withHelp(f *summary.Tested, score scorecard.Score) table.Cell {
	cell := f.Measured
	if score.RoutersHelped {
		cell.Marks = append(slices.Clone(cell.Marks), routersHelped)
	}
	return cell
}

// scoreCell has a figure for each of the criterion's bounds, and then the grade.
func scoreCell(score scorecard.Score, plot string) table.Cell {
	cell := table.Cell{Link: plot, Tone: grades[score.Grade()].tone}
	var figures []string
	for _, finding := range score.Tested {
		finding.Measured = withHelp(&finding, score)
		printed := report.PrintedBesideBound(&finding)
		figures = append(figures, printed.Value+printed.Marks)
		cell.Marks = append(cell.Marks, finding.Measured.Marks...)
	}
	cell.Text = strings.Join(figures, ", ") + " " + grades[score.Grade()].symbol
	return cell
}

// bounds names the phases that the criterion's name does not imply.
func bounds(criterion scorecard.Criterion) string {
	var parts []string
	for i, f := range criterion.Scores[0].Tested {
		phrase := []string{f.Figure.Metric.Title, report.Wanted(&f)}
		if f.IsRatio {
			phrase = append(phrase, f.Under.Phase)
		} else if i > 0 {
			phrase = append(phrase, f.Figure.Phase)
		}
		parts = append(parts, strings.TrimSpace(strings.Join(phrase, " ")))
	}
	return strings.Join(parts, ", ")
}

func (s *Scorecard) grid() *table.Table {
	t := &table.Table{Title: "Criteria", Notes: scoreNotes, Columns: []table.Column{{Name: "criterion", Title: "criterion"}, {Name: "wanted", Title: "wanted"}}}
	for _, column := range s.card.Columns {
		t.Columns = append(t.Columns, table.Column{Role: table.Remark, Name: "score", Title: columnTitle(column)})
	}
	for i, criterion := range s.card.Criteria {
		row := []table.Cell{{Text: criterion.Name, Link: scenarioPath(criterion.Scenario)}, table.Text(bounds(criterion))}
		for column, score := range criterion.Scores {
			row = append(row, scoreCell(score, s.plots[i][column]))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// csv has a row for each criterion and protocol, with the bound that decided it.
func (s *Scorecard) csv() string {
	t := &table.Table{Columns: []table.Column{{Name: "criterion"}, {Name: "protocol"}, {Name: "value", Role: table.Figure}}}
	for _, name := range []string{"outcome", "metric", "unit", "wanted", "case", "scenario", "plot"} {
		t.Columns = append(t.Columns, table.Column{Name: name, Role: table.Remark})
	}
	for i, criterion := range s.card.Criteria {
		for column, score := range criterion.Scores {
			f := score.Deciding()
			row := []table.Cell{table.Text(criterion.Name), table.Text(s.card.Columns[column].Name), withHelp(f, score)}
			for _, text := range []string{
				grades[score.Grade()].word, f.Figure.Metric.Name, f.Unit(), report.Wanted(f),
				otherValues(f.Worst), scenarioPath(criterion.Scenario), s.plots[i][column],
			} {
				row = append(row, table.Text(text))
			}
			t.Rows = append(t.Rows, row)
		}
	}
	return t.CSV()
}

func (s *Scorecard) paths() *table.Table {
	t := &table.Table{Title: "Scenarios", Columns: []table.Column{{Name: "scenario", Title: "scenario"}, {Role: table.Remark, Name: "description", Title: "what happens"}}}
	for _, r := range s.scenarios {
		t.Rows = append(t.Rows, []table.Cell{{Text: r.Name(), Link: scenarioPath(r.Name())}, table.Text(r.Scenario.Get("description").Text)})
	}
	t.Notes = []string{"Unless it is said otherwise, a buffer is drop-tail and holds one bandwidth-delay product (BDP), and our TCPs have the modern stack."}
	return t
}

func (s *Scorecard) page() *page.Page {
	p := &page.Page{Name: "Scorecard", Lead: s.verdicts(), Tables: []*table.Table{s.grid()}}
	all := &results.Results{}
	for _, r := range s.scenarios {
		all.Mode, all.Runs = r.Mode, append(all.Runs, r.Runs...)
		for _, trouble := range r.Troubles() {
			p.Troubles = append(p.Troubles, r.Name()+": "+trouble)
		}
	}
	p.Facts = []string{scorecardBasis, report.Overview(all)}
	return p
}

// Terminal returns the scorecard as plain text.
func (s *Scorecard) Terminal() string {
	p := s.page()
	// Two narrow columns of text would each wrap.
	t := p.Tables[0]
	t.Columns = slices.Delete(t.Columns, 1, 2)
	for i, row := range t.Rows {
		row[0].Text += " (" + row[1].Text + ")"
		t.Rows[i] = slices.Delete(row, 1, 2)
	}
	t.Title = p.Name
	return p.Terminal()
}

// Files returns, by name, those that show the scorecard in a repository. The same runs give the same bytes.
func (s *Scorecard) Files() map[string][]byte {
	p, files := s.page(), maps.Clone(s.linked)
	p.Tables = append(p.Tables, s.paths(), uncovered())
	files[page.MarkdownFile], files["scorecard.csv"] = p.Markdown(), []byte(s.csv())
	return files
}

// HTML returns the page that links to the Files.
func (s *Scorecard) HTML() ([]byte, error) {
	p := s.page()
	p.Tables = append(p.Tables, s.paths(), uncovered())
	p.Facts = append(p.Facts, s.scenarios[0].Machine())
	return p.HTML()
}

// IndexEntry returns the Markdown for an index, beside which a folder has the Files and the Picture.
func (s *Scorecard) IndexEntry(folder, picture string) string {
	var out strings.Builder
	fmt.Fprintf(&out, "Of %d criteria:\n\n", len(s.card.Criteria))
	for i, column := range s.card.Columns {
		fmt.Fprintf(&out, "- %s\n", table.EscapeMarkdown(tallyInWords(column, s.card.Verdict(i))))
	}
	fmt.Fprintf(&out, "\n%s\n\n", table.EscapeMarkdown(scorecardBasis))
	fmt.Fprintf(&out, "![Each protocol's outcome on each criterion](%s/%s)\n\n", folder, picture)
	fmt.Fprintf(&out, "[Where each is ruled out, and all figures](%s/%s)\n", folder, page.MarkdownFile)
	return out.String()
}
