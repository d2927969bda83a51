package emulator

import "github.com/wale/wale/units"

// Partition keeps some nodes from hearing others, until Heal. Each link into one of the nodes in to drops, as LinkDown,
// the packets that one of those in from has sent. Nobody is told: carriers and routes stay as they are.
// It is one way, and adds to the partitions before it.
func (n *Network) Partition(from, to []*Node) {
	for _, deaf := range to {
		for _, e := range deaf.edges {
			e.link.reverse.change(func(units.Time) { e.link.reverse.mayCut = true })
		}
		if deaf.unheard == nil {
			deaf.unheard = make([]bool, len(n.nodes))
		}
		for _, source := range from {
			deaf.unheard[source.index] = source != deaf
		}
	}
}

// Heal ends all partitions.
func (n *Network) Heal() {
	for _, l := range n.links {
		l.change(func(units.Time) { l.mayCut = l.down })
	}
	for _, node := range n.nodes {
		node.unheard = nil
	}
}

// cuts reports whether the link is down, or leads to a node that does not hear the packet's source.
func (l *Link) cuts(p *Packet) bool {
	return l.down || (l.to.unheard != nil && l.to.unheard[p.source.index])
}
