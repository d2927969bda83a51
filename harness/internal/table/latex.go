package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A table fits one column of a two-column paper. Widths are points.
const (
	latexWidth = 240
	latexGap   = 5
	latexRows  = 56
	// Text wraps no narrower than this.
	latexNarrowText = 40
)

// points estimates the width of text in Computer Modern at seven points.
func points(text string) int {
	tenths := 0
	for _, r := range text {
		switch {
		case strings.ContainsRune(" .,:;fil", r):
			tenths += 24
		case strings.ContainsRune("rst()-", r):
			tenths += 32
		case unicode.IsDigit(r) || strings.ContainsRune("acegjoz/†‡", r):
			tenths += 40
		case r < unicode.MaxASCII && unicode.IsLower(r) && r != 'm' && r != 'w':
			tenths += 44
		default:
			tenths += 65
		}
	}
	return (tenths + 5) / 10
}

// LaTeX renders a table environment for the package booktabs, with the legend as its caption. What is too wide
// or long continues in further environments, whose labels add a number. The label must be a slug in ASCII.
func (t *Table) LaTeX(label string) string {
	strips, rows := t.latexStrips()
	var out strings.Builder
	caption, parts := strings.Join(append([]string{t.Title + "."}, t.Legend()...), " "), 0
	for _, block := range (room{latexWidth, latexGap}).blocks(strips) {
		for first := 0; first < max(len(rows), 1); first += latexRows {
			name := label
			parts++
			if parts > 1 {
				name, caption = fmt.Sprint(label, "-", parts), t.Title+", continued."
			}
			out.WriteString("\\begin{table}\n  \\centering\\scriptsize\\setlength{\\tabcolsep}{2.5pt}\n  \\caption" + escapeLaTeX(caption) + "\n  \\label{tab:" + name + "}\n")
			out.WriteString(tabular(block, rows[first:min(first+latexRows, len(rows))]) + "\\end{table}\n")
		}
	}
	return out.String()
}

func (t *Table) latexStrips() (strips []strip, rows [][]Printed) {
	rows = t.Print()
	for i, column := range t.Columns {
		s := strip{Column: column, index: i}
		for word := range strings.FieldsSeq(column.ownTitle() + " " + column.Unit) {
			s.width = max(s.width, points(word))
		}
		s.least = max(s.width, latexNarrowText)
		for _, row := range rows {
			s.width = max(s.width, points(row[i].String()))
			for word := range strings.FieldsSeq(row[i].String()) {
				s.least = max(s.least, min(points(word), latexWidth/3))
			}
		}
		if column.IsFigure() {
			s.least = s.width
		}
		strips = append(strips, s)
	}
	return strips, rows
}

func tabular(strips []strip, rows [][]Printed) string {
	line := func(cell func(strip) string) string {
		var cells []string
		for _, s := range strips {
			cells = append(cells, cell(s))
		}
		return "    " + strings.Join(cells, " & ") + ` \\` + "\n"
	}
	var out strings.Builder
	out.WriteString(`  \begin{tabular}{@{}`)
	for _, s := range strips {
		switch {
		case s.IsFigure():
			out.WriteString("r")
		case slices.ContainsFunc(rows, func(row []Printed) bool { return points(row[s.index].Value) > s.width }):
			fmt.Fprintf(&out, "p{%dpt}", s.width)
		default:
			out.WriteString("l")
		}
	}
	out.WriteString("@{}}\n    \\toprule\n" + latexSpans(strips))
	out.WriteString(line(func(s strip) string { return stack(s.ownTitle(), s.width) }))
	if slices.ContainsFunc(strips, func(s strip) bool { return s.Unit != "" }) {
		out.WriteString(line(func(s strip) string { return escapeLaTeX(s.Unit) }))
	}
	out.WriteString("    \\midrule\n")
	for _, row := range rows {
		out.WriteString(line(func(s strip) string { return escapeLaTeX(row[s.index].String()) + filler(rows, row, s.index) }))
	}
	return out.String() + "    \\bottomrule\n  \\end{tabular}\n"
}

// filler lines up a figure that has no interval, such as the baseline's ratio, with those that do.
func filler(rows [][]Printed, row []Printed, column int) string {
	other := slices.IndexFunc(rows, func(other []Printed) bool { return other[column].Margin != "" })
	if other < 0 || row[column].Margin+row[column].Marks != "" {
		return ""
	}
	return `\phantom` + escapeLaTeX(" "+rows[other][column].Margin)
}

// stack puts a title's words one above another, if it is wider than its column.
func stack(title string, width int) string {
	words := strings.Fields(title)
	if len(words) < 2 || points(title) <= width {
		return escapeLaTeX(title)
	}
	for i := range words {
		words[i] = escapeLaTeX(words[i])
	}
	return `\shortstack[r]{` + strings.Join(words, `\\`) + "}"
}

// latexSpans returns the row that titles each pivoted figure, if there is one.
func latexSpans(strips []strip) string {
	var cells []string
	rules, first := "", 1
	for _, family := range families(strips) {
		cell := ""
		if title := family[0].sharedTitle(); title != "" {
			cell = fmt.Sprintf(`\multicolumn{%d}{c}{%s}`, len(family), stack(title, room{gap: latexGap}.taken(family)))
			rules += fmt.Sprintf(`\cmidrule(l){%d-%d}`, first, first+len(family)-1)
		}
		cells, first = append(cells, cell), first+len(family)
	}
	if rules == "" {
		return ""
	}
	return "    " + strings.Join(cells, " & ") + ` \\ ` + rules + "\n"
}
