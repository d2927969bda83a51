package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/wale/wale/harness/internal/mode"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/report"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/progress"
	"github.com/wale/wale/internal/regularfile"
)

// sweep is a results folder while its runs are under way. It saves each as it finishes.
type sweep struct {
	*progress.Log
	folder   *store.Folder
	scenario *scenario.Scenario
	// header is the results without their runs.
	header results.Results
	// planned counts the runs up to the number of repeats, which only "auto" raises.
	planned, repeats int
	abort            context.CancelFunc

	mutex    sync.Mutex
	finished map[int]results.Run // by number
	err      error               // why a run could not be saved
}

// openSweep returns the runs that are still to do.
func openSweep(s *scenario.Scenario, runs []plan.Run, where results.Environment, options Options) (*sweep, []plan.Run, error) {
	w := &sweep{scenario: s, repeats: firstRepeats(s), finished: map[int]results.Run{}, header: results.Results{
		Format: results.Format, Mode: options.Mode, Scenario: s.Resolved, Environment: where,
	}}
	if len(s.Files) > 0 {
		w.header.Traces = map[string]string{}
	}
	for written, file := range s.Files {
		w.header.Traces[written] = file.Digest()
	}
	if shard := options.Shard; shard.Of > 0 {
		w.header.Shard = &shard
		runs = slices.DeleteFunc(slices.Clone(runs), func(r plan.Run) bool { return (r.Number-1)%shard.Of != shard.Number-1 })
	}
	w.planned = len(runs)

	var err error
	if options.Resume && !store.IsEmpty(options.Out) {
		err = w.resume(options)
	} else {
		w.folder, err = store.New(options.Out, s.Name)
	}
	if err != nil {
		return nil, nil, badInput(err)
	}
	// The results go first: without them, a folder whose disk fills up cannot be resumed.
	err = w.folder.SaveResults(w.results())
	if err == nil {
		err = w.saveFiles(s.Files)
	}
	if err != nil {
		return nil, nil, errors.Join(options.adviseIfFull(firstOf(err), w.folder.Dir), w.folder.Close())
	}
	return w, w.pending(runs, options.Retries), nil
}

func (w *sweep) pending(runs []plan.Run, retries int) []plan.Run {
	return slices.DeleteFunc(slices.Clone(runs), func(r plan.Run) bool {
		earlier, done := w.finished[r.Number]
		return done && (earlier.Verdict != results.Degraded || earlier.Attempts > retries || !mode.Of(w.header.Mode).WallClock)
	})
}

func (w *sweep) resume(options Options) (err error) {
	if _, err := os.Stat(filepath.Join(options.Out, results.FileName)); err != nil {
		return fmt.Errorf("cannot resume: %s is not empty, and is no results folder: %w", options.Out, err)
	}
	// A run's files are written by their paths, so the link would lead them out of the folder.
	if _, err := os.Readlink(filepath.Join(options.Out, results.RunsFolder)); err == nil {
		return fmt.Errorf("cannot resume %s: its %s is a link, and must be a folder", options.Out, results.RunsFolder)
	}
	if w.folder, err = store.Open(options.Out); err != nil {
		return err
	}
	earlier, err := results.Read(options.Out)
	if errors.Is(err, results.ErrCutShort) {
		options.warn(fmt.Sprintf("%v, so the runs that it lacks are done again", err))
		err = nil
		if earlier == nil {
			earlier = w.headerOf(options.Out)
		}
	}
	if err == nil {
		if difference := differenceOf(earlier, &w.header); difference != "" {
			err = fmt.Errorf("cannot resume %s: its results differ from this run's in %s", options.Out, difference)
		} else if fmt.Sprint(earlier.Shard) != fmt.Sprint(w.header.Shard) {
			err = fmt.Errorf("cannot resume %s: it holds %s, and this run is %s", options.Out, shardName(earlier.Shard), shardName(w.header.Shard))
		}
	}
	if err != nil {
		return errors.Join(err, w.folder.Close())
	}
	if was, is := earlier.Environment.Version, w.header.Environment.Version; was != is {
		options.warn(fmt.Sprintf("the finished runs are from wale %s, and this is %s", was, is))
	}
	w.header.Environment = earlier.Environment
	for _, run := range earlier.Runs {
		if cut := series.CutShort(options.Out, &run); len(cut) > 0 {
			options.warn(fmt.Sprintf("run %s is done again, since its %s is cut short", run.ID, cut[0]))
		} else {
			w.finished[run.Number] = run
		}
	}
	return nil
}

// headerOf stands in for results of which nothing can be read. The folder's copy of the scenario,
// if it has one, still keeps another scenario from replacing its runs.
func (w *sweep) headerOf(dir string) *results.Results {
	header := w.header
	path := filepath.Join(dir, report.ScenarioFile)
	text, _ := regularfile.Read(path) // no text is no scenario
	if kept, err := Parse(path, text); err == nil {
		header.Scenario = kept.parsed.In(header.Mode).Resolved
	}
	return &header
}

// note prints a line, unless it is empty.
func (w *sweep) note(line string) {
	if line != "" {
		w.Println(line)
	}
}

func shardName(shard *results.Shard) string {
	if shard == nil {
		return "the whole sweep"
	}
	return "shard " + shard.String()
}

// differenceOf names what would make the runs of two results differ, or returns nothing.
func differenceOf(a, b *results.Results) string {
	if a.Mode != b.Mode {
		return "the mode"
	}
	for _, key := range scenario.RunKeys {
		if !a.Scenario.Get(key).Equals(b.Scenario.Get(key)) {
			return "the scenario's " + key
		}
	}
	if x, y := a.Environment, b.Environment; a.Mode == results.VM && (x.Kernel != y.Kernel || x.QEMU != y.QEMU) {
		return fmt.Sprintf("the guests: Linux %s under QEMU %s, and Linux %s under QEMU %s", x.Kernel, x.QEMU, y.Kernel, y.QEMU)
	}
	if !maps.Equal(a.Traces, b.Traces) {
		return "the content of a trace or an object"
	}
	return ""
}

// saveFiles lets the folder's scenario run anywhere.
func (w *sweep) saveFiles(files scenario.Files) error {
	var errs []error
	for written, file := range files {
		errs = append(errs, w.folder.Save(scenario.CopyOf(written), file.Write))
	}
	return errors.Join(errs...)
}

// OnResult implements run.Observer. If a run cannot be saved, no other could be either.
func (w *sweep) OnResult(result results.Run, filesErr error) {
	err := filesErr
	if err == nil && result.WasSteered() {
		var text []byte
		if text, err = scenario.Format(w.scenario.Replay(&result)); err == nil {
			err = w.folder.SaveBytes(report.ReplayFile(&result), text)
		}
	}
	if err == nil {
		err = w.folder.SaveRun(&result)
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.finished[result.Number] = result
	if err != nil {
		delete(w.finished, result.Number)
		_ = w.folder.Remove(filepath.Join(results.RunsFolder, result.ID))
		w.err = cmp.Or(w.err, fmt.Errorf("cannot save run %s: %w", result.ID, firstOf(err)))
		w.abort()
	}
}

// firstOf spares the user the same complaint about each file.
func firstOf(err error) error {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		return firstOf(joined.Unwrap()[0])
	}
	return err
}

func (w *sweep) results() *results.Results {
	outcome := w.header
	outcome.Runs, outcome.Unfinished = []results.Run{}, max(w.planned-len(w.finished), 0)
	for _, number := range slices.Sorted(maps.Keys(w.finished)) {
		outcome.Runs = append(outcome.Runs, w.finished[number])
	}
	return &outcome
}
