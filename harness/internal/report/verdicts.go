package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/blame"
	"github.com/wale/wale/harness/results"
)

// notableWait is the part of its duration from which a clock's wait is mentioned.
const notableWait = 0.05

// alike groups the runs of a verdict by a key, in the order of their first runs.
func alike[K comparable](runs []results.Run, verdict results.Verdict, key func(*results.Run) K) (groups [][]*results.Run) {
	places := map[K]int{}
	for i := range runs {
		if run := &runs[i]; run.Verdict == verdict {
			place, known := places[key(run)]
			if !known {
				place, places[key(run)], groups = len(groups), len(groups), append(groups, nil)
			}
			groups[place] = append(groups[place], run)
		}
	}
	return groups
}

func reasonOf(run *results.Run) string {
	return strings.TrimSuffix(strings.ReplaceAll(run.Reason, "\n", ". "), ".")
}

// failures has a line for each reason.
func (r *Report) failures() (lines []string) {
	for _, runs := range alike(r.Runs, results.Failed, reasonOf) {
		who := "Run " + runs[0].ID
		if len(runs) > 1 {
			who = fmt.Sprintf("Run %s and %d more", runs[0].ID, len(runs)-1)
		}
		lines = append(lines, fmt.Sprintf("%s failed: %s.", who, reasonOf(runs[0])))
	}
	return lines
}

// degradation has a line for each cause.
func (r *Report) degradation() (lines []string) {
	var ways string
	for _, runs := range alike(r.Runs, results.Degraded, blame.Of) {
		first, cause := runs[0], blame.Of(runs[0])
		line := fmt.Sprintf("Run %s is degraded: %s.", first.ID, reasonOf(first))
		if len(runs) > 1 && (cause == blame.Unknown || r.Mode == results.VM) {
			line += fmt.Sprintf(" So are %d more, whose reasons are in %s.", len(runs)-1, results.FileName)
		} else if len(runs) > 1 {
			var share float64
			var longest results.Milliseconds
			for _, run := range runs {
				share += cause.Share(run) / float64(len(runs))
				if run.Stall != nil {
					longest = max(longest, *run.Stall)
				}
			}
			line = fmt.Sprintf("%d runs are degraded: %s, in stalls of up to %.1f ms, and the kernel's TCP and programs cannot wait.", len(runs), cause.Took(share), longest)
		}
		lines = append(lines, strings.TrimSpace(line+" "+blame.Advice(first, r.Mode)))
		ways = blame.WaysAround(first, r.Mode)
	}
	if ways != "" {
		lines = append(lines, ways)
	}
	return lines
}

// waiting says how long the clocks waited, if any did so for long.
func (r *Report) waiting() []string {
	var waits []results.Seconds
	notable := false
	for i := range r.Runs {
		if run := &r.Runs[i]; run.Waited != nil {
			waits, notable = append(waits, *run.Waited), notable || *run.Waited > max(notableWait*run.Duration, 0.1)
		}
	}
	switch {
	case !notable:
		return nil
	case len(waits) == 1:
		return []string{fmt.Sprintf("The clock of one run waited %.1f s for the machine, which changes no figure.", waits[0])}
	}
	return []string{fmt.Sprintf("The clocks of %d runs waited up to %.1f s for the machine, which changes no figure.", len(waits), slices.Max(waits))}
}
