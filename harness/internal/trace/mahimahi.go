package trace

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/wale/wale/emulator"
)

// mahimahiText has a time in milliseconds on each line. It may have blank lines, comments from # on, and a header line.
type mahimahiText struct {
	text string
	// heedsHeader refuses one that names another unit.
	heedsHeader bool
}

// each calls visit with the times, in their order.
func (m mahimahiText) each(visit func(time.Duration)) error {
	var last time.Duration
	number, mayBeHeader := 0, true
	for line := range strings.SplitSeq(m.text, "\n") {
		number++
		line, comment, _ := strings.Cut(line, "#")
		if comment != "" && spreadsheetError.MatchString(comment) {
			return faultAt(number, "a spreadsheet's error stands where a time belongs")
		}
		line = trimPadding(line)
		if line == "" {
			continue
		}
		at, err := parseTime(line)
		switch {
		case err != nil && mayBeHeader && isHeader(line):
			if unit := otherUnit.FindStringSubmatch(startOf(line)); unit != nil && m.heedsHeader {
				return faultAt(number, "the header names the unit %q, but a mahimahi trace holds times in milliseconds", unit[1])
			}
		case err != nil:
			return faultAt(number, "%s %w", quote(line), err)
		case at < last:
			return faultAt(number, "%d comes after %d; times must not decrease. If these are rates, give their unit and step; if delays, use delay_trace",
				at.Milliseconds(), last.Milliseconds())
		default:
			last = at
			visit(at)
		}
		mayBeHeader = false
	}
	return nil
}

func writeTime(out *bufio.Writer, at time.Duration) {
	line := strconv.AppendInt(out.AvailableBuffer(), at.Milliseconds(), 10)
	_, _ = out.Write(append(line, '\n')) // Flush reports any error
}

// trace also returns the digest of the times.
func (m mahimahiText) trace(o Options) (*emulator.Trace, string, error) {
	hash := sha256.New()
	hashed := bufio.NewWriter(hash)
	times := make([]time.Duration, 0, mostRows(m.text))
	var last time.Duration
	err := m.each(func(at time.Duration) {
		writeTime(hashed, at)
		last = at
		if at >= o.Offset {
			times = append(times, at-o.Offset)
		}
	})
	if err != nil {
		return nil, "", err
	}
	if o.Offset > 0 && o.Offset >= last {
		return nil, "", offsetTooLate(o.Offset, last)
	}
	_ = hashed.Flush() // a hash never fails
	trace, err := emulator.NewTrace(times)
	if err == nil && o.Scale != 0 && o.Scale != 1 {
		trace, err = scaleOpportunities(times, o.Scale)
	}
	return trace, fmt.Sprintf("%x", hash.Sum(nil)), err
}

// scaleOpportunities turns each millisecond into a rate, since opportunities have one size.
func scaleOpportunities(times []time.Duration, scale float64) (*emulator.Trace, error) {
	scaled := &rateSink{cut: cut{scale: scale}}
	to := &steps{sink: scaled}
	to.expect(min(2*len(times), int(times[len(times)-1].Milliseconds())))
	bits := 0.0
	for i, at := range times {
		bits += float64(8 * emulator.OpportunitySize)
		if at > 0 && (i+1 == len(times) || times[i+1] != at) {
			from := max(to.end, at-time.Millisecond)
			to.add(from, 0)
			to.add(at, bits/(at-from).Seconds())
			bits = 0
		}
	}
	return scaled.trace()
}

var (
	otherUnit        = regexp.MustCompile(`(?i)(?:^|[ _(\[])(s|secs?|seconds|[uµn]s|(?:micro|nano)seconds|[kmg]?bps|[kmg]bit/s)[)\]]?$`)
	spreadsheetError = regexp.MustCompile(`^(N/A|NAME\?|(VALUE|REF|NUM|NULL|DIV/0)!)[\s",;]*$`)
	missingValue     = regexp.MustCompile(`(?i)^(nan|inf|infinity|n/?a|null)$`)
)

// isHeader tells a header from a first time that is damaged.
func isHeader(line string) bool {
	return !strings.ContainsAny(line[:1], "+-.0123456789") && strings.ContainsFunc(line, unicode.IsLetter) && !missingValue.MatchString(line)
}

var (
	errNotWhole = errors.New("is not a whole number of milliseconds; a line of a mahimahi trace holds one, with no separators")
	errTooLate  = fmt.Errorf("is later than %v; times are milliseconds from the start", maxTime)
)

func parseTime(text string) (time.Duration, error) {
	// One zero after a point is how programs print whole floats. Three might group thousands.
	text = strings.TrimSuffix(text, ".0")
	var at time.Duration
	for _, digit := range []byte(text) {
		if digit < '0' || digit > '9' {
			return parseScientific(text)
		}
		at = 10*at + time.Duration(digit-'0')*time.Millisecond
		if at > maxTime {
			return 0, errTooLate
		}
	}
	return at, nil
}

// parseScientific reads a time as NumPy saves it. One with too few digits, as in a spreadsheet's
// 1.23E+05, was rounded.
func parseScientific(text string) (time.Duration, error) {
	mark := strings.IndexAny(text, "eE")
	if mark < len("1.0") || text[1] != '.' {
		return 0, errNotWhole
	}
	exponent, _ := strconv.Atoi(text[mark+1:])
	ms, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil || ms < 0 || ms != math.Trunc(ms) || exponent > mark-len("1."):
		return 0, errNotWhole
	case ms > float64(maxTime.Milliseconds()):
		return 0, errTooLate
	}
	return time.Duration(ms) * time.Millisecond, nil
}
