package trace

import (
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// jsonReader walks through JSON without building it, several times as fast as encoding/json. Unlike that, it sees both
// values of a key that iperf3 writes twice, and takes the NaN of Python and of old versions of iperf3 for null.
//
// After an error, all its methods do nothing.
type jsonReader struct {
	text   string
	at     int
	format Format
	// key is the last that was read, for errors.
	key   string
	depth int
	err   error
}

const maxDepth = 100

func isJSON(text string) bool {
	text = text[skipMessages(text, 0):]
	rest, isList := strings.CutPrefix(text, "[")
	return strings.HasPrefix(text, "{") || (isList && strings.HasPrefix(strings.TrimSpace(rest), "{"))
}

// skipMessages passes white space, and the lines that iperf3 prints around its JSON.
func skipMessages(text string, at int) int {
	for {
		rest := strings.TrimLeft(text[at:], " \t\r\n")
		if !strings.HasPrefix(rest, "warning:") && !strings.HasPrefix(rest, "WARNING:") && !strings.HasPrefix(rest, "iperf3:") {
			return len(text) - len(rest)
		}
		_, rest, _ = strings.Cut(rest, "\n")
		at = len(text) - len(rest)
	}
}

func newJSONReader(text string, format Format) *jsonReader {
	return &jsonReader{text: text, at: skipMessages(text, 0), format: format}
}

// jsonFormat knows a file by the first key that only one of the formats has.
func jsonFormat(text string) (Format, error) {
	r := newJSONReader(text, "")
	if r.peek() == '[' {
		r.at++
		for key := range r.object() {
			if key := strings.ToLower(key); key == "duration_ms" || key == "bandwidth_kbps" || key == "latency_ms" {
				return Sabre, nil
			}
		}
	} else {
		for key := range r.object() {
			switch key {
			case "intervals", "event", "error":
				return Iperf3, nil
			case "round_trips":
				return Irtt, nil
			case "x_values", "raw_values":
				return Flent, nil
			}
		}
	}
	if r.err != nil {
		return "", r.err
	}
	return "", notRecognised("this JSON")
}

func (r *jsonReader) line() int { return 1 + strings.Count(r.text[:r.at], "\n") }

func (r *jsonReader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = faultAt(r.line(), format, args...)
	}
}

func (r *jsonReader) failSyntax(expected string) {
	if r.at == len(r.text) {
		r.fail("not valid JSON: it is cut short")
		return
	}
	found, _ := utf8.DecodeRuneInString(r.text[r.at:])
	r.fail("not valid JSON: %s stands where %s belongs", quote(string(found)), expected)
}

// failType is for a value other than the one that the format has there.
func (r *jsonReader) failType() {
	what := "number or word"
	switch r.peek() {
	case '"':
		what = "string"
	case '{':
		what = "object"
	case '[':
		what = "list"
	}
	r.skip()
	r.fail("in the JSON of %s, %s cannot be this %s", r.format, quote(r.key), what)
}

// peek passes white space and returns the next byte, or zero at the end or after an error.
func (r *jsonReader) peek() byte {
	if r.err != nil {
		return 0
	}
	text := r.text
	for at := r.at; at < len(text); at++ {
		if b := text[at]; b > ' ' || (b != ' ' && b != '\n' && b != '\t' && b != '\r') {
			r.at = at
			return b
		}
	}
	r.at = len(text)
	return 0
}

// expectEnd fails if anything follows.
func (r *jsonReader) expectEnd() {
	r.peek()
	if r.at < len(r.text) {
		r.failSyntax("the end")
	}
}

// open enters an object or a list, and reports whether it has anything in it. Null counts as an empty one.
func (r *jsonReader) open(opening, closing byte) bool {
	if r.peek() != opening {
		if !r.skipNull() {
			r.failType()
		}
		return false
	}
	r.at++
	if r.peek() == closing {
		r.at++
		return false
	}
	r.depth++
	if r.depth > maxDepth {
		r.fail("this JSON is nested more than %d deep", maxDepth)
	}
	return r.err == nil
}

// more passes a comma, or else leaves the object or list.
func (r *jsonReader) more(closing byte) bool {
	switch r.peek() {
	case ',':
		r.at++
		return true
	case closing:
		r.at++
		r.depth--
	default:
		r.failSyntax(fmt.Sprintf("a comma or %c", closing))
	}
	return false
}

// nextKey reads a key and its colon.
func (r *jsonReader) nextKey() string {
	if r.peek() != '"' {
		r.failSyntax("a key")
		return ""
	}
	r.key = r.quoted()
	if r.peek() != ':' {
		r.failSyntax("a colon")
		return ""
	}
	r.at++
	return r.key
}

