package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/mode"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/run"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/progress"
	"github.com/wale/wale/protocols"
)

// Capture is how much of each packet goes into the pcaps.
type Capture string

// The choices.
const (
	CaptureOff     = Capture(runfolder.CaptureOff)
	CaptureHeaders = Capture(runfolder.CaptureHeaders)
	CaptureFull    = Capture(runfolder.CaptureFull)
)

// Options says how to run a scenario. The zero value runs it live.
type Options struct {
	Mode results.Mode
	// Out is the results folder, which must be empty or new. The default is under results/runs.
	Out string
	// Jobs is how many runs go at once; zero is as many as the machine keeps faithful.
	Jobs int
	// Retries is how often a degraded run is tried again.
	Retries int
	// Capture defaults to headers, and in sim to off.
	Capture Capture
	// Events records events.csv for each run: "all", or a stretch of time such as "2s..3.5s". The default is none.
	Events string
	// Log takes warnings, and a progress bar if it is a terminal. Nil discards them.
	Log io.Writer
	// Shard, if set, runs only that share of the runs. Merge puts shards together.
	Shard results.Shard
	// Resume lets Out be a folder that this scenario has begun, and runs only what it lacks.
	Resume bool
	// Strict has junit.xml agree with Passed(true).
	Strict bool
	// AllowBPF lets linux-bpf put the code of a file into the kernel, which no scenario can allow by itself.
	AllowBPF bool
	// Kernel is for vm mode: a kernel's image, or a folder into which its package is unpacked. The default is one of the machine's.
	Kernel string

	stretch  *events.Stretch // Events, once settled
	attached bool
	// isPart is set for one of several scenarios that run under the same options, whose caller warns of unused ones.
	isPart bool
	// outerDir, if set, is the folder that the user knows, of which Out is a part.
	outerDir string
	// wayIn, if set, is told how to reach a network that is kept up.
	wayIn io.Writer
}

// plainWriter hides that a writer is a terminal.
type plainWriter struct{ io.Writer }

func (o *Options) settle() error {
	var err error
	if o.Mode, err = mode.Parse(o.Mode); err != nil {
		return fmt.Errorf("mode: %w", err)
	}
	usual := CaptureOff
	if mode.Of(o.Mode).Captures {
		usual = CaptureHeaders
	}
	if o.Capture, err = protocols.Choice(CaptureHeaders, CaptureFull, CaptureOff)(string(cmp.Or(o.Capture, usual))); err != nil {
		return fmt.Errorf("pcap: %w", err)
	}
	o.stretch, err = events.ParseStretch(o.Events)
	if err != nil {
		return fmt.Errorf("events: %w", err)
	}
	if o.Jobs < 0 || o.Retries < 0 {
		return errors.New("jobs and retries cannot be negative")
	}
	if shard := o.Shard; shard != (results.Shard{}) && (shard.Number < 1 || shard.Number > shard.Of) {
		return fmt.Errorf("there is no shard %v: they count from 1 to their number", shard)
	}
	if o.Kernel != "" && o.Mode != results.VM {
		return errors.New("--kernel is for the guests of --mode vm")
	}
	if o.Resume && o.Out == "" {
		return errors.New("resume needs the folder to go on with: give it with --out")
	}
	if o.Log == nil {
		o.Log = io.Discard
	} else if o.attached || o.wayIn != nil {
		o.Log = plainWriter{o.Log}
	}
	return nil
}

// kernelMode is for work that needs Linux: vm mode if that was asked for, and else live mode.
func (o *Options) kernelMode() results.Mode {
	if asked, _ := mode.Parse(o.Mode); asked == results.VM {
		return results.VM
	}
	return results.Live
}

