package view

import (
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

// Layout gives the sweep's variables their parts in plots. Either may be empty.
// Each combination of the other variables gets plots of its own.
type Layout struct {
	// X runs along the horizontal axis, and Series has a line for each value.
	X, Series string
}

// ValuesOf returns the values of a variable that have cases, in order.
func (v *View) ValuesOf(variable string) []results.Value {
	var values []results.Value
	for _, g := range summary.GroupBy(v.Cases, variable) {
		values = append(values, g.Cases[0].Params.Get(variable))
	}
	return values
}

// NamesProtocol reports whether a variable's values are protocols.
func (v *View) NamesProtocol(variable string) bool {
	c := v.Cases[0]
	name, _, _ := strings.Cut(summary.Label(c.Params.Get(variable)), " ")
	return slices.ContainsFunc(c.Flows(), func(f results.Flow) bool { return strings.EqualFold(f.Protocol, name) })
}

// Layout gives the protocols a line each, and the axis to the variable that has most values.
func (v *View) Layout() Layout {
	var l Layout
	counts := map[string]int{}
	var varying []string
	for _, variable := range v.Variables {
		counts[variable] = len(v.ValuesOf(variable))
		if counts[variable] < 2 {
			continue
		}
		if l.Series == "" && v.NamesProtocol(variable) {
			l.Series = variable
		} else {
			varying = append(varying, variable)
		}
	}
	slices.SortStableFunc(varying, func(a, b string) int { return counts[b] - counts[a] })
	if i := slices.Index(varying, v.Pivot); i >= 0 {
		varying[0], varying[i] = varying[i], varying[0]
	}
	if len(varying) > 0 {
		l.X = varying[0]
	}
	if l.Series == "" && len(varying) > 1 {
		l.Series = varying[len(varying)-1]
	}
	return l
}

// Others returns the variables that vary, apart from the given ones.
func (v *View) Others(apart ...string) []string {
	return slices.DeleteFunc(slices.Clone(v.Variables), func(variable string) bool {
		return slices.Contains(apart, variable) || len(summary.GroupBy(v.AllCases(), variable)) < 2
	})
}
