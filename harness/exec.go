package harness

import (
	"context"
	"errors"
	"strings"

	"github.com/wale/wale/harness/internal/blame"
	"github.com/wale/wale/harness/internal/report"
	"github.com/wale/wale/harness/internal/run"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/progress"
)

// Execution is a program to run on the host "client", across one link from the host "server".
type Execution struct {
	// Args are the program and its arguments. It has this process's standard streams and terminal.
	Args []string
	// Server, if set, is a shell script for the server. The program waits until that listens.
	Server string
	// Link holds key=value for each of the link's settings, as in a scenario. It leads from
	// the client to the server.
	Link []string
	// Forward and Outside are a scenario's keys of those names.
	Forward []string
	Outside bool
	// Congestion, if set, is the kernel's algorithm on both hosts, as under a command's key of that name.
	Congestion string
}

// LinkSetting describes a key of a link, or of its changes.
type LinkSetting struct {
	// Help is one line. An example or a name for the value may stand in backquotes, as in a flag's usage.
	Key, Help string
	// HasFlag is set if wale exec has a flag for it, and IsSwitch if that flag needs no value.
	HasFlag, IsSwitch bool
	// CanSet is set if RunningLink.Set can change it.
	CanSet bool
}

// NetworkSettings returns the keys of a change of the whole network.
func NetworkSettings() (all []LinkSetting) {
	for _, setting := range scenario.FaultSettings() {
		all = append(all, LinkSetting(setting))
	}
	return all
}

// LinkSettings returns them all.
func LinkSettings() (all []LinkSetting) {
	for _, setting := range scenario.LinkSettings() {
		all = append(all, LinkSetting(setting))
	}
	return all
}

// Exec runs the program live or, if that is the Mode, in vm mode, where it has no terminal. It returns its exit status.
// Of the other options it uses Log, AllowBPF and Kernel, and Out, Capture and Events if Out is set: without that, it leaves no files.
func Exec(ctx context.Context, e Execution, options Options) (status int, err error) {
	if len(e.Args) == 0 {
		return 0, badInput(errors.New("there is no program to run"))
	}
	words := []string{"exec"}
	for _, arg := range e.Args {
		words = append(words, "'"+strings.ReplaceAll(arg, "'", `'\''`)+"'")
	}
	parsed, err := scenario.Exec(scenario.Execution{
		Link: e.Link, Client: strings.Join(words, " "), Server: e.Server, Congestion: e.Congestion, Forward: e.Forward, Outside: e.Outside,
	})
	if err != nil {
		return 0, badInput(err)
	}
	options = Options{
		Mode: options.kernelMode(), Kernel: options.Kernel, Out: options.Out, Capture: options.Capture, Events: options.Events,
		Log: options.Log, AllowBPF: options.AllowBPF, attached: true,
	}
	var result results.Run
	if options.Out == "" {
		result, err = execUnsaved(ctx, parsed, &options)
	} else {
		result, err = execSaved(ctx, parsed, options)
	}
	switch {
	case err != nil:
		return 0, err
	case len(result.Commands) == 0 || result.Commands[0].ExitStatus == nil:
		return 0, errors.New(result.Reason)
	}
	warnings := append([]string{report.Untuned(result.Untuned), report.CutOff(result.Commands[0])}, result.Warnings...)
	if result.Verdict == results.Degraded {
		advice := strings.TrimSpace(blame.Advice(&result, options.Mode) + " " + blame.WaysAround(&result, options.Mode))
		warnings = append(warnings, "the emulation was degraded: "+result.Reason+". "+advice)
	}
	for _, warning := range warnings {
		if warning != "" && options.Log != nil {
			options.warn(warning)
		}
	}
	return *result.Commands[0].ExitStatus, nil
}

func execSaved(ctx context.Context, s *scenario.Scenario, options Options) (results.Run, error) {
	saved, err := Run(ctx, &Scenario{parsed: s}, options)
	if err != nil {
		return results.Run{}, err
	}
	return saved.Results.Runs[0], nil
}

func execUnsaved(ctx context.Context, s *scenario.Scenario, options *Options) (results.Run, error) {
	planned, driver, err := prepare(s, options)
	if err != nil {
		return results.Run{}, err
	}
	only := &onlyRun{Log: progress.New(options.Log)}
	defer only.Close()
	for _, trace := range planned.Traces() {
		only.Println(trace)
	}
	for _, warning := range append(planned.Warnings(), unusedIn(planned, *options)...) {
		only.OnWarning(warning)
	}
	err = driver.Run(ctx, planned.Runs, run.Options{Capture: runfolder.CaptureOff, Observer: only, Attached: true})
	return only.result, errors.Join(err, ctx.Err())
}

type onlyRun struct {
	*progress.Log
	result results.Run
}

func (o *onlyRun) OnResult(result results.Run, _ error) { o.result = result }

// SharesTerminal reports whether a Ctrl-C at the terminal reaches the program of an Exec too.
// The caller should then leave it to the program what to make of that.
func SharesTerminal() bool { return run.SharesTerminal() }
