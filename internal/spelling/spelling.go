// Package spelling suggests what a mistyped word was meant to be.
package spelling

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// maxWord bounds the work: no valid word is near this long.
const maxWord = 64

// maxList is in bytes. It has room for all keys of a mapping, all protocols and all metrics.
const maxList = 600

var digit = regexp.MustCompile(`\d`)

// Unknown returns the error for a word that is not among the valid ones. It suggests
// the nearest, or lists them if none is close.
func Unknown(what, word string, valid []string) error {
	if len(valid) == 0 {
		return fmt.Errorf("unknown %s %q; there are none to choose from", what, word)
	}
	if nearest, found := Nearest(word, valid); found {
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, word, nearest)
	}
	return fmt.Errorf("unknown %s %q; choose from %s", what, word, list(distinct(valid)))
}

// distinct keeps the first of each word: a variable may have the name of a key.
func distinct(words []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(words), func(word string) bool {
		isRepeat := seen[word]
		seen[word] = true
		return isRepeat
	})
}

// list has all the words, or the first few and how many others there are.
func list(words []string) string {
	length := 0
	for i, word := range words {
		length += len(word) + len(", ")
		if others := len(words) - i; length > maxList && i > 0 && others > 1 {
			return fmt.Sprintf("%s and %d others", strings.Join(words[:i], ", "), others)
		}
	}
	return strings.Join(words, ", ")
}

// Nearest returns the valid word that is fewest edits from word, if they are few for its length.
func Nearest(word string, valid []string) (nearest string, found bool) {
	typed := []rune(strings.ToLower(word))
	if len(typed) > maxWord {
		return "", false
	}
	fewest := max(min(len(typed)/2, 2), len(typed)/3, 1) + 1
	// Another digit is another thing, not a slip.
	blurred := func(s string) string { return digit.ReplaceAllString(strings.ToLower(s), "0") }
	for _, candidate := range valid {
		letters := []rune(strings.ToLower(candidate))
		if !strings.EqualFold(word, candidate) && blurred(word) == blurred(candidate) {
			continue
		}
		if edits := distance(typed, letters); edits < fewest && edits < max(len(letters), len(typed)) {
			nearest, fewest, found = candidate, edits, true
		}
	}
	return nearest, found
}

// distance counts insertions, deletions, substitutions and swaps of neighbours.
func distance(a, b []rune) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range b {
			substitute := previous[j]
			if a[i] != b[j] {
				substitute++
			}
			row[j+1] = min(substitute, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
