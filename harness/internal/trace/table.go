package trace

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

const (
	// linesProbed bounds the search for a table's first row, below any titles.
	linesProbed = 50
	// longestProbed is the most bytes of a title, a header or a first row.
	longestProbed = 1 << 17
)

var startsWithError = regexp.MustCompile(`^#(N/A|NAME\?|(VALUE|REF|NUM|NULL|DIV/0)!)`)

// table is rows of cells, as programs and spreadsheets save them.
type table struct {
	splitter
	header  []string // nil if it has none
	first   []string // the first row of figures
	columns int

	headerLine, firstLine int
	body                  string // from the first row on
}

// newTable takes the first line that has a figure for the first row, and the line before it for the header.
func newTable(text string, o Options) *table {
	t := &table{splitter: splitter{separator: ' '}, firstLine: 1}
	var earlier, before string
	beforeLine, probed, commented := 0, 0, false
	for number := 1; text != "" && probed < linesProbed; number++ {
		line, rest, _ := strings.Cut(text, "\n")
		switch trimmed := strings.TrimSpace(line); {
		case strings.TrimFunc(line, func(r rune) bool { return isPadding(r) || r == '-' }) == "":
		case len(line) > longestProbed:
			probed++
		case isComment(trimmed):
			if before == "" && strings.ContainsAny(trimmed, ",;\t") && rateWords.MatchString(trimmed[1:]) { // as NumPy writes a header
				before, beforeLine, commented = trimmed[1:], number, true
			}
		case t.takeFirstRow(line, before, o):
			t.firstLine, t.body = number, text
			if before != "" && (t.columns > 1 || !commented) {
				t.header, t.headerLine = t.split(before), beforeLine
				t.fitHeader(before)
				t.joinUnits(t.split(earlier))
			}
			return t
		default:
			earlier, before, beforeLine, commented = before, line, number, false
			probed++
		}
		text = rest
	}
	return t
}

// takeFirstRow reports whether a line is a row, and if so sets how rows are split.
func (t *table) takeFirstRow(line, before string, o Options) bool {
	t.splitter = splitter{separator: separatorOf(line, before)}
	cells := t.split(line)
	// "10 Mbps" is one cell, unless the header or a column's number may count it as two.
	_, notNumber := strconv.Atoi(o.Column)
	hasTitleForEach := len(cells) > 2 && len(t.split(before)) == len(cells) && !strings.ContainsAny(before, "([")
	runsIntoComment := len(cells) > 0 && hasByte(cells[0], '#')
	if t.separator == ' ' && slices.ContainsFunc(cells, isUnit) && notNumber != nil && !hasTitleForEach && !runsIntoComment {
		t.units = map[string]bool{}
		cells = t.split(line)
	}
	isBelowHeader := t.separator != ' ' && hasByte(before, t.separator)
	// A first row may have a note, or a damaged figure, with the words of a title.
	startsBelowTitles := isBelowHeader && len(cells) > 0 && isFigure(cells[0]) && slices.ContainsFunc(t.split(before), isTitle)
	if !startsBelowTitles && !isRow(cells, isBelowHeader) {
		return false
	}
	t.first, t.columns = cells, len(cells)
	return true
}

// fitHeader keeps a lone title whole, and the unit in "rate (Mbit/s)" with its word.
func (t *table) fitHeader(line string) {
	if t.separator != ' ' {
		t.columns = max(t.columns, len(t.header))
		return
	}
	if t.columns == 1 {
		t.header = []string{trimPadding(line)}
		return
	}
	var titles []string
	for _, word := range t.header {
		if len(titles) > 0 && strings.IndexAny(word, "([") == 0 {
			titles[len(titles)-1] += " " + word
		} else {
			titles = append(titles, word)
		}
	}
	t.header = titles
	switch {
	case len(titles) == t.columns:
	case !rateWords.MatchString(line) && !delayWords.MatchString(line) && timeUnitIn(line) == 0:
		t.header = nil // it is a title
	default:
		t.header = make([]string, t.columns) // there is no telling which words belong to which column
	}
}

