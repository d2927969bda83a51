package results

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wale/wale/internal/regularfile"
)

// Names within a results folder.
const (
	FileName = "results.json"
	// RunsFolder has a folder for each run, named by its ID.
	RunsFolder = "runs"
	// RunFileName, in a run's folder, holds a Run that has finished and is not yet in FileName.
	RunFileName = "run.json"
)

// ErrCutShort is a FileName that ends early, as after a power cut or a copy that broke off.
var ErrCutShort = errors.New("it is cut short")

// Read returns the results in a folder, even if their process is still at work or was killed.
// With ErrCutShort it returns the runs before the cut too, unless that is in the header.
func Read(dir string) (*Results, error) {
	path := filepath.Join(dir, FileName)
	data, err := regularfile.Read(path)
	if err != nil {
		return nil, err
	}
	var version struct{ Format int }
	var cut error
	lacksRuns := false
	if err := json.Unmarshal(data, &version); err != nil {
		if !isCutShort(data) {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		cut = fmt.Errorf("%s: %w", path, ErrCutShort)
		data, lacksRuns = closeAfterLastRun(data)
		if json.Unmarshal(data, &version) != nil {
			return nil, cut
		}
	}
	if version.Format != Format {
		return nil, fmt.Errorf("%s has format %d, and this version of wale reads format %d", path, version.Format, Format)
	}
	var r Results
	if err := json.Unmarshal(data, &r); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if lacksRuns {
		folders, _ := os.ReadDir(filepath.Join(dir, RunsFolder))
		r.Unfinished = max(r.Unfinished, len(folders)-len(r.Runs), 1)
	}
	r.addLooseRuns(dir)
	if s := r.Shard; s != nil && (s.Number < 1 || s.Number > s.Of) {
		return nil, fmt.Errorf("%s: there is no shard %v", path, s)
	}
	for i := range r.Runs {
		if id := r.Runs[i].ID; !filepath.IsLocal(id) || strings.ContainsAny(id, `/\`) {
			return nil, fmt.Errorf("%s: the run ID %q is not a folder's name", path, id)
		}
	}
	return &r, cut
}

// addLooseRuns adds those that finished before their process was killed. One whose file a
// power cut has damaged counts as not finished.
func (r *Results) addLooseRuns(dir string) {
	paths, _ := fs.Glob(os.DirFS(dir), RunsFolder+"/*/"+RunFileName)
	places := map[string]int{}
	for i := range r.Runs {
		places[r.Runs[i].ID] = i
	}
	for _, path := range paths {
		var run Run
		data, err := regularfile.Read(filepath.Join(dir, path))
		if err != nil || json.Unmarshal(data, &run) != nil || run.ID != filepath.Base(filepath.Dir(path)) {
			continue
		}
		if i, isRetry := places[run.ID]; isRetry {
			r.Runs[i] = run
		} else if r.Unfinished > 0 {
			r.Runs, r.Unfinished = append(r.Runs, run), r.Unfinished-1
		}
	}
	slices.SortStableFunc(r.Runs, func(a, b Run) int { return a.Number - b.Number })
}

// Write writes the results as JSON.
func (r *Results) Write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}
