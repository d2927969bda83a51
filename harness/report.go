package harness

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/wale/wale/harness/internal/report"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/results"
)

// Report is the results in a folder.
type Report struct {
	Dir     string
	Results *results.Results
	// Saved is set if Run or Merge has written all files of the report into Dir.
	Saved bool
	// Strict has Save and Merge write a junit.xml that agrees with Passed(true).
	Strict bool

	rendered  *report.Report
	overrides *[]string // a slice would keep programs from comparing reports
}

func newReport(dir string, outcome *results.Results, overrides []string) (*Report, error) {
	rendered, err := report.New(dir, outcome, overrides)
	if err != nil {
		return nil, err
	}
	return &Report{Dir: dir, Results: outcome, rendered: rendered, overrides: &overrides}, nil
}

// Open reads a results folder. Each override is key=value, and shows the results with another
// baseline, report, figures, expect, name or description.
func Open(dir string, overrides ...string) (*Report, error) {
	if filepath.Base(dir) == results.FileName {
		dir = filepath.Dir(dir)
	}
	outcome, err := results.Read(dir)
	cutShort := errors.Is(err, results.ErrCutShort)
	if outcome == nil && cutShort {
		return nil, badInput(fmt.Errorf("%w, before its first run; `wale run --resume --out %s` does the runs again", err, dir))
	} else if outcome == nil {
		return nil, badInput(err)
	}
	r, err := newReport(dir, outcome, overrides)
	if err != nil {
		return nil, badInput(err)
	}
	r.rendered.CutShort = cutShort
	return r, nil
}

// String returns the tables, for a terminal of 80 columns.
func (r *Report) String() string { return r.rendered.Terminal() }

// Passed reports whether every run finished and no expectation broke. If strict, no run may be
// degraded and no expectation go untested either.
func (r *Report) Passed(strict bool) bool { return r.rendered.Passed(strict) }

// Save writes the tables, plots and page into the report's own folder, or else into an empty or
// new one. That also gets the results and time series, but no captures.
func (r *Report) Save(dir string) error {
	r.rendered.Strict = r.Strict
	own, err := os.Stat(r.Dir)
	if err != nil {
		return err
	}
	if other, _ := os.Stat(dir); os.SameFile(own, other) {
		folder, err := store.Open(dir)
		if err != nil {
			return badInput(err)
		}
		return errors.Join(r.rendered.Save(folder), folder.Close())
	}
	folder, err := store.New(dir, "")
	if err != nil {
		return badInput(err)
	}
	defer folder.Close()
	if err := r.copyFiles(folder, func(name string) bool { return filepath.Ext(name) == ".csv" }); err != nil {
		return err
	}
	_, err = saveReport(folder, r.rendered.Results, r.Strict)
	return err
}

// saveReport saves the results first: all else can be made from them.
func saveReport(folder *store.Folder, outcome *results.Results, strict bool) (*Report, error) {
	saveErr := folder.SaveResults(outcome)
	r, err := newReport(folder.Dir, outcome, nil)
	if err == nil && saveErr == nil {
		r.Strict, r.rendered.Strict = strict, strict
		err = r.rendered.Save(folder)
		r.Saved = err == nil
	}
	return r, cmp.Or(saveErr, err)
}

// Comparison is two reports side by side.
type Comparison struct {
	// Strict has Save write a junit.xml that agrees with Passed(true).
	Strict bool

	rendered *report.Versus
	a, b     *Report
}

// Compare matches the cases of two reports by their sweep values, and tests the expectations of b. For "versus: before", a is before.
func Compare(a, b *Report) (*Comparison, error) {
	rendered, err := report.NewVersus(a.rendered, b.rendered)
	if err != nil {
		return nil, badInput(err)
	}
	return &Comparison{Strict: b.Strict, rendered: rendered, a: a, b: b}, nil
}

// Warnings name the overrides of the second report that a comparison has no use for.
func (c *Comparison) Warnings() []string { return unusedInComparison(c.a, c.b) }

// String returns the table, for a terminal of 80 columns.
func (c *Comparison) String() string { return c.rendered.Terminal() }

// Passed is that of the second report, with its expectations about the first.
func (c *Comparison) Passed(strict bool) bool { return c.rendered.Passed(strict) }

// Save writes the table as comparison.md, .csv, .tex and .html, and junit.xml, into an empty or new folder.
func (c *Comparison) Save(dir string) error {
	folder, err := store.New(dir, "comparison")
	if err != nil {
		return badInput(err)
	}
	return errors.Join(c.rendered.Save(folder, c.Strict), folder.Close())
}
