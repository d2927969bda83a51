package scenario

import (
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
)

// Link joins two nodes, given as indexes into the case's Nodes.
type Link struct {
	At   Position
	A, B int
	// Parallel counts, from 2, the links that join the same nodes as an earlier one. It is zero for the first.
	Parallel int
	// Forward leads from A to B.
	Forward, Reverse Direction
	// ChangesFrom names the command from whose start the changes count, or is empty for the run's.
	ChangesFrom   string
	ChangesFromAt Position
}

func (r *caseReader) readLink(n *node) {
	link := Link{At: n.at, Forward: defaultDirection, Reverse: defaultDirection}
	var values []given
	r.mapping("link", n, r.linkFields(&link, &values), "between")
	if r.err != nil {
		return
	}
	// The first node is the user's device, unless the names say otherwise.
	link.Forward.ToDevice = strings.EqualFold(r.Nodes[link.A], Server) || strings.EqualFold(r.Nodes[link.B], Client)
	link.Reverse.ToDevice = !link.Forward.ToDevice
	for _, value := range values {
		value.assign(&link.Forward)
		value.assign(&link.Reverse)
	}
	link.Reverse.Changes = link.Forward.Changes
	if delays := link.Reverse.Delays; delays != nil {
		link.Reverse.DelayTrace = delays.Of.Back
	}
	r.checkDirection(n, &link.Forward)
	if reverse := n.get("reverse"); reverse != nil {
		r.readReverse(r.resolve(reverse), &link.Reverse)
	}
	r.checkRebinds(&link)
	if len(r.Links) == maxLinks {
		r.fail(n.at, "there are more than %d links", maxLinks)
	}
	r.Links = append(r.Links, link)
}

func (r *caseReader) linkFields(link *Link, values *[]given) []field {
	between := field{key: "between", read: func(_ string, ends *node) { r.readEnds(ends, link) }}
	return slices.Concat([]field{between}, r.settingFields(values, perDirection, wholeLink), []field{
		later("reverse", func(key string, n *node) { r.mapping(key, n, r.reverseFields(&Direction{}, new([]given))) }),
		r.changes(&link.Forward.Changes),
		r.located(&link.ChangesFromAt, parsed(r.decoder, "changes_from", &link.ChangesFrom, parseLabel)),
	})
}

func (d *decoder) reverseFields(reverse *Direction, values *[]given) []field {
	return append(d.settingFields(values, perDirection), d.changes(&reverse.Changes))
}

// readReverse overrides the settings that the direction has from its link.
func (d *decoder) readReverse(n *node, reverse *Direction) {
	reverse.Changes = inherited(reverse.Changes, n)
	if gives(n, "rate") {
		reverse.Trace, reverse.Sessions, reverse.Burst = nil, Sessions{}, 0
	}
	if gives(n, "delay") {
		reverse.Delays, reverse.DelayTrace = nil, nil
	}
	var values []given
	d.mapping("reverse", n, d.reverseFields(reverse, &values))
	if d.err != nil {
		return
	}
	for _, value := range values {
		value.assign(reverse)
	}
	if n.get("delay_trace") != nil {
		reverse.DelayTrace = reverse.Delays.Of.BackAlone
	}
	d.checkDirection(n, reverse)
}

// gives reports whether a mapping gives a setting, or one that takes its place.
func gives(n *node, key string) bool {
	return n.get(key) != nil || slices.ContainsFunc(linkSettings, func(s *setting) bool { return s.replaces == key && n.get(s.key) != nil })
}

// checkDirection refuses settings that contradict each other. N is the direction's mapping.
func (d *decoder) checkDirection(n *node, direction *Direction) {
	for _, s := range linkSettings {
		at, written := n.at, n.get(s.key)
		if written != nil {
			at = written.at
		}
		if written != nil && s.replaces != "" && n.get(s.replaces) != nil {
			d.fail(at, "%s takes the place of %s; give one of them", s.key, s.replaces)
		}
		if s.check == nil {
			continue
		}
		if err := s.check(direction); err != nil {
			d.fail(at, "%w", err)
		}
	}
	for _, change := range direction.Changes {
		if err := change.Check(direction); err != nil {
			d.fail(change.Place, "%w", err)
		}
	}
}

func (r *caseReader) readEnds(n *node, link *Link) {
	n = r.resolve(n)
	if n.probe != nil {
		r.each(func(end *node) { r.verbatim("between", new(string)).read("between", end) })("between", n)
	} else if n.kind != results.List || len(n.items) != 2 {
		r.fail(n.at, "between: takes two nodes, such as [server, client]")
	}
	if r.err != nil {
		return
	}
	parsed(r.decoder, "between", &link.A, r.addNode).read("between", n.items[0])
	parsed(r.decoder, "between", &link.B, r.addNode).read("between", n.items[1])
	switch opposite := r.pairs[[2]int{link.B, link.A}]; {
	case r.err != nil:
	case link.A == link.B:
		r.fail(n.at, "between: a link cannot join %s to itself", r.Nodes[link.A])
	case opposite != nil:
		r.fail(n.at, "between: %s and %s are already joined at %v; a link has both directions, and reverse sets the second. For a parallel link, name them in the same order",
			r.Nodes[link.A], r.Nodes[link.B], opposite[0])
	}
	pair := [2]int{link.A, link.B}
	r.pairs[pair] = append(r.pairs[pair], n.at)
	if len(r.pairs[pair]) > 1 {
		link.Parallel = len(r.pairs[pair])
	}
}
