// Package words has what sentences and titles share.
package words

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Join puts commas between the parts that are not empty.
func Join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(p string) bool { return p == "" }), ", ")
}

// List joins names as in "a, b and c".
func List(names []string) string {
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

// Title is Join with a capital first. It leaves a Greek letter or a word such as kB as it is, since the capital would make another symbol.
func Title(parts ...string) string {
	text := Join(parts...)
	if text != "" && text[0] < utf8.RuneSelf && strings.IndexFunc(text, unicode.IsUpper) != 1 {
		return strings.ToUpper(text[:1]) + text[1:]
	}
	return text
}

// Unit spells out a figure's unit that is a quantity, such as 80Mbit.
func Unit(unit string) string {
	if IsQuantity(unit) {
		return "multiples of " + unit
	}
	return unit
}

// IsQuantity reports whether a unit starts with a number.
func IsQuantity(unit string) bool { return strings.IndexFunc(unit, unicode.IsDigit) == 0 }

// Cut shortens a text to at most that many letters.
func Cut(text string, most int) string {
	if letters := []rune(text); len(letters) > most {
		return string(letters[:most-1]) + "…"
	}
	return text
}
