package run

import (
	"fmt"
	"time"

	"github.com/wale/wale/harness/internal/blame"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/results"
)

// briefRun is cheaper to try again than to find out whether that would help.
const briefRun results.Seconds = 2

// degradedTry is a degraded try at a run.
type degradedTry struct {
	index     int // in the plan
	cause     blame.Cause
	waveSize  int // the size of its wave
	tolerance time.Duration
	brief     bool
	waited    bool
}

func degradedTryOf(index int, planned plan.Run, result *results.Run, waveSize int) degradedTry {
	return degradedTry{
		index: index, cause: blame.Of(result), waveSize: waveSize, tolerance: leastTolerance(planned.Case),
		brief: result.Duration < briefRun, waited: result.Waited != nil,
	}
}

// chooseRetries returns the runs that another try can help, and how many of them may go at once.
// IsDisturbed tells whether an idle run with that tolerance would be degraded now.
func chooseRetries(degraded []degradedTry, isDisturbed func(tolerance time.Duration) bool, observer Observer) (retries []int, most int) {
	var disturbed, overloaded int
	crowded := 0 // the largest wave that was too large
	for _, s := range degraded {
		switch {
		case s.waited: // its kernel dropped packets, whatever the time
			continue
		case s.brief:
		case s.cause == blame.OwnLoad && s.waveSize == 1:
			overloaded++
			continue
		case s.cause.IsExternal() && isDisturbed(s.tolerance):
			disturbed++
			continue
		}
		retries = append(retries, s.index)
		if !s.cause.IsExternal() {
			crowded = max(crowded, s.waveSize)
		}
	}
	warn := func(count int, text string) {
		if count > 0 {
			observer.OnWarning(fmt.Sprintf(text, count))
		}
	}
	warn(disturbed, "the machine is still disturbed, so degraded runs (%d) are not tried again; --resume tries them later")
	warn(overloaded, "runs that are too much for this machine even alone (%d) are not tried again")
	if crowded > 1 {
		warn(len(retries), "trying again, with less beside them, the runs that were degraded (%d)")
		return retries, crowded / 2
	}
	warn(len(retries), "trying again the runs that were degraded (%d)")
	return retries, len(retries)
}
