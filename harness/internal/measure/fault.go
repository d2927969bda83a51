package measure

import (
	"fmt"
	"slices"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

func (r *Run) scheduleFaults() {
	var timer *emulator.Timer
	faults := r.planned.Faults
	timer = r.Network.Clock().NewTimer(func(now units.Time) {
		for ; len(faults) > 0 && units.At(faults[0].At) <= now; faults = faults[1:] {
			// The plan has warned of partitions that do nothing.
			_, idleActions := r.applyFault(&faults[0], false)
			for _, idle := range idleActions {
				r.Warn(fmt.Sprintf("at %v, %s", faults[0].At, idle))
			}
		}
		if len(faults) > 0 {
			timer.Set(units.At(faults[0].At))
		}
	})
	timer.Set(units.At(faults[0].At))
}

// missedFaults warns of planned ones that the run did not live to see, since a test would pass without them.
// The plan has warned of those beyond its duration.
func (r *Run) missedFaults() []string {
	applied := 0
	for _, fault := range r.faults {
		if !fault.Steered {
			applied++
		}
	}
	missed := r.planned.Faults[applied:]
	if len(missed) == 0 || missed[0].At >= r.planned.Duration || r.err != nil {
		return nil
	}
	end := r.Network.Clock().Now().Sub(0).Round(time.Millisecond)
	return []string{fmt.Sprintf("the change %s at %v never happened, nor any after it, since the run was over at %v", missed[0].Written, missed[0].At, end)}
}

// SteerFault applies and records one that the scenario does not have. It says which of its parts do nothing, and why.
func (r *Run) SteerFault(fault scenario.Fault) (idle []string) {
	ofNetwork, ofCommands := r.applyFault(&fault, true)
	return append(ofNetwork, ofCommands...)
}

func (r *Run) applyFault(fault *scenario.Fault, isSteered bool) (idleOfNetwork, idleOfCommands []string) {
	r.faults = append(r.faults, results.Fault{At: seconds(r.Network.Clock().Now().Sub(0)), Settings: fault.Written, Steered: isSteered})
	r.recorder.onChange(nil, fault.Written, isSteered)
	if fault.Heal {
		r.Network.Heal()
	}
	if fault.Partition != nil {
		for _, way := range r.planned.Sides(fault.Partition) {
			r.Network.Partition(r.nodesAt(way.From), r.nodesAt(way.To))
		}
	}
	for _, action := range fault.Actions {
		if why := r.OnAction(action); why != "" {
			idleOfCommands = append(idleOfCommands, fmt.Sprintf("%s does nothing, since command %s %s", action.Action, r.planned.Commands[action.Command].Name, why))
		}
	}
	if !isSteered {
		r.plannedPartitions.Follow(r.planned.Case, fault)
	}
	return r.Partitions.Follow(r.planned.Case, fault), idleOfCommands
}

// ResetPartitions leaves just those that the scenario has at this time.
func (r *Run) ResetPartitions() (changed bool) {
	if slices.EqualFunc(r.Partitions.Written, r.plannedPartitions.Written, results.Value.Equals) {
		return false
	}
	r.SteerFault(scenario.Healing())
	for _, written := range r.plannedPartitions.Written {
		i := slices.IndexFunc(r.planned.Faults, func(f scenario.Fault) bool { return f.Written.Get("partition").Equals(written) })
		settings := results.Value{Keys: []string{"partition"}, Items: []results.Value{written}}
		r.SteerFault(scenario.Fault{Partition: r.planned.Faults[i].Partition, Written: settings})
	}
	return true
}

func (r *Run) nodesAt(indexes []int) []*emulator.Node {
	nodes := make([]*emulator.Node, len(indexes))
	for i, index := range indexes {
		nodes[i] = r.Nodes[index]
	}
	return nodes
}

// Warn adds to the warnings of the run's result.
func (r *Run) Warn(warning string) { r.warnings = append(r.warnings, warning) }
