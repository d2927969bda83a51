package run

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/measure"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/crash"
)

// measurements is all that a run has measured.
type measurements struct {
	results.Run
	series runfolder.Series
}

// conclude takes the figures of a run that is over. Failure is why its driver ended it, if so.
// A panic leaves none, as it may have come between two counts.
func conclude(planned plan.Run, run *measure.Run, failure error) (m measurements) {
	if run != nil {
		defer run.FlushRecords() // also after a panic, which they may explain
	}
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
			m.Run = run.Result()
			m.series.Flows, m.series.Links, m.series.RTTs = run.Series()
		})
		if err == nil {
			if isOutOfMemory {
				fullest := slices.MaxFunc(m.Links, func(a, b results.Link) int { return cmp.Compare(a.Held, b.Held) })
				m.Reason += fmt.Sprintf("; %s → %s held %d after %.3g s, so give it a smaller buffer or less load", fullest.From, fullest.To, fullest.Held, m.Duration)
			}
			return m
		}
		failure = cmp.Or(failure, err)
	}
	m = measurements{Run: measure.Blank(planned)}
	m.Verdict, m.Reason = results.Failed, failure.Error()
	return m
}

// save closes the run's files, whose captures have ended.
func (m *measurements) save(files *runfolder.Folder, finished bool) error {
	m.EventsMissed += files.EndRecording()
	m.CaptureMissed = files.Missed()
	return files.Close(m.series, finished)
}
