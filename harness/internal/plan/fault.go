package plan

import (
	"fmt"
	"slices"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
)

// Deafness is nodes that do not hear others.
type Deafness struct{ From, To []int }

// Sides returns a partition as its one or two ways. Routers that it does not name are on neither side.
func (c *Case) Sides(p *scenario.Partition) []Deafness {
	otherHosts := func(named []int) (others []int) {
		for _, host := range c.Hosts {
			if !slices.Contains(named, host.Node) {
				others = append(others, host.Node)
			}
		}
		return others
	}
	way := Deafness{From: p.From, To: p.To}
	if p.From == nil {
		way.From = otherHosts(p.To)
	}
	if p.To == nil {
		way.To = otherHosts(p.From)
	}
	if p.BothWays {
		return []Deafness{way, {From: way.To, To: way.From}}
	}
	return []Deafness{way}
}

// Partitions are those in force. The zero value has none.
type Partitions struct {
	// Written has each as it was given.
	Written []results.Value
	deaf    map[[2]int]bool
}

// Follow takes in a fault, and says why it does nothing to the network, if that is what it asks for.
func (p *Partitions) Follow(c *Case, fault *scenario.Fault) (idle []string) {
	if fault.Heal {
		if p.Written == nil {
			idle = append(idle, "heal does nothing, since there is no partition")
		}
		*p = Partitions{}
	}
	if fault.Partition == nil {
		return idle
	}
	if p.deaf == nil {
		p.deaf = map[[2]int]bool{}
	}
	before, pairs := len(p.deaf), 0
	for _, way := range c.Sides(fault.Partition) {
		for _, from := range way.From {
			for _, to := range way.To {
				p.deaf[[2]int{from, to}] = true
				pairs++
			}
		}
	}
	switch {
	case pairs == 0:
		return append(idle, "the partition does nothing, since it leaves no host on the other side")
	case len(p.deaf) == before:
		return append(idle, "the partition does nothing, since those nodes are cut off already")
	}
	p.Written = append(p.Written, fault.Written.Get("partition"))
	return idle
}

// checkFaults warns of those that will do nothing. Only a run can tell that of a command.
func (c *Case) checkFaults() {
	var partitions Partitions
	for i := range c.Faults {
		fault := &c.Faults[i]
		if fault.At >= c.Duration {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%v: this change at %v never happens, nor any after it, since the run ends at %v", fault.Place, fault.At, c.Duration))
			return
		}
		for _, idle := range partitions.Follow(c, fault) {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%v: %s", fault.Place, idle))
		}
	}
}
