package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/output"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
)

func (d *decoder) outputMetrics(n *node) (metrics []output.Metric) {
	n = d.resolve(n)
	if n.kind != results.Mapping && !n.isBlank() {
		d.fail(n.at, "metrics must be a mapping from names, such as download: {json: .time_total, unit: s}")
		return nil
	}
	for i, key := range n.keys {
		m, how := output.Metric{Name: key.text}, d.resolve(n.items[i])
		if _, err := parseLabel(m.Name); err != nil {
			d.fail(key.at, "metrics: a name %w", err)
		} else if m.Name == "" || strings.EqualFold(m.Name, metric.Elapsed) || strings.EqualFold(m.Name, RatioColumn) {
			d.fail(key.at, "metrics: the name %q is taken; choose another", m.Name)
		}
		d.mapping("the metric "+m.Name, how, d.outputMetricFields(&m))
		if (how.get("json") == nil) == (how.get("regex") == nil) {
			d.fail(how.at, "the metric %s needs either json, a jq expression, or regex", m.Name)
		}
		metrics = append(metrics, m)
	}
	return metrics
}

func (d *decoder) outputMetricFields(m *output.Metric) []field {
	finder := func(key string, compile func(string) (output.Expression, error)) field {
		return custom(key, func(key string, n *node) {
			var text string
			d.verbatim(key, &text).read(key, n)
			if text == "" {
				d.fail(n.at, "%s: has no value", key)
				return
			}
			var err error
			m.Find, err = compile(text)
			if err != nil {
				d.fail(n.at, "%s: %w", key, err)
			}
		})
	}
	readUnit := func(key string, n *node) {
		d.verbatim(key, &m.Unit).read(key, n)
		if _, err := parseLabel(m.Unit); err != nil {
			d.fail(n.at, "unit: %w", err)
		}
	}
	return []field{
		finder("json", output.Query).
			takes(anyText, "a jq expression that finds the figure in the output, such as .time_total"),
		finder("regex", output.Pattern).
			takes(anyText, "a regular expression that finds the figure in the output, in place of json"),
		custom("unit", readUnit).
			takes(scalarLike("s", "ms"), "the unit in which the command prints it"),
		choice(d, "better", new(metric.Better), "which way the figure is better, so that a report can say who leads", metric.Higher, metric.Lower),
	}
}

// ownMetrics are the figures of a scenario's commands.
type ownMetrics struct {
	// shown are those that a table has by default: each under its shortest name, and then the elapsed time.
	shown []metric.Metric
	// qualified have their command's name in front.
	qualified []metric.Metric
	ambiguous map[string][]string // the qualified names, by the plain one in lower case
}

// ownMetricsOf needs no case, so it serves for a results folder too.
func ownMetricsOf(root, sweep *node) (own ownMetrics) {
	var plain []metric.Metric
	own.ambiguous = map[string][]string{}
	for _, commands := range alternatives(root.get("commands"), sweep) {
		for i, item := range commands.items {
			for _, command := range alternatives(item, sweep) {
				for _, name := range alternatives(cmp.Or(command.get("name"), scalar(item.at, fmt.Sprint("command", i+1))), sweep) {
					plain = append(plain, own.add(name.text, alternatives(command.get("metrics"), sweep), command.get("name"))...)
				}
			}
		}
	}
	for _, m := range plain {
		names := own.ambiguous[strings.ToLower(m.Name)]
		if len(names) == 1 {
			names = []string{m.Name}
			own.qualified = append(own.qualified, m)
		}
		for _, name := range names {
			if found, _ := own.find(name); !slices.ContainsFunc(own.shown, func(m metric.Metric) bool { return m.Name == found.Name }) {
				own.shown = append(own.shown, found)
			}
		}
	}
	if len(own.qualified) > 0 {
		own.qualified = append(own.qualified, metric.ElapsedOf(""))
		own.shown = append(own.shown, metric.ElapsedOf(""))
	}
	return own
}

// add returns a command's metrics under their plain names. Written is its name as the file has it, if it does.
func (own *ownMetrics) add(command string, definitions []*node, written *node) (plain []metric.Metric) {
	own.qualified = append(own.qualified, metric.ElapsedOf(command))
	for _, metrics := range definitions {
		for i, key := range metrics.keys {
			unit := cmp.Or(metrics.items[i].get("unit"), &node{}).text
			better, _ := metric.ParseBetter(cmp.Or(metrics.items[i].get("better"), &node{}).text) // without one, neither is
			qualified, lower := metric.OfCommand(command, key.text, unit, better), strings.ToLower(key.text)
			own.qualified, plain = append(own.qualified, qualified), append(plain, metric.OfCommand("", key.text, unit, better))
			// One command whose name is swept is still one command.
			isSwept := written != nil && written.text != command && len(own.ambiguous[lower]) > 0
			if !slices.Contains(own.ambiguous[lower], qualified.Name) && !isSwept {
				own.ambiguous[lower] = append(own.ambiguous[lower], qualified.Name)
			}
		}
	}
	return plain
}

// alternatives returns what n stands for in any case. It takes nil for nothing.
func alternatives(n, sweep *node) (all []*node) {
	if n == nil {
		return nil
	}
	name, isVariable := strings.CutPrefix(n.text, "$")
	name, key, hasKey := strings.Cut(name, ".")
	if !isVariable || sweep.get(name) == nil {
		return []*node{n}
	}
	for _, value := range sweep.get(name).items {
		if hasKey {
			value = value.get(key)
		}
		if value != nil {
			all = append(all, value)
		}
	}
	return all
}

// find prefers a command's metric to a built-in one of the same name.
func (own ownMetrics) find(name string) (metric.Metric, error) {
	var known []string
	for _, m := range own.qualified {
		known = append(known, m.Name)
		if strings.EqualFold(m.Name, name) {
			return m, nil
		}
	}
	if names := own.ambiguous[strings.ToLower(name)]; len(names) > 1 {
		return metric.Metric{}, fmt.Errorf("several commands have a metric %q; say which, as in %s", name, names[0])
	}
	m, err := metric.Find(name)
	if nearest, found := spelling.Nearest(name, known); err != nil && found {
		err = spelling.Unknown("metric", name, []string{nearest})
	} else if err != nil && strings.EqualFold(name, metric.Elapsed) {
		err = fmt.Errorf("%s is the time that commands take, and there are none; a flow has completion", metric.Elapsed)
	}
	return m, err
}