// Run runs a scenario and writes its results folder. A run that fails is no error: see the
// report. If ctx ends first, or a run cannot be saved, Run returns the report of the runs that
// had finished together with the error.
func Run(ctx context.Context, s *Scenario, options Options) (*Report, error) {
	planned, driver, err := prepare(s.parsed, &options)
	if err != nil {
		return nil, err
	}
	parsed := s.parsed.In(options.Mode)
	w, pending, err := openSweep(parsed, upToRepeat(planned.Runs, firstRepeats(parsed)), environmentOf(driver), options)
	if err != nil {
		return nil, err
	}
	defer w.folder.Close()
	ctx, w.abort = context.WithCancel(ctx)
	defer w.abort()

	w.Log = progress.New(options.Log)
	if planned.LeftOut > 0 {
		w.OnWarning(fmt.Sprintf("%d of the %d cases are left out: %v", planned.LeftOut, len(parsed.Cases), planned.Why))
	}
	for _, trace := range planned.Traces() {
		w.Println(trace)
	}
	for _, warning := range slices.Concat(planned.Warnings(), neverMeasured(parsed, planned), unusedIn(planned, options)) {
		w.OnWarning(warning)
	}
	if len(pending) < w.planned {
		w.Println(fmt.Sprintf("resuming: %d of %d runs are left", len(pending), w.planned))
	}
	chosen := run.Options{
		Dir: w.folder.Dir, Jobs: options.Jobs, Retries: options.Retries, Capture: runfolder.Capture(options.Capture), Observer: w, Attached: options.attached,
		Events: options.stretch, Disk: runfolder.NewDisk(w.folder.Dir, pending),
	}
	if options.wayIn != nil {
		chosen.OnUp = func(c *plan.Case) { _, _ = io.WriteString(options.wayIn, wayIn(s.parsed.Name, c)) }
	} else { // its duration is known
		w.note(chosen.Disk.Forecast(pending, chosen.Capture))
	}
	for goesOn := true; goesOn; pending, goesOn = w.moreRepeats(planned.Runs, options.Retries) {
		if err = driver.Run(ctx, pending, chosen); err != nil {
			break
		}
	}
	w.note(chosen.Disk.Account())
	w.Close()

	err = cmp.Or(err, w.err, ctx.Err())
	r, saveErr := saveReport(w.folder, w.results(), options.Strict)
	return r, options.adviseIfFull(cmp.Or(err, firstOf(saveErr)), w.folder.Dir)
}

// openOuterFolder opens Out for a command that runs several scenarios, each into a folder below it.
func (o *Options) openOuterFolder(name string) (folder *store.Folder, err error) {
	if o.Resume {
		folder, err = store.Open(o.Out)
	} else {
		folder, err = store.New(o.Out, name)
	}
	if err == nil {
		o.outerDir = cmp.Or(o.outerDir, folder.Dir)
	}
	return folder, err
}

// adviseIfFull says how to go on with the results folder dir, if an error is for want of room.
func (o *Options) adviseIfFull(err error, dir string) error {
	if !store.IsFull(err) {
		return err
	}
	return fmt.Errorf("%w\nThe finished runs are safe. Make room, and go on with --resume --out %s", err, cmp.Or(o.outerDir, dir))
}

// prepare finds all that is wrong before anything starts: bad input first, then the machine.
func prepare(s *scenario.Scenario, options *Options) (*plan.Plan, run.Driver, error) {
	if err := options.settle(); err != nil {
		return nil, nil, badInput(err)
	}
	if err := cmp.Or(refuseSearch(s), checkAutoRepeats(s, options)); err != nil {
		return nil, nil, badInput(err)
	}
	planned, err := plan.New(s, options.Mode)
	if err != nil {
		return nil, nil, badInput(err)
	}
	driver := run.NewDriver(options.Mode, run.Setup{AllowBPF: options.AllowBPF, Kernel: options.Kernel})
	return planned, driver, classify(driver.Preflight(planned.Cases))
}

// CheckLiveMode returns an ErrNoLiveMode that names the cause and the ways out, or nil.
func CheckLiveMode() error { return classify(machine.NoLiveMode(machine.CheckNeeds())) }

// classify tells a refusal that is the machine's fault from one of bad input.
func classify(refusal error) error {
	if _, isUnfit := errors.AsType[machine.UnfitError](refusal); isUnfit {
		return classed{refusal, ErrNoLiveMode}
	}
	return badInput(refusal)
}
