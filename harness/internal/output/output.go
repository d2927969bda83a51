// Package output takes figures from what a command has printed.
//
// pattern.go and query.go find a figure's text, and figure.go reads that in the metric's unit. An expression can take
// any time and memory, so search_linux.go has a process of its own do the search, within the limits.
package output

import (
	"time"

	"github.com/wale/wale/units"
)

// The limits of one metric.
const (
	// MostSearched is the longest output in which one is looked for.
	MostSearched = 64 * units.MB
	mostMemory   = 8 * MostSearched
	// A search may take leastPatience, and patiencePerMB more for each MB of output.
	leastPatience = 5 * time.Second
	patiencePerMB = time.Second
)

// Metric is a figure of a command's own.
type Metric struct {
	Name, Unit string
	Find       Expression
}

// Expression says how to find a figure. It is valid.
type Expression struct {
	Text    string
	IsQuery bool
}

// found is the text of the last figure in an output. Unit is a pattern's second group, which may be one.
type found struct{ Figure, Unit string }

// search may change the output.
func (e Expression) search(printed []byte) (found, error) {
	if e.IsQuery {
		return searchJSON(e.Text, printed)
	}
	return searchText(e.Text, printed)
}
