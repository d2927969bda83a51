package run

import (
	"fmt"
	"strings"
	"time"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/blame"
	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/measure"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/inguest"
)

const longestStall = 50 * time.Millisecond

// mostGuestLoad leaves the programs and the kernel enough of a guest's core. Packets take it first, and so are on time even when those starve.
const mostGuestLoad = 0.5

// tolerance is how late 99% of packets may be.
func tolerance(shortestRTT time.Duration) time.Duration {
	return max(machine.LeastTolerance, shortestRTT/20)
}

// judge returns the verdict on a run that finished, and its reason.
func judge(report live.Report, shortestRTT time.Duration) (results.Verdict, string) {
	allowed := rounded(tolerance(shortestRTT))
	var faults []string
	for _, loss := range report.Lost {
		faults = append(faults, fmt.Sprintf("%d packets were lost outside the model, in the %s of %s", loss.Packets, loss.Place, loss.Host))
	}
	if report.Waits && faults == nil {
		return results.Faithful, fmt.Sprintf("the clock waited %v for the machine, so every packet kept its schedule, and none was lost outside the model", rounded(report.Waited))
	}
	if report.Stall > longestStall && !report.Waits {
		faults = append(faults, fmt.Sprintf("the loop stalled for %v", rounded(report.Stall)))
	}
	if report.Lateness.P99 > tolerance(shortestRTT) {
		faults = append(faults, fmt.Sprintf("1%% of packets left %v late or more, where %v is allowed", rounded(report.Lateness.P99), allowed))
	}
	if report.Pickup.P99 > tolerance(shortestRTT) {
		faults = append(faults, fmt.Sprintf("1%% of packets may have waited %v to enter the model, where %v is allowed", rounded(report.Pickup.P99), allowed))
	}
	if inguest.Active() && report.PeakLoad > mostGuestLoad {
		faults = append(faults, fmt.Sprintf("at times the emulation took %.0f%% of the guest's only core, where %.0f%% is allowed", 100*report.PeakLoad, 100*mostGuestLoad))
	}
	if len(faults) > 0 {
		return results.Degraded, strings.Join(faults, "; ")
	}
	return results.Faithful, fmt.Sprintf("99%% of packets left within %v of schedule, where %v is allowed, and none was lost outside the model",
		rounded(report.Lateness.P99), allowed)
}

// assess adds to a result how the machine carried its run.
func assess(result *results.Run, report live.Report, shortestRTT time.Duration) {
	result.Untuned, result.Warnings = report.Untuned, append(result.Warnings, warningsOf(report.Problems)...)
	result.Lateness, result.Pickup, result.Stall = latenessOf(report.Lateness), latenessOf(report.Pickup), new(measure.Milliseconds(report.Stall))
	d, ms := report.Disturbance, measure.Milliseconds
	if report.Waits {
		result.Waited = new(results.Seconds(report.Waited.Seconds()))
	} else {
		result.Disturbance = &results.Disturbance{Stolen: ms(d.Stolen), Others: ms(d.Others), Own: ms(d.Own), Paused: ms(d.Paused)}
	}
	if result.Verdict == "" {
		result.Verdict, result.Reason = judge(report, shortestRTT)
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
