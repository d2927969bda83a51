package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/wale/wale/harness/internal/fit"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/run"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/plaintext"
)

// FitOptions says which transfer of a capture to fit. The zero value takes the largest.
type FitOptions struct {
	// From and To name the transfer's sender and receiver, each by an address, a port or both.
	From, To string
	// Log takes warnings. Nil discards them.
	Log io.Writer
}

// Fit returns a scenario with the path and the flow of a TCP transfer in a pcap or pcapng file.
// The path "-" is standard input. The scenario's comments say how near its replay in sim came
// to the capture, and what the capture cannot tell.
func Fit(ctx context.Context, path string, options FitOptions) ([]byte, error) {
	from, fromErr := fit.ParseEnd(options.From)
	to, toErr := fit.ParseEnd(options.To)
	if err := cmp.Or(fromErr, toErr); err != nil {
		return nil, badInput(err)
	}
	name := plaintext.Line(path)
	if path == "-" {
		name = "standard input"
	}
	var fitted *fit.Fit
	// A read from a pipe cannot be interrupted, so it is not waited for.
	estimated := make(chan error, 1)
	go func() {
		var err error
		fitted, err = estimateFile(ctx, path, from, to)
		estimated <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-estimated:
		if err != nil {
			return nil, cmp.Or(ctx.Err(), badInput(fmt.Errorf("%s: %w", name, err)))
		}
	}
	if err := fitted.Replay(func(text []byte) ([]results.Run, error) { return replayInSim(ctx, text) }); err != nil {
		return nil, fmt.Errorf("cannot replay %s: %w", name, err)
	}
	for _, warning := range fitted.Warnings() {
		fmt.Fprintf(cmp.Or(options.Log, io.Discard), "warning: %s: %s\n", name, warning)
	}
	return fitted.Scenario(filepath.Base(name)), nil
}

func estimateFile(ctx context.Context, path string, from, to fit.End) (*fit.Fit, error) {
	file := os.Stdin
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, errors.Unwrap(err) // without the path, which the caller has made safe to show
		}
		defer file.Close()
	}
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("it is a folder; give one capture, such as runs/ID/HOST.pcap of a results folder")
	case info.Mode().IsRegular():
		return fit.Estimate(ctx, file, from, to)
	case info.Mode()&os.ModeDevice != 0:
		return nil, errors.New("it is a terminal or a device; give a file or a pipe")
	}
	return estimatePipe(ctx, file, from, to)
}

// estimatePipe keeps a copy on disk, since a capture is read twice.
func estimatePipe(ctx context.Context, pipe io.Reader, from, to fit.End) (*fit.Fit, error) {
	copied, err := os.CreateTemp("", "wale-fit")
	if err != nil {
		return nil, err
	}
	if os.Remove(copied.Name()) != nil { // Windows removes no open file
		defer os.Remove(copied.Name())
	}
	defer copied.Close()
	size, err := io.Copy(copied, pipe)
	if err != nil {
		return nil, err
	}
	return fit.Estimate(ctx, io.NewSectionReader(copied, 0, size), from, to)
}

// replayInSim runs a scenario without a results folder.
func replayInSim(ctx context.Context, text []byte) ([]results.Run, error) {
	parsed, err := scenario.Parse("the fitted scenario", text, nil)
	if err != nil {
		return nil, err
	}
	planned, err := plan.New(parsed, results.Sim)
	if err != nil {
		return nil, err
	}
	replays := &replayObserver{}
	err = run.NewDriver(results.Sim, run.Setup{}).Run(ctx, planned.Runs, run.Options{Capture: runfolder.CaptureOff, Observer: replays})
	slices.SortFunc(replays.runs, func(a, b results.Run) int { return cmp.Compare(a.Number, b.Number) })
	return replays.runs, cmp.Or(err, ctx.Err())
}

type replayObserver struct {
	run.Unobserved
	mutex sync.Mutex
	runs  []results.Run
}

// OnResult implements run.Observer.
func (o *replayObserver) OnResult(result results.Run, _ error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.runs = append(o.runs, result)
}