// joinUnits puts titles before a header that has only units.
func (t *table) joinUnits(titles []string) {
	isWord := func(cell string) bool {
		cell = strings.Trim(cell, "()[]")
		return cell != "" && !isUnit(cell)
	}
	if len(titles) > 1 && len(titles) >= len(t.header) && !slices.ContainsFunc(t.header, isWord) {
		for i, unit := range t.header {
			titles[i] = strings.TrimSpace(titles[i] + " " + unit)
		}
		t.header, t.columns = titles, max(t.columns, len(titles))
	}
}

func isComment(text string) bool {
	return strings.HasPrefix(text, "#") && !startsWithError.MatchString(text)
}

// separatorOf prefers one that the line before has too, since a comma may be a figure's own.
func separatorOf(line, before string) byte {
	line, before = withoutQuoted(line), strings.TrimRightFunc(withoutQuoted(before), isPadding)
	for _, separator := range []byte(";\t,|") {
		if hasByte(line, separator) && hasByte(before, separator) {
			return separator
		}
	}
	line = strings.TrimRightFunc(line, isPadding)
	for _, separator := range []byte(";\t,|") {
		if hasByte(line, separator) && before == "" {
			if separator == '\t' {
				return ' '
			}
			return separator
		}
	}
	for _, separator := range []byte(";,") {
		if hasByte(line, separator) && !delayWords.MatchString(before) && !rateWords.MatchString(before) {
			return separator // below a title
		}
	}
	return ' '
}

func withoutQuoted(line string) string {
	parts := strings.Split(line, `"`)
	for i := 1; i < len(parts); i += 2 {
		parts[i] = "q"
	}
	line, _, _ = strings.Cut(strings.Join(parts, ""), " #")
	return line
}

// isRow is true if two cells start as figures do, or one that has no words beside it. Right below
// what can be a header, one will do, so that a damaged first row is not taken for the header.
func isRow(cells []string, belowHeader bool) bool {
	figures, words := 0, 0
	for _, cell := range cells {
		if startsAsFigure(cell) {
			figures++
		} else if !isMissing(cell) && !strings.HasPrefix(cell, "#") {
			words++
		}
	}
	return figures > 0 && (figures > 1 || words == 0 || belowHeader) && !slices.ContainsFunc(cells, isTitle)
}

func startsAsFigure(cell string) bool {
	return strings.IndexFunc(strings.TrimLeft(cell, "+-."), unicode.IsDigit) == 0
}

func isTitle(cell string) bool {
	if _, unit := cutUnit(cell); unit != "" && isUnit(unit) {
		return false
	}
	return rateWords.MatchString(cell) || delayWords.MatchString(cell)
}

var errEnough = errors.New("no more rows are needed")

// looksLikeOne is true if most of the first rows are like those of a table, and not prose that has numbers in it.
func (t *table) looksLikeOne() bool {
	const rowsProbed = 20
	hasHeader := len(t.header) > 1 && (t.separator != ' ' || slices.ContainsFunc(t.header, isTitle))
	rows, alike := 0, 0
	_ = t.scan(t.body, t.firstLine, func(_ int, cells []string) error {
		figures, words := 0, 0
		for _, cell := range cells {
			if isFigure(cell) {
				figures++
			} else if !isMissing(cell) {
				words++
			}
		}
		if figures > 0 && (words == 0 || hasHeader || (t.separator != ' ' && figures > words)) {
			alike++
		}
		rows++
		if rows == rowsProbed {
			return errEnough
		}
		return nil
	})
	isNumberBelowProse := alike == 1 && !hasHeader && t.headerLine > 1
	return alike > 0 && 2*alike >= rows && !isNumberBelowProse
}

// isFigure includes dates and times.
func isFigure(cell string) bool {
	number, unit := cutUnit(cell)
	isWordless := strings.Trim(number, "0123456789+-.,:/_ eETZAPM\u00a0") == ""
	return startsAsFigure(cell) && isWordless && (unit == "" || isUnit(unit))
}

// eachRow calls visit with each row that is not empty. The cells are valid only during the call.
func (t *table) eachRow(visit func(line int, cells []string) error) error {
	return t.scan(t.body, t.firstLine, func(line int, cells []string) error {
		if len(cells) > t.columns || (len(cells) < t.columns && t.separator == ' ') {
			return faultAt(line, "this row has %d columns, where the first has %d", len(cells), t.columns)
		}
		if err := visit(line, cells); err != nil {
			return fault{line, err}
		}
		return nil
	})
}
