package run

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/measure"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/crash"
)

// measurements is all that a run has measured.
type measurements struct {
	results.Run
	flows, links, rtts []series.Series
}

// conclude takes the figures of a run that is over. Failure is why its driver ended it, if so.
// A panic leaves none, as it may have come between two counts.
func conclude(planned plan.Run, run *measure.Run, failure error) (c measurements) {
	limit, isOutOfMemory := errors.AsType[machine.MemoryError](failure)
	if _, crashed := errors.AsType[*crash.Error](failure); isOutOfMemory || !crashed {
		if isOutOfMemory {
			failure = limit
		}
		// Reading the figures calls on queues and protocols too.
		err := crash.Catch(func() {
			if failure != nil {
				run.Fail(failure)
			}
			c.Run = run.Result()
			c.flows, c.links, c.rtts = run.Series()
		})
		if err == nil {
			if isOutOfMemory {
				fullest := slices.MaxFunc(c.Links, func(a, b results.Link) int { return cmp.Compare(a.Held, b.Held) })
				c.Reason += fmt.Sprintf("; %s → %s held %d after %.3g s, so give it a smaller buffer or less load", fullest.From, fullest.To, fullest.Held, c.Duration)
			}
			return c
		}
		failure = cmp.Or(failure, err)
	}
	c = measurements{Run: measure.Blank(planned)}
	c.Verdict, c.Reason = results.Failed, failure.Error()
	return c
}
