package harness

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/results"
)

// Outdated returns the files in which a folder of published pages differs from these.
func (r *Reproduction) Outdated(dir string) []string {
	names := r.leftovers(dir)
	for name, content := range r.files {
		if old, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !bytes.Equal(old, content) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// leftovers returns the files of pages that these pages do not have.
func (r *Reproduction) leftovers(dir string) []string {
	found := map[string]bool{}
	for _, pattern := range []string{"*/" + page.MarkdownFile, "*/*.svg", "*/*.csv", scorecardFolder + "/*/*", "*/live/" + results.FileName} {
		names, _ := fs.Glob(os.DirFS(dir), pattern)
		for _, name := range names {
			if r.files[name] == nil && !strings.HasPrefix(name, results.RunsFolder+"/") {
				found[name] = true
			}
		}
	}
	return slices.Collect(maps.Keys(found))
}

// Publish puts the pages, without their runs, in the place of those in a folder. That must have
// such pages, or else nothing but a folder "runs".
func (r *Reproduction) Publish(dir string) error {
	index, _ := os.ReadFile(filepath.Join(dir, page.MarkdownFile))
	entries, _ := os.ReadDir(dir)
	if !bytes.HasPrefix(index, []byte(indexHeading)) &&
		slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() != results.RunsFolder && e.Name()[0] != '.' }) {
		return badInput(fmt.Errorf("%s holds something other than published results; the new ones are in %s", dir, r.Dir))
	}
	folder, err := store.Open(dir)
	if err != nil {
		return badInput(err)
	}
	errs := []error{saveAll(folder, r.files)}
	for _, name := range r.leftovers(dir) {
		errs = append(errs, folder.Remove(name))
	}
	return errors.Join(append(errs, folder.Close())...)
}
