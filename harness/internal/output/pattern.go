package output

import (
	"bytes"
	"fmt"
	"regexp"
	"regexp/syntax"
	"unicode/utf8"
)

// Pattern finds a regular expression's first group, or without one its whole match. ^ and $ match at each line.
func Pattern(text string) (Expression, error) {
	_, err := regexp.Compile(text)
	return Expression{Text: text}, err
}

func searchText(text string, printed []byte) (found, error) {
	groups, err := lastMatch("(?m)"+text, dropCarriageReturns(printed))
	switch {
	case err != nil:
		return found{}, err
	case groups == nil:
		return found{}, fmt.Errorf("nothing in its standard output matches %s", text)
	case len(groups) > 2:
		return found{Figure: shorten(groups[1]), Unit: shorten(groups[2])}, nil
	}
	return found{Figure: shorten(groups[len(groups)-1])}, nil
}

// dropCarriageReturns works in place, on those that end a line.
func dropCarriageReturns(text []byte) []byte {
	kept := text[:0]
	for line := range bytes.Lines(text) {
		if bare, found := bytes.CutSuffix(line, []byte("\r\n")); found {
			kept = append(append(kept, bare...), '\n')
		} else {
			kept = append(kept, line...)
		}
	}
	return kept
}

// lastMatch returns the last match and its groups, or nil. It keeps none of the others, which could take 30 times the room of the text.
func lastMatch(expression string, text []byte) ([][]byte, error) {
	pattern, err := regexp.Compile(expression)
	if err != nil {
		return nil, err
	}
	start := -1
	pattern.ReplaceAllFunc(text, func(match []byte) []byte {
		start = cap(text) - cap(match) // as the match is a slice of the text
		return nil
	})
	switch {
	case start < 0:
		return nil, nil
	case start == 0:
		return pattern.FindSubmatch(text), nil
	}
	// The groups come from matching again at that place, with the letter before it for ^ and \b to see.
	parsed, err := syntax.Parse(expression, syntax.Perl)
	if err != nil {
		return nil, err
	}
	inPlace, err := regexp.Compile(`\A(?s:.)(` + parsed.String() + `)`)
	if err != nil {
		return nil, err
	}
	_, size := utf8.DecodeLastRune(text[:start])
	return inPlace.FindSubmatch(text[start-size:])[1:], nil
}
