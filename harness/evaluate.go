package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/mode"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/report"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/scorecard"
	"github.com/wale/wale/harness/internal/scorepage"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/plaintext"
	"github.com/wale/wale/internal/spelling"
)

// Evaluation is the scenarios of the scorecard, set up for some protocols.
type Evaluation struct{ scenarios []*Scenario }

// NewEvaluation takes protocols as a flow names them, such as "bbr" or "{name: ratcp, beta: 4}".
// If only is not empty, it names the scenarios to keep. Overrides apply to each, as in Parse.
func NewEvaluation(protocols, only []string, overrides ...string) (*Evaluation, error) {
	if err := scenario.CheckProtocols(protocols); err != nil {
		return nil, badInput(err)
	}
	overrides = append([]string{scorecard.Protocol + "=[" + strings.Join(protocols, ", ") + "]"}, overrides...)
	e, names := &Evaluation{}, []string{}
	for _, file := range scorecard.Scenarios() {
		names = append(names, file.Name)
		if len(only) > 0 && !slices.ContainsFunc(only, func(name string) bool { return strings.EqualFold(name, file.Name) }) {
			continue
		}
		s, err := Parse("the scorecard's "+file.Name, file.Text, overrides...)
		if err != nil {
			return nil, err
		}
		e.scenarios = append(e.scenarios, s)
	}
	for _, name := range only {
		if !slices.Contains(names, strings.ToLower(name)) {
			return nil, badInput(spelling.Unknown("scenario of the scorecard", name, names))
		}
	}
	return e, nil
}

// NeedsLive reports whether a protocol uses the kernel's TCP.
func (e *Evaluation) NeedsLive() bool {
	return slices.ContainsFunc(e.scenarios[0].parsed.Cases, func(c scenario.Case) bool {
		return slices.ContainsFunc(c.Flows, func(f scenario.Flow) bool { return f.Protocol.UsesKernel() })
	})
}

// Scorecard is the outcome of an Evaluation.
type Scorecard struct {
	// Dir has report.html and scorecard.csv, and under "runs" a results folder for each scenario.
	Dir string
	// Finished is whether no run failed. A missed criterion is no failure.
	Finished bool

	rendered scorepage.Scorecard
}

// String returns what rules each protocol out, and the table, for a terminal.
func (s *Scorecard) String() string { return s.rendered.Terminal() }

// Run runs the scenarios one after another. It takes no Shard, and captures only if asked to.
func (e *Evaluation) Run(ctx context.Context, options Options) (*Scorecard, error) {
	options.Capture = cmp.Or(options.Capture, CaptureOff)
	if err := e.check(&options); err != nil {
		return nil, err
	}
	folder, err := options.openOuterFolder("evaluate")
	if err != nil {
		return nil, badInput(err)
	}
	defer folder.Close()

	card := &Scorecard{Dir: folder.Dir, Finished: true}
	for i, s := range e.scenarios {
		if mode.Of(options.Mode).Kernel {
			_, _ = fmt.Fprintf(options.Log, "%s (%d of %d)\n", s.Name(), i+1, len(e.scenarios))
		}
		options.Out = filepath.Join(folder.Dir, results.RunsFolder, s.Name())
		r, err := Run(ctx, s, options)
		if err == nil {
			card.Finished = card.Finished && r.Results.Count(results.Failed) == 0
			err = card.rendered.Add(r.rendered, s.parsed.In(options.Mode).Cases)
		}
		if err != nil {
			_, _ = fmt.Fprintf(options.Log, "The scorecard is not complete. Go on with --resume --out %s\n", plaintext.Line(options.outerDir))
			return nil, fmt.Errorf("%s: %w", s.Name(), err)
		}
	}
	page, err := card.rendered.HTML()
	files := card.rendered.Files()
	files[report.HTMLFile] = page
	return card, cmp.Or(err, saveAll(folder, files))
}

// check finds what is wrong with any scenario before the first one runs.
func (e *Evaluation) check(options *Options) error {
	if options.Shard != (results.Shard{}) {
		return badInput(errors.New("a scorecard cannot be split into shards"))
	}
	var plans []*plan.Plan
	for _, s := range e.scenarios {
		planned, _, err := prepare(s.parsed, options)
		if err != nil {
			return err
		}
		if planned.LeftOut > 0 {
			return badInput(planned.Why)
		}
		plans = append(plans, planned)
	}
	for _, warning := range unusedInAll(plans, *options) {
		options.warn(warning)
	}
	options.isPart = true
	return nil
}

func saveAll(folder *store.Folder, files map[string][]byte) error {
	for name, content := range files {
		if err := folder.SaveBytes(filepath.FromSlash(name), content); err != nil {
			return err
		}
	}
	return nil
}
