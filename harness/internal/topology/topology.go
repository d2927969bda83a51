// Package topology lays out a drawing of a scenario's nodes and links.
package topology

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/view"
	"github.com/wale/wale/harness/internal/words"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/plaintext"
)

// Sizes in the drawing are pixels.
const (
	mostNodesDrawn = 24
	letterWidth    = 7.5
	nodeHeight     = 30
	labelLine      = 14
	// A link slants only within bendWidth of a column. Its settings stand on the level part between.
	bendWidth = 28
	// Settings are wrapped to as many letters, between these, as let the drawing fit the page.
	fewestLetters, mostLetters = 18, 36
	pageWidth                  = 1120
	// mostLines of one setting are shown. Only a long list has more.
	mostLines = 6
	// smallestScale keeps the text legible. A narrower screen scrolls.
	smallestScale = 0.7
)

// Drawing is the network of the first case, with its settings as the scenario wrote them.
type Drawing struct {
	Nodes         []*drawnNode
	Edges         []drawnEdge
	Width, Height float64
	// Flows says who talks to whom.
	Flows []string
}

type drawnNode struct {
	Name        string
	IsHost      bool
	X, Y, Width float64
	column      int
}

type drawnEdge struct {
	From, To *drawnNode
	// Bends are the points between the two, as SVG lists them.
	Bends    string
	Labels   []drawnLabel
	settings []string
	// lines are the settings, wrapped.
	lines []string
}

type drawnLabel struct {
	X, Y float64
	Text string
}

// LeastWidth is how far a narrow screen may shrink the drawing.
func (t *Drawing) LeastWidth() float64 { return math.Round(smallestScale * t.Width) }

// Left and Top place the node's box.
func (n *drawnNode) Left() float64 { return n.X - n.Width/2 }
func (n *drawnNode) Top() float64  { return n.Y - nodeHeight/2 }

func textWidth(text string) float64 { return letterWidth * float64(utf8.RuneCountInString(text)) }

// linkSettings returns lines such as "rate 10Mbit" for the scenario's link at index.
func linkSettings(r *summary.Summary, index int) []string {
	resolve := func(v results.Value) results.Value {
		if v.Kind != results.Scalar {
			return v // its variables stay, to be shown with all their values
		}
		return view.Bind(v, r.Runs[0].Params)
	}
	var lines []string
	if links := resolve(r.Scenario.Get("links")).Items; index < len(links) {
		link := resolve(links[index])
		for i, key := range link.Keys {
			if !strings.EqualFold(key, "between") {
				lines = append(lines, plaintext.Line(key+" "+settingText(r, link.Items[i])))
			}
		}
	}
	return lines
}

// wrap breaks a setting into lines of at most that many letters, at spaces where it can.
func wrap(setting string, letters int) (lines []string) {
	rest := []rune(setting)
	for len(rest) > letters && len(lines) < mostLines-1 {
		end := letters
		for end > 0 && (rest[end] != ' ' || rest[end-1] == ':') { // a key stays with its value
			end--
		}
		end = cmp.Or(end, letters)
		lines = append(lines, string(rest[:end]))
		rest = []rune(strings.TrimLeft(string(rest[end:]), " "))
	}
	return append(lines, words.Cut(string(rest), letters))
}

// settingText lists the values that a sweep variable stands for.
func settingText(r *summary.Summary, v results.Value) string {
	values := []results.Value{v}
	if name, isVariable := strings.CutPrefix(v.Text, "$"); isVariable {
		variable, _, _ := strings.Cut(name, ".")
		values = nil
		for _, g := range summary.GroupBy(r.Cases, variable) {
			values = append(values, view.Bind(v, g.Cases[0].Params))
		}
	}
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = value.String()
		if value.Kind != results.Scalar {
			texts[i] = texts[i][1 : len(texts[i])-1] // without its brackets
		}
	}
	return strings.Join(slices.Compact(texts), " | ")
}

// Draw returns nil if there are no runs.
func Draw(r *summary.Summary) *Drawing {
	if len(r.Runs) == 0 {
		return nil
	}
	run, t := &r.Runs[0], &Drawing{}
	byName := map[string]*drawnNode{}
	node := func(name string) *drawnNode {
		if byName[name] == nil {
			byName[name] = &drawnNode{Name: name, Width: textWidth(name) + 24, column: -1}
			t.Nodes = append(t.Nodes, byName[name])
		}
		return byName[name]
	}
	var senders []*drawnNode
	for i := range run.Flows {
		if path := run.Flows[i].Path; len(path) > 1 {
			node(path[0]).IsHost, node(path[len(path)-1]).IsHost = true, true
			senders = append(senders, node(path[0]))
			if i < summary.FlowsShown {
				t.Flows = append(t.Flows, run.Flows[i].Name+": "+strings.Join(path, " → "))
			}
		}
	}
	for _, command := range run.Commands {
		node(command.Host).IsHost = true
	}
	for i := 0; i < len(run.Links); i += 2 {
		t.Edges = append(t.Edges, drawnEdge{From: node(run.Links[i].From), To: node(run.Links[i].To), settings: linkSettings(r, i/2)})
	}
	if len(t.Nodes) > mostNodesDrawn {
		t.Nodes = nil
		return t
	}
	t.assignColumns(senders)
	for letters := mostLetters; letters >= fewestLetters; letters -= 2 {
		t.place(letters)
		if t.Width <= pageWidth {
			break
		}
	}
	return t
}
