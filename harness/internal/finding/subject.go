package finding

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

// entriesOf returns what there is to compare among cases that differ at most in the question's variable.
func entriesOf(scenario results.Value, q Question, cases []*summary.Case) (Kind, []Entry) {
	isOfFlows := !q.Metric.IsOfCommands() && !q.Metric.IsOfPath
	newEntry := func(name string, c *summary.Case, flows []string) Entry {
		isSeveral := isOfFlows && flows == nil && len(c.Flows()) > 1
		return Entry{Name: name, Flows: flows, side: summary.Side{Case: c, Flow: summary.Together(flows)}, isSeveral: isSeveral}
	}
	var entries []Entry
	if q.Variable != "" {
		for _, c := range cases {
			var flows []string
			if isOfFlows {
				flows = changedFlows(scenario, q.Variable, c.Params)
			}
			entries = append(entries, newEntry(summary.Label(c.Params.Get(q.Variable)), c, flows))
		}
		if q.NamesProtocols {
			return Protocols, entries
		}
		return Values, entries
	}

	c := cases[0]
	hasPrograms := slices.ContainsFunc(c.Flows(), func(f results.Flow) bool { return f.Observed })
	if subjects := c.Subjects(summary.FlowsShown); len(subjects) > 1 && isOfFlows && !c.Flows()[0].Observed {
		for _, flow := range subjects[:len(subjects)-1] {
			entries = append(entries, newEntry(flow, c, []string{flow}))
		}
		return Flows, entries
	}
	if protocol := c.Protocol(summary.AllFlows); protocol != "" && !hasPrograms && !q.Metric.IsOfCommands() {
		return Protocols, []Entry{newEntry(protocol, c, nil)}
	}
	return Nothing, []Entry{newEntry("", c, nil)}
}

// changedFlows names the flows whose settings use the variable. It returns nil, for all flows, if none or all of them do.
func changedFlows(scenario results.Value, variable string, params results.Value) (names []string) {
	flows := resolve(scenario.Get("flows"), params).Items
	for i, flow := range flows {
		if !uses(flow, variable) {
			continue
		}
		name := resolve(resolve(flow, params).Get("name"), params).Text
		if name == "" {
			name = fmt.Sprint("flow", i+1)
		}
		names = append(names, name)
	}
	if len(names) == len(flows) && !scenario.Has("commands") {
		return nil
	}
	return names
}

// reference splits "$path.delay". The variable is empty for any other value.
func reference(v results.Value) (variable, key string) {
	name, isReference := strings.CutPrefix(v.Text, "$")
	if !isReference {
		return "", ""
	}
	variable, key, _ = strings.Cut(name, ".")
	return variable, key
}

func uses(v results.Value, variable string) bool {
	name, _ := reference(v)
	return strings.EqualFold(name, variable) || slices.ContainsFunc(v.Items, func(item results.Value) bool { return uses(item, variable) })
}

func resolve(v, params results.Value) results.Value {
	variable, key := reference(v)
	switch {
	case variable == "":
		return v
	case key == "":
		return params.Get(variable)
	}
	return params.Get(variable).Get(key)
}
