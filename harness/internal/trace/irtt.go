package trace

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
	"time"
)

// Both forms of irtt's output give each way half of the round trip, since one-way figures hold the offset of two clocks.

func (t *table) irttColumns() (columns []int) {
	for _, name := range []string{"rtt", "uplink", "downlink"} {
		column := slices.IndexFunc(t.header, func(title string) bool { return strings.EqualFold(title, name) })
		if column < 0 {
			return nil
		}
		columns = append(columns, column)
	}
	return columns
}

func (t *table) readIrtt(o Options, to *steps) error {
	indices := t.irttColumns()
	if indices == nil {
		return errors.New("the header of irtt's CSV has timestamp, rtt, uplink and downlink")
	}
	var columns [3]*column
	for i, index := range indices {
		columns[i] = t.column(index, o, timeUnitOf, to)
	}
	known := math.NaN()
	return t.readTimed(o, indices, to, func(row []string) (float64, error) {
		rtt, unit, rttErr := columns[0].read(row)
		up, _, upErr := columns[1].read(row)
		down, _, downErr := columns[2].read(row)
		switch err := cmp.Or(rttErr, upErr, downErr); {
		case err != nil:
			return 0, err
		case up == -1:
			return lost, nil
		case down == -1:
			return lostBack, nil
		case rtt > 0:
			known = rtt / 2 * cmp.Or(unit, o.Unit, float64(time.Millisecond))
		}
		return known, nil
	})
}

func readIrttJSON(text string, to *steps) error {
	r := newJSONReader(text, Irtt)
	var read, stated echoTotals
	var interval time.Duration
	for key := range r.object() {
		switch key {
		case "config":
			interval = readIrttInterval(r)
		case "stats":
			stated = readIrttStats(r)
		case "round_trips":
			if read.sent > 0 {
				r.fail("a second list of round trips starts here; a trace holds one")
				break
			}
			to.expect(strings.Count(text, `lost"`))
			read = readRoundTrips(r, holdRows(to, interval))
		}
	}
	r.expectEnd()
	if r.err == nil && read.received == 0 {
		return errors.New("this output of irtt has no reply in it")
	}
	stated.check(read, "irtt's statistics", to)
	return r.err
}

func readIrttInterval(r *jsonReader) (interval time.Duration) {
	for key := range r.object() {
		switch key {
		case "params":
			interval = readIrttInterval(r)
		case "interval":
			interval = min(time.Duration(r.whole()), maxTime)
		}
	}
	return interval
}

func readIrttStats(r *jsonReader) (stated echoTotals) {
	for key := range r.object() {
		switch key {
		case "packets_sent":
			stated.sent = int(r.whole())
		case "packets_received":
			stated.received = int(r.whole())
		case "rtt":
			stated.mean = r.numberAt("mean")
		}
	}
	return stated
}

// numberAt reads an object, and returns the number of one key or NaN.
func (r *jsonReader) numberAt(wanted string) float64 {
	figure := math.NaN()
	for key := range r.object() {
		if key == wanted {
			figure = r.number()
		}
	}
	return figure
}

func readRoundTrips(r *jsonReader, held *heldRows) (read echoTotals) {
	var first int64
	for number := range r.list() {
		sentAt, rtt, loss := int64(-1), math.NaN(), ""
		for key := range r.object() {
			switch key {
			case "lost":
				loss = r.string()
			case "timestamps":
				sentAt = readSendTime(r)
			case "delay":
				rtt = r.numberAt("rtt")
			}
		}
		delay := rtt / 2
		switch {
		case loss == "true_down":
			delay = lostBack
		case strings.HasPrefix(loss, "true"):
			delay = lost
		case rtt >= 0:
			read.addReply(rtt)
		default:
			r.fail("round trip %d is not lost, and has no delay.rtt", number)
		}
		if number == 1 {
			first = sentAt
		}
		if sentAt < 0 {
			r.fail("round trip %d has no timestamps.client.send", number)
		} else if err := held.add(float64(sentAt-first), delay); err != nil {
			r.fail("round trip %d: %w", number, err)
		}
		read.sent = number
	}
	held.flush()
	return read
}

// readSendTime returns the client's, or -1. It prefers the monotonic clock, which nobody sets.
func readSendTime(r *jsonReader) int64 {
	at := int64(-1)
	for key := range r.object() {
		switch {
		case key == "client" || key == "send":
			at = readSendTime(r)
		case key == "monotonic" || (key == "wall" && at < 0):
			at = r.whole()
		}
	}
	return at
}
