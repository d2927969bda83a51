package view

import (
	"strings"

	"github.com/wale/wale/harness/results"
)

// Bind returns a piece of the scenario as it is in one case: with the value of each sweep variable in its place.
func Bind(v, params results.Value) results.Value {
	if name, isVariable := strings.CutPrefix(v.Text, "$"); isVariable {
		for key := range strings.SplitSeq(name, ".") {
			params = params.Get(key)
		}
		return params
	}
	bound := v
	bound.Items = nil
	for _, item := range v.Items {
		bound.Items = append(bound.Items, Bind(item, params))
	}
	return bound
}
