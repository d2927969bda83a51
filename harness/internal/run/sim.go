package run

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/measure"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/crash"
	"github.com/wale/wale/units"
)

// A run looks up this often to report progress and to see if it should stop, and more often if it is long.
const (
	simSteps       = 1000
	longestSimStep = 10 * time.Second
)

// simPatience is how long a run may take to stop. One that does not, as with a controller that loops, is left behind.
const simPatience = 300 * time.Millisecond

// simDriver runs in virtual time, which any machine can.
type simDriver struct{}

func (simDriver) Preflight([]*plan.Case) error { return nil }

func (simDriver) Run(ctx context.Context, runs []plan.Run, options Options) error {
	for _, planned := range runs {
		options.Observer.OnWorkAdded(planned.Duration)
	}
	heard := &revocable{Observer: options.Observer}
	options.Observer = heard
	var workers sync.WaitGroup
	var taken atomic.Int64
	for range min(cmp.Or(options.Jobs, runtime.GOMAXPROCS(0)), len(runs)) {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(runs) && ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
				memory := machine.OpenMemoryShare()
				simulate(ctx, runs[i].Drawn(), options, memory)
				memory.Close()
				if memory.Taken() > memory.Limit()/4 {
					runtime.GC() // or the next run's packets would come on top
				}
			}
		})
	}
	done := make(chan struct{})
	go func() {
		workers.Wait()
		close(done)
	}()
	select {
	case <-done:
	case <-ctx.Done():
	}
	select {
	case <-done:
	case <-time.After(simPatience):
		heard.revoke()
	}
	return nil
}

// revocable is an observer that can be told to hear no more results.
type revocable struct {
	Observer
	mutex   sync.RWMutex
	revoked bool
}

func (r *revocable) OnResult(result results.Run, filesErr error) {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	if !r.revoked {
		r.Observer.OnResult(result, filesErr)
	}
}

func (r *revocable) revoke() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.revoked = true
}

func simulate(ctx context.Context, planned plan.Run, options Options, memory *machine.MemoryShare) {
	files := options.openFolder(planned.ID, false)
	var run *measure.Run
	var reached time.Duration
	failure := crash.Catch(func() {
		run = measure.NewRun(planned, measure.Payload(options.Capture != runfolder.CaptureOff), files.Recording(), memory.Grow)
		for _, host := range planned.Hosts {
			run.Nodes[host.Node].SetTap(files.Tap(planned.Nodes[host.Node]))
		}
		for i, f := range planned.Flows {
			flow, sender, receiver := run.Ends(i)
			run.Nodes[f.From].Attach(sender, run.Flows[i].NewSender(flow))
			run.Nodes[f.To].Attach(receiver, f.Protocol.NewReceiver(flow))
		}
		clock := run.Network.Clock()
		for reached < planned.Duration && ctx.Err() == nil {
			step := planned.Duration - reached
			if !clock.Stopped() {
				idle := clock.Next().Sub(units.At(reached))
				step = min(step, max(idle, min(planned.Duration/simSteps+1, longestSimStep)))
			}
			reached += step
			options.Observer.OnWorkDone(step)
			clock.RunUntil(units.At(reached))
		}
	})
	if failure != nil {
		options.Observer.OnWorkDone(planned.Duration - reached)
		reached = planned.Duration
	}
	result := conclude(planned, run, failure)
	if result.Verdict == "" {
		result.Verdict, result.Reason = results.Faithful, "virtual time"
	}
	files.EndCaptures()
	finished := reached == planned.Duration
	err := result.save(files, finished)
	if finished {
		options.Observer.OnResult(result.Run, err)
	}
}
