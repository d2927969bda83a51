package harness

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/results"
)

// faultsNamed is the most faults of shards that an error lists.
const faultsNamed = 20

// Merge writes the shards of one sweep, with all their files, into one new results folder.
// If out is empty, that is under results/runs. It names shards that are missing, duplicated or foreign.
func Merge(out string, shards ...*Report) (*Report, error) {
	if err := checkShards(shards); err != nil {
		return nil, badInput(err)
	}
	first := shards[0]
	merged := *first.rendered.Results // with its overrides
	merged.Shard, merged.Unfinished, merged.Runs = nil, 0, []results.Run{}
	for _, shard := range shards {
		merged.Runs, merged.Unfinished = append(merged.Runs, shard.Results.Runs...), merged.Unfinished+shard.Results.Unfinished
	}
	slices.SortFunc(merged.Runs, func(a, b results.Run) int { return cmp.Compare(a.Number, b.Number) })

	folder, err := store.New(out, merged.Scenario.Get("name").Text)
	if err != nil {
		return nil, badInput(err)
	}
	defer folder.Close()
	for _, shard := range shards {
		if err := shard.copyFiles(folder, func(string) bool { return true }); err != nil {
			return nil, err
		}
	}
	return saveReport(folder, &merged, first.Strict)
}

func checkShards(shards []*Report) error {
	// The sweep that most of the folders belong to is the one that was meant.
	var meant *Report
	most := 0
	for _, candidate := range spreadOver(shards) {
		if alike := len(slices.DeleteFunc(slices.Clone(shards), func(r *Report) bool { return foreignness(r, candidate) != "" })); alike > most {
			meant, most = candidate, alike
		}
	}
	if meant == nil {
		return errors.New("none of the folders is a shard; only folders made with --shard merge, and only two compare")
	}
	var faults []error
	holders := map[int]string{}
	for _, r := range shards {
		if why := foreignness(r, meant); why != "" {
			faults = append(faults, fmt.Errorf("%s is foreign: %s", r.Dir, why))
		} else if other, taken := holders[r.Results.Shard.Number]; taken {
			faults = append(faults, fmt.Errorf("shard %v is duplicated: %s and %s", r.Results.Shard, other, r.Dir))
		} else {
			holders[r.Results.Shard.Number] = r.Dir
		}
	}
	for number, of := 1, meant.Results.Shard.Of; number <= of && len(faults) <= faultsNamed; number++ {
		if holders[number] == "" {
			faults = append(faults, fmt.Errorf("shard %v is missing", results.Shard{Number: number, Of: of}))
		}
	}
	if len(faults) > faultsNamed {
		faults = append(faults[:faultsNamed], errors.New("and more"))
	}
	return errors.Join(faults...)
}

// spreadOver returns a few candidates: the first, middle and last of the folders that are shards.
func spreadOver(reports []*Report) []*Report {
	shards := slices.DeleteFunc(slices.Clone(reports), func(r *Report) bool { return r.Results.Shard == nil })
	if len(shards) == 0 {
		return nil
	}
	return []*Report{shards[0], shards[len(shards)/2], shards[len(shards)-1]}
}

// foreignness says why a folder is no shard of the same sweep as another, or returns nothing.
func foreignness(r, meant *Report) string {
	a, b := r.Results, meant.Results
	switch difference := differenceOf(a, b); {
	case a.Shard == nil:
		return "it is not a shard"
	case difference != "":
		return "it differs from " + meant.Dir + " in " + difference
	case a.Shard.Of != b.Shard.Of:
		return fmt.Sprintf("it is shard %v, and %s is one of %d", a.Shard, meant.Dir, b.Shard.Of)
	case a.Environment.Version != b.Environment.Version:
		return fmt.Sprintf("it is from wale %s, and %s from %s", a.Environment.Version, meant.Dir, b.Environment.Version)
	}
	return ""
}

// copyFiles copies the traces, and the wanted files of each run.
func (r *Report) copyFiles(to *store.Folder, wanted func(name string) bool) error {
	var names []string
	for written := range r.Results.Traces {
		name := scenario.CopyOf(written)
		if info, err := os.Stat(filepath.Join(r.Dir, name)); err == nil && !info.Mode().IsRegular() { // a pipe would never end
			return fmt.Errorf("%s is not a file, as the copy of a trace must be", filepath.Join(r.Dir, name))
		}
		names = append(names, name)
	}
	for i := range r.Results.Runs {
		dir := filepath.Join(results.RunsFolder, r.Results.Runs[i].ID)
		whole := filepath.Join(r.Dir, dir)
		_ = filepath.WalkDir(whole, func(path string, entry fs.DirEntry, err error) error {
			name, _ := filepath.Rel(whole, path)
			if err == nil && entry.Type().IsRegular() && wanted(name) { // the user may have removed the folder to save room
				names = append(names, filepath.Join(dir, name))
			}
			return nil
		})
	}
	for _, name := range names {
		if err := to.Copy(r.Dir, name); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return nil
}
