// Package table holds a table of results, and renders it for each medium.
// All text in a table is plain: a renderer escapes whatever its medium would act on.
package table

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wale/wale/harness/internal/stats"
)

// Table is rows of cells, one for each column.
type Table struct {
	Title   string
	Columns []Column
	Rows    [][]Cell
	// Notes explain the marks and the method.
	Notes []string
}

// Role is what a column holds.
type Role int

// The roles.
const (
	// Key columns come first and say what a row is about.
	Key Role = iota
	// Figure columns hold numbers.
	Figure
	// MainFigure columns bear the marks of their row.
	MainFigure
	// Remark columns hold text about the row.
	Remark
)

// Column heads one figure or label.
type Column struct {
	Role Role
	// Name is for programs; Title and Unit are for people. A figure that is pivoted into several
	// columns adds " VARIABLE=VALUE" to each Name and ", VARIABLE VALUE" to each Title.
	Name, Title, Unit string
	// Counts is set if the figures count whole things.
	Counts bool
}

// IsKey reports whether the column says what a row is about.
func (c Column) IsKey() bool { return c.Role == Key }

// IsFigure reports whether the column holds numbers.
func (c Column) IsFigure() bool { return c.Role == Figure || c.Role == MainFigure }

// Heading returns the title with the unit.
func (c Column) Heading() string {
	if c.Unit == "" {
		return c.Title
	}
	return c.Title + " (" + c.Unit + ")"
}

// Mark qualifies a figure.
type Mark struct {
	// Symbol follows the figure, and Word stands for it in CSV.
	Symbol, Word, Meaning string
}

// Explained is the mark's line in a legend.
func (m Mark) Explained() string { return m.Symbol + " " + m.Meaning }

// Cell is text or a figure, as its column has it.
type Cell struct {
	Text   string
	Figure stats.Estimate
	Marks  []Mark
	// Link is where a text leads in a page: a relative path made of slugs.
	Link string
	Tone Tone
}

// Tone colours a verdict or an outcome, where the medium has colours.
type Tone string

// The tones.
const (
	Good     Tone = "good"
	Doubtful Tone = "doubtful"
	Bad      Tone = "bad"
)

// Text returns a cell of text.
func Text(text string) Cell { return Cell{Text: text} }

// Number returns a cell with a figure that has no interval.
func Number[T ~int | ~int64 | ~float64](value T) Cell {
	return Cell{Figure: stats.Exact(float64(value))}
}

// DropEmptyColumns removes the figures that no row has.
func (t *Table) DropEmptyColumns() {
	t.dropIf(func(i int) bool {
		return t.Columns[i].IsFigure() && !t.any(i, func(c Cell) bool { return c.Figure.Known() })
	})
}

// Drop removes the remark of that name.
func (t *Table) Drop(name string) {
	t.dropIf(func(i int) bool { return t.Columns[i].Role == Remark && t.Columns[i].Name == name })
}

func (t *Table) dropIf(test func(column int) bool) {
	for i := range slices.Backward(t.Columns) {
		if test(i) {
			t.Columns = slices.Delete(t.Columns, i, i+1)
			for r := range t.Rows {
				t.Rows[r] = slices.Delete(t.Rows[r], i, i+1)
			}
		}
	}
}

func (t *Table) any(column int, test func(Cell) bool) bool {
	return slices.ContainsFunc(t.Rows, func(row []Cell) bool { return test(row[column]) })
}

// Fixed takes the place of the interval of a figure that cannot vary.
const Fixed = "="

// SpreadNotes explain the figures of several repeats that are printed without an interval.
var SpreadNotes = map[stats.Spread]string{
	stats.Fixed: Fixed + " Nothing in these runs is random, so every seed gives this figure.",
	stats.Alike: "A figure without ± was about the same in all repeats, though another seed could change it.",
}

