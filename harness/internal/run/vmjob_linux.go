package run

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/wale/wale/emulator/capture"
	"github.com/wale/wale/harness/internal/measure"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/vm"
	"github.com/wale/wale/harness/internal/vm/guest"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// Names in a run's folder.
const (
	// writtenFolder has what the run's commands wrote under the working directory.
	writtenFolder = "files"
	// consoleFile is there if the guest failed.
	consoleFile = "console.txt"
)

const (
	// A guest takes of the machine's memory only what it touches. Its captures stay in memory until its run is over.
	flowsMemory    = 1024 * units.MiB
	commandsMemory = 4096 * units.MiB
	mostMemory     = 8192 * units.MiB
	// overtime is for setting a run up, and for its figures.
	overtime = 30 * time.Second
	// mostInput bounds the standard input, which a guest gets whole.
	mostInput = 512 * units.MB
)

// isPlainWale is false for a program with code of its own, which may read files.
var isPlainWale = sync.OnceValue(func() bool {
	build, known := debug.ReadBuildInfo()
	return known && build.Path == "github.com/wale/wale/cmd/wale"
})

// needsHostFiles is false where it can be, since the user's files and environment would change a run by microseconds.
func needsHostFiles(c *plan.Case) bool { return len(c.Commands) > 0 || !isPlainWale() }

// guestRun is the host's side of one run in a guest.
type guestRun struct {
	planned plan.Run
	options Options
	files   *runfolder.Folder
	reached time.Duration
	answer  guestAnswer
	// unkept counts the files that were written, if there is no results folder.
	unkept int
}

// runInGuest fails the run if its guest fails.
func (d *vmDriver) runInGuest(ctx context.Context, planned plan.Run, options Options) {
	g := &guestRun{planned: planned, options: options, files: options.openFolder(planned.ID, false)}
	job, err := d.jobFor(ctx, g)
	if err == nil {
		err = d.machine.Run(ctx, job)
	}
	g.onProgress(planned.Duration)

	result := measurements{Run: g.answer.Result}
	if err != nil {
		result.Run = measure.Blank(planned)
		result.Verdict, result.Reason = results.Failed, err.Error()
	}
	if failure, isGuests := errors.AsType[*vm.Failure](err); isGuests {
		g.files.Receive(consoleFile, bytes.NewReader(failure.Console))
	}
	result.Params = planned.Params // the guest's scenario has only those that it uses
	if g.unkept > 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf("the files that were written under the working directory (%d) are gone with the guest; --out keeps them", g.unkept))
	}
	for _, warning := range g.answer.Warnings {
		options.Observer.OnWarning("in its guest, " + warning)
	}
	g.files.EndCaptures()
	finished := err == nil || ctx.Err() == nil
	filesErr := result.save(g.files, finished)
	result.CaptureMissed += g.answer.Result.CaptureMissed
	if finished {
		options.Observer.OnResult(result.Run, filesErr)
	}
}

// jobFor gives a guest nothing that differs between two starts of a sweep, such as the name of its folder.
func (d *vmDriver) jobFor(ctx context.Context, g *guestRun) (job *vm.Job, err error) {
	planned := g.planned
	job = &vm.Job{
		Memory: memoryFor(planned, g.options.Capture), Seed: planned.RunSeed, Date: d.date, Limit: planned.Duration + overtime,
		OnProgress: g.onProgress, OnOutput: g.onOutput, OnWritten: g.onWritten,
	}
	for protocol := range plan.Protocols([]*plan.Case{planned.Case}) {
		job.Algorithms = append(job.Algorithms, protocol.Kernel.Algorithm)
	}
	if len(planned.Commands) > 0 {
		job.Algorithms = d.machine.Kernel.Algorithms() // a program may ask for any
	}
	job.Inputs, err = d.inputsFor(planned, g.options)
	if err == nil && needsHostFiles(planned.Case) {
		job.User, err = currentUser()
		job.Hidden = hidden(g.options.Dir, job.User.Dir)
	}
	if err == nil && g.options.Attached {
		job.Streams = &vm.Streams{Output: os.Stdout, Errors: os.Stderr}
		job.Streams.Input, err = readInput(ctx, g.options.Observer)
	}
	return job, err
}

