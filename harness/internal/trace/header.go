package trace

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wale/wale/internal/spelling"
)

const rateUnit = `[kmg]?i?(?:bits?|bytes?|b)(?:ps|/s|/sec|[_ ]per[_ ]s(?:ec|econd)?)|[kmg]bits?`

var (
	rateWords  = regexp.MustCompile(`(?i)(?:^|[^a-z]|bit|data)rates?(?:$|[^a-z])|throughput|goodput|bandwidth|capacity|tput|(?:^|[^a-z])(?:bw|` + rateUnit + `)(?:$|[^a-z])`)
	delayWords = regexp.MustCompile(`(?i)delay|latency|(?:^|[^a-z])(?:rtt|owd|ping)(?:$|[^a-z])`)
	// rttWords leaves out "ground", "shaping" and "starttime", but not "srtt", "PINGAVG" or "meanPing".
	rttWords  = regexp.MustCompile(`(?i:rtt(?:$|[^i])|round.?trip|two.?way|(?:^|[^a-z])(?:(?:f|h|tcp|udp|icmp|avg|mean|min|max)?ping|round(?:$|[^a-z])))|[a-z]Ping`)
	timeWords = regexp.MustCompile(`(?i)time|date|elapsed|^(?:t|ts|s|secs?|seconds?|ms|start)(?:$|[^a-z])`)

	rateUnitWord = regexp.MustCompile(`(?i)(?:^|[^a-z])(` + rateUnit + `)(?:$|[^a-z])`)
	perSecond    = regexp.MustCompile(`(?i)[_ ]per[_ ].*`)
	timeUnitWord = regexp.MustCompile(`(?i)(?:^|[^a-zµ])(s|secs?|seconds?|msec|[mnuµ]s|(?:milli|micro|nano)seconds|mins?|minutes?)[^a-z]*$`)

	timeUnitNames = strings.NewReplacer("milliseconds", "ms", "microseconds", "us", "nanoseconds", "ns")
)

// rateUnitIn returns zero if a title names none, or one that may be bits or bytes.
func rateUnitIn(title string) float64 {
	word := rateUnitWord.FindStringSubmatch(title)
	if word == nil {
		return 0
	}
	return rateUnitOf(word[1])
}

// rateUnitOf returns the bits per second that a word stands for, or zero.
func rateUnitOf(word string) float64 {
	unit, _ := parseRateUnit(perSecond.ReplaceAllString(word, "/s"))
	return unit
}

// timeUnitOf returns the nanoseconds that a word stands for, or zero.
func timeUnitOf(word string) float64 {
	unit, _ := parseTimeUnit(timeUnitNames.Replace(strings.ToLower(word)))
	return float64(unit)
}

func isUnit(word string) bool { return rateUnitOf(word) != 0 || timeUnitOf(word) != 0 }

// timeUnitIn returns zero if a title names none.
func timeUnitIn(title string) time.Duration {
	word := timeUnitWord.FindStringSubmatch(title)
	if word == nil {
		return 0
	}
	return time.Duration(timeUnitOf(word[1]))
}

func (t *table) title(column int) string {
	if column < len(t.header) {
		return t.header[column]
	}
	return ""
}

func (t *table) describe(column int) string {
	if t.title(column) == "" {
		return fmt.Sprint("column ", column+1)
	}
	return "the column " + quote(t.title(column))
}

// find returns the columns whose titles have one of the words.
func (t *table) find(words *regexp.Regexp) (columns []int) {
	for i, title := range t.header {
		if words.MatchString(title) {
			columns = append(columns, i)
		}
	}
	return columns
}

// findUnits returns the columns whose first figure has a unit that unitOf knows.
func (t *table) findUnits(unitOf func(string) float64) (columns []int) {
	for i, cell := range t.first {
		if _, unit := cutUnit(cell); unit != "" && unitOf(unit) != 0 {
			columns = append(columns, i)
		}
	}
	return columns
}

// columnsOf returns those that may hold a quantity, by their titles or else by the units in their cells.
func (t *table) columnsOf(of quantity) []int {
	words, unitOf := rateWords, rateUnitOf
	if of == delays {
		words, unitOf = delayWords, timeUnitOf
	}
	if found := t.find(words); found != nil {
		return found
	}
	return slices.DeleteFunc(t.findUnits(unitOf), func(column int) bool { return of == delays && timeWords.MatchString(t.title(column)) })
}

// choose returns the column that the value of a key names, or else the only one that was found.
func (t *table) choose(key, value string, found []int, what string) (int, error) {
	switch {
	case value != "":
		return t.named(key, value)
	case len(found) == 1:
		return found[0], nil
	case t.columns <= 1:
		return 0, nil
	case t.header == nil:
		return 0, fmt.Errorf("it has %d columns and no header; give the number of the one with %s as %s", t.columns, what, key)
	case len(found) == 0:
		return 0, fmt.Errorf("no column is clearly of %s; name one with %s (the header is %s)", what, key, quoteList(t.header))
	}
	var titles []string
	for _, column := range found {
		titles = append(titles, t.title(column))
	}
	return 0, fmt.Errorf("several columns may be of %s; choose with %s among %s", what, key, quoteList(titles))
}

func (t *table) named(key, name string) (int, error) {
	for i, title := range t.header {
		if strings.EqualFold(title, name) {
			return i, nil
		}
	}
	number, err := strconv.Atoi(name)
	switch {
	case err == nil && number >= 1 && number <= t.columns:
		return number - 1, nil
	case t.header == nil:
		return 0, fmt.Errorf("%s: the file has no header, so give a number from 1 to %d", key, t.columns)
	}
	return 0, fmt.Errorf("%s: %w", key, spelling.Unknown("column", name, t.header))
}
