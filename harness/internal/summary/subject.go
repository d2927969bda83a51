package summary

import (
	"cmp"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/results"
)

// AllFlows stands for a case's flows together, where a flow's name could be.
const AllFlows = ""

// FlowsShown is the most flows of a case that stand by themselves where people read.
const FlowsShown = 12

// nameSeparator can be in no flow's name.
const nameSeparator = "\n"

// Together stands for some flows or groups, where a flow's name could be. With none it is AllFlows.
func Together(names []string) string { return strings.Join(names, nameSeparator) }

// Flows returns the case's flows as its first run has them.
func (c *Case) Flows() []results.Flow { return c.Runs[0].Flows }

// Subject returns the named flow or group of one of the case's runs, or several Together.
func (c *Case) Subject(run *results.Run, flow string) (subject metric.Subject, exists bool) {
	if flow == AllFlows {
		return metric.Subject{Run: run, Flows: run.Flows}, true
	}
	if c.flows[run] == nil {
		c.flows[run] = flowsByName(run)
	}
	subject.Run = run
	for name := range strings.SplitSeq(strings.ToLower(flow), nameSeparator) {
		flows, found := c.flows[run][name]
		if !exists {
			subject.Flows, exists = slices.Clip(flows), found
		} else {
			subject.Flows = append(subject.Flows, flows...)
		}
	}
	return subject, exists
}

func flowsByName(run *results.Run) map[string][]results.Flow {
	byName := map[string][]results.Flow{}
	for i := range run.Flows {
		byName[strings.ToLower(run.Flows[i].Name)] = run.Flows[i : i+1]
		// The copies of a group stand together.
		if group := strings.ToLower(run.Flows[i].Group); group != "" {
			byName[group] = run.Flows[i-min(len(byName[group]), i) : i+1]
		}
	}
	return byName
}

// Subjects returns what the case has rows for: its flows, or if they are too many, their groups, and then AllFlows.
// Random flows differ between repeats, so they only ever stand together.
func (c *Case) Subjects(mostFlows int) []string {
	var names, groups []string
	for _, f := range c.Flows() {
		group, name := cmp.Or(f.Group, f.Name), f.Name
		if f.Random {
			name = group
		}
		names, groups = append(names, name), append(groups, group)
	}
	names = slices.Compact(names)
	if len(names) > mostFlows {
		names = slices.Compact(groups)
	}
	if len(names) == 1 || len(names) > mostFlows {
		names = nil
	}
	return append(names, AllFlows)
}

// Protocol returns that of some flows, or nothing if they have several.
func (c *Case) Protocol(flow string) string {
	subject, _ := c.Subject(c.Runs[0], flow)
	if len(subject.Flows) == 0 || slices.ContainsFunc(subject.Flows, func(f results.Flow) bool { return f.Protocol != subject.Flows[0].Protocol }) {
		return ""
	}
	return subject.Flows[0].Protocol
}
