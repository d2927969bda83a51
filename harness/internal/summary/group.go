package summary

import (
	"strings"

	"github.com/wale/wale/harness/results"
)

// Group is cases that share the values of some variables.
type Group struct {
	Label string
	Cases []*Case
}

// GroupBy returns the groups in the order of their first cases. It passes over an empty variable.
func GroupBy(cases []*Case, variables ...string) []*Group {
	var groups []*Group
	byLabel := map[string]*Group{}
	for _, c := range cases {
		var parts []string
		for _, variable := range variables {
			if variable != "" {
				parts = append(parts, variable+" "+Label(c.Params.Get(variable)))
			}
		}
		label := strings.Join(parts, ", ")
		if byLabel[label] == nil {
			byLabel[label] = &Group{Label: label}
			groups = append(groups, byLabel[label])
		}
		byLabel[label].Cases = append(byLabel[label].Cases, c)
	}
	return groups
}

// Label names a sweep's value. It shortens {name: ratcp, beta: 4} to "ratcp beta=4".
func Label(v results.Value) string {
	if !v.Has("name") || v.Has(results.LabelKey) {
		return v.Name()
	}
	label := v.Get("name").String()
	for i, key := range v.Keys {
		if key != "name" {
			label += " " + key + "=" + v.Items[i].String()
		}
	}
	return label
}
