package trace

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Format is a kind of file.
type Format string

// The formats.
const (
	Mahimahi Format = "mahimahi"
	Pensieve Format = "pensieve"
	Norway   Format = "norway"
	Belgium  Format = "belgium"
	Sabre    Format = "sabre"
	Iperf3   Format = "iperf3"
	CSV      Format = "csv"
	Slots    Format = "slots"
	Ping     Format = "ping"
	Fping    Format = "fping"
	Irtt     Format = "irtt"
	Flent    Format = "flent"
)

var (
	capacityFormats = []Format{Mahimahi, Pensieve, Norway, Belgium, Sabre, Iperf3, Flent, CSV, Slots}
	delayFormats    = []Format{Slots, Ping, Fping, Irtt, Flent, CSV, Sabre}
)

// Options settle what a file leaves open. The zero value leaves all to the file.
type Options struct {
	Format             Format
	Column, TimeColumn string
	// Unit is the size of the figures' unit, in bits per second or in nanoseconds.
	Unit     float64
	TimeUnit time.Duration
	// Step is the time from one row to the next.
	Step    time.Duration
	Offset  time.Duration
	Scale   float64
	Decimal string
}

// ForCapacity returns the keys of a capacity trace.
func (o *Options) ForCapacity() []protocols.Option {
	return o.keys("such as kbit/s", parseRateUnit, capacityFormats...)
}

// ForDelays returns those of a delay trace.
func (o *Options) ForDelays() []protocols.Option {
	return o.keys("such as ms", func(text string) (float64, error) {
		unit, err := parseTimeUnit(text)
		return float64(unit), err
	}, delayFormats...)
}

func (o *Options) keys(unitExample string, parseUnit func(string) (float64, error), formats ...Format) []protocols.Option {
	name := func(text string) (string, error) { return text, nil }
	return []protocols.Option{
		protocols.NewOption("format", "the kind of file (found from its content)", &o.Format, protocols.Choice(formats...)),
		protocols.NewOption("column", "the name or number of the column with the figures, or Flent's series, or fping's host (found from the file)", &o.Column, name),
		protocols.NewOption("unit", "that of the figures, "+unitExample+" (found from the header)", &o.Unit, parseUnit),
		protocols.NewOption("time_column", "the name or number of the column with the times (found from the header)", &o.TimeColumn, name),
		protocols.NewOption("time_unit", "that of the times, such as ms (found from the header)", &o.TimeUnit, parseTimeUnit),
		protocols.NewOption("step", "the time from one row to the next, in the place of any times in the file", &o.Step, protocols.Positive(units.ParseDuration)),
		protocols.NewOption("offset", "how much of the start to leave out (0s)", &o.Offset, units.ParseDuration),
		protocols.NewOption("scale", "what the figures are multiplied by (1)", &o.Scale, protocols.Number(0, 1e9)),
		protocols.NewOption("decimal", "the mark before a fraction: point or comma (found from the figures)", &o.Decimal, protocols.Choice("point", "comma")),
	}
}

// option is a key that says how to read a file, with its value as text.
type option struct {
	key, value string
	isGiven    bool
}

// ofReading leaves out the offset and the scale, which apply to what has been read.
func (o Options) ofReading() []option {
	return []option{
		{"column", strconv.Quote(o.Column), o.Column != ""},
		{"decimal", o.Decimal, o.Decimal != ""},
		{"step", o.Step.String(), o.Step != 0},
		{"time_column", strconv.Quote(o.TimeColumn), o.TimeColumn != ""},
		{"time_unit", o.TimeUnit.String(), o.TimeUnit != 0},
		{"unit", fmt.Sprint(o.Unit), o.Unit != 0},
	}
}

// keyFor is the same for all options that read the same figures. Results folders hold it.
func (o Options) keyFor(of quantity) string {
	key := string(of)
	if o.Format != "" {
		key += " format=" + string(o.Format)
	}
	for _, option := range o.ofReading() {
		if option.isGiven {
			key += " " + option.key + "=" + option.value
		}
	}
	return key
}

// refuseUnused fails if a key is given that the format has no use for.
func (o Options) refuseUnused(format Format) error {
	var used []string
	switch format {
	case CSV, Slots:
		return nil
	case Irtt:
		used = []string{"unit", "time_unit", "time_column", "step", "decimal"}
	case Pensieve:
		used = []string{"unit", "time_unit", "decimal"}
	case Norway, Belgium:
		used = []string{"decimal"}
	case Ping:
		used = []string{"step"}
	case Fping:
		used = []string{"step", "column"}
	case Flent:
		used = []string{"column"}
	case Mahimahi, Sabre, Iperf3:
	}
	return o.refuseAllBut("in the format "+string(format), used...)
}

func (o Options) refuseAllBut(what string, used ...string) error {
	for _, option := range o.ofReading() {
		if option.isGiven && !slices.Contains(used, option.key) {
			return fmt.Errorf("this is %s, which takes no %s", what, option.key)
		}
	}
	return nil
}

func parseRateUnit(text string) (float64, error) {
	rate, err := units.ParseRate("1" + text)
	if err != nil || strings.IndexAny(text, "0123456789.") == 0 {
		return 0, fmt.Errorf("%q is no unit of rate, such as bit/s, kbit/s, Mbit/s or kB/s", text)
	}
	return float64(rate), nil
}

func parseTimeUnit(text string) (time.Duration, error) {
	if text == "day" || text == "days" {
		return day, nil
	}
	unit, err := units.ParseDuration("1" + text)
	if err != nil || strings.IndexAny(text, "0123456789.") == 0 || text == "m" {
		return 0, fmt.Errorf("%q is no unit of time, such as s, ms, us or ns", text)
	}
	return unit, nil
}