func memoryFor(planned plan.Run, kept runfolder.Capture) units.Bytes {
	memory := flowsMemory
	if len(planned.Commands) > 0 {
		memory = commandsMemory
	}
	var captures float64
	switch kept {
	case runfolder.CaptureHeaders:
		captures = planned.Drawn().CaptureSize(capture.Headers)
	case runfolder.CaptureFull:
		captures = planned.Drawn().CaptureSize(64 * units.KiB)
	case runfolder.CaptureOff:
	}
	return units.Bytes(min(float64(memory)+2*captures, float64(mostMemory))) / units.MiB * units.MiB
}

// inputsFor returns the request, a scenario of the run alone, and the traces and objects that it names.
func (d *vmDriver) inputsFor(planned plan.Run, options Options) (map[string][]byte, error) {
	d.reading.Lock()
	defer d.reading.Unlock()
	alone := planned.Scenario.Replay(new(measure.Blank(planned)))
	text, err := scenario.Format(alone)
	if err != nil {
		return nil, err
	}
	options.Jobs, options.Retries = 0, 0
	if options.Dir != "" {
		options.Dir = guest.OutputDir
	}
	request, err := json.Marshal(guestRequest{ID: planned.ID, Number: planned.Number, Repeat: planned.Repeat, Options: options})
	inputs := map[string][]byte{guestScenarioFile: text, guestRequestFile: request}
	for written, file := range planned.Scenario.Files {
		if mentions(alone, written) {
			var content bytes.Buffer
			err = cmp.Or(err, file.Write(&content))
			inputs[scenario.CopyOf(written)] = content.Bytes()
		}
	}
	return inputs, err
}

func mentions(value results.Value, text string) bool {
	return strings.Contains(value.Text, text) || slices.ContainsFunc(value.Items, func(item results.Value) bool { return mentions(item, text) })
}

func currentUser() (*guest.User, error) {
	user := &guest.User{UID: uint32(os.Geteuid()), GID: uint32(os.Getegid()), Env: os.Environ()}
	groups, _ := os.Getgroups()
	for _, group := range groups {
		user.Groups = append(user.Groups, uint32(group))
	}
	dir, err := os.Getwd()
	if err == nil {
		user.Dir, err = filepath.EvalSymlinks(dir)
	}
	for _, own := range []string{"/dev/", "/proc/", "/sys/"} {
		if strings.HasPrefix(user.Dir+"/", own) {
			err = fmt.Errorf("a guest has a %s of its own, and so cannot work in %s", path.Clean(own), user.Dir)
		}
	}
	return user, err
}

// hidden returns the results folder, which changes as other runs finish, unless the working directory lies in it.
func hidden(resultsDir, workingDir string) []string {
	if resultsDir == "" {
		return nil
	}
	dir, err := filepath.Abs(resultsDir)
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if err != nil || strings.HasPrefix(workingDir+"/", dir+"/") {
		return nil
	}
	return []string{dir}
}

// readInput reads the standard input to its end. A terminal gives none.
func readInput(ctx context.Context, observer Observer) ([]byte, error) {
	if term.IsTerminal(int(os.Stdin.Fd())) {
		return nil, nil
	}
	defer time.AfterFunc(2*time.Second, func() {
		observer.OnWarning("waiting for the end of the standard input, which a guest gets whole; if there is none, add </dev/null")
	}).Stop()
	var input []byte
	read := make(chan error, 1)
	go func() {
		var err error
		input, err = io.ReadAll(io.LimitReader(os.Stdin, int64(mostInput)+1))
		if len(input) > int(mostInput) {
			err = fmt.Errorf("a guest takes at most %v of standard input; have the program read a file", mostInput)
		}
		read <- err
	}()
	select {
	case err := <-read:
		return input, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (g *guestRun) onProgress(elapsed time.Duration) {
	step := max(min(elapsed, g.planned.Duration)-g.reached, 0)
	g.reached += step
	g.options.Observer.OnWorkDone(step)
}

func (g *guestRun) onOutput(name string, content io.Reader) error {
	if name == guestAnswerFile {
		return json.NewDecoder(content).Decode(&g.answer)
	}
	if own, isRuns := strings.CutPrefix(name, g.files.Relative("")+"/"); isRuns {
		g.files.Receive(own, content)
	}
	return nil
}

func (g *guestRun) onWritten(name string, content io.Reader) error {
	if g.options.Dir == "" {
		g.unkept++
	}
	g.files.Receive(path.Join(writtenFolder, name), content)
	return nil
}
