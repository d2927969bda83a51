// Package results is the content of results.json.
//
// Counters cover a whole run; rates and distributions cover the time after its warm-up.
// A figure that was not measured is nil here and absent in the file.
package results

import (
	"fmt"
	"slices"
	"time"

	"github.com/wale/wale/units"
)

// Format is the version of the file format that this package writes.
const Format = 1

// Times in the file are plain numbers, in the unit that ends their key.
type (
	// Seconds is the unit of keys that end in _s.
	Seconds float64
	// Milliseconds is the unit of keys that end in _ms.
	Milliseconds float64
	// Microseconds is the unit of keys that end in _us.
	Microseconds float64
)

// Mode is the clock that a scenario runs on.
type Mode string

// The modes.
const (
	// Live is real time, between Linux network namespaces.
	Live Mode = "live"
	// Sim is virtual time.
	Sim Mode = "sim"
	// VM is virtual time for Linux and programs too, in guests of QEMU.
	VM Mode = "vm"
)

// Verdict says whether a run's figures can be trusted.
type Verdict string

// The verdicts.
const (
	// Faithful runs kept to the model.
	Faithful Verdict = "faithful"
	// Degraded runs finished, but the machine fell behind or lost packets.
	Degraded Verdict = "degraded"
	// Failed runs did not finish, or delivered wrong data.
	Failed Verdict = "failed"
)

// Results holds all runs of a scenario.
type Results struct {
	Format int  `json:"format"`
	Mode   Mode `json:"mode"`
	// Scenario has the overrides applied and the top-level defaults filled in.
	// Saved to a file, it is a scenario again.
	Scenario    Value       `json:"scenario"`
	Environment Environment `json:"environment"`
	// Traces maps the path of each trace or BPF object, as the scenario has it, to the SHA-256 of its content, or for mahimahi's format of its times.
	Traces map[string]string `json:"traces,omitempty"`
	// Shard is set if these are only one share of the plan's runs.
	Shard *Shard `json:"shard,omitempty"`
	// Unfinished counts the planned runs that an interruption kept out of Runs.
	Unfinished int `json:"unfinished,omitempty"`
	// Runs are in the order of the plan.
	Runs []Run `json:"runs"`
}

// Shard is every Of-th run of a plan, starting with run Number.
type Shard struct {
	Number int `json:"number"`
	Of     int `json:"of"`
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Number, s.Of) }

// Environment says where and when the results were made.
type Environment struct {
	Version string    `json:"version"`
	System  string    `json:"system"`
	Kernel  string    `json:"kernel,omitempty"`
	CPU     string    `json:"cpu,omitempty"`
	Cores   int       `json:"cores"`
	Date    time.Time `json:"date"`
	// QEMU is its version, in vm mode. Kernel is then that of the guests. Both are absent if no run needed a guest.
	QEMU string `json:"qemu,omitempty"`
}

// Run is one repeat of one combination of sweep values.
type Run struct {
	// ID also names the run's folder.
	ID string `json:"id"`
	// Number is the run's place in the plan, from 1.
	Number int `json:"number"`
	// Params maps the sweep variables to their values, as written.
	Params Value `json:"params"`
	// Repeat counts from 1.
	Repeat  int     `json:"repeat"`
	Seed    int64   `json:"seed"`
	Verdict Verdict `json:"verdict"`
	Reason  string  `json:"reason"`
	// Duration is how long the run lasted on its own clock.
	Duration Seconds `json:"duration_s"`
	Warmup   Seconds `json:"warmup_s"`

	// Deterministic is set if nothing in the run was left to chance or to the wall clock, so that every seed gives its figures.
	Deterministic bool `json:"deterministic,omitempty"`

	// RandomFlows counts the flows whose start or size the run drew.
	RandomFlows int `json:"random_flows,omitempty"`

	// Attempts counts tries of a live run. All else is from the last one.
	Attempts int `json:"attempts,omitempty"`
	// Offload is set if the kernel's TCP packets were joined on their way into hosts.
	Offload bool `json:"offload,omitempty"`
	// Lateness is how long after their schedule packets reached their hosts.
	Lateness *Lateness `json:"lateness_us,omitempty"`
	// Pickup is how long, at most, packets waited in their hosts before the model took them.
	Pickup *Lateness `json:"pickup_us,omitempty"`
	// Stall is the longest that the real-time loop stood still.
	Stall *Milliseconds `json:"stall_ms,omitempty"`
	// Waited is how long the run's clock stood still for the machine, in wall time. It is absent if
	// the run had to keep the wall clock, for the kernel's TCP or for programs.
	Waited *Seconds `json:"waited_s,omitempty"`
	// Disturbance is present if the run kept the wall clock.
	Disturbance *Disturbance `json:"disturbance,omitempty"`
	// CaptureMissed counts packets that are not in the pcaps because the disk was behind, or had no room.
	CaptureMissed int64 `json:"capture_missed,omitempty"`
	// EventsMissed counts the rows that events.csv lacks for the same reasons.
	EventsMissed int64 `json:"events_missed,omitempty"`
	// Untuned lists the settings of hosts that the kernel refused, and that the run did without.
	Untuned []string `json:"untuned,omitempty"`

	// DroppedRouting counts packets that had no route, no TTL left, or no room in an MTU, and
	// multicast and broadcast packets that reached a router.
	DroppedRouting int64 `json:"dropped_routing,omitempty"`

	// Forwards are the ports that led out of the network, as PORT:HOST:PORT. Outside is set if all addresses did.
	Forwards []string `json:"forwards,omitempty"`
	Outside  bool     `json:"outside,omitempty"`
	// Changes are those that were made to links from outside the scenario, while it ran.
	Changes []Change `json:"changes,omitempty"`
	// Faults are the changes of the whole network, whether the scenario had them or not.
	Faults []Fault `json:"faults,omitempty"`
	// CutShort is set if the run was steered and then interrupted. Its figures are those up to then.
	CutShort bool `json:"cut_short,omitempty"`
	// Warnings are about what ran, but hardly as meant.
	Warnings []string `json:"warnings,omitempty"`

	Flows    []Flow    `json:"flows"`
	Links    []Link    `json:"links"`
	Commands []Command `json:"commands,omitempty"`
	Phases   []Phase   `json:"phases,omitempty"`
}

