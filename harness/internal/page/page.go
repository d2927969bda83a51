// Package page renders sentences, tables and plots as HTML, as Markdown and for a terminal.
package page

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the assets
	"encoding/base64"
	"html/template"
	"slices"
	"strings"
	"sync"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/plots"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/topology"
)

//go:embed assets/page.html
var pageText string

//go:embed assets/timeline.html
var timelineText string

//go:embed assets/timeline.js
var timelineScript string

var pageTemplate = sync.OnceValue(func() *template.Template {
	// The page allows no script but the one with this hash. A browser takes it after it has made all line ends alike.
	script := strings.ReplaceAll(timelineScript, "\r\n", "\n")
	hash := sha256.Sum256([]byte(script))
	functions := template.FuncMap{
		"picture":    picture,
		"source":     func(svg []byte) template.Srcset { return template.Srcset(picture(svg)) },
		"charts":     chartsOf,
		"script":     func() template.JS { return template.JS(script) },
		"scriptHash": func() string { return base64.StdEncoding.EncodeToString(hash[:]) },
	}
	return template.Must(template.New("page").Funcs(functions).Parse(timelineText + pageText))
})

func chartsOf(timelines []*plots.Timeline) (charts []*chart.Timeline) {
	for _, t := range timelines {
		charts = append(charts, t.Timeline)
	}
	return charts
}

// MarkdownFile is the page that a repository shows for a folder.
const MarkdownFile = "README.md"

// Page is what a report says.
type Page struct {
	Name, Description string
	// Lead says in a few sentences what the figures show.
	Lead []string
	// Facts are short lines under the title.
	Facts     []string
	Troubles  []string
	Topology  *topology.Drawing
	Tables    []*table.Table
	Galleries []*plots.Gallery
	Runs      *table.Table
	Command   string
	Scenario  string
}

// HTML returns one file that needs no other.
func (p *Page) HTML() ([]byte, error) {
	var out bytes.Buffer
	err := pageTemplate().Execute(&out, p)
	return out.Bytes(), err
}

// Markdown leaves out the plots.
func (p *Page) Markdown() []byte {
	parts := []string{"# " + table.EscapeMarkdown(p.Name) + "\n"}
	for _, line := range slices.Concat([]string{p.Description}, p.Lead, p.Facts, p.Troubles) {
		if line != "" {
			parts = append(parts, table.EscapeMarkdown(line)+"\n")
		}
	}
	for _, t := range p.Tables {
		parts = append(parts, t.Markdown())
	}
	return []byte(strings.Join(parts, "\n"))
}

// picture is an image that needs no file. A browser runs nothing in an SVG that is an image.
func picture(svg []byte) template.URL {
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))
}

// Terminal returns plain text.
func (p *Page) Terminal() string {
	paragraph := func(lines []string) (text string) {
		for _, line := range lines {
			text += table.Wrap(line)
		}
		return text
	}
	parts := []string{paragraph(p.Facts)}
	if len(p.Lead) > 0 {
		parts = append([]string{paragraph(p.Lead)}, parts...)
	}
	var noted []string
	for _, t := range p.Tables {
		// On one screen, a note need not be said again.
		t.Notes = slices.DeleteFunc(slices.Clone(t.Notes), func(note string) bool { return slices.Contains(noted, note) })
		noted = append(noted, t.Notes...)
		parts = append(parts, t.Terminal())
	}
	return strings.TrimRight(strings.Join(append(parts, paragraph(p.Troubles)), "\n"), "\n") + "\n"
}
