package report

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"
	"strings"

	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

const runsFile = "runs.csv"

// field is one cell of runs.csv, under its heading.
type field struct{ name, text string }

// runsCSV has a row for each flow of each run. A run without flows has one too, so that a failure does not go unseen.
func (r *Report) runsCSV() []byte {
	var text bytes.Buffer
	out := csv.NewWriter(&text)
	write := func(fields []field, cell func(field) string) {
		record := make([]string, len(fields))
		for i, f := range fields {
			record[i] = cell(f)
		}
		_ = out.Write(record) // a Buffer never fails
	}
	noRun, noFlow := runFields(&results.Run{}), flowFields(&results.Flow{})
	for i := range noFlow {
		noFlow[i].text = ""
	}
	variables := r.sweepColumns(slices.Concat(noRun, noFlow))
	write(slices.Concat(noRun, variables.fields(results.Value{}), noFlow), func(f field) string { return table.EscapeCSV(f.name) })
	cell := func(f field) string { return f.text }
	for i := range r.Runs {
		run := &r.Runs[i]
		start := slices.Concat(runFields(run), variables.fields(run.Params))
		if len(run.Flows) == 0 {
			write(slices.Concat(start, noFlow), cell)
		}
		for j := range run.Flows {
			write(slices.Concat(start, flowFields(&run.Flows[j])), cell)
		}
	}
	out.Flush()
	return text.Bytes()
}

func textField(name, text string) field { return field{name, table.EscapeCSV(text)} }

func numberField[T ~int | ~int64 | ~float64](name string, value T) field {
	return field{name, table.FormatNumber(float64(value))}
}

func optionalField[T ~int64 | ~float64](name string, value *T) field {
	if value == nil {
		return field{name: name}
	}
	return numberField(name, *value)
}

// onlyIf empties the fields of what was not measured.
func onlyIf(measured bool, fields ...field) []field {
	for i := 0; i < len(fields) && !measured; i++ {
		fields[i].text = ""
	}
	return fields
}

func valueOf[T any](pointer *T) (value T) {
	if pointer != nil {
		value = *pointer
	}
	return value
}

func runFields(run *results.Run) []field {
	return []field{
		textField("run", run.ID), numberField("repeat", run.Repeat), {"seed", strconv.FormatInt(run.Seed, 10)},
		textField("verdict", string(run.Verdict)), numberField("duration_s", run.Duration),
	}
}

func delayFields(name string, delays *results.Delays) []field {
	d := valueOf(delays)
	return onlyIf(delays != nil,
		numberField(name+"_min_ms", d.Min), numberField(name+"_p50_ms", d.P50), numberField(name+"_p95_ms", d.P95),
		numberField(name+"_p99_ms", d.P99), numberField(name+"_max_ms", d.Max))
}

func flowFields(f *results.Flow) []field {
	var from, to string
	if len(f.Path) > 0 {
		from, to = f.Path[0], f.Path[len(f.Path)-1]
	}
	bursts, limits := valueOf(f.LossBursts), valueOf(f.LimitedBy)
	return slices.Concat(
		[]field{
			textField("flow", f.Name), textField("protocol", f.Protocol), textField("stack", f.Stack), textField("group", f.Group),
			textField("from", from), textField("to", to), numberField("start_s", f.Start),
		},
		onlyIf(f.Active > 0, numberField("active_s", f.Active)),
		onlyIf(f.Size > 0, numberField("size_bytes", f.Size)),
		[]field{
			optionalField("completion_s", f.Completion), optionalField("goodput_bps", f.Goodput), optionalField("throughput_bps", f.Throughput),
			numberField("bytes_delivered", f.BytesDelivered), numberField("packets_sent", f.PacketsSent),
		},
		onlyIf(f.KnowsRetransmits(), numberField("retransmits", f.Retransmits)),
		[]field{
			numberField("dropped_queue", f.DroppedQueue), numberField("dropped_loss", f.DroppedLoss),
			numberField("dropped_policer", f.DroppedPolicer), numberField("dropped_down", f.DroppedDown),
		},
		onlyIf(!f.Observed, numberField("dropped_syns", f.DroppedSYNs)),
		delayFields("rtt", f.RTT), delayFields("one_way", f.OneWayDelay), delayFields("queue_delay", f.Queueing),
		[]field{
			optionalField("one_way_mean_ms", f.MeanOneWayDelay), optionalField("jitter_ms", f.Jitter),
			optionalField("queued_packets", f.Queued), optionalField("reordered", f.Reordered),
		},
		onlyIf(f.LossBursts != nil, numberField("loss_bursts", bursts.Count), numberField("loss_burst_max", bursts.Longest)),
		onlyIf(f.LimitedBy != nil,
			numberField("limited_by_link", limits.Link), numberField("limited_by_loss", limits.Loss), numberField("limited_by_window", limits.Window),
			numberField("limited_by_application", limits.Application), numberField("limited_by_controller", limits.Controller)),
	)
}

// sweepColumn shows a sweep variable: its label, or its value as a plain number.
type sweepColumn struct {
	name, variable string
	number         func(text string) (float64, error) // nil for the label
}

type sweepColumns []sweepColumn

// quantities are the kinds of values that become plain numbers, with what their column's name gains.
var quantities = []struct {
	suffix string
	parse  func(string) (float64, error)
}{
	{"", func(text string) (float64, error) { return strconv.ParseFloat(text, 64) }},
	{"_s", func(text string) (float64, error) {
		d, err := units.ParseDuration(text)
		return d.Seconds(), err
	}},
	{"_bps", asFloat(units.ParseRate)},
	{"_bytes", asFloat(units.ParseBytes)},
	{"_fraction", asFloat(units.ParseProbability)},
}

func asFloat[T ~int64 | ~float64](parse func(string) (T, error)) func(string) (float64, error) {
	return func(text string) (float64, error) {
		value, err := parse(text)
		return float64(value), err
	}
}

// sweepColumns gives no column a name that is taken.
func (r *Report) sweepColumns(fixed []field) (columns sweepColumns) {
	add := func(c sweepColumn) {
		for slices.ContainsFunc(fixed, func(f field) bool { return strings.EqualFold(f.name, c.name) }) {
			c.name = "sweep_" + c.name
		}
		columns, fixed = append(columns, c), append(fixed, field{name: c.name})
	}
	for _, variable := range r.Variables {
		label := sweepColumn{name: variable, variable: variable}
		number, isQuantity := r.numberColumn(variable)
		if !isQuantity || number.name != variable {
			add(label)
		}
		if isQuantity {
			add(number)
		}
	}
	return columns
}

func (r *Report) numberColumn(variable string) (c sweepColumn, allParse bool) {
	for _, q := range quantities {
		fails := func(c *summary.Case) bool {
			_, err := q.parse(c.Params.Get(variable).Text)
			return err != nil
		}
		if !slices.ContainsFunc(r.Cases, fails) {
			return sweepColumn{name: variable + q.suffix, variable: variable, number: q.parse}, true
		}
	}
	return c, false
}

func (columns sweepColumns) fields(params results.Value) []field {
	fields := make([]field, len(columns))
	for i, c := range columns {
		value := params.Get(c.variable)
		fields[i] = textField(c.name, summary.Label(value))
		if c.number != nil {
			number, _ := c.number(value.Text)
			fields[i] = numberField(c.name, number)
		}
	}
	return fields
}
