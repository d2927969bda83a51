// Package experiments holds the built-in scenario files.
package experiments

import (
	"embed"
	"slices"
	"strings"

	"github.com/wale/wale/internal/spelling"
)

// Default is the experiment that runs when none is named.
const Default = "compare"

const extension = ".yaml"

// searchFolder has the files that are for wale search, and so belong to no paper.
const searchFolder = "searches"

//go:embed *.yaml searches/*.yaml
var files embed.FS

// Names returns the experiments in alphabetical order.
func Names() []string { return namesIn(".") }

// Searches returns the names of the files that have variables to draw, in alphabetical order.
func Searches() []string { return namesIn(searchFolder) }

func namesIn(folder string) (names []string) {
	entries, _ := files.ReadDir(folder) // embedded, so it cannot fail
	for _, entry := range entries {
		if name, isScenario := strings.CutSuffix(entry.Name(), extension); isScenario {
			names = append(names, name)
		}
	}
	return names
}

// Text returns the scenario file of an experiment or a search, named in any letter case.
func Text(name string) ([]byte, error) {
	switch file := strings.ToLower(name); {
	case slices.Contains(Names(), file):
		return files.ReadFile(file + extension)
	case slices.Contains(Searches(), file):
		return files.ReadFile(searchFolder + "/" + file + extension)
	}
	return nil, spelling.Unknown("built-in experiment", name, slices.Concat(Names(), Searches()))
}
