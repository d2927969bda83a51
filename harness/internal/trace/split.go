package trace

import (
	"slices"
	"strings"
	"unicode"
)

// maxColumns is as many as a spreadsheet has.
const maxColumns = 1 << 14

// splitter cuts text into rows of cells. These are parts of the text, where encoding/csv would copy each row.
type splitter struct {
	separator byte // a space stands for any white space
	// units is not nil if white space may also stand between a figure and its unit. It remembers which words are units.
	units map[string]bool
}

func (s splitter) split(line string) (cells []string) {
	_ = s.scan(line, 1, func(_ int, row []string) error {
		cells = slices.Clone(row)
		return nil
	})
	return cells
}

// scan calls visit with each row that is not empty or a comment.
func (s splitter) scan(text string, line int, visit func(line int, cells []string) error) error {
	var cells []string
	for text != "" {
		var rest string
		if s.separator == ' ' {
			cells, rest = s.cutWords(cells[:0], text)
		} else {
			cells, rest = s.cutCells(cells[:0], text)
		}
		if len(cells) > maxColumns {
			return faultAt(line, "this row has more than %d columns", maxColumns)
		}
		if len(cells) > 0 && !isComment(cells[0]) {
			if err := visit(line, cells); err != nil {
				return err
			}
		}
		line += strings.Count(text[:len(text)-len(rest)], "\n")
		text = rest
	}
	return nil
}

func (s splitter) cutWords(cells []string, text string) ([]string, string) {
	line, rest, _ := strings.Cut(text, "\n")
	previous := "" // the line from the last cell on
	for len(cells) <= maxColumns {
		line = strings.TrimLeftFunc(line, unicode.IsSpace)
		if line == "" || isComment(line) {
			break
		}
		end := strings.IndexFunc(line, unicode.IsSpace)
		if end < 0 {
			end = len(line)
		}
		switch word := trimPadding(line[:end]); {
		case word == "":
		case s.units != nil && len(cells) > 0 && startsAsFigure(cells[len(cells)-1]) && s.isUnit(word):
			cells[len(cells)-1] = trimPadding(previous[:len(previous)-len(line)+end])
		default:
			cells, previous = append(cells, word), line
		}
		line = line[end:]
	}
	return cells, rest
}

func (s splitter) isUnit(word string) bool {
	const mostRemembered = 1000
	if isDigit(word[0]) {
		return false
	}
	is, isKnown := s.units[word]
	if !isKnown {
		is = isUnit(word)
		if len(s.units) < mostRemembered {
			s.units[word] = is
		}
	}
	return is
}

// cutCells leaves out the empty cells at the end of the row.
func (s splitter) cutCells(cells []string, text string) ([]string, string) {
	for isLast := false; !isLast && len(cells) <= maxColumns; {
		var cell string
		cell, text = s.cutCell(text)
		cells = append(cells, strings.TrimSpace(cell))
		isLast = text == "" || text[0] == '\n'
		text = text[min(1, len(text)):]
	}
	for len(cells) > 0 && len(cells) <= maxColumns && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells, text
}

// cutCell returns the rest from the separator or the line break on.
func (s splitter) cutCell(text string) (cell, rest string) {
	for text != "" && (text[0] == ' ' || text[0] == '\t') && s.separator != '\t' {
		text = text[1:]
	}
	if strings.HasPrefix(text, `"`) {
		return s.cutQuoted(text[1:])
	}
	end := 0
	for end < len(text) && text[end] != s.separator && text[end] != '\n' {
		end++
	}
	return text[:end], text[end:]
}

// cutQuoted takes a quote for part of the cell unless the cell can end there.
func (s splitter) cutQuoted(text string) (cell, rest string) {
	for at := 0; at < len(text); at++ {
		if text[at] != '"' {
			continue
		}
		rest = strings.TrimLeft(text[at+1:], " \r")
		if rest == "" || rest[0] == s.separator || rest[0] == '\n' {
			return strings.ReplaceAll(text[:at], `""`, `"`), rest
		}
		if text[at+1] == '"' {
			at++
		}
	}
	return text, ""
}

// isPadding includes what a spreadsheet puts around a lone column.
func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '"' || r == ',' || r == ';' }

func trimPadding(text string) string {
	if text == "" || (isDigit(text[0]) && isDigit(text[len(text)-1])) {
		return text
	}
	return strings.TrimFunc(text, isPadding)
}

func hasByte(text string, b byte) bool { return strings.IndexByte(text, b) >= 0 }
