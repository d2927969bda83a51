package trace

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

// echo is a request that was answered.
type echo struct {
	number int
	rtt    float64 // in nanoseconds
	sentAt float64 // in seconds, or NaN
	line   int32
	// isDuplicate is true if it may repeat an earlier one.
	isDuplicate bool
}

// echoTotals are what a log has, or what it states. Zero is unknown.
type echoTotals struct {
	sent, received int
	mean           float64 // of the round trips, in nanoseconds
	// precision is how far the stated mean may be off by the rounding of the replies.
	precision float64
}

func (t *echoTotals) addReply(rtt float64) {
	t.received++
	t.mean += (rtt - t.mean) / float64(t.received)
}

// check warns if what was read differs from these totals, which the file states.
func (t echoTotals) check(read echoTotals, whose string, to *steps) {
	const roundedShare = 0.01 // ping prints three digits
	switch {
	case t.sent > 0 && (read.sent != t.sent || read.received != t.received):
		to.warn("has %d replies to %d requests, but %s state %d to %d", read.received, read.sent, whose, t.received, t.sent)
	case t.mean > 0 && differs(read.mean, t.mean, roundedShare+t.precision/t.mean):
		to.warn("has a mean round trip of %.4g ms, but %s state %.4g", read.mean/float64(time.Millisecond), whose, t.mean/float64(time.Millisecond))
	}
}

// echoLog is what ping or a program like it has recorded: numbered requests at a steady interval.
type echoLog struct {
	// program names it in messages, and withoutTimes says why it needs step.
	program, withoutTimes string

	echoes []echo
	// first and last are the numbers of the requests that are known to have been sent, and previous is the last mentioned.
	first, last, previous int
	hasRequests           bool

	stated echoTotals
	// span is the stated time from the first request to the last, or zero.
	span time.Duration
	// hasFractions is false if the times are whole seconds.
	hasFractions bool
	// waits is true of a program that sends nothing while it waits for a reply.
	waits bool
}

func newEchoLog(program, withoutTimes string) *echoLog {
	return &echoLog{program: program, withoutTimes: withoutTimes, hasFractions: true}
}

// mention notes that a request was sent, and returns its number. ICMP's have 16 bits and wrap, and a reply may be late.
func (log *echoLog) mention(sequence int) int {
	const latest = 1 << 13
	number := sequence
	if log.hasRequests {
		number = log.previous + int(uint16(sequence-log.previous+latest)) - latest
	}
	log.include(number)
	log.previous = number
	return number
}

func (log *echoLog) include(number int) {
	if !log.hasRequests {
		log.first, log.last, log.hasRequests = number, number, true
	}
	log.first, log.last = min(log.first, number), max(log.last, number)
}

// startsAt is for a log that is known to be there from its first request, so that its totals tell the last.
func (log *echoLog) startsAt(number int) {
	log.include(number)
	log.last = max(log.last, log.first+log.stated.sent-1)
}

func (log *echoLog) secondRun(line int) error {
	return faultAt(line, "a second %s starts here; a trace holds one, so give each its own file", log.program)
}

func (log *echoLog) errNeedsStep() error {
	return fmt.Errorf("this output of %s %s; give its interval as step, as in {file: NAME, step: 1s}", log.program, log.withoutTimes)
}

// order sorts the echoes by their numbers, and leaves out duplicates. A number that comes again
// much later, without a mark and without totals to check against, is from a second run.
func (log *echoLog) order() error {
	byNumber := func(a, b echo) int { return cmp.Compare(a.number, b.number) }
	if !slices.IsSortedFunc(log.echoes, byNumber) {
		slices.SortStableFunc(log.echoes, byNumber)
	}
	kept := log.echoes[:1]
	for i, e := range log.echoes[1:] {
		switch before := log.echoes[i]; {
		case e.number != kept[len(kept)-1].number:
			kept = append(kept, e)
		case e.isDuplicate || e.line == before.line+1 || log.stated.sent > 0:
			log.stated.mean = 0 // it counts the duplicates
		default:
			return log.secondRun(int(e.line))
		}
	}
	log.echoes = kept
	return nil
}

func (log *echoLog) totals() echoTotals {
	read := echoTotals{sent: log.last - log.first + 1}
	for _, e := range log.echoes {
		read.addReply(e.rtt)
	}
	return read
}

