package harness

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/publish"
	"github.com/wale/wale/harness/internal/run"
	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
)

const indexHeading = "# Results of the built-in experiments\n"

const indexIntroduction = "`wale reproduce` makes these pages. It reruns the experiments of the papers whose protocols wale carries, " +
	"and sets each paper's numbers beside its model's, the simulation's and the live testbed's.\n"

const (
	scorecardFolder  = "scorecard"
	scorecardPicture = "outcomes.svg"
)

// Paper is experiments that belong together.
type Paper struct {
	// Title heads the paper's part of the index.
	Title       string
	Experiments []Experiment
	// Name is the folder of the page that has all its claims. The default is made from the Title.
	Name string
	// Own is set if the experiments are from no paper. The index then says what the one with the Picture found.
	Own bool
	// Picture is the plot for the index, as EXPERIMENT/FILE without the file's number. The default is the first.
	Picture string
	// Highlights name the claims that the index mentions. The default is the first few.
	Highlights []string
	// Exhibits are all its figures and tables, which its page lists.
	Exhibits []Exhibit
	// Scorecard names protocols to evaluate, in the place of experiments.
	Scorecard []string
}

// Exhibit is a figure, a table or a proposal of a paper.
type Exhibit struct {
	Name, Shows string
	// Experiments name those that stand for it.
	Experiments []string
	// Remark says why there are none, or what they leave out.
	Remark string
}

// Experiment is a scenario whose name can name a folder.
type Experiment struct {
	*Scenario
	// Live also runs it live, if it has settings for that under the key "live".
	Live bool
}

// Reproduction is the pages of some papers' experiments.
type Reproduction struct {
	// Dir has the pages, and under "runs" a results folder for each experiment and mode.
	Dir string
	// Passed is whether every run finished, and no expectation broke in sim.
	Passed bool

	files map[string][]byte // by path with slashes
}

// Reproduce simulates each experiment, and prints its tables as it goes. Those that it does not
// run live take the live results that are published in the folder earlier, if they still fit.
// If the Mode is VM, that takes the place of live mode. Of the other options it uses Out, Jobs, Retries, Resume, Kernel and Log.
func Reproduce(ctx context.Context, papers []Paper, earlier string, tables io.Writer, options Options) (*Reproduction, error) {
	options = Options{
		Mode: options.kernelMode(), Kernel: options.Kernel, Capture: CaptureOff,
		Out: options.Out, Jobs: options.Jobs, Retries: options.Retries, Resume: options.Resume, Log: options.Log,
	}
	if err := options.settle(); err != nil {
		return nil, badInput(err)
	}
	if hasUnusedLive(papers) {
		options.warn("--live does nothing: none of these experiments has settings for live mode; wale run takes any of them live")
	}
	if options.Mode == results.VM {
		if err := classify(run.CheckVM(options.Kernel)); err != nil {
			return nil, err
		}
	}
	folder, err := options.openOuterFolder("reproduce")
	if err != nil {
		return nil, badInput(err)
	}
	defer folder.Close()
	r := &Reproduction{Dir: folder.Dir, Passed: true, files: map[string][]byte{}}
	index := []string{indexHeading, indexIntroduction}
	for _, paper := range papers {
		if len(paper.Scorecard) > 0 {
			entry, err := r.score(ctx, paper.Scorecard, tables, options)
			if err != nil {
				return nil, err
			}
			index = append(index, "## "+table.EscapeMarkdown(paper.Title)+"\n", entry)
			continue
		}
		var experiments []*publish.Experiment
		for _, e := range paper.Experiments {
			rendered, err := r.run(ctx, e, earlier, options)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", e.Name(), err)
			}
			_, _ = fmt.Fprintf(tables, "%s\n", table.Wrap("== "+e.Name()+": "+e.Description()))
			for _, t := range rendered.Tables() {
				_, _ = fmt.Fprintln(tables, t.Terminal())
			}
			experiments = append(experiments, rendered)
		}
		part := publish.Paper{
			Folder: cmp.Or(slug.ASCII(paper.Name), slug.ASCII(paper.Title+" claims")), Title: paper.Title, Experiments: experiments,
			Own: paper.Own, Picture: paper.Picture, Highlights: paper.Highlights,
		}
		for _, exhibit := range paper.Exhibits {
			part.Exhibits = append(part.Exhibits, publish.Exhibit(exhibit))
		}
		index, r.files[part.Folder+"/"+page.MarkdownFile] = append(index, part.Summary()), part.Page()
	}
	r.files[page.MarkdownFile] = []byte(strings.Join(index, "\n"))
	return r, saveAll(folder, r.files)
}

