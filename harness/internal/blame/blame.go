// Package blame says whose doing it was that a live run was degraded, and what would help.
package blame

import (
	"fmt"
	"slices"

	"github.com/wale/wale/harness/results"
)

// Cause is who disturbed a run the most.
type Cause int

// The causes.
const (
	// Unknown is for a run that lost packets without a stall, or whose results do not say.
	Unknown Cause = iota
	Host
	OtherProcesses
	OwnLoad
	Pause
)

func parts(d *results.Disturbance) []results.Milliseconds {
	if d == nil {
		return []results.Milliseconds{0}
	}
	return []results.Milliseconds{Host: d.Stolen, OtherProcesses: d.Others, OwnLoad: d.Own, Pause: d.Paused}
}

// Of returns the cause with the largest part.
func Of(run *results.Run) Cause {
	all := parts(run.Disturbance)
	return Cause(slices.Index(all, slices.Max(all)))
}

// Share returns the percentage of a run's time that the cause took from the loop.
func (c Cause) Share(run *results.Run) float64 {
	if c == Unknown || run.Disturbance == nil || run.Duration == 0 {
		return 0
	}
	return min(float64(parts(run.Disturbance)[c])/10/float64(run.Duration), 100)
}

// IsExternal reports whether the cause is outside wale.
func (c Cause) IsExternal() bool { return c != Unknown && c != OwnLoad }

// Took says that the cause took a percentage of the time, or nothing if it is unknown.
func (c Cause) Took(percent float64) string {
	who := map[Cause]string{
		Host: "the virtual machine's host stole", OtherProcesses: "other processes took", OwnLoad: "wale's own load took",
		Pause: "pauses of the process or the machine took",
	}[c]
	if who == "" {
		return ""
	}
	if percent >= 10 {
		return fmt.Sprintf("%s %.0f%% of the time", who, percent)
	}
	return fmt.Sprintf("%s %.2g%% of the time", who, percent)
}

// Remedy is a sentence, or nothing.
func (c Cause) Remedy() string {
	return map[Cause]string{
		Host:           "Try again later, or on a machine that is not shared.",
		OtherProcesses: "Try again when they are done, or with more cores.",
		OwnLoad:        "Try a lower rate, a longer delay, fewer --jobs or --pcap off.",
		Pause:          "The kernel counts no stolen time for them, so look for what stops or suspends it.",
	}[c]
}

// Advice is what would help a degraded run of that mode, in sentences.
func Advice(run *results.Run, mode results.Mode) string {
	if mode == results.VM {
		return "A guest is a slow machine with one core: try a lower rate or a longer delay, or live mode."
	}
	return Of(run).Remedy()
}

// WaysAround names the ways that do not wait for a better machine, or nothing for a run of vm mode.
func WaysAround(run *results.Run, mode results.Mode) string {
	switch {
	case mode == results.VM:
		return ""
	case run.Outside || len(run.Forwards) > 0: // which vm mode refuses
		return "If later packets will do, a scenario can say so with tolerance."
	}
	return "With --mode vm, no load on the machine can make a packet late. If later packets will do, a scenario can say so with tolerance."
}
