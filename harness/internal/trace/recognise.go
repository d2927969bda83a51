package trace

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// quantity is what a trace is of.
type quantity string

const (
	rates  quantity = "rates"  // in bits per second
	delays quantity = "delays" // one way, in nanoseconds
)

// reading is one way to read a source.
type reading struct {
	key    string
	format Format
	// read may be called again, and gives the same steps. It is nil for mahimahi's format, which has times.
	read  func(to *steps) error
	times mahimahiText
}

// reading finds the format, and picks its reader.
func (s *Source) reading(of quantity, o Options) (reading, error) {
	key := o.keyFor(of)
	if s.isKept {
		return s.keptReading(key)
	}
	r := reading{key: key, format: o.Format}
	t := newTable(s.text, o)
	if r.format == "" {
		var err error
		r.format, err = recognise(s.text, t, of, o)
		if err != nil {
			return r, err
		}
	}
	switch r.format {
	case Mahimahi:
		r.times = mahimahiText{text: s.text, heedsHeader: o.Format == ""}
	case Sabre:
		r.read = func(to *steps) error { return readSabre(s.text, of, to) }
	case Iperf3:
		r.read = func(to *steps) error { return readIperf3(s.text, to) }
	case Flent:
		r.read = func(to *steps) error { return readFlent(s.text, of, o, to) }
	case Ping:
		r.read = func(to *steps) error { return readPing(s.text, o, to) }
	case Fping:
		r.read = func(to *steps) error { return readFping(s.text, o, to) }
	case Irtt:
		if isJSON(s.text) {
			r.read = func(to *steps) error { return readIrttJSON(s.text, to) }
			return r, o.refuseAllBut("irtt's JSON")
		}
		r.read = func(to *steps) error { return t.readIrtt(o, to) }
	case Norway, Belgium:
		r.read = func(to *steps) error { return t.readByteLog(o, to) }
	case Pensieve:
		r.read = func(to *steps) error { return t.readPensieve(o, to) }
	case CSV, Slots:
		r.read = func(to *steps) error { return t.readColumn(of, o, to) }
	}
	return r, o.refuseUnused(r.format)
}

func recognise(text string, t *table, of quantity, o Options) (Format, error) {
	format, err := formatOfProgram(text)
	switch {
	case err != nil:
		return "", err
	case format == "" && of == rates:
		return t.capacityFormat(o)
	case format == "":
		return t.delayFormat(), nil
	case of == rates && !slices.Contains(capacityFormats, format):
		return "", fmt.Errorf("this is the output of %s, which holds delays; give it as delay_trace", format)
	case of == delays && !slices.Contains(delayFormats, format):
		return "", fmt.Errorf("this is the output of %s, which holds rates; give it as trace", format)
	}
	return format, nil
}

// formatOfProgram returns nothing for what may be a table.
func formatOfProgram(text string) (Format, error) {
	switch start := startOf(text); {
	case isJSON(text):
		return jsonFormat(text)
	case strings.Contains(start, " rtt=") && strings.Contains(start, " ipdv="):
		return "", errors.New("this is the text that irtt prints; give the JSON that its -o FILE writes")
	case strings.Contains(start, "ID] Interval"):
		return "", errors.New("this is the text that iperf prints; give the JSON of iperf3 -J")
	case isFping(start):
		return Fping, nil
	case isPing(start):
		return Ping, nil
	}
	return "", nil
}

// startOf returns as much of a text as tells its format.
func startOf(text string) string { return text[:min(len(text), 1<<16)] }

func (t *table) capacityFormat(o Options) (Format, error) {
	const byteLogColumns, digitsOfUnixSeconds = 6, 10
	rateColumns, delayColumns := t.columnsOf(rates), t.find(delayWords)
	hasRateUnits := t.findUnits(rateUnitOf) != nil
	mayBeTimes := rateColumns == nil || (t.columns == 1 && timeUnitIn(t.title(0)) == time.Millisecond)
	switch {
	case rateColumns == nil && delayColumns != nil && o.Column == "":
		return "", faultAt(t.headerLine, "the header %s names delays; give the file as delay_trace, or name a column of rates with column", quote(t.header[delayColumns[0]]))
	case len(t.first) <= 1 && o.Step == 0 && o.Unit == 0 && mayBeTimes:
		return Mahimahi, nil
	case t.columns <= 1:
		return Slots, nil
	case t.header != nil || o.Column != "" || o.Step != 0 || hasRateUnits:
		return CSV, nil
	case t.columns == 2 && (t.separator != ',' || o.Unit != 0 || o.TimeUnit != 0):
		return Pensieve, nil
	case t.columns == byteLogColumns && len(t.first[0]) > digitsOfUnixSeconds && !strings.Contains(t.first[0], "."):
		return Belgium, nil
	case t.columns == byteLogColumns:
		return Norway, nil
	}
	return "", faultAt(t.firstLine, "%s has %d columns and no header; give unit and time_unit, with column and time_column by number, or format: pensieve for seconds and Mbit/s",
		quote(strings.Join(t.first, string(t.separator))), t.columns)
}

func (t *table) delayFormat() Format {
	switch {
	case t.columns <= 1:
		return Slots
	case t.irttColumns() != nil:
		return Irtt
	}
	return CSV
}

// explain places the error of a reader. Text that is in no other format is tried as a table,
// and if it does not look like one either, a complaint about its header or a cell would mislead.
func (s *Source) explain(err error, o Options) error {
	if o.Format != "" || s.isKept {
		return s.place(err)
	}
	format, refusal := formatOfProgram(s.text)
	switch {
	case format != "" || refusal != nil:
	case strings.TrimFunc(s.text, isPadding) == "":
		err = errors.New("it is empty")
	case !newTable(s.text, o).looksLikeOne():
		err = notRecognised("this file")
	}
	return s.place(err)
}

func notRecognised(what string) error {
	return fmt.Errorf("the format of %s is not recognised. %s", what, listOfFormats())
}

func listOfFormats() string {
	list := func(formats []Format) string {
		names := make([]string, len(formats))
		for i, format := range formats {
			names[i] = string(format)
		}
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("For trace, the formats are %s; for delay_trace, %s", list(capacityFormats), list(delayFormats))
}
