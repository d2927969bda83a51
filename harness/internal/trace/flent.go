package trace

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/units"
)

// maxSeries is far more than a test of a thousand flows has.
const maxSeries = 100_000

// flentFile has the places of its lists, of which only one series is read.
type flentFile struct {
	reader *jsonReader
	names  []string // of the results, in their order
	series map[string]*flentSeries
	times  int // the place of x_values
}

type flentSeries struct {
	unit          string
	mean, segment float64
	// results is the place of the figures at x_values, which Flent interpolates, and raw that of the measurements.
	results, raw int
}

func readFlent(text string, of quantity, o Options, to *steps) error {
	f := &flentFile{reader: newJSONReader(text, Flent), series: map[string]*flentSeries{}}
	if err := f.parse(); err != nil {
		return err
	}
	name, err := f.choose(of, o.Column)
	if err != nil {
		return err
	}
	if of == rates {
		return f.readRates(name, to)
	}
	if len(f.namesOf(rates)) > 0 {
		to.warn("is of a test under load, so its queues are replayed as delay; Flent's test ping has none")
	}
	return f.readDelays(name, to)
}

func (f *flentFile) parse() error {
	r := f.reader
	for key := range r.object() {
		switch key {
		case "metadata":
			f.parseMetadata()
		case "x_values":
			f.times = r.at
		case "results":
			for name := range r.object() {
				f.named(name).results = r.at
				f.names = append(f.names, name)
			}
		case "raw_values":
			for name := range r.object() {
				f.named(name).raw = r.at
			}
		}
	}
	r.expectEnd()
	if r.err == nil && (f.times == 0 || f.names == nil) {
		return errors.New("this JSON lacks the x_values or the results of Flent's files")
	}
	return r.err
}

func (f *flentFile) named(name string) *flentSeries {
	if f.series[name] == nil {
		f.series[name] = &flentSeries{}
	}
	if max(len(f.series), len(f.names)) > maxSeries {
		f.reader.fail("it has more than %d series", maxSeries)
	}
	return f.series[name]
}

func (f *flentFile) parseMetadata() {
	r := f.reader
	for key := range r.object() {
		if key != "SERIES_META" {
			continue
		}
		for name := range r.object() {
			series := f.named(name)
			for key := range r.object() {
				switch key {
				case "UNITS":
					series.unit = r.string()
				case "MEAN_VALUE":
					series.mean = r.number()
				case "TCP_MSS":
					series.segment = r.number()
				}
			}
		}
	}
}

// namesOf goes by the names that Flent's tests give, since other series have the same units, and old files have none.
func (f *flentFile) namesOf(of quantity) []string {
	return slices.DeleteFunc(slices.Clone(f.names), func(name string) bool {
		isRate := strings.Contains(name, "upload") || strings.Contains(name, "download")
		isDerived := strings.Contains(name, "::") || strings.HasSuffix(name, " avg") || strings.HasSuffix(name, " fairness")
		if of == rates {
			return !isRate || isDerived
		}
		return !strings.HasPrefix(name, "Ping") || isDerived
	})
}

// choose prefers the sum of a direction's flows, and ICMP to other probes.
func (f *flentFile) choose(of quantity, column string) (string, error) {
	if column != "" {
		i := slices.IndexFunc(f.names, func(name string) bool { return strings.EqualFold(name, column) })
		if i < 0 {
			return "", fmt.Errorf("column: %w", spelling.Unknown("series", column, f.names))
		}
		return f.names[i], nil
	}
	names := f.namesOf(of)
	preferred := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !strings.HasSuffix(name, " sum") && !strings.Contains(name, "ICMP") && name != "TCP upload" && name != "TCP download"
	})
	if len(preferred) > 0 {
		names = preferred
	}
	switch len(names) {
	case 0:
		return "", fmt.Errorf("none of Flent's series is clearly of %s; choose with column among %s", of, quoteList(f.names))
	case 1:
		return names[0], nil
	}
	return "", fmt.Errorf("several of Flent's series are of %s; choose with column among %s", of, quoteList(names))
}

// flentTolerance allows for the interpolation of Flent's results. Its means are of the measurements.
const flentTolerance = 0.05