// object yields the keys of the next value. What the loop does not read of their values is skipped.
func (r *jsonReader) object() iter.Seq[string] {
	return func(yield func(string) bool) {
		for more := r.open('{', '}'); more; more = r.more('}') {
			key := r.nextKey()
			value := r.at
			if r.err != nil || !yield(key) {
				return
			}
			if r.at == value {
				r.skip()
			}
		}
	}
}

// list yields the numbers of the next value's items, from 1. The loop must read each.
func (r *jsonReader) list() iter.Seq[int] {
	return func(yield func(int) bool) {
		number := 1
		for more := r.open('[', ']'); more && yield(number); more = r.more(']') {
			number++
		}
	}
}

func (r *jsonReader) skip() {
	switch r.peek() {
	case '{', '[':
		r.skipNested()
	case '"':
		r.quoted()
	default:
		r.word()
	}
}

// skipNested looks only for the closing bracket, since most of a file is in values that are not read.
func (r *jsonReader) skipNested() {
	text, depth, isQuoted := r.text, 0, false
	for at := r.at; at < len(text); at++ {
		switch b := text[at]; {
		case !isStructural[b]:
		case b == '"':
			isQuoted = !isQuoted
		case b == '\\':
			at++
		case isQuoted:
		case b == '{' || b == '[':
			depth++
		case depth > 1:
			depth--
		default:
			r.at = at + 1
			return
		}
	}
	r.at = len(text)
	r.failSyntax("a bracket")
}

// quoted reads the string that starts at the reader's place.
func (r *jsonReader) quoted() string {
	text, start, hasEscapes := r.text, r.at, false
	for at := start + 1; at < len(text); at++ {
		switch text[at] {
		case '"':
			r.at = at + 1
			if hasEscapes {
				return r.unescape(text[start:r.at])
			}
			return text[start+1 : at]
		case '\\':
			hasEscapes = true
			at++
		}
	}
	r.at = len(text)
	r.failSyntax("a quote")
	return ""
}

func (r *jsonReader) unescape(quoted string) string {
	var text string
	if err := json.Unmarshal([]byte(quoted), &text); err != nil {
		r.fail("not valid JSON: %w", err)
	}
	return text
}

// word reads a number or a literal.
func (r *jsonReader) word() string {
	text, start, end := r.text, r.at, r.at
	for end < len(text) && isInWord[text[end]] {
		end++
	}
	if end == start || r.err != nil {
		r.failSyntax("a value")
		return ""
	}
	r.at = end
	return text[start:end]
}

var (
	isInWord     = setOf("+-.0123456789abcdefghijklmnopqrstuvwxyzEIN")
	isStructural = setOf(`{}[]"\`)
)

func setOf(members string) (has [256]bool) {
	for _, b := range []byte(members) {
		has[b] = true
	}
	return has
}

func (r *jsonReader) skipNull() bool {
	isNull := r.peek() == 'n' && strings.HasPrefix(r.text[r.at:], "null")
	if isNull {
		r.at += len("null")
	}
	return isNull
}

// number returns NaN for null.
func (r *jsonReader) number() float64 {
	if !isInWord[r.peek()] {
		r.failType()
		return math.NaN()
	}
	word := r.word()
	if word == "null" || word == "-nan" {
		return math.NaN()
	}
	if whole, isWhole := parseWhole(word); isWhole {
		return float64(whole)
	}
	figure, err := strconv.ParseFloat(word, 64)
	if err != nil {
		r.fail("in the JSON of %s, %s cannot be %s", r.format, quote(r.key), quote(word))
	}
	if err != nil || math.IsInf(figure, 0) {
		return math.NaN()
	}
	return figure
}

// whole reads a number that may have more digits than a float64 keeps. It returns zero for null.
func (r *jsonReader) whole() int64 {
	if isDigit(r.peek()) {
		start := r.at
		if exact, isWhole := parseWhole(r.word()); isWhole {
			return exact
		}
		r.at = start
	}
	figure := r.number()
	if !(math.Abs(figure) < 1<<62) {
		return 0
	}
	return int64(figure)
}

// parseWhole is the quick way for digits alone.
func parseWhole(word string) (whole int64, isWhole bool) {
	const mostDigits = 19
	if word == "" || len(word) > mostDigits || (len(word) == mostDigits && word[0] == '9') {
		return 0, false
	}
	for _, b := range []byte(word) {
		if !isDigit(b) {
			return 0, false
		}
		whole = 10*whole + int64(b-'0')
	}
	return whole, true
}

// string returns nothing for null.
func (r *jsonReader) string() string {
	if r.peek() == '"' {
		return r.quoted()
	}
	if !r.skipNull() {
		r.failType()
	}
	return ""
}

// flag reads true and false, also as 1 and 0 or in quotes.
func (r *jsonReader) flag() bool {
	if r.peek() == '"' {
		return r.quoted() == "true"
	}
	word := r.word()
	return word == "true" || word == "1"
}
