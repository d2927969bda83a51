package trace

import (
	"math"
	"strings"
	"time"
	"unicode/utf8"
)

// withoutDecoration removes what would hide a reply: a page's no-break spaces, and a terminal's colours.
func withoutDecoration(text string) string {
	text = strings.ReplaceAll(text, "\u00a0", " ")
	if !strings.Contains(text, "\x1b[") {
		return text
	}
	var plain strings.Builder
	plain.Grow(len(text))
	for text != "" {
		before, after, _ := strings.Cut(text, "\x1b[")
		plain.WriteString(before)
		after = strings.TrimLeft(after, "0123456789;?")
		text = after[min(1, len(after)):] // a letter ends the sequence
	}
	return plain.String()
}

// pingDialect tells whether the start of a text is the output of ping, and whether that numbers its requests, as all but Windows do.
func pingDialect(start string) (isPing, isNumbered bool) {
	for line := range strings.Lines(withoutDecoration(start)) {
		line = trimPadding(line)
		f := fieldsOf(line)
		switch {
		case isComment(line) || hasControls(line):
		case f.sequence >= 0 && (f.hasTTL || strings.Contains(line, "icmp_") || strings.Contains(line, " time=")):
			return true, true
		case strings.Contains(line, "icmp_seq ") || (isUnixHeading(line) && strings.Contains(line, "bytes")):
			return true, true
		case strings.Contains(line, " packets transmitted, "):
			return true, true
		case f.isReply() && (f.hasTTL || mayHaveIPv6Address(line)), f.totalCount == len(f.totals) && strings.Contains(line, "(100%"):
			isPing = true
		}
	}
	return isPing, false
}

// mayHaveIPv6Address is for Windows, which prints no TTL then.
func mayHaveIPv6Address(line string) bool {
	const colonsInFull = 7
	return strings.Contains(line, "::") || strings.Count(line, ":") > colonsInFull
}

func isPing(start string) bool {
	is, _ := pingDialect(start)
	return is
}

func isUnixHeading(line string) bool {
	return strings.Contains(line, "PING ") || strings.Contains(line, "PING6(") || strings.Contains(line, "ПІНГ ")
}

// pingReader reads the lines of ping into a log.
type pingReader struct {
	*echoLog
	stamps
	line       int
	isNumbered bool
	// lastReply is its line.
	lastReply string
	// hasHeading is true once that has been seen, and countsFromZero if ping is not Linux's.
	hasHeading, countsFromZero bool
	// isClosed is true below the totals.
	isClosed bool

	// For Windows: next is the number that the next request gets, and errors counts those that a router may have refused.
	next, errors int
	// isBelowHeading is true if the last line that mattered ended in a colon.
	isBelowHeading bool
}

func readPing(text string, o Options, to *steps) error {
	p := &pingReader{echoLog: newEchoLog("ping", "has no times, neither before its lines (-D) nor in its statistics")}
	_, p.isNumbered = pingDialect(startOf(text))
	p.waits = !p.isNumbered
	p.echoes = make([]echo, 0, min(mostRows(text), len(text)/len("seq=1 time=1ms")))
	text = withoutDecoration(text)
	left := len(strings.TrimRightFunc(text, isPadding))
	for line := range strings.Lines(text) {
		p.line++
		left -= len(line)
		if err := p.readLine(line, left <= 0); err != nil {
			return err
		}
	}
	p.echoLog.hasFractions = p.stamps.hasFractions
	p.findEnds()
	if err := p.replay(o.Step, to); err != nil {
		return err
	}
	read := p.totals()
	if extra := p.stated.received - read.received; extra > 0 && extra <= p.errors { // Windows counts a router's refusal as received
		p.stated.received = read.received
	}
	p.stated.check(read, "ping's statistics", to)
	return nil
}

// findEnds adds the requests that were lost before the first reply and after the last. Without its heading, a file may start anywhere.
func (p *pingReader) findEnds() {
	start := 1
	if p.countsFromZero {
		start = 0
	}
	switch {
	case !p.isNumbered && p.stated.sent == p.next+1: // Ctrl-C came during a request
		p.include(p.next)
	case p.isNumbered && (p.hasHeading || p.first <= start):
		p.startsAt(min(start, p.first))
	}
}

func (p *pingReader) readLine(whole string, isLast bool) error {
	line := trimPadding(whole)
	if line == "" || line[0] == '#' {
		return nil
	}
	f := fieldsOf(line)
	switch {
	case isLast && f.hasTTL && !f.isReply(): // an editor may have ended the line
		return nil
	case !strings.HasSuffix(whole, "\n") && p.isCut(line, f):
		return nil
	case p.isNumbered:
		return p.readUnixLine(line, f)
	}
	return p.readWindowsLine(line, f)
}