func (f *flentFile) readRates(name string, to *steps) error {
	series := f.series[name]
	if unit := cmp.Or(series.unit, "Mbits/s"); rateUnitOf(unit) == 0 {
		return fmt.Errorf("the series %s is in %s, which is no rate", quote(name), quote(unit))
	}
	factor := wireFactor(series.segment, tcpHeaders)
	if strings.Contains(name, "UDP") {
		factor = wireFactor(0, udpHeaders)
	}
	mean, err := f.readResults(name, float64(units.Mbit)*factor, to)
	if series.unit == "Mbits/s" && series.mean > 0 && differs(mean, series.mean, flentTolerance) {
		to.warn("has a mean of %.4g Mbit/s in the series %s, but Flent states %.4g", mean, quote(name), series.mean)
	}
	if strings.Contains(name, "upload") {
		to.warn("has the sender's figures in the series %s, which count what it wrote to its socket", quote(name))
	}
	return err
}

// readDelays prefers the measurements, in which a gap in the numbers is a loss.
func (f *flentFile) readDelays(name string, to *steps) error {
	series := f.series[name]
	if series.unit != "" && series.unit != "ms" {
		return fmt.Errorf("the series %s is in %s, which is no delay", quote(name), quote(series.unit))
	}
	log, err := f.readEchoes(series)
	if err != nil {
		return err
	}
	var mean float64
	if len(log.echoes) > 1 {
		err = log.replay(0, to)
		mean = log.totals().mean / float64(time.Millisecond)
	} else {
		mean, err = f.readResults(name, float64(time.Millisecond/2), to)
	}
	if series.mean > 0 && differs(mean, series.mean, flentTolerance) {
		to.warn("has a mean round trip of %.4g ms in the series %s, but Flent states %.4g", mean, quote(name), series.mean)
	}
	return err
}

func (f *flentFile) readerAt(place int, key string) *jsonReader {
	return &jsonReader{text: f.reader.text, at: place, format: Flent, key: key}
}

func (f *flentFile) readEchoes(series *flentSeries) (*echoLog, error) {
	log := newEchoLog("Flent", "its measurements have no times")
	if series.raw == 0 {
		return log, nil
	}
	r := f.readerAt(series.raw, "raw_values")
	list, _, _ := strings.Cut(r.text[r.at:], "]")
	log.echoes = make([]echo, 0, strings.Count(list, `"seq"`))
	for range r.list() {
		sequence, ms, at := math.NaN(), math.NaN(), math.NaN()
		for key := range r.object() {
			switch key {
			case "seq":
				sequence = r.number()
			case "val":
				ms = r.number()
			case "t":
				at = r.number()
			}
		}
		if !(sequence >= 0 && sequence < math.MaxUint32) {
			continue
		}
		number := log.mention(int(sequence))
		if ms >= 0 {
			log.echoes = append(log.echoes, echo{number: number, rtt: ms * float64(time.Millisecond), sentAt: at - ms/1000, isDuplicate: true})
		}
	}
	return log, r.err
}

// readResults returns the mean of the figures as the file has them. It leaves out the
// nulls before and after them, when the flows had not started or had ended.
func (f *flentFile) readResults(name string, unit float64, to *steps) (mean float64, err error) {
	times, figures := f.readerAt(f.times, "x_values"), f.readerAt(f.series[name].results, name)
	list, _, _ := strings.Cut(figures.text[figures.at:], "]")
	to.expect(strings.Count(list, ",") + 1)
	held := holdRows(to, 0)
	// Step is from the last figure to the row after it.
	first, last, step := math.NaN(), math.NaN(), math.NaN()
	sum, count := 0.0, 0.0
	hasTime := times.open('[', ']')
	for range figures.list() {
		if !hasTime {
			return 0, cmp.Or(times.err, fmt.Errorf("the series %s is longer than x_values", quote(name)))
		}
		at, figure := times.number(), figures.number()
		hasTime = times.more(']')
		if math.IsNaN(step) {
			step = at - last
		}
		if figure < 0 {
			figures.fail("the series %s has a negative figure", quote(name))
		}
		if !(figure >= 0) {
			continue
		}
		if count == 0 {
			first = at
		}
		if err := held.add((at-first)*float64(time.Second), figure*unit); err != nil {
			times.fail("x_values: %w", err)
		}
		last, step = at, math.NaN()
		sum += figure
		count++
	}
	if step > 0 && step < maxTime.Seconds() {
		held.length = time.Duration(math.Round(step * float64(time.Second)))
	}
	held.flush()
	if err := cmp.Or(figures.err, times.err); err != nil || count > 0 {
		return sum / count, err
	}
	return 0, fmt.Errorf("the series %s has no figures", quote(name))
}
