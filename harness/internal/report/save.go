package report

import (
	_ "embed" // for the assets
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"

	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/plots"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
)

// Names within a results folder.
const (
	ScenarioFile = "scenario.yaml"
	HTMLFile     = "report.html"
)

// ReplayFile names the scenario that repeats a run with the changes that were steered.
func ReplayFile(run *results.Run) string { return "replay-" + run.ID + ".yaml" }

//go:embed assets/wale.lua
var dissector []byte

// folder saves files, and goes on after an error.
type folder struct {
	*store.Folder
	errs []error
}

func (f *folder) save(name string, content []byte) { f.note(f.SaveBytes(name, content)) }

func (f *folder) note(err error) { f.errs = append(f.errs, err) }

// saveTables writes a page's tables in every medium, under one name. CSV holds just one.
func (f *folder) saveTables(name string, p *page.Page, csv *table.Table) {
	latex := []string{"% Needs \\usepackage{booktabs}\n"}
	for _, t := range p.Tables {
		latex = append(latex, t.LaTeX(strings.TrimLeft(slug.ASCII(p.Name)+":"+slug.ASCII(t.Title), ":")))
	}
	f.save(name+".md", p.Markdown())
	f.save(name+".tex", []byte(strings.Join(latex, "\n")))
	f.save(name+".csv", []byte(csv.CSV()))
}

func (f *folder) savePage(name string, p *page.Page) {
	html, err := p.HTML()
	f.note(err)
	f.save(name, html)
}

// plotName matches the files that a rendering makes, and so spares the user's own.
var plotName = regexp.MustCompile(`^\d{2,}-[^ A-Z]+\.(svg|pdf|png)$`)

// removePlots removes those of an earlier rendering.
func (f *folder) removePlots() {
	entries, _ := os.ReadDir(filepath.Join(f.Dir, plots.Folder))
	for _, entry := range entries {
		if plotName.MatchString(entry.Name()) && entry.Type().IsRegular() {
			f.note(f.Remove(filepath.Join(plots.Folder, entry.Name())))
		}
	}
}

// picture is a plot or a timeline.
type picture interface {
	SVG() []byte
	PDF() []byte
	PNG() []byte
}

func (f *folder) savePlots(galleries []*plots.Gallery) {
	f.removePlots()
	var drawing sync.WaitGroup
	var saving sync.Mutex
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	start := func(p picture, file *plots.File) {
		slots <- struct{}{}
		drawing.Go(func() {
			pdf, png := p.PDF(), p.PNG()
			file.Drawn = p.SVG()
			<-slots
			saving.Lock()
			defer saving.Unlock()
			f.save(file.Path+".svg", file.Drawn)
			f.save(file.Path+".pdf", pdf)
			f.save(file.Path+".png", png)
		})
	}
	for _, g := range galleries {
		for _, p := range g.Plots {
			start(p, &p.File)
		}
		for _, t := range g.Timelines {
			start(t, &t.File)
		}
	}
	drawing.Wait()
}

// Save writes the report's files.
func (r *Report) Save(to *store.Folder) error {
	f := &folder{Folder: to}
	galleries, skipped := plots.All(r.View)
	r.skipped = skipped
	text, err := scenario.Format(r.Scenario)
	f.note(err)

	p := r.page(galleries, text)
	f.saveTables("summary", p, r.everything())
	if len(r.Figures) > 0 {
		f.save("figures.csv", r.FiguresCSV())
	} else {
		f.note(f.Remove("figures.csv")) // an earlier rendering's
	}
	if phases := r.phases(everyFlow); len(phases.Rows) > 0 {
		f.save("phases.csv", []byte(phases.CSV()))
	}
	findings, err := r.findingsJSON()
	f.note(err)
	f.save("findings.json", findings)
	f.save(runsFile, r.runsCSV())
	f.save(junitFile, r.junit())
	f.save(ScenarioFile, text)
	if captures, _ := fs.Glob(os.DirFS(to.Dir), results.RunsFolder+"/*/*.pcap"); len(captures) > 0 {
		f.save("wale.lua", dissector)
	}
	f.savePlots(galleries)
	f.savePage(HTMLFile, p)
	return errors.Join(f.errs...)
}
