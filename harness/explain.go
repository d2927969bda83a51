package harness

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/plaintext"
)

// itemsExplained is the most links, flows or commands that get a line each.
const itemsExplained = 40

// Explain checks all that can be checked without running, and says what a run would do.
func (s *Scenario) Explain() (string, error) {
	if hasDraws(s.parsed) {
		return s.explainSearch()
	}
	written := *s.parsed
	written.Live = nil
	planned, err := plan.New(&written, results.Live)
	inLiveMode := planned
	if err == nil && s.parsed.Live != nil {
		inLiveMode, err = plan.New(s.parsed, results.Live)
	}
	if err == nil {
		err = machine.ReadBPF(inLiveMode.Cases)
	}
	if err != nil {
		return "", badInput(err)
	}
	var out strings.Builder
	line := func(format string, args ...any) { out.WriteString(plaintext.Line(fmt.Sprintf(format, args...)) + "\n") }
	first := planned.Cases[0]
	line("%s is valid.", s.Name())
	if s.parsed.AutoRepeats {
		line("runs: at most %d (cases: %d, repeats: %d to %d, in sim)", len(planned.Runs), len(planned.Cases), firstRepeats(s.parsed), s.parsed.Repeats)
	} else {
		line("runs: %d (cases: %d, repeats: %d)", len(planned.Runs), len(planned.Cases), s.parsed.Repeats)
	}
	sweep := s.parsed.Resolved.Get("sweep")
	for i, variable := range sweep.Keys {
		line("sweep %s: %s", variable, sweep.Items[i].Label())
	}
	if s.parsed.Live != nil {
		line("in live mode: %v", s.parsed.Resolved.Get("live"))
	}
	if stacks := explainStacks(planned); stacks != "" {
		line("TCP stack: %s", stacks)
	}
	liveOnly := 0
	for _, c := range planned.Cases {
		if c.NeedsLive() != nil {
			liveOnly++
		}
	}
	if liveOnly > 0 {
		line("cases that need live mode: %d", liveOnly)
	}
	for _, trace := range planned.Traces() {
		line("%s", trace)
	}
	for _, warning := range slices.Concat(planned.Warnings(), neverMeasured(s.parsed, planned), planned.UnusedWarnings()) {
		line("warning: %s", warning)
	}
	if forecast := runfolder.NewDisk(".", inLiveMode.Runs).Forecast(inLiveMode.Runs, runfolder.CaptureHeaders); forecast != "" {
		line("%s", forecast)
	}
	if err := plan.Consent(inLiveMode.Cases); err != nil {
		line("warning: %v", err)
	}
	if err := cmp.Or(machine.CheckAlgorithms(inLiveMode.Cases), machine.CheckBPF(inLiveMode.Cases)); err != nil {
		line("not on this machine: %s", strings.ReplaceAll(err.Error(), "\n", ". "))
	}

	line("")
	if len(sweep.Keys) > 0 {
		line("The first case is %s.", first.Params.Label())
	}
	line("duration: %v, of which warm-up: %v", first.Duration, first.Warmup)
	each := func(count int, describe func(i int) string) {
		for i := range min(count, itemsExplained) {
			line("%s", describe(i))
		}
		if count > itemsExplained {
			line("and %d more", count-itemsExplained)
		}
	}
	_, nodes := planned.Runs[0].Build(emulator.Config{})
	each(len(first.Hosts), func(i int) string { return explainHost(first, first.Hosts[i], nodes[first.Hosts[i].Node]) })
	each(len(first.Directions), func(i int) string { return "link " + first.NameOf(i) + ": " + first.Directions[i].Describe() })
	each(len(first.Flows), func(i int) string { return explainFlow(first, first.Flows[i]) })
	each(len(first.Commands), func(i int) string {
		c := first.Commands[i]
		return fmt.Sprintf("command %s: on %s at %v: %s", c.Name, first.Nodes[c.Host], c.Start, c.Script)
	})
	each(len(first.Faults), func(i int) string {
		return fmt.Sprintf("change at %v: %s", first.Faults[i].At, first.Faults[i].Written)
	})
	if g := first.Gateway; g != nil {
		each(len(g.Forwards), func(i int) string {
			if f := g.Forwards[i]; f.Alias() != "" {
				return fmt.Sprintf("forward: %s leads out of the network, through %s", f.Target(), first.Nodes[g.Node])
			}
			return fmt.Sprintf("forward: port %d of %s leads out of the network, to %s", g.Forwards[i].Port, first.Nodes[g.Node], g.Forwards[i].Target())
		})
		if g.Outside {
			line("outside: through %s, commands reach whatever this machine can", first.Nodes[g.Node])
		}
	}
	return out.String(), nil
}

// explainStacks names each protocol's, in all cases.
func explainStacks(planned *plan.Plan) string {
	var pairs []string
	for _, c := range planned.Cases {
		for i := range c.Flows {
			flow := &c.Flows[i]
			if pair := flow.Stack() + " for " + flow.Protocol.Name; flow.Stack() != "" && !slices.Contains(pairs, pair) {
				pairs = append(pairs, pair)
			}
		}
	}
	return strings.Join(pairs, ", ")
}

// explainHost adds the interfaces that programs see.
func explainHost(c *plan.Case, host plan.Host, node *emulator.Node) string {
	text := fmt.Sprintf("host %s: %v", node.Name(), node.Addr())
	if interfaces := node.Interfaces(); c.HasPrograms() && len(interfaces) > 1 {
		for i, link := range interfaces {
			text += fmt.Sprintf("; wale%d to %s", i, link.To().Name())
			if i > 0 {
				addr, _ := node.InterfaceAddrs(i)
				text += fmt.Sprint(": ", addr)
			}
		}
	}
	if host.Congestion != nil {
		text += "; its programs use " + host.Congestion.Name
	}
	return text
}

func explainFlow(c *plan.Case, flow plan.Flow) string {
	route := c.Nodes[flow.From]
	for _, direction := range flow.Route {
		route += " → " + c.Nodes[c.Directions[direction].To]
	}
	path := flow.Demand.Path
	text := fmt.Sprintf("flow %s: %s, %s, base RTT %v", flow.Name, flow.Protocol.Name, route, path.BaseRTT.Round(time.Microsecond))
	if path.Bottleneck > 0 {
		text += ", bottleneck " + path.Bottleneck.String()
	}
	if flow.Size > 0 {
		text += ", size " + flow.Size.String()
	}
	if flow.Chunks.Size > 0 {
		text += fmt.Sprintf(", a chunk of %v every %v", flow.Chunks.Size, flow.Chunks.Every)
	}
	if flow.IsRandom() {
		text += ", drawn in each run"
	}
	return text
}
