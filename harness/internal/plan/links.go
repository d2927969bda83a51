package plan

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// longSilence is more than a trace is likely to be meant to start with.
const longSilence = 10 * time.Second

// checkLinks warns of what is valid but hardly meant.
func (c *Case) checkLinks() error {
	warn := func(format string, args ...any) {
		if warning := fmt.Sprintf(format, args...); !slices.Contains(c.Warnings, warning) {
			c.Warnings = append(c.Warnings, warning)
		}
	}
	for i := range c.Directions {
		d := &c.Directions[i]
		if t := d.Trace; t != nil {
			if silence := t.Of.Silence(); silence > time.Second && silence >= min(c.Duration/2, longSilence) {
				warn("%v: the trace %s carries nothing until its first time, %v; {file: %[2]s, offset: %[4]dms} starts there", t.At, t.Path, silence, silence.Milliseconds())
			}
			for _, warning := range t.Of.Warnings {
				warn("%v: the trace %s %s", t.At, t.Path, warning)
			}
		}
		if t := d.Delays; t != nil {
			for _, warning := range t.Of.Warnings {
				warn("%v: the delay trace %s %s", t.At, t.Path, warning)
			}
		}
		for _, change := range d.Changes {
			if change.At >= c.Duration {
				warn("%v: this change at %v never happens, nor any after it, since the run ends at %v", change.Place, change.At, c.Duration)
				break
			}
		}
		if err := c.checkRebinds(d); err != nil {
			return err
		}
	}
	return nil
}

func (c *Case) checkRebinds(d *Direction) error {
	for _, change := range d.Changes {
		if change.Rebind() == "" {
			continue
		}
		isRebound := func(node int) bool { return strings.EqualFold(c.Nodes[node], change.Rebind()) }
		c.Rebinds = true
		if slices.ContainsFunc(c.Flows, func(f Flow) bool { return isRebound(f.From) || isRebound(f.To) }) || !c.HasPrograms() {
			return change.Place.Errorf("rebind is for a host that has only commands: a flow cannot follow a new address")
		}
	}
	return nil
}

// Traces describes the first few that the cases replay.
func (p *Plan) Traces() (lines []string) {
	const most = 10
	seen := map[string]bool{}
	add := func(kind, path string, what fmt.Stringer) {
		if line := fmt.Sprintf("%s %s: %v", kind, path, what); !seen[line] {
			seen[line], lines = true, append(lines, line)
		}
	}
	for _, c := range p.Cases {
		for i := range c.Directions {
			if t := c.Directions[i].Trace; t != nil {
				add("trace", t.Path, t.Of)
			}
			if t := c.Directions[i].Delays; t != nil {
				add("delay trace", t.Path, t.Of)
			}
		}
	}
	if len(lines) > most {
		lines = append(lines[:most], fmt.Sprintf("and %d more traces", len(lines)-most))
	}
	return lines
}
