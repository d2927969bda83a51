package search

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/results"
)

// tasksAtOnce is enough to fill the cores of a machine, or a wave of live runs.
const tasksAtOnce = 128

// batcher lets tasks be written as plain sequences of trials, and yet run side by side. Each is a coroutine that
// yields the runs that it waits for. Those of all tasks go to the driver together.
type batcher struct {
	Runner
	space   *Space
	journal *journal
	// announced and done count the runs that the progress bar knows of.
	announced, done int

	mutex  sync.Mutex
	warned map[string]bool
}

// worker is a task's side of the batcher.
type worker struct {
	*Space
	journal *journal
	wait    func([]plan.Run) bool
	// err stops the task, whose trials then test nothing, and whose outcome counts for nothing.
	err error
}

func (w *worker) isStopped() bool { return w.err != nil }

// results returns those of the runs, once they have been made.
func (w *worker) results(runs []plan.Run) []results.Run {
	missing := slices.DeleteFunc(slices.Clone(runs), func(r plan.Run) bool { return w.journal.has(keyOf(r)) })
	if len(missing) > 0 && !w.isStopped() && !w.wait(missing) {
		w.err = context.Canceled
	}
	made := make([]results.Run, len(runs))
	for i := 0; i < len(runs) && w.err == nil; i++ {
		made[i], w.err = w.journal.read(runs[i])
	}
	if w.isStopped() {
		return nil
	}
	return made
}

type coroutine struct {
	*worker
	next func() ([]plan.Run, bool)
	stop func()
}

func (b *batcher) start(task func(*worker)) coroutine {
	c := coroutine{worker: &worker{Space: b.space, journal: b.journal}}
	c.next, c.stop = iter.Pull(func(yield func([]plan.Run) bool) {
		c.wait = yield
		task(c.worker)
	})
	return c
}

// do carries out that many tasks, each of which takes at least about runsEach runs.
func (b *batcher) do(ctx context.Context, tasks, runsEach int, task func(w *worker, i int)) error {
	var waiting []coroutine
	defer func() {
		for _, c := range waiting {
			c.next() // it may have got all its runs before the batch was cut short
			c.stop()
		}
	}()
	for started := 0; started < tasks || len(waiting) > 0; {
		var batch []plan.Run
		for i := 0; i < len(waiting) || (started < tasks && i < tasksAtOnce); {
			if i == len(waiting) {
				number := started
				waiting = append(waiting, b.start(func(w *worker) { task(w, number) }))
				started++
			}
			runs, goesOn := waiting[i].next()
			if err := cmp.Or(waiting[i].err, ctx.Err()); err != nil {
				return err
			}
			if goesOn {
				batch = append(batch, runs...)
				i++
			} else {
				waiting = slices.Delete(waiting, i, i+1)
			}
		}
		if err := b.run(ctx, batch, (tasks-started)*runsEach); err != nil {
			return err
		}
	}
	return nil
}

// workOfRun is what any run counts for in the progress bar.
const workOfRun = time.Second

// run takes the number of runs that are known to follow.
func (b *batcher) run(ctx context.Context, wanted []plan.Run, toFollow int) error {
	o := &observer{batcher: b}
	seen := map[runKey]bool{}
	for _, planned := range wanted {
		if !seen[keyOf(planned)] {
			seen[keyOf(planned)] = true
			planned.Number, planned.ID = len(o.runs)+1, fmt.Sprint("run", b.done+len(o.runs)+1)
			o.runs = append(o.runs, planned)
		}
	}
	if len(o.runs) == 0 {
		return nil
	}
	b.done += len(o.runs)
	if more := b.done + toFollow - b.announced; more > 0 {
		b.Log.OnWorkAdded(time.Duration(more) * workOfRun)
		b.announced += more
	}
	ctx, o.abort = context.WithCancel(ctx)
	defer o.abort()
	options := b.Options
	options.Observer = o
	err := b.Driver.Run(ctx, o.runs, options)
	return cmp.Or(err, o.err, ctx.Err())
}

// observer follows one batch.
type observer struct {
	*batcher
	runs  []plan.Run
	abort context.CancelFunc
	// added and worked are in the driver's terms, and shown in the bar's.
	added, worked, shown time.Duration
	err                  error
}

func (o *observer) OnWorkAdded(work time.Duration) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.added += work
}

func (o *observer) OnWorkDone(work time.Duration) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.worked += work
	share := min(float64(o.worked)/float64(max(o.added, 1)), 1)
	step := time.Duration(share*float64(len(o.runs))*float64(workOfRun)) - o.shown
	if step >= time.Millisecond {
		o.shown += step
		o.Log.OnWorkDone(step)
	}
}

func (o *observer) OnResult(result results.Run, filesErr error) {
	err := cmp.Or(filesErr, o.journal.add(keyOf(o.runs[result.Number-1]), &result))
	if err == nil {
		return
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.err = cmp.Or(o.err, fmt.Errorf("cannot save a run: %w", err))
	o.abort()
}

// OnWarning says each only once, as every batch would repeat it.
func (o *observer) OnWarning(message string) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if !o.warned[message] {
		o.warned[message] = true
		o.Log.OnWarning(message)
	}
}