// Legend returns the meaning of each mark in use, and then the notes.
func (t *Table) Legend() []string {
	var lines []string
	for _, row := range t.Rows {
		for _, cell := range row {
			for _, mark := range cell.Marks {
				if line := mark.Explained(); !slices.Contains(lines, line) {
					lines = append(lines, line)
				}
			}
		}
	}
	for _, spread := range []stats.Spread{stats.Fixed, stats.Alike} {
		has := func(c Cell) bool { return c.Figure.HasInterval() && c.Figure.Spread == spread }
		if slices.ContainsFunc(t.Rows, func(row []Cell) bool { return slices.ContainsFunc(row, has) }) {
			lines = append(lines, SpreadNotes[spread])
		}
	}
	return append(lines, t.Notes...)
}

// Printed is a cell as people see it. Margin starts with ±, unless it is Fixed or empty.
type Printed struct {
	Value, Margin, Marks, Link string
	Tone                       Tone
}

func (p Printed) String() string { return strings.TrimSpace(p.Value+" "+p.Margin) + p.Marks }

// Print formats all cells, with the same decimals down each column and across a pivoted figure.
func (t *Table) Print() [][]Printed {
	printed := make([][]Printed, len(t.Rows))
	for r := range printed {
		printed[r] = make([]Printed, len(t.Columns))
	}
	decimals := 0
	for i, column := range t.Columns {
		if i == 0 || !column.sharesFigure(t.Columns[i-1]) {
			decimals = t.decimalsFrom(i)
		}
		for r, row := range t.Rows {
			printed[r][i] = (Printed{Value: row[i].Text, Link: row[i].Link, Tone: row[i].Tone})
			if column.IsFigure() {
				printed[r][i] = PrintFigure(row[i], decimals)
			}
		}
	}
	return printed
}

// decimalsFrom serves a column and those after it that share its figure.
func (t *Table) decimalsFrom(first int) int {
	column, narrowest := t.Columns[first], math.Inf(1)
	var values []float64
	for i := first; i == first || (i < len(t.Columns) && column.sharesFigure(t.Columns[i])); i++ {
		for _, row := range t.Rows {
			figure := row[i].Figure
			values = append(values, figure.Value)
			if figure.HasInterval() && !figure.IsSteady() {
				narrowest = min(narrowest, figure.Margin)
			}
		}
	}
	decimals := Decimals(column.Counts, values...)
	// A narrow interval deserves a digit.
	if column.Role == MainFigure && !column.Counts && narrowest < math.Pow10(-decimals)/2 {
		decimals++
	}
	return decimals
}

// PrintFigure formats one cell. A figure that was not measured is a dash.
func PrintFigure(cell Cell, decimals int) Printed {
	p := Printed{Value: "-"}
	if cell.Figure.Known() {
		p.Value = strconv.FormatFloat(cell.Figure.Value, 'f', decimals, 64)
	}
	switch figure := cell.Figure; {
	case !figure.HasInterval() || figure.Spread == stats.Alike:
	case figure.Spread == stats.Fixed:
		p.Margin = Fixed
	default:
		// An interval never reads as none.
		p.Margin = "±" + strconv.FormatFloat(max(cell.Figure.Margin, math.Pow10(-decimals)), 'f', decimals, 64)
	}
	for _, mark := range cell.Marks {
		p.Marks += mark.Symbol
	}
	return p
}

// Decimals returns enough to show three digits of the largest value, and one more if most would
// then have two, or the smallest just one. Counts need none, unless they are small means.
func Decimals(counts bool, values ...float64) int {
	var sizes []float64
	whole := true
	for _, value := range values {
		value = math.Abs(value)
		if value > 0 {
			sizes, whole = append(sizes, value), whole && value == math.Trunc(value)
		}
	}
	if len(sizes) == 0 {
		return 0
	}
	slices.Sort(sizes)
	smallest, median, largest := sizes[0], sizes[len(sizes)/2], sizes[len(sizes)-1]
	switch {
	case counts && (whole || (largest >= 10 && smallest >= 1)):
		return 0
	case counts && largest >= 1:
		return 1
	}
	threeDigitsOf := func(value float64) int { return 2 - int(math.Floor(math.Log10(value))) }
	decimals := threeDigitsOf(largest)
	if threeDigitsOf(median) > decimals || threeDigitsOf(smallest)-1 > decimals {
		decimals++
	}
	return min(max(decimals, 0), 9)
}