// Change is new settings for one direction of a link.
type Change struct {
	At   Seconds `json:"at_s"`
	From string  `json:"from"`
	To   string  `json:"to"`
	// Parallel is that of the Link.
	Parallel int `json:"parallel,omitempty"`
	// Settings are as in a scenario's changes.
	Settings Value `json:"settings"`
}

// Fault is a partition, its end, or an action on a command.
type Fault struct {
	At Seconds `json:"at_s"`
	// Settings are as under a scenario's top-level changes.
	Settings Value `json:"settings"`
	// Steered is set if it came from outside the scenario.
	Steered bool `json:"steered,omitempty"`
}

// WasSteered reports whether anything was changed from outside the scenario.
func (r *Run) WasSteered() bool {
	return r.Changes != nil || slices.ContainsFunc(r.Faults, func(f Fault) bool { return f.Steered })
}

// Phase is a stretch of a run. All its counters and rates cover just that, so a link's Held is
// the change in it. It has no distributions.
type Phase struct {
	Name  string  `json:"name"`
	From  Seconds `json:"from_s"`
	To    Seconds `json:"to_s"`
	Flows []Flow  `json:"flows"`
	Links []Link  `json:"links"`
}

// Lateness summarises a delay that the machine added, over packets.
type Lateness struct {
	P50 Microseconds `json:"p50"`
	P99 Microseconds `json:"p99"`
	Max Microseconds `json:"max"`
}

// Disturbance is how long the real-time loop stood still, in stalls of 100 µs or more, by whose doing.
// The parts are estimates from the kernel's accounts.
type Disturbance struct {
	// Stolen is what a virtual machine's host took.
	Stolen Milliseconds `json:"stolen_ms"`
	// Others is what other processes took.
	Others Milliseconds `json:"other_processes_ms"`
	// Own is what wale took itself, with its commands and the runs beside this one.
	Own Milliseconds `json:"own_load_ms"`
	// Paused is what the kernel accounts to nobody, as when the process is stopped.
	Paused Milliseconds `json:"paused_ms"`
}

// Command is how one of the scenario's commands fared.
type Command struct {
	Name string `json:"name"`
	Host string `json:"host"`
	// Background commands do not keep the run going.
	Background bool `json:"background,omitempty"`
	// Output is the file that holds what it printed, relative to the results folder.
	Output string `json:"output,omitempty"`
	// ExitStatus is absent if the run ended first.
	ExitStatus *int `json:"exit_status,omitempty"`
	// Killed is set if a change ended it on purpose, by kill or stop. Restarts counts how often one started it again;
	// ExitStatus, Killed and Elapsed are then of the last time.
	Killed   bool `json:"killed,omitempty"`
	Restarts int  `json:"restarts,omitempty"`
	// Start is when it began, after any wait, and Elapsed the time from then to its exit.
	Start   *Seconds `json:"start_s,omitempty"`
	Elapsed *Seconds `json:"elapsed_s,omitempty"`
	// Metrics are the figures taken from its standard output, each in the unit that the scenario
	// gives it. Unmeasured says, for each of the others, why it was not found.
	// They are pointers so that commands stay comparable.
	Metrics    *map[string]float64 `json:"metrics,omitempty"`
	Unmeasured *map[string]string  `json:"unmeasured,omitempty"`
	// Errors is the file with its standard error, if it has metrics. Otherwise Output has that too.
	Errors string `json:"errors,omitempty"`
	// CutOffBytes is what TCP had yet to deliver for it when wale stopped waiting, after its exit.
	// CutOffPackets counts its other packets that were still on their way.
	CutOffBytes   units.Bytes `json:"cut_off_bytes,omitempty"`
	CutOffPackets int         `json:"cut_off_packets,omitempty"`
}

// Count returns the number of runs with the verdict.
func (r *Results) Count(verdict Verdict) int {
	count := 0
	for i := range r.Runs {
		if r.Runs[i].Verdict == verdict {
			count++
		}
	}
	return count
}
