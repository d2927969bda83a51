package plan

import (
	"fmt"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/scenario"
)

// Build makes the run's network, and returns it with a node for each of the case's Nodes.
// Its links are in the order of the case's Directions. Their Changes and Sessions are left to the caller.
func (r Run) Build(config emulator.Config) (*emulator.Network, []*emulator.Node) {
	for i := range r.Directions {
		config.MTU = max(config.MTU, r.Directions[i].MTU)
	}
	network := emulator.NewNetwork(config)
	nodes := r.connect(network, r.linkConfig)
	for i, link := range network.Links() {
		for _, router := range r.Directions[i].Routers {
			router.Attach(link)
		}
	}
	for _, host := range r.Hosts {
		if host.Noise > 0 {
			nodes[host.Node].SetNoise(host.Noise, r.Random("noise "+r.Nodes[host.Node]))
		}
	}
	return network, nodes
}

func (r Run) linkConfig(direction int) emulator.LinkConfig {
	return r.Directions[direction].Config(r.Streams(direction, r.NameOf(direction)))
}

func (c *Case) connect(network *emulator.Network, configure func(direction int) emulator.LinkConfig) []*emulator.Node {
	nodes := make([]*emulator.Node, len(c.Nodes))
	for i, name := range c.Nodes {
		nodes[i] = network.AddNode(name)
	}
	for _, host := range c.Hosts {
		nodes[host.Node].MarkAsHost()
	}
	for i := range c.Links {
		forward, reverse := DirectionsOf(i)
		network.Connect(nodes[c.Links[i].A], nodes[c.Links[i].B], configure(forward), configure(reverse))
	}
	return nodes
}

// CheckChange says why a direction cannot take a change, or returns nil.
func (c *Case) CheckChange(direction int, change scenario.Change) error {
	if err := change.CheckUnplanned(); err != nil {
		return err
	}
	if err := change.Check(&c.Directions[direction].Direction); err != nil {
		return fmt.Errorf("%s: %w", c.NameOf(direction), err)
	}
	return nil
}
