package run

import (
	"context"
	"runtime"
	"sync"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/results"
)

// outcome is what became of one try at a run.
type outcome struct {
	results.Run
	filesErr    error
	interrupted bool
}

// Run takes the runs in waves. Hosts are made before a wave and removed after it,
// because either can stall the machine.
func (liveDriver) Run(ctx context.Context, runs []plan.Run, options Options) error {
	capacity := machine.NewCapacity(ctx, Probe)
	if warning := capacity.Overload(runs); warning != "" {
		options.Observer.OnWarning(warning)
	}
	pending := make([]int, len(runs))
	for i := range pending {
		pending[i] = i
	}
	most := len(runs)
	for attempt := 1; len(pending) > 0; attempt++ {
		waves := formWaves(runs, pending, most, options.Jobs, runtime.GOMAXPROCS(0), capacity)
		for _, w := range waves {
			options.Observer.OnWorkAdded(w.length)
		}
		var degraded []degradedTry
		for _, w := range waves {
			outcomes, err := w.run(ctx, runs, options)
			if err != nil {
				return err
			}
			for i, o := range outcomes {
				if o.interrupted {
					continue
				}
				o.Attempts = attempt
				options.Observer.OnResult(o.Run, o.filesErr)
				// A retry would lack what was steered.
				if o.Verdict == results.Degraded && attempt <= options.Retries && !o.WasSteered() {
					degraded = append(degraded, degradedTryOf(w.members[i], runs[w.members[i]], &o.Run, len(w.members)))
				}
			}
			if ctx.Err() != nil {
				return nil //nolint:nilerr // what has finished is still reported
			}
		}
		pending, most = chooseRetries(degraded, capacity.IsDisturbed, options.Observer)
	}
	return nil
}

func (w *wave) run(ctx context.Context, runs []plan.Run, options Options) ([]outcome, error) {
	testbeds := make([]*testbed, len(w.members))
	inParallel(len(testbeds), func(i int) { testbeds[i] = newTestbed(runs[w.members[i]].Drawn(), options) })
	for _, t := range testbeds {
		t.allowSteering(len(testbeds) == 1 && !options.wallClock)
	}
	if len(testbeds) > 1 && !options.wallClock {
		defer explainNoSteering(len(testbeds))()
	}
	var driven [][]*live.Run
	for _, loop := range w.loops() {
		var group []*live.Run
		for _, i := range loop {
			group = append(group, testbeds[i].live)
		}
		driven = append(driven, group)
	}
	defer machine.PutOffCollection()()

	progress := &waveProgress{length: w.length, observer: options.Observer}
	for _, place := range w.waiting.places {
		progress.follow(testbeds[place])
	}
	stopTicking := progress.tick()
	err := live.Drive(ctx, driven...)
	stopTicking()

	outcomes := make([]outcome, len(testbeds))
	inParallel(len(testbeds), func(i int) { testbeds[i].files.EndCaptures() })
	inParallel(len(testbeds), func(i int) { outcomes[i] = testbeds[i].close(ctx) })
	return outcomes, err
}

// inParallel suits work that mostly waits for the kernel.
func inParallel(count int, f func(i int)) {
	var running sync.WaitGroup
	slots := make(chan struct{}, 64)
	for i := range count {
		slots <- struct{}{}
		running.Go(func() {
			f(i)
			<-slots
		})
	}
	running.Wait()
}
