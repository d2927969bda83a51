package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/run"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/search"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/plaintext"
	"github.com/wale/wale/internal/progress"
)

// SearchReport is the outcome of a search.
type SearchReport struct {
	// Dir has report.html and draws.csv.
	Dir string
	// Found has the path of a scenario for each kind of failure. Run fails it, in the same mode.
	Found []string

	record *search.Record
}

// String returns how many draws held, and each kind of failure, for a terminal.
func (r *SearchReport) String() string { return r.record.Terminal() }

// Passed reports whether the search is finished and no draw failed. If strict, no draw may be degraded and no expectation go untested either.
func (r *SearchReport) Passed(strict bool) bool { return r.record.Passed(strict) }

// Search runs that many draws of the variables under the scenario's key "search", and shrinks those that fail.
// A draw that fails is no error: see the report. If ctx ends first, Search returns a report of what it has, together with the error.
// It keeps no captures, events or time series; Run gives those of a scenario that it has found.
func Search(ctx context.Context, s *Scenario, draws int, options Options) (*SearchReport, error) {
	space, driver, err := prepareSearch(s.parsed, draws, &options)
	if err != nil {
		return nil, err
	}
	record := space.NewRecord(draws, options.Shard, environmentOf(driver))
	folder, err := openSearch(record, options)
	if err != nil {
		return nil, badInput(err)
	}
	defer folder.Close()
	errs := []error{record.SaveRecord(folder)}
	for written, file := range s.parsed.Files {
		for _, name := range search.FileCopies(written) {
			errs = append(errs, folder.Save(name, file.Write))
		}
	}
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}

	for _, warning := range searchWarnings(s.parsed, space) {
		options.warn(warning)
	}
	if options.AllowBPF && !slices.ContainsFunc(space.Samples, func(s *search.Sample) bool { return needsConsent(s.Plan) }) {
		options.warn(unusedBPF)
	}
	log := progress.New(options.Log)
	chosen := run.Options{Jobs: options.Jobs, Retries: options.Retries, Capture: runfolder.CaptureOff}
	err = space.Run(ctx, record, folder, search.Runner{Driver: driver, Options: chosen, Log: log})
	log.Close()
	report, saveErr := saveSearch(folder, record)
	return report, cmp.Or(err, saveErr)
}

func prepareSearch(s *scenario.Scenario, draws int, options *Options) (*search.Space, run.Driver, error) {
	options.Capture = cmp.Or(options.Capture, CaptureOff)
	err := options.settle()
	switch {
	case err != nil:
	case s.Search == nil:
		err = s.At.Errorf("there is nothing to draw; add the key search, as in search: {rate: {from: 1Mbit, to: 100Mbit}}, and write $rate where it belongs")
	case draws < 1 || draws > search.MostDraws:
		err = fmt.Errorf("cases: a search makes from 1 to %d draws", search.MostDraws)
	case options.Shard.Of > draws:
		err = fmt.Errorf("%d draws are too few for %d shards", draws, options.Shard.Of)
	case options.Capture != CaptureOff || options.Events != "":
		err = errors.New("a search keeps no captures and no events; run what it finds for those")
	}
	if err != nil {
		return nil, nil, badInput(err)
	}
	space, err := search.New(s, options.Mode)
	if err != nil {
		return nil, nil, badInput(err)
	}
	_, driver, err := prepare(space.Samples[0].Scenario, options)
	if err != nil {
		return nil, nil, err
	}
	return space, driver, classify(driver.Preflight(casesOf(space)))
}

func casesOf(space *search.Space) (cases []*plan.Case) {
	for _, sample := range space.Samples {
		cases = append(cases, sample.Plan.Cases...)
	}
	return cases
}

