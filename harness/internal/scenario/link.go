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
	link := &writtenLink{Link: Link{At: n.at, Forward: defaultDirection, Reverse: defaultDirection}}
	r.mapping("link", n, r.linkFields(link))
	if r.err != nil {
		return
	}
	// The first node is the user's device, unless the names say otherwise.
	link.Forward.ToDevice = strings.EqualFold(r.Nodes[link.A], Server) || strings.EqualFold(r.Nodes[link.B], Client)
	link.Reverse.ToDevice = !link.Forward.ToDevice
	for _, value := range link.values {
		value.assign(&link.Forward)
		value.assign(&link.Reverse)
	}
	link.Reverse.Changes = link.Forward.Changes
	if delays := link.Reverse.Delays; delays != nil {
		link.Reverse.DelayTrace = delays.Of.Back
	}
	r.checkDirection(n, &link.Forward)
	if reverse := n.get("reverse"); reverse != nil {
		r.readReverse(r.resolve(reverse), link)
	}
	r.checkRebinds(&link.Link)
	if len(r.Links) == maxLinks {
		r.fail(n.at, "there are more than %d links", maxLinks)
	}
	r.Links = append(r.Links, link.Link)
}

// writtenLink is a link while it is read. Its values go to both directions once its ends are known.
type writtenLink struct {
	Link
	values []given
}

func (r *caseReader) linkFields(link *writtenLink) []field {
	between := custom("between", func(_ string, ends *node) { r.readEnds(ends, &link.Link) }).required().
		takes(boundedListOf(anyText, 2, 2), "the two nodes that the link joins, such as [client, server]")
	return slices.Concat([]field{between}, r.settingFields(&link.values, perDirection, wholeLink), []field{
		ignored("reverse").
			takes(mappingOf((*decoder).reverseFields), "other settings for the direction from the second node to the first"),
		r.changes(&link.Forward.Changes),
		r.located(&link.ChangesFromAt, parsed(r.decoder, "changes_from", &link.ChangesFrom, parseLabel)).
			takes(anyText, "the command from whose start the times of the changes count (default: the run's start)"),
	})
}

func (d *decoder) reverseFields(link *writtenLink) []field {
	return append(d.settingFields(&link.values, perDirection), d.changes(&link.Reverse.Changes))
}

// readReverse overrides the settings that the reverse direction has from its link.
func (d *decoder) readReverse(n *node, link *writtenLink) {
	reverse := &link.Reverse
	reverse.Changes = inherited(reverse.Changes, n)
	if gives(n, "rate") {
		reverse.Trace, reverse.Sessions, reverse.Burst = nil, Sessions{}, 0
	}
	if gives(n, "delay") {
		reverse.Delays, reverse.DelayTrace = nil, nil
	}
	link.values = nil
	d.mapping("reverse", n, d.reverseFields(link))
	if d.err != nil {
		return
	}
	for _, value := range link.values {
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
	if n.kind != results.List || len(n.items) != 2 {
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
