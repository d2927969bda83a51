// Package plan works out what a scenario asks for: its runs, and each one's routes, buffers
// and hosts. It refuses what cannot work, before anything starts.
package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/wale/wale/harness/internal/mode"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/harness/results"
)

// Plan lists the runs of a scenario.
type Plan struct {
	Cases []*Case
	Runs  []Run
	// LeftOut counts the cases that need live mode, in a plan for sim. Why names the first.
	LeftOut int
	Why     error

	fileWarnings []string
	scenario     *scenario.Scenario
	traits       mode.Traits
	keys         *keyUse
}

// Run is one repeat of a case.
type Run struct {
	*Case
	// Scenario is the one that the case is from, as it is in the mode. A driver may get runs of several.
	Scenario *scenario.Scenario
	// ID is the same in both modes.
	ID string
	// Number is the run's place in the plan, from 1.
	Number, Repeat int
	// RunSeed is the scenario's seed in the first repeat, so that any run can be repeated alone.
	RunSeed int64

	randomness *randomness // nil until it is Drawn
}

// New plans the scenario for the mode of that name.
func New(s *scenario.Scenario, name results.Mode) (*Plan, error) {
	traits := mode.Of(name)
	p := &Plan{fileWarnings: s.Warnings, scenario: s, traits: traits}
	s = s.In(name)
	p.keys = newKeyUse(s)
	width := max(len(strconv.Itoa(len(s.Cases))), 2)
	for i, written := range s.Cases {
		c, err := newCase(written, len(s.Cases))
		if err == nil && traits.Kernel {
			err = c.checkLive()
		}
		if err != nil {
			return nil, inCase(err, written.Params)
		}
		p.keys.addCase(c, traits)
		if why := c.NeedsLive(); why != nil && !traits.Kernel {
			p.LeftOut, p.Why = p.LeftOut+1, cmp.Or(p.Why, why)
			continue
		}
		p.Cases = append(p.Cases, c)
		label := c.Params.Label()
		for repeat := 1; repeat <= s.Repeats; repeat++ {
			id := slug.Join(fmt.Sprintf("%0*d", width, i+1), label, fmt.Sprint("r", repeat))
			p.Runs = append(p.Runs, Run{Case: c, Scenario: s, ID: id, Number: len(p.Runs) + 1, Repeat: repeat, RunSeed: repeatSeed(c.Seed, repeat)})
		}
	}
	if len(p.Cases) == 0 {
		return nil, p.Why
	}
	return p, nil
}

func inCase(err error, params results.Value) error {
	if len(params.Keys) == 0 {
		return err
	}
	return fmt.Errorf("%w (in the case %v)", err, params)
}

// NeedsLive says why the case cannot be simulated, or returns nil.
func (c *Case) NeedsLive() error {
	if len(c.Commands) > 0 {
		return c.Commands[0].At.Errorf("commands need live mode")
	}
	for _, flow := range c.Flows {
		if flow.Protocol.UsesKernel() {
			return flow.Protocol.At.Errorf("%s uses the kernel's TCP here, which needs live mode", flow.Protocol.Name)
		}
	}
	return nil
}

// CanWait reports whether nothing in a live run has a clock of its own.
func (c *Case) CanWait() bool { return !c.Open && c.NeedsLive() == nil }

func (c *Case) checkLive() error {
	if c.Dilate != 1 && c.NeedsLive() != nil {
		return c.DilateAt.Errorf("dilate cannot slow the kernel's TCP or commands, which keep their own clocks")
	}
	noSACK := map[int]bool{}
	for _, host := range c.Hosts {
		if host.Congestion != nil {
			noSACK[host.Node] = host.Congestion.Kernel.NoSACK
		}
	}
	for _, flow := range c.Flows {
		if !flow.Protocol.KernelSends() {
			continue
		}
		if other, seen := noSACK[flow.From]; seen && other != flow.Protocol.Kernel.NoSACK {
			return flow.Protocol.At.Errorf("sack is a setting of the whole host, and the flows from %s disagree on it", c.Nodes[flow.From])
		}
		noSACK[flow.From] = flow.Protocol.Kernel.NoSACK
	}
	for _, flow := range c.Flows {
		if flow.Protocol.KernelSends() && !flow.Protocol.Kernel.NoSACK && noSACK[flow.To] {
			return flow.Protocol.At.Errorf("flow %s uses SACK, but another flow turns it off on its receiver, %s", flow.Name, c.Nodes[flow.To])
		}
	}
	return nil
}

// Warnings returns the first few of all cases, each once.
func (p *Plan) Warnings() (warnings []string) {
	const most = 10
	warnings = slices.Clone(p.fileWarnings[:min(len(p.fileWarnings), most)])
	for _, c := range p.Cases {
		for _, warning := range c.Warnings {
			if len(warnings) < most && !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
			}
		}
	}
	return warnings
}
