package trace

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/wale/wale/internal/wire"
)

// side is the end of a test at which figures were taken.
type side int

const (
	unstated side = iota // as before iperf 3.7
	sender
	receiver
)

// iperf3Report is what one end says of one test.
type iperf3Report struct {
	hasTest, isUDP, isServer, isReverse bool
	block, segment                      float64

	// intervals has those of both sides after --bidir. Main is the side of the last called "sum".
	intervals [receiver + 1][]iperf3Interval
	main      side
	count     int

	// receivesReverse is true if the receiver's intervals are those called "sum_bidir_reverse".
	receivesReverse bool

	// These are from the summary, in bytes, and zero if it lacks them. Delivered is what the other end received.
	sent, delivered, received, receivedInReverse float64
	lostPercent                                  float64

	server  *iperf3Report
	failure string
	isCut   bool
}

type iperf3Interval struct{ seconds, bits float64 }

// iperf3Sum is of all streams, over an interval or the whole test.
type iperf3Sum struct {
	start, end, bits, bytes, lostPercent float64
	side                                 side
	isOmitted                            bool
	// hint is the side that its keys suggest.
	hint side
}

func readIperf3(text string, to *steps) error {
	report, err := parseIperf3(text)
	if err != nil {
		return err
	}
	factor := report.wireFactor()
	if report.isCut {
		to.warn("ends in the middle of a line, which is left out")
	}
	if report.count > 0 && report.failure != "" {
		to.warn("is of a test that ended early: %s", quoteUpTo(200, report.failure))
	}
	if report.main == sender && report.server != nil && report.server.count > 0 {
		report = report.server
	}
	if report.count == 0 && report.failure != "" {
		return fmt.Errorf("iperf3 measured nothing: %s", quoteUpTo(200, report.failure))
	} else if report.count == 0 {
		return errors.New("this JSON has no intervals, as that of iperf3 -J does")
	}

	intervals, stated := report.intervals[receiver], report.received
	switch {
	case report.receivesReverse:
		stated = report.receivedInReverse
	case intervals == nil && report.main == unstated:
		intervals, stated = report.intervals[unstated], 0
	case intervals == nil:
		intervals, stated = report.intervals[sender], report.sent
		to.warn("has the sender's figures, which count what it wrote to its socket%s; record the receiver's, as iperf3 -R does", report.shortfall())
	}
	to.expect(len(intervals))
	bytes := 0.0
	for i, interval := range intervals {
		if err := to.extend(interval.seconds*float64(time.Second), interval.bits*factor); err != nil {
			return fmt.Errorf("interval %d: %w", i+1, err)
		}
		bytes += interval.seconds * interval.bits / 8
	}
	// The summary also counts what came after the last interval.
	if stated > 0 && differs(bytes, stated, 0.02) {
		to.warn("has %.0f bytes in its intervals, but iperf3's summary states %.0f", bytes, stated)
	}
	return nil
}

// shortfall says how much of the sender's data did not arrive, if the summary tells.
func (p *iperf3Report) shortfall() string {
	percent := p.lostPercent
	if percent == 0 && p.delivered > 0 && p.sent > 0 {
		percent = 100 * (1 - p.delivered/p.sent)
	}
	if !(percent >= 1) {
		return ""
	}
	return fmt.Sprintf(", and of which %.0f%% had not arrived at the end", percent)
}

func (p *iperf3Report) wireFactor() float64 {
	if p.isUDP {
		return wireFactor(p.block, udpHeaders)
	}
	return wireFactor(p.segment, tcpHeaders)
}

const (
	timestampsSize = 12
	tcpHeaders     = wire.IPv4Size + wire.TCPSize + timestampsSize
	udpHeaders     = wire.IPv4Size + wire.UDPSize
)

// wireFactor turns a rate of payload into one of IP packets, as links count.
func wireFactor(payload, headers float64) float64 {
	const usualSegment = 1448
	if !(payload >= 1) || payload > usualSegment+timestampsSize { // the replay's link has packets of the usual size
		payload = usualSegment
	}
	return 1 + headers/payload
}

// parseIperf3 reads the one object of -J, or the events of --json-stream. A server's log also has objects without a test.
func parseIperf3(text string) (*iperf3Report, error) {
	r := newJSONReader(text, Iperf3)
	report, hasEvents := &iperf3Report{}, false
	for r.at < len(text) && r.err == nil {
		start := *r
		if event, isEvent := r.event(); isEvent {
			hasEvents = true
			if !report.readEvent(r, event, start) {
				break
			}
		} else {
			next := &iperf3Report{}
			next.read(r)
			switch {
			case report.count == 0:
				report = next
			case next.count > 0 && !hasEvents: // --json-stream-full-output repeats the events
				return nil, secondTest(&start)
			}
		}
		r.at = skipMessages(text, r.at)
	}
	report.settleSide()
	return report, r.err
}