// replay has a slot for each request, with half of its round trip. A step of zero is found from the log.
func (log *echoLog) replay(step time.Duration, to *steps) error {
	if len(log.echoes) == 0 {
		return fmt.Errorf("this output of %s has no reply in it", log.program)
	}
	if err := log.order(); err != nil {
		return err
	}
	interval := float64(step)
	if step == 0 {
		interval = log.interval(to)
	}
	if !(interval > 0) {
		return log.errNeedsStep()
	}
	to.expect(min(2*len(log.echoes), log.last-log.first) + 1)
	before := echo{number: log.first - 1, sentAt: math.NaN()}
	for _, e := range log.echoes {
		gap := float64(e.number-before.number-1) * interval
		if waited := (e.sentAt-before.sentAt)*float64(time.Second) - interval; log.waits && step == 0 && gap > 0 && waited > gap {
			gap = waited
		}
		if err := cmp.Or(to.extend(gap, lost), to.extend(interval, e.rtt/2)); err != nil {
			return err
		}
		before = e
	}
	return to.extend(float64(log.last-before.number)*interval, lost)
}

// interval returns the nanoseconds between requests, or zero if the log does not tell.
func (log *echoLog) interval(to *steps) float64 {
	const leastWholeSeconds = 20
	seconds, requests, pauses := log.steadyTime()
	if pauses.count > 0 {
		to.warn("has a pause or a jump of the clock of %v before request %d; such time is left out (%d in all)",
			time.Duration(pauses.longest*float64(time.Second)).Round(time.Second), pauses.before, pauses.count)
	}
	isTimed := seconds > 0 && requests > 0
	switch {
	case log.span > 0 && log.stated.sent > 1 && pauses.count == 0 && (!isTimed || !log.hasFractions):
		return float64(log.span) / float64(log.stated.sent-1)
	case !isTimed:
		return 0
	case !log.hasFractions && seconds < leastWholeSeconds:
		to.warn("has whole seconds over only %.0f s, so its interval of %.3g s is rough; give step", seconds, seconds/float64(requests))
	}
	return seconds * float64(time.Second) / float64(requests)
}

// pauses are where the times do not fit the numbers, as when the machine slept.
type pauses struct {
	count   int
	longest float64 // in seconds
	before  int
}

// steadyTime returns the seconds that some requests took, which are all but those around pauses.
func (log *echoLog) steadyTime() (seconds float64, requests int, left pauses) {
	const factor, slack = 3, 2 // how far the time of a reply may be off, the second in seconds
	timed := log.echoes
	isUntimed := func(e echo) bool { return math.IsNaN(e.sentAt) }
	if slices.ContainsFunc(timed, isUntimed) {
		timed = slices.DeleteFunc(slices.Clone(timed), isUntimed)
	}
	if len(timed) < 2 {
		return 0, 0, left
	}
	usual := log.usualInterval(timed)
	first, last := timed[0], timed[len(timed)-1]
	seconds, requests = last.sentAt-first.sentAt, last.number-first.number
	for i, e := range timed[1:] {
		took, count := e.sentAt-timed[i].sentAt, e.number-timed[i].number
		expected := usual * float64(count)
		isTimeout := log.waits && count > 1
		isPause := !isTimeout && (took > factor*expected+slack || took < expected/factor-slack)
		if isPause || isTimeout {
			seconds -= took
			requests -= count
		}
		if isPause {
			left.count++
			if length := math.Abs(took - expected); length > left.longest {
				left.longest, left.before = length, e.number
			}
		}
	}
	return seconds, requests, left
}

// usualInterval is the median of a sample, in seconds.
func (log *echoLog) usualInterval(timed []echo) float64 {
	const samples, stretches = 1000, 8
	apart := 1
	if !log.hasFractions && !log.waits { // neighbours may have the same second
		apart = max(1, len(timed)/stretches)
	}
	var intervals []float64
	for i := apart; i < len(timed); i += max(1, len(timed)/samples) {
		from, to := timed[i-apart], timed[i]
		intervals = append(intervals, (to.sentAt-from.sentAt)/float64(to.number-from.number))
	}
	slices.Sort(intervals)
	return intervals[(len(intervals)-1)/2]
}
