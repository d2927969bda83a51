package table

import (
	"encoding/csv"
	"math"
	"strconv"
	"strings"

	"github.com/wale/wale/harness/internal/round"
	"github.com/wale/wale/internal/plaintext"
)

// EscapeCSV keeps a spreadsheet from taking text for a formula, by the usual leading apostrophe.
func EscapeCSV(text string) string {
	text = plaintext.Line(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

// CSV renders the table for programs. A figure that has intervals or marks gets a column for
// each, named with _ci95 and _mark. A figure that was not measured is empty.
func (t *Table) CSV() string {
	records := make([][]string, len(t.Rows)+1)
	add := func(column int, suffix string, field func(Cell) string) {
		records[0] = append(records[0], EscapeCSV(t.Columns[column].Name+suffix))
		for r, row := range t.Rows {
			records[r+1] = append(records[r+1], field(row[column]))
		}
	}
	for i, column := range t.Columns {
		if !column.IsFigure() {
			add(i, "", func(c Cell) string { return EscapeCSV(c.Text) })
			continue
		}
		add(i, "", func(c Cell) string { return numberIf(c.Figure.Known(), c.Figure.Value) })
		if t.any(i, func(c Cell) bool { return c.Figure.HasInterval() }) {
			add(i, "_ci95", func(c Cell) string { return numberIf(c.Figure.HasInterval(), c.Figure.Margin) })
		}
		if t.any(i, func(c Cell) bool { return len(c.Marks) > 0 }) {
			add(i, "_mark", markWords)
		}
	}
	var out strings.Builder
	_ = csv.NewWriter(&out).WriteAll(records) // a Builder never fails
	return out.String()
}

// FormatNumber keeps nine digits, which drops the noise of floating point.
func FormatNumber(value float64) string { return string(AppendNumber(nil, value)) }

// AppendNumber is FormatNumber for many.
func AppendNumber(text []byte, value float64) []byte {
	if value == float64(int64(value)) {
		return strconv.AppendInt(text, int64(value), 10)
	}
	if size := math.Abs(value); size >= 1e-4 && size < 1000 && math.Round(value*1e6)/1e6 == value {
		return round.AppendDecimal(text, value, 6) // the same, but quicker
	}
	return strconv.AppendFloat(text, value, 'g', 9, 64)
}

func numberIf(known bool, value float64) string {
	if !known {
		return ""
	}
	return FormatNumber(value)
}

func markWords(c Cell) string {
	words := make([]string, len(c.Marks))
	for i, mark := range c.Marks {
		words[i] = mark.Word
	}
	return strings.Join(words, " ")
}
