package run

import (
	"cmp"
	"context"
	"fmt"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
)

// Probe is the machine.Probe of live mode.
func Probe(ctx context.Context, trial machine.Trial) (results.Run, error) {
	text := fmt.Sprintf("{duration: %v, warmup: %v, links: [{between: [a, b], %s}], flows: [{from: a, to: b, protocol: %s}]}",
		trial.Duration, trial.Duration/3, trial.Link, trial.Protocol)
	s, err := scenario.Parse("probe", []byte(text), nil)
	if err != nil {
		return results.Run{}, err
	}
	p, err := plan.New(s, results.Live)
	if err != nil {
		return results.Run{}, err
	}
	alone := wave{members: []int{0}, onWall: clockGroup{places: []int{0}, shares: []float64{0}}, lone: true}
	options := Options{Capture: runfolder.CaptureOff, Observer: Unobserved{}, wallClock: !trial.MayWait}
	outcomes, err := alone.run(ctx, p.Runs, options)
	return outcomes[0].Run, cmp.Or(err, ctx.Err())
}