func secondTest(at *jsonReader) error {
	return faultAt(at.line(), "a second test starts here; a trace holds one")
}

// event looks ahead for the name of one.
func (r *jsonReader) event() (name string, isEvent bool) {
	ahead := *r
	for key := range ahead.object() {
		switch key {
		case "event":
			return ahead.string(), true
		case "data": // first, if a tool has sorted the keys
		default:
			return "", false
		}
	}
	// The last line of a stream may be cut before its name.
	return "", ahead.err != nil && r.at > 0
}

// readEvent returns false if this one is cut short and the last, as when iperf3 is killed.
func (p *iperf3Report) readEvent(r *jsonReader, event string, start jsonReader) bool {
	if event == "start" && p.count > 0 {
		r.err = secondTest(&start)
	}
	before := *p
	for key := range r.object() {
		if key == "data" && event == "interval" {
			p.readInterval(r)
		} else if key == "data" {
			p.readPart(r, event)
		}
	}
	if r.err != nil && r.at == len(r.text) && before.count > 0 {
		*p = before
		p.isCut, r.err = true, nil
		return false
	}
	return true
}

func (p *iperf3Report) read(r *jsonReader) {
	for key := range r.object() {
		p.readPart(r, key)
	}
	p.settleSide()
}

func (p *iperf3Report) readPart(r *jsonReader, name string) {
	switch name {
	case "start":
		p.readStart(r)
	case "intervals":
		for range r.list() {
			p.readInterval(r)
		}
	case "end":
		p.readEnd(r)
	case "server_output_json":
		p.server = &iperf3Report{isServer: true}
		p.server.read(r)
	case "error":
		p.failure = r.string()
	}
}

func (p *iperf3Report) readStart(r *jsonReader) {
	for key := range r.object() {
		switch key {
		case "accepted_connection":
			p.isServer = true
		case "tcp_mss_default":
			p.segment = r.number()
		case "tcp_mss": // as asked for by -M, which counts TCP's options
			p.segment = r.number() - timestampsSize
		case "test_start":
			p.hasTest = true
			for key := range r.object() {
				switch key {
				case "protocol":
					p.isUDP = strings.EqualFold(r.string(), "udp")
				case "blksize":
					p.block = r.number()
				case "reverse":
					p.isReverse = r.flag()
				}
			}
		}
	}
}

// settleSide finds the side of intervals that do not tell theirs, from who ran the test in which direction.
func (p *iperf3Report) settleSide() {
	if p.main != unstated || !p.hasTest {
		return
	}
	p.main = receiver
	if p.isServer == p.isReverse {
		p.main = sender
	}
	p.intervals[p.main], p.intervals[unstated] = p.intervals[unstated], nil
}

// readInterval takes "sum" and "sum_bidir_reverse". Up to iperf 3.10, both are called "sum".
func (p *iperf3Report) readInterval(r *jsonReader) {
	p.count++
	hasSum := false
	for key := range r.object() {
		if key != "sum" && key != "sum_bidir_reverse" {
			continue
		}
		sum := readSum(r)
		hasSum = sum.bits >= 0
		if !hasSum {
			break
		}
		side := cmp.Or(sum.side, sum.hint)
		if key == "sum" {
			p.main = side
		} else {
			p.receivesReverse = side == receiver
		}
		if !sum.isOmitted {
			p.intervals[side] = append(p.intervals[side], iperf3Interval{sum.end - sum.start, sum.bits})
		}
	}
	if !hasSum {
		r.fail("interval %d has no sum with bits_per_second", p.count)
	}
}

// readEnd takes the totals. Where a key comes twice, "sender" tells whether this end sent the data that it counts.
func (p *iperf3Report) readEnd(r *jsonReader) {
	for key := range r.object() {
		if !strings.HasPrefix(key, "sum") {
			continue
		}
		switch sum := readSum(r); {
		case key == "sum_received_bidir_reverse":
			p.receivedInReverse = sum.bytes
		case key == "sum_received":
			p.delivered = sum.bytes
			if sum.side != sender {
				p.received = sum.bytes
			}
		case sum.side != receiver && (key == "sum" || key == "sum_sent"):
			p.sent, p.lostPercent = sum.bytes, max(p.lostPercent, sum.lostPercent)
		}
	}
}

func readSum(r *jsonReader) iperf3Sum {
	sum := iperf3Sum{bits: math.NaN()}
	for key := range r.object() {
		switch key {
		case "start":
			sum.start = r.number()
		case "end":
			sum.end = r.number()
		case "bits_per_second":
			sum.bits = r.number()
		case "bytes":
			sum.bytes = r.number()
		case "lost_percent":
			sum.lostPercent = r.number()
		case "omitted":
			sum.isOmitted = r.flag()
		case "retransmits":
			sum.hint = sender
		case "jitter_ms":
			sum.hint = receiver
		case "sender":
			sum.side = receiver
			if r.flag() {
				sum.side = sender
			}
		}
	}
	return sum
}
