package report

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/words"
	"github.com/wale/wale/internal/plaintext"
)

const (
	mostFlowsLettered = 24
	mostLettersQuoted = 22
)

// labels returns the user's words that tables and plots may show.
func (r *Report) labels() []string {
	labels := slices.Clone(r.Variables)
	for _, c := range r.Cases {
		for _, value := range c.Params.Items {
			labels = append(labels, summary.Label(value))
		}
		for _, flow := range c.Flows()[:min(len(c.Flows()), mostFlowsLettered)] {
			labels = append(labels, flow.Name)
		}
		for _, phase := range c.Runs[0].Phases {
			labels = append(labels, phase.Name)
		}
	}
	for i := range r.Figures {
		labels = append(labels, r.Figures[i].Name, r.Figures[i].Unit)
	}
	for _, m := range r.OwnMetrics {
		labels = append(labels, m.Title, m.Unit.Symbol)
	}
	return labels
}

// letteringNotes warn of letters that some of the files cannot show.
func (r *Report) letteringNotes() (notes []string) {
	labels := r.labels()
	if lacking := firstLacking(labels, chart.CanDraw); lacking != "" {
		notes = append(notes, fmt.Sprintf("The PDF and PNG plots lack letters of %s. The SVG plots have them; or use a label in Latin, Greek or Cyrillic letters.", lacking))
	}
	for i := range r.Expectations {
		labels = append(labels, r.Expectations[i].Name, r.Expectations[i].Caveat)
	}
	if lacking := firstLacking(labels, table.CanTypeset); lacking != "" {
		notes = append(notes, fmt.Sprintf("pdfLaTeX shows ? for letters of %s in summary.tex. Use XeLaTeX or LuaLaTeX with a font that has them, or another label.", lacking))
	}
	return notes
}

// firstLacking quotes a few of the labels that have a letter which a medium lacks.
func firstLacking(labels []string, has func(rune) bool) string {
	const most = 3
	var quoted []string
	for _, label := range labels {
		label = norm.NFC.String(plaintext.Line(label))
		lacks := strings.ContainsFunc(label, func(r rune) bool { return r > '~' && !has(r) })
		if name := `"` + words.Cut(label, mostLettersQuoted) + `"`; lacks && len(quoted) < most && !slices.Contains(quoted, name) {
			quoted = append(quoted, name)
		}
	}
	return strings.Join(quoted, ", ")
}
