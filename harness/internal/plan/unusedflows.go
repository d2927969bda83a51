package plan

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/internal/crash"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
)

func (u *keyUse) addFlows(c *Case, root scenario.Written) {
	written, defaults := root.Get("flows").Items(), root.Get("tcp")
	takers := 0
	for i := range c.Flows {
		if c.isCopy(i) {
			continue
		}
		flow, keys := &c.Flows[i], written[0]
		written = written[1:]
		hasCopies := i+1 < len(c.Flows) && c.isCopy(i+1)
		u.noteSwitch(keys.Get("stagger"), unless(hasCopies, "it is the time between a flow's copies, and this one has none; give it a count"))
		options := keys.Get("protocol")
		for option := range options.Entries() {
			u.addOption(c, flow, option)
		}
		if flow.takesTCPDefaults() {
			takers++
			u.addTCPDefaults(c, flow, defaults, options)
		}
	}
	u.note(defaults, unless(takers > 0, "it is for our own TCPs, and no flow uses one; give linux-NAME and the others their options by name"))
}

func (f *Flow) takesTCPDefaults() bool {
	program := f.Protocol.Kernel.Program
	return f.Protocol.Stack != "" || (program != nil && program.Twin != "")
}

func (u *keyUse) addTCPDefaults(c *Case, flow *Flow, defaults, own scenario.Written) {
	// A twin in the kernel counts as being on the modern stack.
	stack := cmp.Or(flow.Protocol.Stack, string(tcp.Modern))
	for option := range defaults.Entries() {
		switch {
		case own.Get(option.Key).Exists():
			u.note(option, fmt.Sprintf("flow %s has its own", cmp.Or(flow.Group, flow.Name)))
		case option.Key == "stack":
			u.note(option, unless(strings.EqualFold(option.Text(), stack), fmt.Sprintf("%s has only the %s stack", flow.Protocol.Name, stack)))
		default:
			u.addOption(c, flow, option)
		}
	}
}

func (u *keyUse) addOption(c *Case, flow *Flow, option scenario.Written) {
	var why string
	if flow.Protocol.WhyUnused != nil {
		why = flow.Protocol.WhyUnused(option.Key, flow.Demand)
	}
	if why == "" && option.Key == "ecn" && flow.Protocol.Stack != "" {
		marks := func(direction int) bool { return c.Directions[direction].ECN }
		// It is still negotiated, which the modern receiver heeds.
		const noMarks = "ecn brings no marks: no link on the flow's path has ecn: true, with a queue such as codel"
		u.record(option, unless(isOff(option.Text()) || slices.ContainsFunc(flow.Route, marks), noMarks))
		return
	}
	u.note(option, why)
}

// usesECN makes a sender to find out, since only its type tells. The kernel's TCP uses ECN wherever a link has it.
func (f *Flow) usesECN() bool {
	uses := true
	if !f.Protocol.KernelSends() {
		// The run itself reports a sender that panics.
		_ = crash.Catch(func() {
			sender := f.Protocol.NewSender(&protocols.Flow{Demand: f.Demand, Port: f.Port, Random: rand.New(rand.NewPCG(1, 1))})
			_, uses = sender.(emulator.ECNEndpoint)
		})
	}
	return uses
}