// searchWarnings returns the first few, each once.
func searchWarnings(s *scenario.Scenario, space *search.Space) (warnings []string) {
	const most = 20
	all := slices.Concat(s.Warnings, space.Warnings())
	for _, sample := range space.Samples {
		all = append(all, neverMeasured(sample.Scenario, sample.Plan)...)
	}
	for _, warning := range all {
		if len(warnings) < most && !slices.Contains(warnings, warning) {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

// openSearch lets a resumed search have other expectations and more draws, since its runs stay the same.
func openSearch(record *search.Record, options Options) (*store.Folder, error) {
	if !options.Resume || store.IsEmpty(options.Out) {
		return store.New(options.Out, record.Scenario.Get("name").Text)
	}
	earlier, err := search.Read(options.Out)
	if err != nil {
		return nil, fmt.Errorf("cannot resume: %w", err)
	}
	if difference := differenceOfSearches(earlier, record); difference != "" {
		return nil, fmt.Errorf("cannot resume %s: its search differs from this one in %s", options.Out, difference)
	}
	if fmt.Sprint(earlier.Shard) != fmt.Sprint(record.Shard) {
		return nil, fmt.Errorf("cannot resume %s: it holds %s, and this is %s", options.Out, shardName(earlier.Shard), shardName(record.Shard))
	}
	if was, is := earlier.Environment.Version, record.Environment.Version; was != is {
		options.warn(fmt.Sprintf("the finished runs are from wale %s, and this is %s", was, is))
	}
	record.Environment = earlier.Environment
	return store.Open(options.Out)
}

// differenceOfSearches is differenceOf for searches.
func differenceOfSearches(a, b *search.Record) string {
	if !a.Scenario.Get("search").Equals(b.Scenario.Get("search")) {
		return "the scenario's search"
	}
	header := func(r *search.Record) *results.Results {
		return &results.Results{Mode: r.Mode, Scenario: r.Scenario, Environment: r.Environment, Traces: r.Traces}
	}
	return differenceOf(header(a), header(b))
}

func saveSearch(folder *store.Folder, record *search.Record) (*SearchReport, error) {
	report := &SearchReport{Dir: folder.Dir, record: record}
	for i := range record.Kinds {
		report.Found = append(report.Found, filepath.Join(folder.Dir, record.File(i)))
	}
	return report, record.Save(folder)
}

// IsSearch reports whether a folder is that of a search.
func IsSearch(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, search.RecordFile))
	return err == nil
}

// ReportSearch makes the report of a search's folder again, or merges the folders of its shards.
// If out is empty, one folder is written into, and several go into a new one under results/runs.
func ReportSearch(out string, dirs ...string) (*SearchReport, error) {
	record, err := readSearch(dirs)
	if err != nil {
		return nil, badInput(err)
	}
	own, _ := os.Stat(dirs[0])
	other, _ := os.Stat(cmp.Or(out, dirs[0]))
	isInPlace := len(dirs) == 1 && os.SameFile(own, other)
	var folder *store.Folder
	if isInPlace {
		folder, err = store.Open(dirs[0])
	} else {
		folder, err = store.New(out, record.Scenario.Get("name").Text)
	}
	if err != nil {
		return nil, badInput(err)
	}
	defer folder.Close()
	for written := range record.Traces {
		for _, name := range search.FileCopies(written) {
			info, err := os.Stat(filepath.Join(dirs[0], name))
			if isInPlace || err != nil || !info.Mode().IsRegular() { // a pipe would never end
				continue
			}
			if err := folder.Copy(dirs[0], name); err != nil {
				return nil, err
			}
		}
	}
	return saveSearch(folder, record)
}

func readSearch(dirs []string) (*search.Record, error) {
	var records []*search.Record
	for _, dir := range dirs {
		record, err := search.Read(dir)
		if err != nil {
			return nil, err
		}
		records = append(records, record)
	}
	switch len(records) {
	case 0:
		return nil, errors.New("no folder is given")
	case 1:
		return records[0], nil
	}
	return search.Merge(dirs, records, differenceOfSearches)
}

// NeedsLive reports whether the scenario, or some draw of its search, has commands or the kernel's TCP, which sim lacks.
func (s *Scenario) NeedsLive() bool {
	var cases []*plan.Case
	if s.parsed.Search == nil {
		if planned, err := plan.New(s.parsed, results.Live); err == nil {
			cases = planned.Cases
		}
	} else if space, err := search.New(s.parsed, results.Live); err == nil {
		cases = casesOf(space)
	} else {
		// The file has a fault. Live mode names it, where sim might only say that it needs the kernel.
		return true
	}
	return slices.ContainsFunc(cases, func(c *plan.Case) bool { return c.NeedsLive() != nil })
}

// hasDraws is false for a search that --set has narrowed to one point, which is a plain scenario.
func hasDraws(s *scenario.Scenario) bool { return s.Search != nil && !s.Search.IsOnePoint() }

// refuseSearch keeps one draw from passing for all.
func refuseSearch(s *scenario.Scenario) error {
	if !hasDraws(s) {
		return nil
	}
	return s.Search.At.Errorf("this file has variables to draw, so give it to `wale search`; to run one draw, give each variable under search one value with --set")
}

// explainSearch is Explain for a file that has draws.
func (s *Scenario) explainSearch() (string, error) {
	space, err := search.New(s.parsed, results.Live)
	if err != nil {
		return "", badInput(err)
	}
	plainest := space.Samples[0]
	lines := []string{
		s.Name() + " is valid, for wale search.",
		fmt.Sprintf("runs in each draw: %d (cases: %d, repeats: %d)", len(plainest.Plan.Runs), len(plainest.Cases), plainest.Repeats),
	}
	sweep := space.Resolved(plainest.Scenario).Get("sweep")
	for i, variable := range sweep.Keys {
		lines = append(lines, fmt.Sprintf("sweep %s: %s", variable, sweep.Items[i].Label()))
	}
	lines = append(lines, space.Explain()...)
	if slices.ContainsFunc(casesOf(space), func(c *plan.Case) bool { return c.NeedsLive() != nil }) {
		lines = append(lines, "it has commands or the kernel's TCP, so it cannot run in sim")
	}
	for _, warning := range searchWarnings(s.parsed, space) {
		lines = append(lines, "warning: "+warning)
	}
	var out strings.Builder
	for _, line := range lines {
		out.WriteString(plaintext.Line(line) + "\n")
	}
	return out.String(), nil
}
