package measure

import (
	"cmp"
	"strings"

	"github.com/wale/wale/harness/internal/constant"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// Outline returns a result in which each figure that some run of the case could have is 1, and all others are absent.
// It lets a metric be tried before anything runs.
func Outline(c *plan.Case) *results.Run {
	run := &results.Run{Params: c.Params, Verdict: results.Faithful, Duration: 1}
	for i := range c.Directions {
		d := &c.Directions[i]
		link := results.Link{From: c.Nodes[d.From], To: c.Nodes[d.To], Queue: &results.Queue{Mean: 1}}
		if d.Rate > 0 || len(d.Changes) > 0 {
			link.Rate, link.Utilization = 1, new(1.0)
		}
		run.Links = append(run.Links, link)
	}
	var counted []results.Flow
	for i := range c.Flows {
		flow := outlineFlow(c, &c.Flows[i])
		counted, run.Flows = append(counted, flow), append(run.Flows, withDistributions(c, flow, &c.Flows[i]))
	}
	if c.HasPrograms() {
		run.Flows = append(run.Flows, outlineTraffic(c))
	}
	for _, phase := range c.Phases {
		outlined := results.Phase{Name: phase.Name, To: 1, Flows: counted}
		for _, link := range run.Links {
			if phase.SettlesAt > 0 {
				link.Settling = new(results.Seconds(1))
			}
			outlined.Links = append(outlined.Links, link)
		}
		run.Phases = append(run.Phases, outlined)
	}
	return run
}

func outlineFlow(c *plan.Case, flow *plan.Flow) results.Flow {
	result := describe(c, flow)
	result.Start, result.Active, result.PacketsSent = 0, 1, 1
	result.Goodput, result.Throughput = new(units.Rate(1)), new(units.Rate(1))
	result.Queued = new(1.0)
	if !flow.IsRandom() {
		result.QueuedPeak = new(1.0)
	}
	return result
}

// withDistributions gives a plug-in that is no TCP the benefit of the doubt.
func withDistributions(c *plan.Case, result results.Flow, flow *plan.Flow) results.Flow {
	result.Queueing, result.LimitedBy = &results.Delays{}, &results.LimitedBy{}
	name := strings.ToLower(result.Protocol)
	if name != "udp" && name != constant.Rate {
		result.RTT = &results.Delays{}
	}
	if result.Stack == "" && name != "alpha" && name != "ping" {
		result.OneWayDelay, result.MeanOneWayDelay = &results.Delays{}, new(results.Milliseconds(1))
		result.Jitter = new(results.Milliseconds(1))
	}
	if flow.Size > 0 {
		result.Size, result.Completion = 1, new(results.Seconds(1))
	}
	if hasChunkAfterWarmup(c, flow) {
		result.Chunks = []results.Chunk{{Due: 1, Completion: new(results.Seconds(1))}}
	}
	return result
}

func hasChunkAfterWarmup(c *plan.Case, flow *plan.Flow) bool {
	chunks := flow.Chunks
	if chunks.Size == 0 || flow.IsRandom() {
		return chunks.Size > 0
	}
	inWarmup := (max(c.Warmup-flow.Start, 0) + chunks.Every - 1) / chunks.Every
	hasData := flow.Size == 0 || units.Bytes(inWarmup)*chunks.Size < flow.Size
	return hasData && flow.Start+inWarmup*chunks.Every < min(cmp.Or(flow.Stop, c.Duration), c.Duration)
}

// OutlinedTraffic names the one flow that stands, in an Outline, for all that programs send.
const OutlinedTraffic = "traffic"

func outlineTraffic(c *plan.Case) results.Flow {
	flow := results.Flow{Name: OutlinedTraffic, Observed: true, Active: 1, PacketsSent: 1, Throughput: new(units.Rate(1)), Queueing: &results.Delays{}}
	flow.RTT, flow.OneWayDelay, flow.LimitedBy = &results.Delays{}, &results.Delays{}, &results.LimitedBy{}
	flow.MeanOneWayDelay, flow.Jitter = new(results.Milliseconds(1)), new(results.Milliseconds(1))
	flow.Connections, flow.Reordered, flow.LossBursts = 1, new(int64(1)), &results.LossBursts{Count: 1, Packets: 1, Longest: 1}
	// Its path takes in every link.
	for i := range c.Directions {
		flow.Path = append(flow.Path, c.Nodes[c.Directions[i].From], c.Nodes[c.Directions[i].To])
	}
	return flow
}
