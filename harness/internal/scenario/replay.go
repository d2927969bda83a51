package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wale/wale/harness/results"
)

// Replay returns a scenario of one of s's runs, which has among its changes those that were steered.
func (s *Scenario) Replay(run *results.Run) results.Value {
	at := Position{Source: "replay"}
	c := s.Cases[slices.IndexFunc(s.Cases, func(c Case) bool { return c.Params.Equals(run.Params) })]
	whole, root := nodeOf(s.Resolved, at), &node{at: at}
	for _, key := range append([]string{"name", "description"}, RunKeys...) {
		if value := whole.get(key); value != nil && key != "repeats" && key != "sweep" {
			root.set(key, value)
		}
	}
	root.set("seed", scalar(at, strconv.FormatInt(run.Seed, 10)))
	d := &decoder{bindings: c.bindings, used: names{}, files: s.Files}
	links := d.resolve(root.get("links")).shallowCopy()
	for i, link := range c.Links {
		links.items[i] = d.replayLink(links.items[i], link, &c, run)
	}
	root.set("links", links)
	if faults := mergeFaults(c.Faults, run, at); faults != nil {
		root.set("changes", faults)
	}
	// A guest gets its run this way too, before anything is steered, and there wale set must work.
	if len(c.Commands) > 0 && (run.WasSteered() || c.IsReplay) {
		root.set("replay", scalar(at, "true"))
	}
	if c.Open || run.CutShort {
		root.set("duration", scalar(at, fmt.Sprintf("%.0fs", math.Ceil(max(float64(run.Duration), c.leastDuration().Seconds())))))
	}

	d.used = names{}
	d.readCase(root)
	sweep := &node{at: at}
	for i, variable := range c.bindings.keys {
		if d.used.has(variable.text) || len(c.Commands) > 0 {
			sweep.set(variable.text, &node{at: at, kind: results.List, items: c.bindings.items[i : i+1]})
		}
	}
	if len(sweep.keys) > 0 {
		root.set("sweep", sweep)
	}
	return root.value()
}

// leastDuration has room for all that the case plans, which a run that was cut short may not have reached.
func (c *Case) leastDuration() time.Duration {
	least := c.Warmup + time.Second
	for _, flow := range c.Flows {
		least = max(least, flow.Start+time.Second)
	}
	for _, command := range c.Commands {
		least = max(least, command.Start+time.Second)
	}
	for _, phase := range c.Phases {
		least = max(least, phase.From+time.Second)
		if !c.Open || phase.To < c.Duration {
			least = max(least, phase.To)
		}
	}
	return least
}

func (d *decoder) replayLink(written *node, link Link, c *Case, run *results.Run) *node {
	steered := func(from, to int) []results.Change {
		return slices.DeleteFunc(slices.Clone(run.Changes), func(change results.Change) bool {
			return change.From != c.Nodes[from] || change.To != c.Nodes[to] || change.Parallel != link.Parallel
		})
	}
	forward, back := steered(link.A, link.B), steered(link.B, link.A)
	if len(forward)+len(back) == 0 {
		return written
	}
	n, reverse := d.without(written, results.LabelKey), d.without(cmp.Or(d.resolve(written).get("reverse"), &node{at: written.at}), results.LabelKey)
	// A program starts a little sooner or later each time, and the changes should meet it at the same point.
	var origin results.Seconds
	for _, command := range run.Commands {
		isFree := link.ChangesFrom == "" && len(link.Forward.Changes)+len(link.Reverse.Changes) == 0 && !command.Background
		if command.Start != nil && (strings.EqualFold(command.Name, link.ChangesFrom) || (isFree && *command.Start <= run.Changes[0].At)) {
			origin = *command.Start
			n.set("changes_from", scalar(n.at, command.Name))
			break
		}
	}
	n.set("changes", mergeChanges(link.Forward.Changes, forward, origin, n.at))
	reverse.set("changes", mergeChanges(link.Reverse.Changes, back, origin, n.at))
	n.set("reverse", reverse)
	return n
}

// without copies a value, which may be a sweep's, less some keys of its mapping.
func (d *decoder) without(n *node, keys ...string) *node {
	n = d.resolve(n).shallowCopy()
	for _, key := range keys {
		if i := n.index(key); i >= 0 {
			n.keys, n.items = slices.Delete(n.keys, i, i+1), slices.Delete(n.items, i, i+1)
		}
	}
	return n
}

// mergeFaults returns nil if none was steered.
func mergeFaults(planned []Fault, run *results.Run, at Position) *node {
	var all []Change
	var steered []results.Change
	for _, fault := range planned {
		all = append(all, Change{At: fault.At, Written: fault.Written})
	}
	for _, fault := range run.Faults {
		if fault.Steered {
			steered = append(steered, results.Change{At: fault.At, Settings: fault.Settings})
		}
	}
	if steered == nil {
		return nil
	}
	return mergeChanges(all, steered, 0, at)
}

func mergeChanges(planned []Change, steered []results.Change, origin results.Seconds, at Position) *node {
	all := slices.Clone(planned)
	for _, change := range steered {
		all = append(all, Change{At: time.Duration(math.Round(float64(change.At-origin) * float64(time.Second))), Written: change.Settings})
	}
	slices.SortStableFunc(all, func(a, b Change) int { return cmp.Compare(a.At, b.At) })
	list, next := &node{at: at, kind: results.List}, time.Duration(0)
	for _, change := range all {
		when := max(change.At, next) // no two may have the same time
		item := nodeOf(change.Written, at)
		item.keys = slices.Insert(item.keys, 0, scalar(at, "at"))
		item.items = slices.Insert(item.items, 0, scalar(at, strconv.FormatFloat(when.Seconds(), 'f', -1, 64)+"s"))
		list.items, next = append(list.items, item), when+1
	}
	return list
}
