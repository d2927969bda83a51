package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wale/wale/internal/spelling"
)

// cutFpingLine returns the host of a line such as these, and what is said of it.
//
//	[1700000000.12345] host : [0], 64 bytes, 45.8 ms (45.8 avg, 0% loss)
//	host : [1], timed out (45.8 avg, 50% loss)
//	host : xmt/rcv/%loss = 2/1/50%, min/avg/max = 45.8/45.8/45.8
//	host : 45.8 -
func cutFpingLine(line string) (host, report string) {
	before, report, _ := strings.Cut(trimPadding(line), " : ")
	before = strings.TrimRight(before, " ")
	host = before[strings.LastIndexByte(before, ' ')+1:]
	if isFpingProbe(report) || strings.HasPrefix(report, fpingTotals) || (host == before && isFpingList(report)) {
		return host, report
	}
	return "", ""
}

const fpingTotals = "xmt/rcv/%loss = "

func isFpingProbe(report string) bool {
	return strings.HasPrefix(report, "[") && strings.HasPrefix(report[digitsEnd(report, 1):], "], ")
}

// isFpingList is true of what -C prints at the end.
func isFpingList(report string) bool {
	return hasByte(report, ' ') && strings.ContainsAny(report, ".-") && strings.Trim(report, "0123456789.- ") == ""
}

// isFping takes a list alone only at the start, since a table may have a title like it.
func isFping(start string) bool {
	isFirst, hasOnlyLists := true, false
	for line := range strings.Lines(withoutDecoration(start)) {
		host, report := cutFpingLine(line)
		switch {
		case trimPadding(line) == "" || isComment(line):
			continue
		case host != "" && !isFpingList(report):
			return true
		}
		hasOnlyLists = host != "" && (isFirst || hasOnlyLists)
		isFirst = false
	}
	return hasOnlyLists
}

// fpingReader reads the lines about one host into a log.
type fpingReader struct {
	*echoLog
	stamps
	// list is the figures that -C prints at the end.
	list     string
	isClosed bool
}

func readFping(text string, o Options, to *steps) error {
	const mostHostsNamed = 20
	p := &fpingReader{echoLog: newEchoLog("fping", "has no times (-D)")}
	p.echoes = make([]echo, 0, min(mostRows(text), len(text)/len("a : [0], 1 bytes, 1 ms")))
	var hosts []string
	number := 0
	for line := range strings.Lines(withoutDecoration(text)) {
		number++
		host, report := cutFpingLine(line)
		if host == "" {
			continue
		}
		if len(hosts) < mostHostsNamed && !slices.Contains(hosts, host) {
			hosts = append(hosts, host)
		}
		if host == o.Column || (o.Column == "" && host == hosts[0]) {
			if err := p.readLine(number, line, report); err != nil {
				return err
			}
		}
	}
	switch {
	case o.Column == "" && len(hosts) > 1:
		return fmt.Errorf("this output of fping is of several hosts; choose with column among %s", quoteList(hosts))
	case o.Column != "" && !p.hasRequests && !p.isClosed:
		return fmt.Errorf("column: %w", spelling.Unknown("host", o.Column, hosts))
	case !p.hasRequests && p.list != "":
		return p.replayList(o.Step, to)
	case !p.hasRequests && p.isClosed:
		return errors.New("this output of fping has only totals; leave out its -q")
	}
	if p.isClosed && p.first < p.stated.sent-p.stated.received+1 { // else the start of the file is missing
		p.startsAt(0)
	}
	p.echoLog.hasFractions = p.stamps.hasFractions
	if err := p.replay(o.Step, to); err != nil {
		return err
	}
	p.stated.check(p.totals(), "fping's statistics", to)
	return nil
}

func (p *fpingReader) readLine(number int, line, report string) error {
	if figures, isTotals := strings.CutPrefix(report, fpingTotals); isTotals {
		sent, rest, _ := cutNumber(figures)
		received, rest, _ := cutNumber(strings.TrimPrefix(rest, "/"))
		p.stated = echoTotals{sent: int(min(sent, math.MaxInt32)), received: int(min(received, math.MaxInt32)), mean: meanIn(rest), precision: float64(10 * time.Microsecond)}
		p.isClosed = true
		return nil
	}
	if p.isClosed {
		return p.secondRun(number)
	}
	if !isFpingProbe(report) {
		p.list, p.isClosed = report, true
		return p.eachListed(number, func(ms float64) error {
			p.stated.sent++
			if ms >= 0 {
				p.stated.addReply(ms * float64(time.Millisecond))
			}
			return nil
		})
	}
	sequence, rest, isNumber := cutNumber(report[1:])
	_, rest, isReply := strings.Cut(rest, " bytes, ")
	ms, unit, hasFigure := cutNumber(rest)
	switch {
	case !isNumber || sequence >= math.MaxInt32:
	case strings.Contains(report, "timed out"):
		p.include(int(sequence))
		return nil
	case isReply && hasFigure && strings.HasPrefix(unit, " ms"):
		p.include(int(sequence))
		p.echoes = append(p.echoes, echo{number: int(sequence), rtt: ms * float64(time.Millisecond), sentAt: p.sentAt(trimPadding(line), ms), line: int32(number)})
		return nil
	case !strings.HasSuffix(line, "\n"): // fping was killed
		return nil
	}
	return faultAt(number, "this is not a reply as fping prints it")
}

// eachListed calls visit with the milliseconds of each request in the list, or with lost.
func (p *fpingReader) eachListed(line int, visit func(ms float64) error) error {
	for word := range strings.FieldsSeq(p.list) {
		ms, rest, isNumber := cutNumber(word)
		if word == "-" {
			ms = lost
		} else if !isNumber || rest != "" {
			return faultAt(line, "%s %w", quote(word), errNoNumber)
		}
		if err := visit(ms); err != nil {
			return err
		}
	}
	return nil
}

// replayList is for fping -q -C, which prints nothing else.
func (p *fpingReader) replayList(step time.Duration, to *steps) error {
	if step == 0 {
		return p.errNeedsStep()
	}
	to.expect(p.stated.sent)
	return p.eachListed(0, func(ms float64) error {
		if ms == lost {
			return to.extend(float64(step), lost)
		}
		return to.extend(float64(step), ms*float64(time.Millisecond/2))
	})
}
