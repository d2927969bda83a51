package table

import (
	"regexp"
	"strings"

	"github.com/wale/wale/internal/plaintext"
)

var (
	// A full stop or colon is escaped only where it would start a list or a link.
	markdownSyntax = regexp.MustCompile("[\\\\`*_{}\\[\\]<>|#&~$@!]")
	markdownLink   = regexp.MustCompile(`(?i)://|www\.`)
	markdownList   = regexp.MustCompile(`^(\d*)([-+=.)])(\s|[-=]|$)`)
)

// EscapeMarkdown returns text that Markdown shows as it is, on one line.
func EscapeMarkdown(text string) string {
	text = markdownSyntax.ReplaceAllString(strings.TrimSpace(plaintext.Line(text)), `\$0`)
	text = markdownLink.ReplaceAllStringFunc(text, strings.NewReplacer(":", `\:`, ".", `\.`).Replace)
	return markdownList.ReplaceAllString(text, `$1\$2$3`)
}

// Markdown renders the table as GitHub's Markdown, under a second-level heading.
func (t *Table) Markdown() string { return "## " + EscapeMarkdown(t.Title) + "\n\n" + t.MarkdownBody() }

// MarkdownBody is Markdown without the heading.
func (t *Table) MarkdownBody() string {
	var out strings.Builder
	line := func(cell func(column int) string) {
		for i := range t.Columns {
			out.WriteString("| " + cell(i) + " ")
		}
		out.WriteString("|\n")
	}
	line(func(i int) string { return EscapeMarkdown(t.Columns[i].Heading()) })
	line(func(i int) string {
		if t.Columns[i].IsFigure() {
			return "---:"
		}
		return "---"
	})
	for _, row := range t.Print() {
		line(func(i int) string {
			if t.Columns[i].IsFigure() {
				return row[i].String()
			}
			if row[i].Link != "" {
				return "[" + EscapeMarkdown(row[i].Value) + "](" + row[i].Link + ")"
			}
			return EscapeMarkdown(row[i].Value)
		})
	}
	for _, note := range t.Legend() {
		out.WriteString("\n" + EscapeMarkdown(note) + "\n")
	}
	return out.String()
}
