package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/internal/spelling"
)

// HostNames returns those of the Hosts.
func (c *Case) HostNames() (names []string) {
	for _, host := range c.Hosts {
		names = append(names, c.Nodes[host.Node])
	}
	return names
}

// SlowestLink returns the two directions of the first link that has the least rate.
func (c *Case) SlowestLink() []int {
	chosen := 0
	for i, link := range c.Links {
		if least := c.Links[chosen].Forward.Rate; link.Forward.Rate > 0 && (least == 0 || link.Forward.Rate < least) {
			chosen = i
		}
	}
	forward, reverse := DirectionsOf(chosen)
	return []int{forward, reverse}
}

// linkName is that of a direction on the command line, such as "a,b", or "a,b,2" for a parallel link.
func (c *Case) linkName(direction int) string {
	d := &c.Directions[direction]
	name := c.Nodes[d.From] + "," + c.Nodes[d.To]
	if number := c.LinkOf(direction).Parallel; number > 0 {
		name += fmt.Sprint(",", number)
	}
	return name
}

// DirectionsNamed returns, in order, those of some links that leave a node. A link is a linkName, or a node for
// all of its links. No links stand for all, and so does no node.
func (c *Case) DirectionsNamed(links []string, from string) (directions []int, err error) {
	for _, name := range links {
		if err := c.checkLinkName(name); err != nil {
			return nil, err
		}
	}
	if from != "" && !c.hasNode(from) {
		return nil, spelling.Unknown("node", from, c.Nodes)
	}
	leaves := func(direction int) bool {
		return from == "" || strings.EqualFold(from, c.Nodes[c.Directions[direction].From])
	}
	isUsed := make([]bool, len(links))
	for direction := range c.Directions {
		isNamed := len(links) == 0
		for i, name := range links {
			if c.isNamed(direction, name) && leaves(direction) {
				isNamed, isUsed[i] = true, true
			}
		}
		if isNamed && leaves(direction) {
			directions = append(directions, direction)
		}
	}
	if i := slices.Index(isUsed, false); i >= 0 {
		return nil, fmt.Errorf("%s is at neither end of the link %s", from, links[i])
	}
	return directions, nil
}

func (c *Case) hasNode(name string) bool {
	return slices.ContainsFunc(c.Nodes, func(node string) bool { return strings.EqualFold(node, name) })
}

func (c *Case) isNamed(direction int, name string) bool {
	d := &c.Directions[direction]
	names := []string{c.linkName(direction), c.linkName(Opposite(direction)), c.Nodes[d.From], c.Nodes[d.To]}
	return slices.ContainsFunc(names, func(own string) bool { return strings.EqualFold(own, name) })
}

func (c *Case) checkLinkName(name string) error {
	ends := strings.Split(name, ",")
	for _, end := range ends[:min(len(ends), 2)] {
		if !c.hasNode(end) {
			return fmt.Errorf("there is no link %q: %w", name, spelling.Unknown("node", end, c.Nodes))
		}
	}
	var known []string
	for i := range c.Links {
		forward, _ := DirectionsOf(i)
		if c.isNamed(forward, name) {
			return nil
		}
		known = append(known, c.linkName(forward))
	}
	const listed = 20
	return fmt.Errorf("there is no link %q; choose from %s", name, strings.Join(known[:min(len(known), listed)], " "))
}