func (r *Reproduction) run(ctx context.Context, e Experiment, earlier string, options Options) (*publish.Experiment, error) {
	inMode := func(mode results.Mode) (*Report, error) {
		options := options
		if mode == results.Sim {
			options.Kernel = ""
		}
		options.Mode, options.Out = mode, filepath.Join(r.Dir, results.RunsFolder, e.Name()+"-"+string(mode))
		return Run(ctx, e.Scenario, options)
	}
	sim, err := inMode(results.Sim)
	if err != nil {
		return nil, err
	}
	r.Passed = r.Passed && sim.Passed(false)

	var measured *results.Results
	if e.Live && e.parsed.Live != nil && e.canLoad(options) {
		live, err := inMode(options.Mode)
		if err != nil {
			return nil, err
		}
		measured, r.Passed = live.Results, r.Passed && live.Results.Count(results.Failed) == 0
	} else if measured, err = e.published(earlier, options.Log); err != nil {
		return nil, badInput(err)
	}
	rendered := publish.NewExperiment(sim.rendered, nil)
	if measured != nil {
		measured.Scenario = e.parsed.Live.Resolved // how to show them may have changed
		live, err := newReport(r.Dir, measured, nil)
		if err != nil {
			return nil, err
		}
		compact, _ := json.Marshal(measured) // they have been written or read already
		rendered, r.files[e.Name()+"/live/"+results.FileName] = publish.NewExperiment(sim.rendered, live.rendered), append(compact, '\n')
	}
	for name, content := range rendered.Files() {
		r.files[e.Name()+"/"+name] = content
	}
	return rendered, nil
}

// canLoad lets an ordinary user run the other experiments live.
func (e Experiment) canLoad(options Options) bool {
	planned, err := plan.New(e.parsed, options.Mode)
	if err != nil {
		return true // the run reports it
	}
	if options.Mode == results.VM {
		err = run.CheckGuestBPF(options.Kernel, planned.Cases)
	} else {
		err = machine.CheckBPF(planned.Cases)
	}
	if err != nil {
		_, _ = fmt.Fprintf(options.Log, "warning: %s is only simulated: %v\n", e.Name(), err)
	}
	return err == nil
}

// published returns nil if the folder has no live results of the experiment as it is now.
func (e Experiment) published(dir string, log io.Writer) (*results.Results, error) {
	if dir == "" || e.parsed.Live == nil {
		return nil, nil
	}
	measured, err := results.Read(filepath.Join(dir, e.Name(), "live"))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if difference := differenceOf(measured, &results.Results{Mode: measured.Mode, Environment: measured.Environment, Scenario: e.parsed.Live.Resolved, Traces: measured.Traces}); difference != "" {
		_, _ = fmt.Fprintf(log, "warning: the live results of %s are left out: they differ from the experiment in %s\n", e.Name(), difference)
		return nil, nil
	}
	return measured, nil
}

// score evaluates protocols in sim, and returns the scorecard's part of the index.
func (r *Reproduction) score(ctx context.Context, protocols []string, tables io.Writer, options Options) (string, error) {
	evaluation, err := NewEvaluation(protocols, nil)
	if err != nil {
		return "", err
	}
	options.Mode, options.Kernel, options.Out = results.Sim, "", filepath.Join(r.Dir, results.RunsFolder, scorecardFolder)
	card, err := evaluation.Run(ctx, options)
	if err != nil {
		return "", err
	}
	r.Passed = r.Passed && card.Finished
	for name, content := range card.rendered.Files() {
		r.files[scorecardFolder+"/"+name] = content
	}
	_, _ = fmt.Fprintln(tables, card)
	r.files[scorecardFolder+"/"+scorecardPicture] = card.rendered.Picture()
	return card.rendered.IndexEntry(scorecardFolder, scorecardPicture), nil
}