// isCut is true if the last line is the start of a reply, as when ping was killed.
func (p *pingReader) isCut(line string, f pingFields) bool {
	last := fieldsOf(p.lastReply)
	if f.isReply() {
		return last.hasTTL && !f.hasTTL
	}
	source, _, _ := strings.Cut(p.lastReply, "=")
	return (source != "" && (strings.HasPrefix(source, line) || strings.HasPrefix(line, source))) || (f.sequence >= 0 && isDigit(line[len(line)-1]))
}

func (p *pingReader) addReply(number int, line string, f pingFields) {
	p.lastReply = line
	p.echoes = append(p.echoes, echo{
		number: number, rtt: f.ms * float64(time.Millisecond), sentAt: p.sentAt(line, f.ms), line: int32(p.line), isDuplicate: hasByte(line, '!'),
	})
}

func (p *pingReader) readUnixLine(line string, f pingFields) error {
	const longJump, earlyNumber = 1000, 10
	switch {
	case f.isReply() && f.sequence >= 0:
		previous := p.previous
		number := p.mention(f.sequence)
		if p.isClosed || (f.sequence < earlyNumber && number > previous+longJump) {
			return p.secondRun(p.line)
		}
		p.countsFromZero = p.countsFromZero || f.isBusyBox
		p.addReply(number, line, f)
	case f.hasTTL:
		return faultAt(p.line, "this is not a reply as ping prints it, with icmp_seq and time")
	case f.sequence >= 0:
		p.mention(f.sequence)
	case isUnixHeading(line):
		if p.hasRequests || p.isClosed {
			return p.secondRun(p.line)
		}
		p.hasHeading = true
		p.countsFromZero = strings.Contains(line, "PING6(") || (strings.Contains(line, "): ") && strings.Contains(line, "data bytes"))
	case f.totalCount > 0 && p.isClosed:
		p.stated.mean, p.stated.precision = meanIn(line), float64(time.Microsecond)
	default:
		p.readUnixRemark(line)
	}
	return nil
}

func (p *pingReader) readUnixRemark(line string) {
	if _, rest, isTimeout := strings.Cut(line, "icmp_seq "); isTimeout { // on macOS
		if sequence, _, isNumber := cutNumber(rest); isNumber && sequence < math.MaxUint32 {
			p.mention(int(sequence))
		}
	} else if totals, found := totalsOf(line); found {
		p.stated.sent, p.stated.received, p.span = totals.sent, totals.received, totals.span
		p.isClosed = true
	}
}

// readWindowsLine takes each sentence between the heading and the totals for a lost request, whatever it says.
func (p *pingReader) readWindowsLine(line string, f pingFields) error {
	switch {
	case f.isReply():
		if p.isBelowHeading && (len(p.echoes) > 0 || p.isClosed) {
			return p.secondRun(p.line)
		}
		// After Ctrl-Break, ping prints its totals and goes on.
		p.isClosed, p.isBelowHeading, p.stated = false, false, echoTotals{}
		p.addReply(p.nextRequest(), line, f)
	case f.totalCount > 1 && !p.isClosed:
		p.stated.sent, p.stated.received = int(f.totals[0]), int(f.totals[1])
		p.isClosed, p.isBelowHeading = true, false
	case f.totalCount == len(f.totals):
		p.stated.mean, p.stated.precision = f.totals[2]*float64(time.Millisecond), float64(time.Millisecond)
		p.isBelowHeading = false
	case strings.HasSuffix(line, ":") || strings.HasSuffix(line, "："):
		if !p.hasHeading && len(p.echoes) == 0 {
			p.hasHeading, p.hasRequests, p.next = true, false, 0 // what stood above it was not from ping
		}
		p.isBelowHeading = true
	case !p.isClosed && isSentence(line):
		p.nextRequest()
		if hasByte(line, ':') {
			p.errors++
		}
	}
	return nil
}

func (p *pingReader) nextRequest() int {
	p.include(p.next)
	p.next++
	return p.next - 1
}

// isSentence allows for the full stops of other scripts. In Shift JIS, the second byte of one is a letter.
func isSentence(line string) bool {
	end := line[max(0, len(line)-2):]
	return strings.HasSuffix(end, ".") || strings.HasSuffix(end, "?") || end[0] >= utf8.RuneSelf
}
