package trace

import (
	"math"
	"strconv"
	"strings"
)

// stamps reads the times before the lines of a log: those of ping -D, and those that ts, date or a shell has added.
type stamps struct {
	// last is the time of day before, and days the seconds of the midnights since the first.
	last, days   float64
	hasFractions bool
}

// read returns seconds, or NaN.
func (s *stamps) read(line string) float64 {
	const earliestUnixTime, longestPrefix = 1e9, 48
	rest, isBracketed := strings.CutPrefix(line, "[")
	number := trimSpaces(rest)
	seconds, rest, isNumber := cutNumber(number)
	hasFraction := digitsEnd(number, 0) < len(number)-len(rest)
	isUnixTime := seconds > earliestUnixTime && seconds < math.MaxUint32
	if !isNumber || !(isUnixTime || (isBracketed && strings.HasPrefix(rest, "]") && seconds < math.MaxUint32)) {
		seconds = s.sinceFirstDay(timeOfDay(line[:min(len(line), longestPrefix)]))
		hasFraction = seconds > math.Floor(seconds)
	}
	s.hasFractions = s.hasFractions || hasFraction
	return seconds
}

// sentAt is for a reply. The round trip would make whole seconds seem finer than they are.
func (s *stamps) sentAt(line string, ms float64) float64 {
	at := s.read(line)
	if s.hasFractions {
		return at - ms/1000
	}
	return at
}

func (s *stamps) sinceFirstDay(seconds float64) float64 {
	if math.IsNaN(seconds) {
		return seconds
	}
	if s.last-seconds > day.Seconds()/2 {
		s.days += day.Seconds()
	}
	s.last = seconds
	return s.days + seconds
}

// timeOfDay finds one such as 23:59:59.5 or 1:02:03 PM that is not part of an IPv6 address.
func timeOfDay(text string) float64 {
	colon := strings.IndexByte(text, ':')
	if colon < 1 || len(text) < colon+len(":00:00") || text[colon+3] != ':' {
		return math.NaN()
	}
	start := len(strings.TrimRight(text[:colon], "0123456789"))
	hours, hasHours := parseWhole(text[start:colon])
	minutes, hasMinutes := parseWhole(text[colon+1 : colon+3])
	seconds, rest, hasSeconds := cutNumber(text[colon+4:])
	goesOn := len(rest) > 1 && rest[0] == ':' && rest[1] != ' '
	if !hasHours || !hasMinutes || !hasSeconds || colon-start > 2 || hours > 23 || minutes > 59 || seconds >= 61 || goesOn {
		return math.NaN()
	}
	rest = trimSpaces(rest)
	switch {
	case strings.HasPrefix(rest, "AM"):
		hours %= 12
	case strings.HasPrefix(rest, "PM"):
		hours = hours%12 + 12
	}
	return float64(3600*hours+60*minutes) + seconds
}

// cutNumber reads digits, and any fraction after a point or a comma.
func cutNumber(text string) (figure float64, rest string, isNumber bool) {
	end := digitsEnd(text, 0)
	if end == 0 {
		return 0, text, false
	}
	number := text[:end]
	if end+1 < len(text) && (text[end] == '.' || text[end] == ',') && isDigit(text[end+1]) {
		end = digitsEnd(text, end+1)
		number = strings.Replace(text[:end], ",", ".", 1)
	} else if whole, isWhole := parseWhole(number); isWhole {
		return float64(whole), text[end:], true
	}
	figure, err := strconv.ParseFloat(number, 64)
	return figure, text[end:], err == nil
}

func digitsEnd(text string, from int) int {
	for from < len(text) && isDigit(text[from]) {
		from++
	}
	return from
}

func trimSpaces(text string) string {
	for text != "" && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return text
}
