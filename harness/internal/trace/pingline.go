package trace

import (
	"math"
	"strings"
	"time"
	"unicode/utf8"
)

// pingFields are the figures after = and < in a line of ping. They are known by their shape, which no
// translation changes. So the text may also be in a code page of Windows that was decoded as another.
//
//	64 bytes from 10.0.0.2: icmp_seq=1 ttl=64 time=40.1 ms
//	Antwort von 10.0.0.2: Bytes=32 Zeit<1ms TTL=64
//	Minimum = 1ms, Maximum = 3ms, Average = 2ms
type pingFields struct {
	// sequence and ms are negative if the line has none.
	sequence int
	ms       float64
	hasTTL   bool
	// isBusyBox is true of a bare "seq", which counts from 0.
	isBusyBox bool
	// totals are the first figures that have a space after the =.
	totals     [3]float64
	totalCount int
}

func (f pingFields) isReply() bool { return f.ms >= 0 }

func fieldsOf(line string) pingFields {
	f := pingFields{sequence: -1, ms: -1}
	other, hasPlainUnit := -1, false
	for {
		at := indexOfSign(line)
		if at < 0 {
			return f
		}
		key, sign, value := strings.TrimRight(line[:at], " "), line[at], trimSpaces(line[at+1:])
		isSpaced := len(value) < len(line[at+1:])
		figure, rest, isNumber := cutNumber(value)
		line = rest
		switch {
		case !isNumber || figure >= math.MaxUint32:
		case isSpaced:
			if f.totalCount < len(f.totals) {
				f.totals[f.totalCount] = figure
				f.totalCount++
			}
		case strings.HasSuffix(key, "seq") || strings.HasSuffix(key, "icmp_req"):
			f.sequence, f.isBusyBox = int(figure), strings.HasSuffix(key, " seq")
		case strings.HasSuffix(key, "ttl") || strings.HasSuffix(key, "TTL") || strings.HasSuffix(key, "hlim"):
			f.hasTTL = true
		case hasPlainUnit:
		default:
			unit, isPlain := unitAfter(rest, sign)
			if unit == 0 {
				other = int(figure)
				continue
			}
			f.ms, hasPlainUnit = figure*(float64(unit)/float64(time.Millisecond)), isPlain
			if sign == '<' {
				f.ms /= 2
			}
			if f.hasTTL && f.sequence < 0 { // a translated name of the sequence, since Windows has the TTL last
				f.sequence = other
			}
		}
	}
}

func indexOfSign(line string) int {
	for i := range len(line) {
		if line[i] == '=' || line[i] == '<' {
			return i
		}
	}
	return -1
}

// unitAfter returns zero unless a unit of time follows a figure. A word in another script stands for milliseconds.
func unitAfter(rest string, sign byte) (unit time.Duration, isPlain bool) {
	rest = trimSpaces(rest)
	end := 0
	for end < len(rest) && rest[end] > '>' {
		end++
	}
	word, next := rest[:end], trimSpaces(rest[end:])
	switch {
	case word == "" || (next != "" && (next[0] == '=' || next[0] == '<')): // it is the next key
		return 0, false
	case word == "ms" || word == "msec" || word == "mts" || (word == "m" && sign == '<'): // Kabyle, and Spanish on Windows
		return time.Millisecond, true
	case word == "us" || word == "usec" || word == "µs":
		return time.Microsecond, true
	case word == "s" || word == "sec":
		return time.Second, true
	case word[0] >= utf8.RuneSelf || word[0] == '?':
		return time.Millisecond, false
	}
	return 0, false
}

// pingTotals are those that Unix prints, in any language:
//
//	10 packets transmitted, 8 received, +1 errors, 20% packet loss, time 9012ms
type pingTotals struct {
	sent, received int
	span           time.Duration
}

// totalsOf takes the last two counts that fit the percentage, since a date may stand before them and other counts after.
func totalsOf(line string) (totals pingTotals, found bool) {
	if !hasByte(line, '%') || hasByte(line, '=') {
		return totals, false
	}
	var counts []float64
	for rest := startOf(line); rest != ""; {
		figure, after, isNumber := cutNumber(rest)
		if !isNumber {
			rest = rest[1:]
			continue
		}
		before := strings.TrimSuffix(startOf(line), rest)
		rest = after
		switch {
		case strings.HasPrefix(trimSpaces(after), "%") || strings.HasSuffix(before, " %"): // the second is Turkish
			totals, found = totalsFitting(counts, figure)
			totals.span = spanIn(after)
			return totals, found
		case !strings.HasSuffix(before, "+") && figure < math.MaxInt32:
			counts = append(counts, figure)
		}
	}
	return totals, false
}

func totalsFitting(counts []float64, percent float64) (pingTotals, bool) {
	for i := len(counts) - 1; i > 0; i-- {
		sent, received := counts[i-1], counts[i]
		if received <= sent && math.Abs(100*(1-received/sent)-percent) <= 1 {
			return pingTotals{sent: int(sent), received: int(received)}, true
		}
	}
	return pingTotals{}, false
}

// spanIn returns the first figure of a text if it is a time, or else zero.
func spanIn(text string) time.Duration {
	figure, rest, isNumber := cutNumber(strings.TrimLeftFunc(text, func(r rune) bool { return r < '0' || r > '9' }))
	if unit, _ := unitAfter(rest, '='); isNumber && unit == time.Millisecond && figure < math.MaxUint32 {
		return time.Duration(figure) * time.Millisecond
	}
	return 0
}

// meanIn returns the nanoseconds of the second figure in "min/avg/max = 1.1/2.2/3.3", or zero.
func meanIn(line string) float64 {
	_, figures, _ := strings.Cut(line, "= ")
	_, figures, _ = strings.Cut(figures, "/")
	ms, _, _ := cutNumber(figures)
	return ms * float64(time.Millisecond)
}
