// Package scorecard judges congestion controls. It decides, and leaves the words to others.
//
//   - scenarios/ holds the paths. Each sweeps the variable Protocol, which its first flow uses. Its
//     expectations are the criteria; those of one name make one criterion, and must all hold.
//   - card.go grades each protocol on each criterion.
//   - conditions.go says where a missed criterion rules a protocol out.
package scorecard

import (
	"embed"
	"path"
	"strings"
)

// Protocol is the sweep variable that holds the protocol under test.
const Protocol = "protocol"

const folder = "scenarios"

//go:embed scenarios/*.yaml
var files embed.FS

// Scenario is one of the files.
type Scenario struct {
	Name string
	Text []byte
}

// Scenarios returns them in the order of the scorecard, which the numbers of their files give.
func Scenarios() []Scenario {
	entries, _ := files.ReadDir(folder) // embedded, so it cannot fail
	all := make([]Scenario, len(entries))
	for i, entry := range entries {
		_, all[i].Name, _ = strings.Cut(strings.TrimSuffix(entry.Name(), ".yaml"), "-")
		all[i].Text, _ = files.ReadFile(path.Join(folder, entry.Name()))
	}
	return all
}
