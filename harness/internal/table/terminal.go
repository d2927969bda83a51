package table

import (
	"slices"
	"strings"

	pretty "github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/wale/wale/internal/plaintext"
)

const (
	// Width is the most columns of a terminal that a table takes.
	Width = 80
	// Text wraps no narrower than narrowText, and words break only beyond longestWord.
	narrowText  = 12
	longestWord = 40
)

// Terminal renders the table within Width. If that is short, the gaps narrow, then text wraps, and at
// last the columns go into several blocks that each repeat the keys.
func (t *Table) Terminal() string {
	usual, tight := room{Width, 2}, room{Width, 1}
	chosen := usual
	strips, cells := t.strips(t.Print())
	if !usual.fits(strips) && (tight.fits(strips) || (!usual.fits(usual.squeeze(strips)) && tight.fits(tight.squeeze(strips)))) {
		chosen = tight
	}
	var blocks []string
	for _, block := range chosen.blocks(strips) {
		blocks = append(blocks, chosen.spans(block)+chosen.render(block, cells))
	}
	out := Wrap(t.Title) + strings.Join(blocks, "\n\n") + "\n"
	for _, line := range t.Legend() {
		out += Wrap(line)
	}
	return out
}

// Wrap returns text as lines within Width, with nothing in them that a terminal would obey.
func Wrap(line string) string {
	if line == "" {
		return ""
	}
	return strings.Join(wrap(plaintext.Line(line), Width), "\n") + "\n"
}

func widthOf(s string) int { return text.StringWidthWithoutEscSequences(s) }

// wrap breaks lines at spaces, and within a word only if it is wider than a line.
func wrap(s string, width int) []string {
	if widthOf(s) <= width {
		return []string{s}
	}
	var lines []string
	line := ""
	for word := range strings.FieldsSeq(s) {
		if line != "" && widthOf(line+" "+word) <= width {
			line += " " + word
			continue
		}
		for i, r := range word {
			if line != "" && (i == 0 || widthOf(line+string(r)) > width) {
				lines, line = append(lines, line), ""
			}
			line += string(r)
		}
	}
	return append(lines, line)
}

func widestWord(s string) int {
	width := 0
	for word := range strings.FieldsSeq(plaintext.Line(s)) {
		width = max(width, widthOf(word))
	}
	return min(width, longestWord)
}

// strips also returns the cells, by column.
func (t *Table) strips(printed [][]Printed) (strips []strip, cells [][]string) {
	for i, column := range t.Columns {
		s := strip{Column: column, index: i, width: widestWord(column.ownTitle() + " " + column.Unit)}
		s.least = max(s.width, narrowText)
		cells = append(cells, alignParts(printed, i))
		for _, cell := range cells[i] {
			s.width, s.least = max(s.width, widthOf(cell)), max(s.least, widestWord(cell))
		}
		if column.IsFigure() {
			s.least = s.width
		}
		strips = append(strips, s)
	}
	return strips, cells
}

// alignParts pads what follows each value to one width, so that the digits line up.
func alignParts(printed [][]Printed, column int) []string {
	tails, widest := make([]string, len(printed)), 0
	for r, row := range printed {
		tails[r] = row[column].Marks
		if row[column].Margin != "" {
			tails[r] = " " + row[column].Margin + tails[r]
		}
		widest = max(widest, widthOf(tails[r]))
	}
	cells := make([]string, len(printed))
	for r, row := range printed {
		cells[r] = plaintext.Line(row[column].Value) + text.Pad(tails[r], widest, ' ')
	}
	return cells
}

// spans returns the lines that title each pivoted figure, above all its columns.
func (r room) spans(strips []strip) string {
	var lines []string // from the bottom up
	start := 0
	for _, family := range families(strips) {
		width := r.taken(family)
		if title := family[0].sharedTitle(); title != "" {
			parts := append(wrap(plaintext.Line(title), width), strings.Repeat("─", width))
			slices.Reverse(parts)
			for i, part := range parts {
				if i == len(lines) {
					lines = append(lines, "")
				}
				lines[i] = text.Pad(lines[i], start+(width-widthOf(part))/2, ' ') + part
			}
		}
		start += width + r.gap
	}
	out := ""
	for _, line := range lines {
		out = line + "\n" + out
	}
	return out
}

func (r room) render(strips []strip, cells [][]string) string {
	writer, gap := pretty.NewWriter(), strings.Repeat(" ", r.gap)
	style := pretty.StyleLight
	style.Options = pretty.Options{SeparateHeader: true, SeparateColumns: true}
	style.Box.PaddingLeft, style.Box.PaddingRight, style.Box.MiddleVertical, style.Box.MiddleSeparator = "", "", gap, gap
	style.Format.Header = text.FormatDefault
	writer.SetStyle(style)
	writer.SuppressTrailingSpaces()

	var header pretty.Row
	var configs []pretty.ColumnConfig
	rows := make([]pretty.Row, len(cells[0]))
	for i, s := range strips {
		config := pretty.ColumnConfig{Number: i + 1, WidthMin: s.width, VAlignHeader: text.VAlignBottom, Align: text.AlignLeft, AlignHeader: text.AlignLeft}
		if s.IsFigure() {
			config.AlignHeader = text.AlignRight
		}
		title := strings.Join(append(wrap(plaintext.Line(s.ownTitle()), s.width), s.Unit), "\n")
		header, configs = append(header, strings.TrimSpace(title)), append(configs, config)
		for row, cell := range cells[s.index] {
			if s.IsFigure() {
				cell = strings.Repeat(" ", s.width-widthOf(cell)) + cell
			}
			rows[row] = append(rows[row], strings.Join(wrap(cell, s.width), "\n"))
		}
	}
	writer.SetColumnConfigs(configs)
	writer.AppendHeader(header)
	writer.AppendRows(rows)
	return writer.Render()
}

// Letters returns the width that the table takes if only its headings wrap.
func (t *Table) Letters() int {
	strips, _ := t.strips(t.Print())
	return room{gap: 2}.taken(strips)
}
