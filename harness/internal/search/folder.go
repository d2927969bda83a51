package search

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/plots"
	"github.com/wale/wale/harness/internal/report"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/plaintext"
)

// RecordFile marks the folder of a search.
const RecordFile = "search.json"

// Read returns the record in a folder.
func Read(dir string) (*Record, error) {
	name := filepath.Join(dir, RecordFile)
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not the folder of a search: it has no file %s", dir, RecordFile)
	}
	text, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	r := &Record{}
	err = json.Unmarshal(text, r)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s is damaged: %w", name, err)
	case r.Format > recordFormat:
		return nil, fmt.Errorf("%s is from a later version of wale", name)
	case !r.isConsistent():
		return nil, fmt.Errorf("%s is damaged: its parts do not fit together", name)
	}
	return r, nil
}

func (r *Record) isConsistent() bool {
	isClaim := func(i int) bool { return i >= 0 && i < len(r.Claims) }
	for _, d := range r.Draws {
		if len(d.Values) != len(r.Scenario.Get("search").Keys) || slices.ContainsFunc(d.Tests, func(t Test) bool { return !isClaim(t.Claim) }) {
			return false
		}
	}
	isShard := r.Shard == nil || (r.Shard.Number >= 1 && r.Shard.Number <= r.Shard.Of && r.Shard.Of <= MostDraws)
	return r.Format > 0 && r.Planned <= MostDraws && isShard && !slices.ContainsFunc(r.Kinds, func(k Kind) bool { return !isClaim(k.Claim) })
}

// Merge returns the record of a whole search, given those of its shards and the names of their folders.
// DifferenceOf names what would make the runs of two differ, or returns nothing.
func Merge(dirs []string, shards []*Record, differenceOf func(a, b *Record) string) (*Record, error) {
	first := shards[0]
	holders := map[int]string{}
	for i, r := range shards {
		difference := differenceOf(r, first)
		switch {
		case r.Shard == nil:
			return nil, fmt.Errorf("%s is not a shard; only searches made with --shard merge", dirs[i])
		case !r.Scenario.Get("expect").Equals(first.Scenario.Get("expect")) || len(r.Claims) != len(first.Claims):
			difference = "the expectations"
		case r.Planned != first.Planned || r.Shard.Of != first.Shard.Of:
			difference = "the number of draws or of shards"
		case r.Environment.Version != first.Environment.Version:
			difference = "the version of wale"
		}
		if difference != "" {
			return nil, fmt.Errorf("%s differs from %s in %s", dirs[i], dirs[0], difference)
		}
		if other, isTaken := holders[r.Shard.Number]; isTaken {
			return nil, fmt.Errorf("shard %v is duplicated: %s and %s", r.Shard, other, dirs[i])
		}
		holders[r.Shard.Number] = dirs[i]
	}
	for number := 1; number <= first.Shard.Of; number++ {
		if holders[number] == "" {
			return nil, fmt.Errorf("shard %v is missing", results.Shard{Number: number, Of: first.Shard.Of})
		}
	}
	whole := *first
	whole.Shard, whole.Draws, whole.Kinds = nil, nil, nil
	for _, r := range slices.SortedFunc(slices.Values(shards), func(a, b *Record) int { return cmp.Compare(a.Shard.Number, b.Shard.Number) }) {
		whole.Draws, whole.IsFinished = append(whole.Draws, r.Draws...), whole.IsFinished && r.IsFinished
		for _, kind := range r.Kinds {
			whole.Kinds = withKind(whole.Kinds, kind)
		}
	}
	slices.SortFunc(whole.Draws, func(a, b Draw) int { return cmp.Compare(a.Number, b.Number) })
	slices.SortStableFunc(whole.Kinds, func(a, b Kind) int { return cmp.Compare(a.Claim, b.Claim) })
	return &whole, nil
}

// FileCopies returns where a folder keeps a trace or an object: beside its scenario, and beside those that were found.
func FileCopies(written string) []string {
	return []string{scenario.CopyOf(written), filepath.Join(foundFolder, scenario.CopyOf(written))}
}

// SaveRecord writes only that, which is enough for a search to be resumed.
func (r *Record) SaveRecord(to *store.Folder) error {
	text, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return to.SaveBytes(RecordFile, append(text, '\n'))
}

// ownName matches the plots and scenarios that Save makes, and so spares the user's own.
var ownName = regexp.MustCompile(`^\d{2,}-[^ A-Z]+\.(svg|pdf|png|yaml)$`)

// Save writes the record, and the files that are made from it.
func (r *Record) Save(to *store.Folder) error {
	if err := r.SaveRecord(to); err != nil {
		return err
	}
	files, err := r.files()
	if err != nil {
		return err
	}
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(files)) {
		errs = append(errs, to.SaveBytes(filepath.FromSlash(name), files[name]))
	}
	for _, sub := range []string{foundFolder, plots.Folder} {
		entries, _ := os.ReadDir(filepath.Join(to.Dir, sub))
		for _, entry := range entries {
			if files[sub+"/"+entry.Name()] == nil && ownName.MatchString(entry.Name()) && entry.Type().IsRegular() {
				errs = append(errs, to.Remove(filepath.Join(sub, entry.Name())))
			}
		}
	}
	return cmp.Or(errs...)
}

// files returns their contents by path.
func (r *Record) files() (map[string][]byte, error) {
	text, err := scenario.Format(r.Scenario)
	p := r.page()
	p.Galleries, p.Scenario = r.galleries(), string(text)
	p.Command = fmt.Sprintf("wale search %s --mode %s --cases %d", report.ScenarioFile, r.Mode, r.Planned)
	files := map[string][]byte{report.ScenarioFile: text, "draws.csv": []byte(r.drawTable().CSV()), page.MarkdownFile: p.Markdown()}
	for i := range r.Kinds {
		found, formatErr := scenario.Format(r.Kinds[i].Scenario)
		heading := fmt.Sprintf("# %s\n# To see it: wale run --mode %s %s\n", plaintext.Line(r.sentenceOf(&r.Kinds[i])), plaintext.Line(string(r.Mode)), r.File(i))
		files[r.File(i)], err = append([]byte(heading), found...), cmp.Or(err, formatErr)
	}
	for _, g := range p.Galleries {
		for _, plot := range g.Plots {
			plot.Drawn = plot.SVG()
			files[plot.Path+".svg"], files[plot.Path+".pdf"], files[plot.Path+".png"] = plot.Drawn, plot.PDF(), plot.PNG()
		}
	}
	html, htmlErr := p.HTML()
	files[report.HTMLFile] = html
	return files, errors.Join(err, htmlErr)
}
