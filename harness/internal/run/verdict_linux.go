package run

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/blame"
	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/measure"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/inguest"
)

// longestStall is allowed even if it delays few packets. A scenario's tolerance may allow more.
const longestStall = 50 * time.Millisecond

// mostGuestLoad leaves the programs and the kernel enough of a guest's core. Packets take it first, and so are on time even when those starve.
const mostGuestLoad = 0.5

// mostLate is the part of a run's packets that may be later than their tolerance.
const mostLate = 0.01

// tolerance is how late a packet may be on a path with that base RTT.
func tolerance(c *plan.Case, rtt time.Duration) time.Duration {
	return cmp.Or(c.Tolerance, max(machine.LeastTolerance, rtt/20))
}

func leastTolerance(c *plan.Case) time.Duration { return tolerance(c, c.ShortestRTT) }

// toleranceOf takes the nodes in the order of the plan. A packet on no planned path, such as a router's, gets the least.
func toleranceOf(c *plan.Case, nodes []*emulator.Node) *live.Tolerance {
	indexes := map[*emulator.Node]int{}
	for i, node := range nodes {
		indexes[node] = i
	}
	return &live.Tolerance{Least: leastTolerance(c), Between: func(host, peer *emulator.Node) time.Duration {
		a, b := indexes[host], indexes[peer]
		rtt, isPlanned := c.ShortestRTTs[[2]int{min(a, b), max(a, b)}]
		if peer == nil || !isPlanned {
			return leastTolerance(c)
		}
		return tolerance(c, rtt)
	}}
}

// judge returns the verdict on a run that finished, and its reason.
func judge(report live.Report, c *plan.Case) (results.Verdict, string) {
	var faults []string
	for _, loss := range report.Lost {
		faults = append(faults, fmt.Sprintf("%d packets were lost outside the model, in the %s of %s", loss.Packets, loss.Place, loss.Host))
	}
	if report.Waits && faults == nil {
		return results.Faithful, fmt.Sprintf("the clock waited %v for the machine, so every packet kept its schedule, and none was lost outside the model", rounded(report.Waited))
	}
	if report.Stall > max(longestStall, c.Tolerance) && !report.Waits {
		faults = append(faults, fmt.Sprintf("the loop stalled for %v", rounded(report.Stall)))
	}
	if isTooMany(report.LeftLate, report.Lateness) {
		faults = append(faults, describeExcess(report.LeftLate, report.Lateness, "left too late"))
	}
	if isTooMany(report.EnteredLate, report.Pickup) {
		faults = append(faults, describeExcess(report.EnteredLate, report.Pickup, "may have waited too long to enter the model"))
	}
	if inguest.Active() && report.PeakLoad > mostGuestLoad {
		faults = append(faults, fmt.Sprintf("at times the emulation took %.0f%% of the guest's only core, where %.0f%% is allowed", 100*report.PeakLoad, 100*mostGuestLoad))
	}
	if len(faults) > 0 {
		return results.Degraded, strings.Join(faults, "; ")
	}
	least, most := leastTolerance(c), leastTolerance(c)
	for _, rtt := range c.ShortestRTTs {
		most = max(most, tolerance(c, rtt))
	}
	allowed := fmt.Sprintf("%v is allowed", rounded(least))
	if rounded(most) != rounded(least) {
		allowed = fmt.Sprintf("their own paths allow from %v to %v", rounded(least), rounded(most))
	}
	return results.Faithful, fmt.Sprintf("99%% of packets left within %v of schedule, where %s, and none was lost outside the model", rounded(report.Lateness.P99), allowed)
}

func isTooMany(excess live.Excess, all live.Spread) bool {
	return float64(excess.Packets) > mostLate*float64(all.Packets)
}

func describeExcess(excess live.Excess, all live.Spread, fault string) string {
	where := "at " + excess.Host
	if excess.Peer != "" {
		where = fmt.Sprintf("between %s and %s", excess.Host, excess.Peer)
	}
	return fmt.Sprintf("%d of %d packets %s, one of them %v %s, where %v is allowed", excess.Packets, all.Packets, fault, rounded(excess.Late), where, rounded(excess.Allowed))
}

// assess adds to a result how the machine carried its run.
func assess(result *results.Run, report live.Report, c *plan.Case) {
	result.Untuned, result.Warnings = report.Untuned, append(result.Warnings, warningsOf(report.Problems)...)
	result.Lateness, result.Pickup, result.Stall = latenessOf(report.Lateness), latenessOf(report.Pickup), new(measure.Milliseconds(report.Stall))
	d, ms := report.Disturbance, measure.Milliseconds
	if report.Waits {
		result.Waited = new(results.Seconds(report.Waited.Seconds()))
	} else {
		result.Disturbance = &results.Disturbance{Stolen: ms(d.Stolen), Others: ms(d.Others), Own: ms(d.Own), Paused: ms(d.Paused)}
	}
	if result.Verdict == "" {
		result.Verdict, result.Reason = judge(report, c)
	}
	if cause := blame.Of(result); result.Verdict == results.Degraded && cause != blame.Unknown {
		result.Reason += "; " + cause.Took(cause.Share(result))
	}
}

// rounded keeps three or four digits.
func rounded(d time.Duration) time.Duration {
	step := time.Duration(1)
	for d/step >= 1000 {
		step *= 10
	}
	return d.Round(step)
}

func latenessOf(spread live.Spread) *results.Lateness {
	if spread.Packets == 0 {
		return nil
	}
	micro := func(d time.Duration) results.Microseconds { return results.Microseconds(d) / 1000 }
	return &results.Lateness{P50: micro(spread.P50), P99: micro(spread.P99), Max: micro(spread.Max)}
}

func warningsOf(problems []error) (warnings []string) {
	for _, problem := range problems {
		warnings = append(warnings, machine.WithFlags(problem).Error())
	}
	return warnings
}
