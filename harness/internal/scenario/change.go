package scenario

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// Change is new values for some of a direction's settings, from some time on.
type Change struct {
	Place Position
	At    time.Duration
	// Written has those settings as they were given.
	Written results.Value

	values []given // in the order of Written
}

// Check says why a direction cannot take the change, or returns nil.
func (c Change) Check(d *Direction) error {
	after := *d
	c.Assign(&after)
	for _, value := range c.values {
		if value.change.refuse == nil {
			continue
		}
		if err := value.change.refuse(d, &after); err != nil {
			return err
		}
	}
	return nil
}

// CheckUnplanned says why the change cannot come from outside the scenario, or returns nil.
func (c Change) CheckUnplanned() error {
	for _, value := range c.values {
		if why := value.change.plannedOnly; why != "" {
			return fmt.Errorf("only a scenario's changes can %s, since %s", value.key, why)
		}
	}
	return nil
}

// Assign gives a direction the new values.
func (c Change) Assign(d *Direction) {
	for _, value := range c.values {
		value.assign(d)
	}
}

// Apply gives a direction the new values, and hands them to its link.
func (c Change) Apply(d *Direction, link RunningLink) {
	hadRate := d.Rate > 0
	c.Assign(d)
	for _, value := range c.values {
		value.change.apply(d, link)
	}
	if !hadRate && d.Rate > 0 {
		link.SizeBuffer()
	}
}

// ChangesPathSize reports whether it gives a new rate or delay.
func (c Change) ChangesPathSize() bool { return c.Written.Has("rate") || c.Written.Has("delay") }

// Rebind returns the name of the host that gets a new address, or nothing.
func (c Change) Rebind() string {
	if !c.Written.Has("rebind") {
		return ""
	}
	var d Direction
	c.Assign(&d)
	return d.Rebind.Host
}

func (d *decoder) changes(target *[]Change) field {
	return custom("changes", func(key string, n *node) {
		*target = nil
		d.each(func(n *node) {
			change := d.readChange(n)
			if last := len(*target) - 1; last >= 0 && change.At <= (*target)[last].At {
				d.fail(n.at, "changes must come in order of time, and %v is not after %v", change.At, (*target)[last].At)
			}
			*target = append(*target, change)
		})(key, n)
	}).takes(listOf(defined("change", mappingOf((*decoder).changeFields))), "new settings at set times, in order of time")
}

func (d *decoder) changeFields(c *Change) []field {
	// A change after the end is harmless, and lets a user shorten the run.
	fields := []field{parsed(d, "at", &c.At, units.ParseDuration).required().takes(aTime, "when the change takes effect")}
	for _, s := range linkSettings {
		switch {
		case s.change == nil:
		case s.change.read != nil:
			fields = append(fields, s.field(d, s.change.shape, s.change.read, &c.values))
		default:
			fields = append(fields, s.field(d, s.shape, s.read, &c.values))
		}
	}
	return fields
}

func (d *decoder) readChange(n *node) Change {
	c := Change{Place: n.at}
	d.mapping("change", n, d.changeFields(&c))
	c.Written = d.expand(n)
	if c.isEmpty() {
		d.fail(n.at, "a change needs %s", orList(keysOf(func(s *setting) bool { return s.change != nil })))
	}
	return c.only(func(string) bool { return true })
}

// only returns the part of the change that is to the wanted settings.
func (c Change) only(wanted func(key string) bool) Change {
	part := Change{Place: c.Place, At: c.At}
	for _, value := range c.values {
		if wanted(value.key) {
			part.values = append(part.values, value)
			part.Written.Keys = append(part.Written.Keys, value.key)
			part.Written.Items = append(part.Written.Items, c.Written.Get(value.key))
		}
	}
	return part
}

func (c Change) isEmpty() bool { return len(c.values) == 0 }

// inherited returns the changes to the settings that a reverse mapping leaves alone.
func inherited(changes []Change, reverse *node) (left []Change) {
	for _, change := range changes {
		part := change.only(func(key string) bool { return !keeps(reverse, key) })
		if !part.isEmpty() {
			left = append(left, part)
		}
	}
	return left
}

// keeps reports whether a reverse mapping has a setting of its own that a change of the key would override.
func keeps(reverse *node, key string) bool {
	if key == "profile" {
		return slices.ContainsFunc([]string{"rate", "delay", "jitter", "buffer"}, func(key string) bool { return gives(reverse, key) })
	}
	return gives(reverse, key)
}

// checkRebinds also leaves each to one direction, so that it happens once.
func (r *caseReader) checkRebinds(link *Link) {
	link.Reverse.Changes = slices.Clone(link.Reverse.Changes)
	for i, change := range slices.Concat(link.Forward.Changes, link.Reverse.Changes) {
		host := change.Rebind()
		if host == "" || r.err != nil {
			continue
		}
		if !strings.EqualFold(host, r.Nodes[link.A]) && !strings.EqualFold(host, r.Nodes[link.B]) {
			r.fail(change.Place, "rebind names the host that gets a new address: %s or %s", r.Nodes[link.A], r.Nodes[link.B])
		}
		isSame := func(other Change) bool { return other.At == change.At && other.Rebind() == host }
		if back := i - len(link.Forward.Changes); back >= 0 && slices.ContainsFunc(link.Forward.Changes, isSame) {
			link.Reverse.Changes[back] = change.only(func(key string) bool { return key != "rebind" })
		}
	}
	link.Reverse.Changes = slices.DeleteFunc(link.Reverse.Changes, Change.isEmpty)
}
